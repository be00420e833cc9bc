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

local function refresh_lenses()
  if vim.b.portent_attached then
    vim.lsp.codelens.refresh({ bufnr = 0 })
  end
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
    handlers = {
      ["workspace/codeLens/refresh"] = function()
        refresh_lenses()
        return vim.NIL
      end,
    },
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
      vim.b[event.buf].portent_attached = true
    end
  end,
})

vim.api.nvim_create_autocmd("BufEnter", { group = group, callback = refresh_lenses })

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.future",
  command = "setlocal filetype=future commentstring=//\\ %s",
})
