//! The native engine: the busy part of a DFA as machine code.
//!
//! A matcher starts on the table. Once that has done about as much work as compiling would take, some subjects are
//! kept as a sample, and the paths that they take are compiled. A subject that leaves those paths goes back to the
//! table, and counts towards the next sample. So the sample decides only how fast a run goes.
//!
//! | Module | Job |
//! | --- | --- |
//! | `paths`, `stops`, `greedy` | the nodes that the sample visits, what they skip, and a shortcut through `.*` |
//! | `plan` | skips, runs and the order of tests, and whether they beat the table |
//! | `emit` | Cranelift's instructions |
//! | `call` | running the result |

mod call;
mod emit;
mod greedy;
mod paths;
mod plan;
mod stops;

use super::Places;
use super::dfa::Dfa;
use super::log::Log;
use super::threads::Stepper;
use call::Compiled;

/// The bytes that the table reads before the first sample. Each later one waits longer.
const FIRST_WAIT: usize = 2 << 20;
/// Starting a run costs about as much as reading this many bytes.
const RUN_BYTES: usize = 64;
/// What each sample adds to those before it.
const SAMPLE_BYTES: usize = 48 << 10;
const LONGEST_IN_SAMPLE: usize = 16 << 10;
const MAX_SAMPLES: u32 = 8;

pub struct Native {
    compiled: Option<Compiled>,
    /// For tests: compile at once, and again for each subject that gives up, whether or not it pays.
    is_eager: bool,
    until_sample: usize,
    sample: Vec<(Vec<u8>, bool)>,
    /// Since the last compilation.
    sampled_bytes: usize,
    samples_taken: u32,
}

impl Native {
    pub fn new(is_eager: bool) -> Native {
        let until_sample = if is_eager { 0 } else { FIRST_WAIT };
        Native { compiled: None, is_eager, until_sample, sample: Vec::new(), sampled_bytes: 0, samples_taken: 0 }
    }

    /// The arm that matches, unless the table must say. The tags go to `places` if the matcher keeps those.
    #[inline(always)]
    pub fn run(&self, bytes: &[u8], len: usize, log: &mut Log, places: Option<&mut Places>) -> Option<Option<u32>> {
        self.compiled.as_ref()?.run(bytes, len, log, places)
    }

    /// Hears that the table read so much of a subject, and says whether it is time to compile.
    #[inline]
    pub fn note(&mut self, subject: &[u8], read: usize) -> bool {
        self.until_sample = self.until_sample.saturating_sub(read + RUN_BYTES);
        if self.until_sample > 0 {
            return false;
        }
        // What ended the run may be a character of several bytes.
        let kept = &subject[..subject.len().min(read + 4).min(LONGEST_IN_SAMPLE)];
        self.sample.push((kept.to_vec(), kept.len() == subject.len()));
        self.sampled_bytes += kept.len() + RUN_BYTES;
        self.is_eager || self.sampled_bytes >= SAMPLE_BYTES
    }

    /// Says whether the subject just noted should be run again, so that a test sees the new code's answer.
    #[cold]
    pub fn compile(&mut self, dfa: &mut Dfa, stepper: &mut Stepper, places: Option<&Places>) -> bool {
        let (paths, pays) = plan::best_paths(dfa, stepper, &self.sample, self.samples_taken);
        if pays || self.is_eager {
            self.compiled = emit::compile(&paths, &dfa.alphabet, places);
        }
        (self.samples_taken, self.sampled_bytes) = (self.samples_taken + 1, 0);
        if self.samples_taken == MAX_SAMPLES {
            (self.until_sample, self.sample) = (usize::MAX, Vec::new());
        } else if !self.is_eager {
            let is_hopeless = !pays && !paths.is_cut_short();
            self.until_sample = FIRST_WAIT << (self.samples_taken + if is_hopeless { 5 } else { 1 });
        }
        self.is_eager
    }
}
