//! What `--help` prints below the options, for the commands whose options are declared in the grammar.

pub const RELAM: &str = r#"Examples:
  relam each 'user ":" _ => user' /etc/passwd
  relam run -e 'for line in lines() { if line has /\d+/ { println(line) } }' notes.txt
  relam to-json.rlm access.log
  relam check --types to-json.rlm
  relam explain output-mismatch

Exit status:
  0  success
  1  the script was refused
  2  bad usage, or a file could not be read or written
  3  the run failed: bad input, overflow, `fail`
  4  a limit was passed"#;

pub const RUN: &str = r#"Examples:
  relam run to-json.rlm access.log
  tail -f access.log | relam to-json.rlm
  relam run --arg who=world -e 'println("hello, ${arg("who") ?? "you"}")'"#;

pub const EACH: &str = r#"A pattern matches the whole line; `_` stands for any text. A tuple is printed with tabs between its
fields and a record as JSON. A statement, an untaken `if` and `None` print nothing.

Examples:
  relam each 'user ":" _ ":" id@/\d+/ ":" _ => (user, id)' /etc/passwd
  relam each 'key "=" value => (key: key, value: value)' settings.ini
  relam each --keep '"debug=" _ => "debug=false"' settings.ini
  relam each --begin 'var sum = 0' --end 'println("${sum}")' 'n@/\d+/ => sum += int(n)'"#;

pub const CHECK: &str = r#"Examples:
  relam check to-json.rlm count.rlm
  relam check --types to-json.rlm
  relam check --pipe to-json.rlm count.rlm
  relam check --json -e 'prove /\d+/ <= /\w+/'

Exit status:
  0  every script is accepted, perhaps with warnings
  1  one is refused
  2  bad usage, or a script could not be read"#;

pub const VALIDATE: &str = "Examples:
  relam validate --dtd page.dtd index.xml about.xml
  gzip < index.xml | relam validate --dtd page.dtd

Exit status:
  0  every document is valid
  1  one is invalid, or is not well-formed
  2  a file could not be read, or the DTD has an error
  4  a limit was passed";
