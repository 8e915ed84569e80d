//! What every fuzz target checks.

use polmat::Field;
use polmat::front::any;
use polmat::io::{AnyDocument, Format, ReadOptions};

/// Reading must not panic or pass the memory limit, and what is read must survive a round trip.
pub fn check(bytes: &[u8], format: Option<Format>) {
    polmat::set_memory_limit(4 << 20);
    let unknown = format.into_iter().fold(ReadOptions::new(), ReadOptions::format).exact_decimals(bytes.len() % 2 == 0);
    for options in [unknown.clone().field(Field::new(97).unwrap()), unknown.clone().over_q(), unknown] {
        let Ok(AnyDocument { matrix, .. }) = AnyDocument::read(bytes, &options) else { continue };
        // A few bytes can declare millions of empty rows or digits, and writing those takes the time.
        if matrix.shape().iter().any(|&size| size > 100)
            || any::degree(&matrix) > Some(1000)
            || any::size(&matrix)[1] > 9999
        {
            continue;
        }
        let format = Format::all().nth(bytes.len() % Format::all().count()).unwrap();
        let mut written = Vec::new();
        if let Err(error) = AnyDocument::from(matrix.clone()).write_with(&mut written, &format.into()) {
            assert!(format == Format::Npy && matrix.modulus() == 0, "{error}");
            continue;
        }
        match AnyDocument::read(&written, &any::read_options(Some(matrix.modulus()), None, None).unwrap()) {
            Err(polmat::Error::Limit(_)) => {}
            back => assert_eq!(back.unwrap().matrix, matrix, "{format}"),
        }
    }
}
