use super::Outcome;

pub const EXAMPLES: &str = "";

#[derive(clap::Args)]
pub struct Fmt {}

pub fn format_all(_: Fmt, _: &mut crate::diagnostic::Sources) -> Outcome {
    todo!()
}
