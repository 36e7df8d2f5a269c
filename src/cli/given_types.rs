//! `--type Name=REGEX`: each becomes a declaration in a source of its own, so that errors can point into it.

use clap::Args;

use super::{BAD_USAGE, Outcome, terminal};
use crate::diagnostic::{Diagnostic, FileId, Sources};
use crate::syntax::parse_script;

#[derive(Args)]
pub struct GivenTypes {
    /// Define a type before checking, in place of the script's own of that name
    #[arg(id = "type", long = "type", value_name = "Name=REGEX", value_parser = declaration)]
    declarations: Vec<String>,
}

impl GivenTypes {
    pub fn load(&self, sources: &mut Sources) -> Outcome<Vec<FileId>> {
        let load = |text: &String| {
            let file = sources.add("--type", text.as_str());
            let diagnostics = parse_script(file, text).diagnostics;
            let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) else { return Ok(file) };
            terminal::report(&error, sources);
            Err(BAD_USAGE)
        };
        self.declarations.iter().map(load).collect()
    }
}

fn declaration(argument: &str) -> Result<String, &'static str> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let Some((name, regex)) = argument.split_once('=').filter(|(name, _)| is_name(name)) else {
        return Err(r"expected a name that starts with a capital, `=` and a regex, as in `--type 'Id=u\d+'`");
    };
    let (mut literal, mut escaped) = (String::new(), false);
    for c in regex.chars() {
        if !escaped && matches!(c, '/' | '\n' | '\r') {
            literal.push('\\');
        }
        literal.push(match c {
            '\n' => 'n',
            '\r' => 'r',
            _ => c,
        });
        escaped = !escaped && c == '\\';
    }
    match literal.as_str() {
        _ if escaped => Err("the regex ends in a backslash that escapes nothing"),
        "" => Ok(format!("type {name} = \"\"")),
        _ => Ok(format!("type {name} = /{literal}/")),
    }
}
