-- Portent for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/, with `portent` on your PATH.
-- Settings go in a table, before it loads: vim.g.portent = { sizes = "2..8" }

local group = vim.api.nvim_create_augroup("portent", {})
local client_by_root = {}
-- Neovim 0.7 has only the second, and 0.11 deprecates it.
local launch = vim.lsp.start or vim.lsp.start_client

local function root_of(file)
  local folder = vim.fn.fnamemodify(file, ":p:h")
  local upward = vim.fn.escape(folder, " ,;") .. ";"
  local settings = vim.fn.findfile("portent.toml", upward)
  if settings ~= "" then
    return vim.fn.fnamemodify(settings, ":p:h")
  end
  local repository = vim.fn.finddir(".git", upward)
  return repository ~= "" and vim.fn.fnamemodify(repository, ":p:h:h") or folder
end

-- Not vim.lsp.codelens.refresh, which ignores a refresh that comes while another is under way.
local function refresh_lenses(_, _, context)
  for _, buffer in ipairs(vim.lsp.get_buffers_by_client_id(context.client_id)) do
    local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
    vim.lsp.buf_request(buffer, "textDocument/codeLens", params, vim.lsp.codelens.on_codelens)
  end
  return vim.NIL
end

local function start(root)
  local capabilities = vim.lsp.protocol.make_client_capabilities()
  capabilities.workspace.codeLens = { refreshSupport = true }
  return launch({
    name = "portent",
    cmd = { "portent", "lsp" },
    root_dir = root,
    capabilities = capabilities,
    init_options = vim.g.portent,
    settings = { portent = vim.g.portent },
    handlers = { ["workspace/codeLens/refresh"] = refresh_lenses },
    on_exit = function()
      client_by_root[root] = nil
    end,
  })
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = { "*.java", "*.future" },
  callback = function(event)
    local root = root_of(event.file)
    client_by_root[root] = client_by_root[root] or start(root)
    if client_by_root[root] then
      vim.lsp.buf_attach_client(event.buf, client_by_root[root])
    end
  end,
})

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.future",
  command = "setlocal filetype=future commentstring=//\\ %s",
})
