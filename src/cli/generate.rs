use super::Outcome;

#[derive(clap::Args)]
pub struct Completions {}

pub fn completions(_: Completions) -> Outcome {
    todo!()
}
#[derive(clap::Args)]
pub struct Man {}

pub fn man(_: Man) -> Outcome {
    todo!()
}
