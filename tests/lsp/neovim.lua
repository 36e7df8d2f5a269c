-- Run by neovim.rs, on its script.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), "no " .. what)
end

local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000)))
  return assert(reply.result, method .. " gave nothing")
end

local function colour_of(line, text)
  return vim.fn.synIDattr(vim.fn.synID(line, vim.fn.getline(line):find(text, 1, true), 1), "name")
end

local function session()
  assert(vim.bo.filetype == "relam" and vim.bo.commentstring == "# %s")
  for _, case in ipairs({
    { 1, "verbs", "relamComment" },
    { 2, "type", "relamDeclaration" },
    { 2, "Verb", "relamType" },
    { 2, "GET", "relamRegex" },
    { 3, "read_line", "relamCall" },
    { 4, "2", "relamNumber" },
    { 5, "match", "relamKeyword" },
    { 6, "GET", "relamString" },
    { 6, "verb", "relamHole" },
  }) do
    assert(colour_of(case[1], case[2]) == case[3], case[2] .. " is " .. colour_of(case[1], case[2]))
  end

  wait_for("diagnostic", function()
    return #vim.diagnostic.get(0) == 1
  end)
  assert(vim.diagnostic.get(0)[1].message:find('does not cover "PUT"', 1, true))
  -- Recent versions offer to count columns in bytes.
  local encoding = vim.lsp.get_client_by_id(1).offset_encoding
  local head, use = { line = 4, character = 0 }, { line = 5, character = encoding == "utf-8" and 28 or 26 }
  assert(ask("hover", { position = use }).contents.value:find('verb: "GET"', 1, true))
  assert(ask("definition", { position = use }).range.start.line == 2)
  assert(ask("completion", { position = use })[1].label == "half")

  local fixes = ask("codeAction", { range = { start = head, ["end"] = head }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, encoding)
  wait_for("end of the diagnostic", function()
    return #vim.diagnostic.get(0) == 0
  end)
  vim.lsp.util.apply_workspace_edit(ask("rename", { position = use, newName = "method" }), encoding)
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), encoding)
  vim.cmd("write")
end

local succeeded, cause = pcall(session)
io.stderr:write(cause or "")
vim.cmd(succeeded and "qall!" or "cquit")
