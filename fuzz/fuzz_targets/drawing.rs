#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sgn_fuzz::check_drawing(bytes));
