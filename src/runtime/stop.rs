//! The ways in which a run ends before its last instruction.

use super::host::{Failure, FailureKind};

pub type Outcome<T = ()> = Result<T, Box<Stop>>;

#[derive(Debug)]
pub enum Stop {
    Exit(u8),
    /// The machine fills in the places that are missing.
    Failure(Failure),
}

impl Stop {
    #[cold]
    pub fn failure(kind: FailureKind, message: impl Into<String>) -> Box<Stop> {
        Box::new(Stop::Failure(Failure { kind, message: message.into(), span: None, place: None }))
    }

    #[cold]
    pub fn run(message: impl Into<String>) -> Box<Stop> {
        Stop::failure(FailureKind::Run, message)
    }

    #[cold]
    pub fn limit(message: impl Into<String>) -> Box<Stop> {
        Stop::failure(FailureKind::Limit, message)
    }

    #[cold]
    pub fn out_of_memory(what: &str) -> Box<Stop> {
        Stop::limit(format!("out of memory for {what}"))
    }
}
