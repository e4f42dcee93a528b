#![no_main]

#[path = "../../topology/tests/formats/soundness.rs"]
mod soundness;

// The options come from the end, so that a plain file serves as a seed.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [file @ .., format, switches] = bytes {
        soundness::check(file, *format, *switches);
    }
});
