//! Matrices through serde, in a format that names its fields and in one that does not.

use polmat::{Field, PolyMatrix};

#[test]
fn stored_matrices_come_back_and_are_written_alike() {
    let m: PolyMatrix = "modulus 2^64 - 59 [[x - 1, 0, 5]]".parse().unwrap();
    let (json, binary) =
        (include_str!("data/serde/matrix.json").trim_end(), include_bytes!("data/serde/matrix.postcard"));
    assert_eq!((serde_json::to_string(&m).unwrap(), postcard::to_allocvec(&m).unwrap()), (json.into(), binary.into()));
    assert_eq!(serde_json::from_str::<PolyMatrix>(json).unwrap(), m);
    assert_eq!(postcard::from_bytes::<PolyMatrix>(binary).unwrap(), m);
    assert_eq!(json.parse::<PolyMatrix>().unwrap(), m);
    for (rows, cols) in [(0, 3), (3, 0)] {
        let empty = PolyMatrix::zero(m.field(), rows, cols).unwrap();
        assert_eq!(postcard::from_bytes::<PolyMatrix>(&postcard::to_allocvec(&empty).unwrap()).unwrap(), empty);
    }
}

#[test]
fn what_is_no_matrix_is_an_error() {
    assert!(serde_json::from_str::<Field>("91").unwrap_err().to_string().contains("composite"));
    for (rows, cols, entries) in [(2, 1, "[[[1]]]"), (1, 2, "[[[1]]]"), (0, 1_u64 << 40, "[]"), (1, 1, "[[[0.5]]]")] {
        let json = format!(r#"{{"modulus": 7, "rows": {rows}, "cols": {cols}, "entries": {entries}}}"#);
        assert!(serde_json::from_str::<PolyMatrix>(&json).is_err(), "{json}");
    }
}
