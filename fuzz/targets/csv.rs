//! Tables.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| polmat_fuzz::check(bytes, Some(polmat::io::Format::Csv)));
