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

local function wait_for_diagnostics(count)
  wait_for(count .. " diagnostics", function()
    return #vim.diagnostic.get(0) == count
  end)
end

-- Recent versions offer to count columns in bytes.
local function encoding()
  return vim.lsp.get_client_by_id(1).offset_encoding
end

local function mend_a_script()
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

  wait_for_diagnostics(1)
  assert(vim.diagnostic.get(0)[1].message:find('does not cover "PUT"', 1, true))
  local head, use = { line = 4, character = 0 }, { line = 5, character = encoding() == "utf-8" and 28 or 26 }
  assert(ask("hover", { position = use }).contents.value:find('verb: "GET"', 1, true))
  assert(ask("definition", { position = use }).range.start.line == 2)
  assert(ask("completion", { position = use })[1].label == "half")

  local fixes = ask("codeAction", { range = { start = head, ["end"] = head }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, encoding())
  wait_for_diagnostics(0)
  vim.lsp.util.apply_workspace_edit(ask("rename", { position = use, newName = "method" }), encoding())
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), encoding())
  vim.cmd("write")
end

-- The script and its module are in two folders, with no `.git` above.
local function rename_in_a_module()
  vim.fn.mkdir("app/lib", "p")
  vim.fn.writefile({ 'use "lib/m.rlm" as m', "println(m::f())" }, "app/main.rlm")
  vim.cmd("edit app/main.rlm")
  wait_for_diagnostics(1)
  vim.fn.writefile({ "pub fn f() { 1 }" }, "app/lib/m.rlm")
  vim.cmd("doautocmd FocusGained")
  wait_for_diagnostics(0)

  vim.cmd("edit app/lib/m.rlm")
  vim.api.nvim_buf_set_lines(0, 0, 0, true, { "# not saved yet" })
  local changes = ask("rename", { position = { line = 1, character = 7 }, newName = "one" })
  vim.lsp.util.apply_workspace_edit(changes, encoding())
  vim.cmd("wall")
  assert(vim.fn.readfile("app/main.rlm")[2] == "println(m::one())")
  assert(vim.deep_equal(vim.fn.readfile("app/lib/m.rlm"), { "# not saved yet", "pub fn one() { 1 }" }))
end

local succeeded, cause = pcall(function()
  mend_a_script()
  rename_in_a_module()
end)
io.stderr:write(cause or "")
vim.cmd(succeeded and "qall!" or "cquit")
