//! The ops that read the input or ask about the run's surroundings.

use super::Machine;
use crate::check::program::MatcherId;
use crate::check::reading::Expected;
use crate::runtime::bytecode::Query;
use crate::runtime::input::Context;
use crate::runtime::stop::Outcome;
use crate::runtime::value::{self, Value};

/// The input read between evacuations: at least this much, and more in proportion to their cost.
const MIN_EVACUATION_INTERVAL: usize = 2 << 20;
const INTERVAL_PER_LIVE_VALUE: usize = 64;

impl<'a, 'h: 'a> Machine<'a, 'h> {
    #[inline(always)]
    pub fn evacuate_if_due(&mut self) -> Outcome {
        if self.input.volume > MIN_EVACUATION_INTERVAL as isize {
            let live = value::evacuate([&mut self.stack, &mut self.statics], &mut self.packer)?;
            self.input.volume = -(live.saturating_mul(INTERVAL_PER_LIVE_VALUE).min(isize::MAX as usize) as isize);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn next_line(&mut self) -> Outcome<Option<Value>> {
        self.evacuate_if_due()?;
        self.input.next_line(&mut self.output)
    }

    #[inline(never)]
    pub(super) fn next_record(&mut self) -> Outcome<Option<Value>> {
        self.evacuate_if_due()?;
        let mut context = Context { matchers: &mut self.matchers, output: &mut self.output, rejects: self.rejects };
        self.walks.next(&mut self.input, &mut context)
    }

    /// A single read cannot go on without its value, so it sets nothing aside.
    #[inline(never)]
    pub(super) fn read_typed(&mut self, all: bool, expected: &Expected) -> Outcome<Value> {
        self.evacuate_if_due()?;
        let mut context = Context { matchers: &mut self.matchers, output: &mut self.output, rejects: None };
        self.input.read_typed(all, expected, &mut context)
    }

    #[inline(never)]
    pub(super) fn read_document(&mut self, matcher: MatcherId) -> Outcome<Value> {
        self.evacuate_if_due()?;
        let mut context = Context { matchers: &mut self.matchers, output: &mut self.output, rejects: None };
        self.input.read_document(matcher, &mut context)
    }

    #[inline(never)]
    pub(super) fn answer(&mut self, query: Query, name: &Value) -> Outcome<Value> {
        let optional = |text: Option<&str>| Ok(text.map(|text| Value::new_text(text.as_bytes())).transpose()?.into());
        match query {
            Query::ReadLine => self.next_line()?.ok_or_else(|| self.input.ended_early()),
            Query::ReadAll => self.input.read_all(&mut self.output, |_, _, _| {}),
            Query::AtEnd => self.input.is_all_read(&mut self.output).map(Value::from),
            Query::FileName => Ok(self.input.position().0.clone()),
            Query::LineNumber => Ok((self.input.position().1 as i64).into()),
            Query::SetAside => self.input.set_aside(name, self.rejects).and_then(|()| Value::new_text(b"")),
            Query::Arg => optional(self.arguments.iter().rfind(|it| it.0 == name.str()).map(|it| it.1.as_str())),
            Query::Env => optional((self.environment)(name.str()).as_deref()),
            Query::Host(index) => self.exchange.call_host(index as usize, name.items(), &mut self.matchers),
        }
    }
}
