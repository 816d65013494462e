-- Works on letter.tei and letters.odd as a user would, and prints a line of JSON for each step.

-- In milliseconds. Only a step that fails waits for so long.
local TIMEOUT = 20000

local function step(name, work)
  local has_passed, failure = pcall(work)
  local report = { name = name, failure = not has_passed and tostring(failure) or nil }
  io.stdout:write(vim.json.encode(report), "\n")
end

local function await(what, condition)
  if not vim.wait(TIMEOUT, condition, 5) then
    error(("no %s, with the findings %s"):format(what, vim.inspect(vim.diagnostic.get())), 2)
  end
end

local function open(file)
  vim.cmd.edit(file)
  await("client", function()
    local client = vim.lsp.get_clients({ bufnr = 0, name = "oddc" })[1]
    return client ~= nil and client.initialized
  end)
  return vim.api.nvim_get_current_buf()
end

-- The row, from 0, and the byte at which `text` first stands in the current buffer.
local function find(text)
  for number, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
    local start = line:find(text, 1, true)
    if start then
      return number - 1, start - 1
    end
  end
end

local function go_to(text, further)
  local row, column = find(text)
  vim.api.nvim_win_set_cursor(0, { assert(row, text) + 1, column + (further or 0) })
end

local function replace(old, new)
  local row, column = find(old)
  vim.api.nvim_buf_set_text(0, assert(row, old), column, row, column + #old, { new })
end

local function await_text(text)
  await(text, function()
    return find(text) ~= nil
  end)
end

-- Waits until a buffer has one finding for each of these words, and returns the first.
local function await_findings(buffer, words)
  await("findings on " .. vim.inspect(words), function()
    local findings = vim.diagnostic.get(buffer)
    return #findings == #words
      and vim.iter(words):all(function(word)
        return vim.iter(findings):any(function(finding)
          return finding.message:find(word, 1, true) ~= nil
        end)
      end)
  end)
  return vim.diagnostic.get(buffer)[1]
end

-- The result of a request about the cursor.
local function ask(method)
  local client = vim.lsp.get_clients({ bufnr = 0, name = "oddc" })[1]
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local buffer = vim.api.nvim_get_current_buf()
  local response = assert(client:request_sync("textDocument/" .. method, params, TIMEOUT, buffer))

  assert(not response.err, vim.inspect(response.err))
  return response.result
end

local function apply_action(word)
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title:find(word, 1, true) ~= nil
    end,
  })
end

-- A snippet opens a menu of its choices, which a script cannot do outside Insert mode.
vim.fn.complete = function() end

local letter = open("letter.tei")

step("a finding stands at its place", function()
  local finding = await_findings(letter, { "blod" })
  local line = vim.api.nvim_buf_get_lines(0, finding.lnum, finding.lnum + 1, true)[1]
  local underlined = line:sub(finding.col + 1, finding.end_col)

  assert(underlined == "rend='blod'" or underlined == "blod", underlined)
end)

step("a quick fix mends it", function()
  go_to("blod")
  apply_action("bold")
  await_text("<hi rend='bold'>Anna</hi>")
  await_findings(letter, {})
end)

step("a rule runs after a syntax error", function()
  replace("𝔞 <hi rend='bold'>Anna", "𝔞 & <hi rend='bold'>")
  await_findings(letter, { "&", "Only words can stand out." })

  replace("𝔞 & <hi rend='bold'>", "𝔞 <hi rend='bold'>Anna")
  await_findings(letter, {})
end)

step("completion offers what is allowed, as a snippet", function()
  replace("<ref ", "< <ref ")
  go_to("< <ref ", 1)

  local items = ask("completion")
  local offered = {}
  for _, item in ipairs(items) do
    offered[item.label] = item
  end
  assert(offered.hi and offered.ref and not offered.letter, vim.inspect(items))

  local edit = offered.hi.textEdit
  vim.lsp.util.apply_text_edits({ { range = edit.range, newText = "" } }, letter, "utf-8")
  vim.api.nvim_win_set_cursor(0, { edit.range.start.line + 1, edit.range.start.character })
  vim.snippet.expand(edit.newText)
  vim.snippet.stop()

  local written = assert(vim.api.nvim_get_current_line():match('𝔞 (<hi rend="%a*"></hi> )<ref'))
  replace(written, "")
  await_findings(letter, {})
end)

step("hover shows the description", function()
  go_to("hi rend")
  vim.lsp.buf.hover()
  await("window", function()
    return vim.b[letter].lsp_floating_preview ~= nil
  end)

  local window = vim.b[letter].lsp_floating_preview
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  vim.api.nvim_win_close(window, true)
  assert(table.concat(lines):find("Words that stand out.", 1, true), vim.inspect(lines))
end)

step("the language can be changed", function()
  local client = vim.lsp.get_clients({ name = "oddc" })[1]
  client.settings = { oddc = { language = "de" } }
  client:notify("workspace/didChangeConfiguration", { settings = client.settings })

  -- The old schema serves while the new one is compiled.
  local has_changed = function()
    return ask("hover").contents.value:find("Hervorgehobene Wörter.", 1, true) ~= nil
  end
  await("German", has_changed)
end)

step("a pointer leads to its ID, which can be renamed", function()
  go_to("#first", 2)
  vim.lsp.buf.definition()
  await("jump", function()
    return vim.api.nvim_get_current_line():find("xml:id") ~= nil
  end)

  vim.lsp.buf.rename("größer")
  await_text("<p xml:id='größer'>")
  await_text("<ref target='#größer'/>")
end)

step("the outline lists the paragraphs", function()
  local paragraphs = ask("documentSymbol")[1].children
  assert(#paragraphs == 2 and paragraphs[1].name == "p: größer", vim.inspect(paragraphs))
end)

step("an element leads to its declaration", function()
  go_to("hi rend")
  vim.lsp.buf.definition()
  await("jump", function()
    return vim.api.nvim_get_current_line():find('<elementSpec ident="hi">') ~= nil
  end)
end)

local odd = open("letters.odd")

step("an edit of the ODD reaches the letter before it is saved", function()
  replace('<valItem ident="bold"/>', '<valItem ident="strong"/>')
  await_findings(letter, { "strong" })
end)

step("while the ODD is broken, the last good one serves", function()
  replace('<elementRef key="ref"/>', '<elementRef key="ref"')
  await("finding in the ODD", function()
    return #vim.diagnostic.get(odd, { severity = vim.diagnostic.severity.ERROR }) > 0
  end)

  open("letter.tei")
  replace("rend='bold'", "rend='itlic'")
  await("finding in the letter", function()
    return vim.inspect(vim.diagnostic.get(letter)):find("itlic") ~= nil
  end)
end)

step("the server ends when it is asked to", function()
  local client = vim.lsp.get_clients({ name = "oddc" })[1]
  client:stop()
  await("end", function()
    return client.rpc.is_closing() and vim.lsp.get_client_by_id(client.id) == nil
  end)
end)
