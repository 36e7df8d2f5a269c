use super::Outcome;

pub const EXAMPLES: &str = "";

#[derive(clap::Args)]
pub struct Lsp {}

pub fn serve(_: Lsp) -> Outcome {
    todo!()
}
