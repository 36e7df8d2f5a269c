use super::Outcome;

#[derive(clap::Args)]
pub struct Explain {}

pub fn explain(_: Explain) -> Outcome {
    todo!()
}
