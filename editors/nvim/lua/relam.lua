-- Starts `relam lsp`, once for each project. `vim.g.relam_command` replaces the command, and `false` turns it off.

local M = {}

---The id of each project's client, by its folder.
---@type table<string, integer?>
local clients = {}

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
  local root = root_of(file)
  local config = { name = "relam", cmd = command, root_dir = root }
  if vim.lsp.start then
    vim.lsp.start(config)
    return
  end
  -- Neovim 0.7 neither shares clients nor sets these options.
  local id = clients[root]
  if not (id and vim.lsp.get_client_by_id(id)) then
    ---@diagnostic disable-next-line: deprecated
    id = vim.lsp.start_client(config)
  end
  clients[root] = id
  if id then
    vim.lsp.buf_attach_client(0, id)
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
  end
end

return M
