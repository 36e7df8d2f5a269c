//! What is said about a script: places, codes and witnesses, and their rendering.

mod render;
mod source;

pub use render::{printable, render, render_json, render_unplaced};
pub use source::{FileId, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// The stable name of a kind of diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// A file cannot be read, or the output written.
    Io,
    /// A run stopped on bad input, overflow, `fail` or the like.
    RunFailed,
    LimitPassed,
    /// What `relam validate` finds.
    InvalidDocument,
    NoParse,
    Syntax,
    UnknownName,
    DuplicateName,
    CyclicUse,
    UnsupportedRegex,
    TypeMismatch,
    NonExhaustive,
    UnreachableArm,
    OutputMismatch,
    InputMismatch,
    ProofFailed,
    NonLinear,
    NotRegular,
    OpaqueInSequence,
    BreaksAbstraction,
    LikelyMistake,
    TooComplex,
    UnusedValue,
    /// A well-formed construct in a place that does not allow it, such as `break` outside a loop.
    Misplaced,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Code::Io => "io",
            Code::RunFailed => "run-failed",
            Code::LimitPassed => "limit-passed",
            Code::InvalidDocument => "invalid-document",
            Code::NoParse => "no-parse",
            Code::Syntax => "syntax",
            Code::UnknownName => "unknown-name",
            Code::DuplicateName => "duplicate-name",
            Code::CyclicUse => "cyclic-use",
            Code::UnsupportedRegex => "unsupported-regex",
            Code::TypeMismatch => "type-mismatch",
            Code::NonExhaustive => "non-exhaustive",
            Code::UnreachableArm => "unreachable-arm",
            Code::OutputMismatch => "output-mismatch",
            Code::InputMismatch => "input-mismatch",
            Code::ProofFailed => "proof-failed",
            Code::NonLinear => "non-linear",
            Code::NotRegular => "not-regular",
            Code::OpaqueInSequence => "opaque-in-sequence",
            Code::BreaksAbstraction => "breaks-abstraction",
            Code::LikelyMistake => "likely-mistake",
            Code::TooComplex => "too-complex",
            Code::UnusedValue => "unused-value",
            Code::Misplaced => "misplaced",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub span: Span,
    /// One line that stands on its own: it is all that `--json` shows.
    pub message: String,
    /// Written under the span.
    pub label: Option<String>,
    /// Other places that explain this one, in any file.
    pub related: Vec<(Span, String)>,
    /// The counterexample as raw text, for `--json`. People read it in the label or a note.
    pub witness: Option<String>,
    pub notes: Vec<String>,
    /// The way out.
    pub help: Option<String>,
    pub fix: Option<Box<Fix>>,
}

/// The way out, as edits that an editor can make.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Each place with its new text, in order.
    pub edits: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            span,
            message: message.into(),
            label: None,
            related: Vec::new(),
            witness: None,
            notes: Vec::new(),
            help: None,
            fix: None,
        }
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Diagnostic { label: Some(label.into()), ..self }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn witness(self, witness: impl Into<String>) -> Self {
        Diagnostic { witness: Some(witness.into()), ..self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn fix(self, fix: Option<Fix>) -> Self {
        Diagnostic { fix: fix.map(Box::new), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
