#![no_main]

use relam::fuzzing::Script;

thread_local!(static SCRIPT: Script = Script::new(include_str!("../scripts/native.rlm")));

libfuzzer_sys::fuzz_target!(|input: &[u8]| SCRIPT.with(|script| script.try_natively(input)));
