//! The binary format, with the checksum mended so that mutations get past it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let content = &bytes[..bytes.len().saturating_sub(4)];
    polmat_fuzz::check(&[content, &crc32fast::hash(content).to_le_bytes()].concat(), Some(polmat::io::Format::Pmx));
});
