//! `relam re coerce`.

use super::unparse::decode_line;
use super::{regex, within_budget};
use crate::cli::limits::Limits;
use crate::cli::pieces::{Pieces, Refusal};
use crate::cli::{BAD_USAGE, Outcome, REFUSED, terminal};
use crate::diagnostic::{Code, Sources};
use crate::parse_tree::{Coercion, Expression, NoCoercion, Relation};
use crate::regular::{TooComplex, quote};
use crate::runtime::FailureKind;
use clap::Args;
use std::ffi::OsString;
use std::io::Write;

#[derive(Args)]
#[command(mut_arg("inputs", |inputs| inputs.requires("apply")))]
pub struct Coerce {
    /// The regex that the trees are of, with no slashes around it
    a: OsString,
    /// The regex that they are to be of. It must match every text that A does
    b: OsString,
    /// Run the coercion: read bit-codes of A, one a line, and print those of B
    #[arg(long)]
    apply: bool,
    #[command(flatten)]
    pieces: Pieces,
}

pub fn coerce(Coerce { a, b, apply, pieces }: Coerce, sources: &mut Sources) -> Outcome {
    let limits = &pieces.limits;
    let (a, b) = (regex("A", a, limits, sources), regex("B", b, limits, sources));
    let (a, b) = (a?, b?);
    let coercion = match find(&a, &b, &pieces.limits)? {
        Finding::Coercion(coercion) => coercion,
        Finding::Witness(text) => return refute(&text, apply),
        Finding::NeedsAnchors => {
            let message = "B matches every text that A does, but no coercion was found that makes B's anchors and \
                           word boundaries hold";
            let help = "a coercion keeps one only where A has it in the same place; take the others out of B, \
                        except a leading `^` and a trailing `$`";
            terminal::report_unplaced(Code::UnsupportedRegex, message, Some(help));
            return Err(BAD_USAGE);
        }
        Finding::Bug(fault) => {
            let message = format!("the checker refused the coercion that was found: {fault}");
            let help = "this is a bug in Relam; please report it with both regexes";
            return Err(terminal::complain(FailureKind::Run, &message, Some(help)));
        }
    };
    if !apply {
        return terminal::print(&coercion.to_string()).map(|()| 0);
    }
    pieces.each_line(|line, out| {
        let tree = coercion.apply(&decode_line(&a, line)?).map_err(|TooComplex| {
            Refusal::Limit("this tree is larger than the budget allows, which `--limit budget=N` raises".into())
        })?;
        Ok(writeln!(out, "{}", tree.code(&b))?)
    })
}

enum Finding {
    Coercion(Box<Coercion>),
    /// A shortest text of A that is not one of B.
    Witness(String),
    NeedsAnchors,
    Bug(String),
}

fn find(a: &Expression, b: &Expression, limits: &Limits) -> Outcome<Finding> {
    within_budget("finding a coercion", limits, |algebra| {
        let witness = a.term(algebra).and_then(|a| {
            let b = b.term(algebra)?;
            Relation::Subset.refute(algebra, a, b)
        });
        if let Ok(Some(witness)) = witness {
            return Ok(Finding::Witness(witness.text));
        }
        // A checked term is a proof, even where the search for a witness gave up.
        match Coercion::between(a, b, limits.budget()) {
            Ok(coercion) => Ok(Finding::Coercion(coercion.into())),
            Err(NoCoercion::TooComplex) => Err(TooComplex),
            Err(NoCoercion::Unprovable) => witness.map(|_| Finding::NeedsAnchors),
            Err(NoCoercion::Refused(fault)) => Ok(Finding::Bug(format!("{fault:?}"))),
        }
    })
}

fn refute(witness: &str, apply: bool) -> Outcome {
    let reason = format!("A matches {}, and B does not", quote(witness));
    match apply {
        // Standard output is for codes alone.
        true => terminal::report_unplaced(Code::ProofFailed, &format!("there is no coercion: {reason}"), None),
        false => terminal::print(&format!("no: {reason}\n"))?,
    }
    Ok(REFUSED)
}
