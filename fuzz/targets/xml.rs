#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| relam::fuzzing::read_xml(input));
