use super::Outcome;

pub const EXAMPLES: &str = "";

#[derive(clap::Args)]
pub struct Repl {}

pub fn repl(_: Repl) -> Outcome {
    todo!()
}
