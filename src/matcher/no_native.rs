//! Stands in for the native engine in builds that lack it, and leaves every subject to the table.

use super::Places;
use super::dfa::Dfa;
use super::log::Log;
use super::threads::Stepper;

pub struct Native;

impl Native {
    pub fn new(_is_eager: bool) -> Native {
        Native
    }

    pub fn run(&self, _: &[u8], _: usize, _: &mut Log, _: Option<&mut Places>) -> Option<Option<u32>> {
        None
    }

    pub fn note(&mut self, _: &[u8], _: usize) -> bool {
        false
    }

    pub fn compile(&mut self, _: &mut Dfa, _: &mut Stepper, _: Option<&Places>) -> bool {
        false
    }
}
