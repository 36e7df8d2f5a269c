//! `relam completions` and `relam man`, which are both made from the command line's grammar.

use super::arguments::grammar;
use super::{Outcome, terminal};
use clap::{Arg, Command};
use clap_complete::Shell;
use clap_mangen::Man as Sections;
use clap_mangen::roff::{Roff, roman};
use std::io::{self, Write};

pub const COMPLETIONS_EXAMPLES: &str = "Save the script where the shell looks for it, and start a new shell. \
For zsh, that is any folder in $fpath.

Examples:
  relam completions bash > ~/.local/share/bash-completion/completions/relam
  relam completions zsh > ~/.zfunc/_relam
  relam completions fish > ~/.config/fish/completions/relam.fish";

pub const MAN_EXAMPLES: &str = "Examples:
  relam man | man -l -
  relam man > ~/.local/share/man/man1/relam.1";

const DESCRIPTION: &str = "Relam is a language for the jobs of awk, sed, Perl one-liners and XSLT, in which a type is a \
regular expression over text and XML elements. Before a script runs, Relam proves that every match handles every \
input, and that the script prints only the format that it promises. This page describes the commands. The language is \
described in docs/language.md, which comes with the source.";

const ENVIRONMENT: &str = "Help and diagnostics are coloured on a terminal, unless NO_COLOR is set and not empty, or \
TERM is dumb.";

#[derive(clap::Args)]
pub struct Completions {
    /// The shell that is to read the script
    shell: Shell,
}

pub fn completions(Completions { shell }: Completions) -> Outcome {
    // The generator would panic on a closed pipe.
    let (mut relam, mut script) = (grammar(), Vec::new());
    clap_complete::generate(shell, &mut relam, "relam", &mut script);
    let mut script = with_implied_run(shell, &String::from_utf8_lossy(&script));
    if shell == Shell::Fish {
        script.extend(relam.get_subcommands().flat_map(fish_operands));
    }
    terminal::print(&script).map(|()| 0)
}

/// The grammar does not know `relam FILE`. This offers files for the first word, and takes a path there for `run`.
fn with_implied_run(shell: Shell, script: &str) -> String {
    let changes: &[(&str, &str)] = match shell {
        Shell::Bash => &[("relam,run)", "relam,run|relam,*[./]*)")],
        Shell::Zsh => &[
            (":: :_relam_commands", ":: : _alternative commands:command:_relam_commands files:script:_files"),
            ("(run)", "(run|*[./]*)"),
        ],
        Shell::Fish => &[
            ("(__fish_relam_needs_command)", "(__fish_relam_needs_command | string replace -r '.*[./].*' run)"),
            ("\ncomplete ", "\ncomplete -c relam -n __fish_relam_needs_command -F\ncomplete "),
        ],
        _ => &[],
    };
    changes.iter().fold(script.to_owned(), |script, (old, new)| script.replacen(old, new, 1))
}

/// For fish, the generator offers the values of options only.
fn fish_operands(command: &Command) -> impl Iterator<Item = String> {
    let (name, values) = (command.get_name(), command.get_positionals().flat_map(Arg::get_possible_values));
    values
        .map(move |it| format!("complete -c relam -n '__fish_relam_using_subcommand {name}' -f -a {}\n", it.get_name()))
}

#[derive(clap::Args)]
pub struct Man {}

pub fn man(Man {}: Man) -> Outcome {
    let relam = grammar();
    let sections = Sections::new(relam.clone()).title("RELAM");
    let mut page = Page(rendered(|out| sections.render_title(out)));
    page.section("NAME").body_of(|out| sections.render_name_section(out));
    page.section("SYNOPSIS").body_of(|out| sections.render_synopsis_section(out));
    page.section("DESCRIPTION").text(DESCRIPTION).after_help(&relam);
    page.section("OPTIONS").body_of(|out| sections.render_options_section(out));
    page.section("COMMANDS").commands_of(&relam);
    page.section("ENVIRONMENT").text(ENVIRONMENT);
    terminal::print(&page.in_ascii()).map(|()| 0)
}

/// Roff source. clap_mangen gives each command a page of its own, and this joins their parts into one.
struct Page(String);

impl Page {
    fn request(&mut self, line: &str) -> &mut Self {
        self.0.extend([line, "\n"]);
        self
    }

    fn section(&mut self, title: &str) -> &mut Self {
        self.request(&format!(".SH {title}"))
    }

    /// Leaves out the heading, and the definitions that the page's title has brought already.
    fn body_of(&mut self, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> &mut Self {
        let is_front_matter = |line: &&str| [".ie ", ".el ", ".SH "].iter().any(|start| line.starts_with(start));
        rendered(render).lines().skip_while(is_front_matter).for_each(|line| _ = self.request(line));
        self
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.body_of(|out| Roff::new().text([roman(text)]).to_writer(out))
    }

    /// A paragraph with indented lines is a list, whose lines are kept as they are.
    fn after_help(&mut self, command: &Command) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        for paragraph in help.split_terminator("\n\n") {
            match paragraph.contains("\n  ") {
                true => self.request(".PP\n.nf").text(paragraph).request(".fi"),
                false => self.request(".PP").text(paragraph),
            };
        }
    }

    fn commands_of(&mut self, parent: &Command) {
        for command in parent.get_subcommands().filter(|command| command.get_name() != "help") {
            let usage = command.clone().render_usage().to_string();
            let usage: Vec<_> = usage.trim_start_matches("Usage:").lines().map(str::trim).collect();
            let about = command.get_about().map(ToString::to_string).unwrap_or_default();
            self.request(&format!(".SS \"{}\"", command.get_bin_name().unwrap_or_default()));
            self.request(".nf").text(&usage.join("\n")).request(".fi\n.PP").text(&format!("{about}."));
            let without_help = command.clone().mut_args(|option| match option.get_id() == "help" {
                true => option.hide(true),
                false => option,
            });
            self.body_of(|out| Sections::new(without_help).render_options_section(out));
            self.after_help(command);
            self.commands_of(command);
        }
    }

    /// Some formatters read no UTF-8, and some turn these three into accents, which would spoil an example.
    fn in_ascii(&self) -> String {
        let escaped = self.0.chars().map(|c| match c {
            '`' => r"\(ga".into(),
            '^' => r"\(ha".into(),
            '~' => r"\(ti".into(),
            _ if c.is_ascii() => c.to_string(),
            _ => format!(r"\[u{:04X}]", u32::from(c)),
        });
        escaped.collect()
    }
}

fn rendered(render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut source = Vec::new();
    // Writing to memory cannot fail.
    _ = render(&mut source);
    String::from_utf8_lossy(&source).into_owned()
}
