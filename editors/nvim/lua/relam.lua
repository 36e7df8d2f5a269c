-- Starts `relam lsp`. `vim.g.relam_command` replaces the command, and `false` turns it off.

local M = {}

---One server has every buffer, since a script can use a module in any folder.
---@type integer?
local client_id

---The nearest folder with a `.git`, or else the file's own.
---@param file string
---@return string
local function root_of(file)
  local own = vim.fn.fnamemodify(file, ":p:h")
  local folder, below = own, ""
  while folder ~= below do
    if vim.fn.getftype(folder .. "/.git") ~= "" then
      return folder
    end
    folder, below = vim.fn.fnamemodify(folder, ":h"), folder
  end
  return own
end

---@param client vim.lsp.Client
---@param buffer integer
---@return nil
local function on_attach(client, buffer)
  local root = root_of(vim.api.nvim_buf_get_name(buffer))
  local event = { added = { { uri = vim.uri_from_fname(root), name = root } }, removed = {} }
  client.rpc.notify("workspace/didChangeWorkspaceFolders", { event = event })
  -- Neovim seldom watches files, so the server looks at them again whenever the user comes back.
  vim.api.nvim_create_autocmd({ "BufEnter", "FocusGained" }, {
    group = vim.api.nvim_create_augroup("relam_" .. buffer, {}),
    buffer = buffer,
    callback = function()
      client.rpc.notify("workspace/didChangeWatchedFiles", { changes = {} })
    end,
  })
end

---Attaches the current buffer.
---@return nil
function M.attach()
  ---@type string[]|false|nil
  local command = vim.g.relam_command
  if command == nil then
    command = { "relam", "lsp" }
  end
  local file = vim.api.nvim_buf_get_name(0)
  if not command or file == "" or vim.bo.buftype ~= "" or vim.fn.executable(command[1]) == 0 then
    return
  end
  if not (client_id and vim.lsp.get_client_by_id(client_id)) then
    ---@diagnostic disable-next-line: deprecated
    local start = vim.lsp.start or vim.lsp.start_client
    client_id = start({ name = "relam", cmd = command, root_dir = root_of(file), on_attach = on_attach })
  end
  if client_id then
    vim.lsp.buf_attach_client(0, client_id)
    -- Neovim 0.7 does not set these itself.
    if not vim.lsp.start then
      vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
      vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
    end
  end
end

return M
