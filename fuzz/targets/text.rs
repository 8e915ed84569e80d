//! Recognition of the format, the encodings, and the dialects in brackets.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| polmat_fuzz::check(bytes, None));
