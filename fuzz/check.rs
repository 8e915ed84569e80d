//! What every fuzz target checks.

use polmat::Field;
use polmat::io::{Document, Format, ReadOptions};

/// Reading must not panic or pass the memory limit, and what is read must survive a round trip.
pub fn check(bytes: &[u8], format: Option<Format>) {
    polmat::set_memory_limit(4 << 20);
    let unknown = format.into_iter().fold(ReadOptions::new(), ReadOptions::format);
    for options in [unknown.clone().field(Field::new(97).unwrap()), unknown] {
        let Ok(document) = Document::read(bytes, &options) else { continue };
        let m = &document.matrix;
        // A few bytes can declare millions of empty rows, and writing those takes the time.
        if m.rows().max(m.cols()) > 100 || m.degree() > Some(1000) {
            continue;
        }
        let format = Format::all().nth(bytes.len() % Format::all().count()).unwrap();
        let mut written = Vec::new();
        Document::from(m.clone()).write(&mut written, format).unwrap();
        match Document::read(&written, &ReadOptions::new().field(m.field())) {
            Err(polmat::Error::Limit(_)) => {}
            back => assert_eq!(back.unwrap().matrix, *m, "{format}"),
        }
    }
}
