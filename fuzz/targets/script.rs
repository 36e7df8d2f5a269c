#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The stack that the command line gives it.
    let worker = std::thread::Builder::new().stack_size(256 << 20);
    std::thread::scope(|scope| drop(worker.spawn_scoped(scope, || relam::fuzzing::check_script(text))));
});
