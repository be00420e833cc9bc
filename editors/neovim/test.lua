-- Drives portent.lua through a hang and its mend. test.sh runs it.

local PATIENCE_MS = 60000

local function await(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 50), "never saw " .. what)
end

local function ask(method, params)
  local responses = assert(vim.lsp.buf_request_sync(0, method, params, PATIENCE_MS))
  local _, response = next(responses)
  return assert(response.result, vim.inspect(response))
end

local function has_lens(words)
  return #vim.tbl_filter(function(lens)
    return lens.command.title:find(words, 1, true) ~= nil
  end, vim.lsp.codelens.get(vim.api.nvim_get_current_buf())) > 0
end

local function action_titled(words)
  local params = vim.lsp.util.make_range_params(0, "utf-16")
  params.context = { diagnostics = {} }
  for _, action in ipairs(ask("textDocument/codeAction", params)) do
    if action.title:find(words, 1, true) then
      return action
    end
  end
  error("no code action has " .. words)
end

local steps = {
  { "diagnostic", function()
    await("a diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
    assert(vim.diagnostic.get(0)[1].code == "buffering-deadlock")
  end },
  { "trace lens", function()
    await("the trace", function() return has_lens("rank 0 blocked: send to 1") end)
  end },
  { "hover", function()
    vim.fn.search("Send(")
    assert(ask("textDocument/hover", vim.lsp.util.make_position_params(0, "utf-16")).contents.value:find("recv(", 1, true))
  end },
  { "model check", function()
    assert(ask("workspace/executeCommand", action_titled("Run model check").command).models[1].status == "failed")
  end },
  { "quick fix", function()
    vim.lsp.util.apply_workspace_edit(action_titled("Sendrecv").edit, "utf-16")
    await("the diagnostic go", function() return #vim.diagnostic.get(0) == 0 end)
    await("the verdict", function() return has_lens("✓") end)
  end },
}

local n_failed = 0
for _, step in ipairs(steps) do
  local passed, reason = pcall(step[2])
  io.stdout:write(passed and ("ok " .. step[1] .. "\n") or ("FAIL " .. step[1] .. ": " .. tostring(reason) .. "\n"))
  n_failed = n_failed + (passed and 0 or 1)
end
-- Neovim ends its own messages without a line end.
io.stdout:write(("\n%d passed, %d failed\n"):format(#steps - n_failed, n_failed))
vim.cmd(n_failed == 0 and "qall!" or "cquit 1")
