//! The header is what the code generates. With `POLMAT_WRITE_HEADER` set, this writes it.

use std::path::Path;

#[test]
fn the_header_matches_the_code() {
    let (root, mut generated) = (Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_root_or_default(root));
    builder.with_src(root.join("src/lib.rs")).generate().unwrap().write(&mut generated);
    let header = root.join("include/polmat.h");
    if std::env::var_os("POLMAT_WRITE_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert!(
        std::fs::read(header).unwrap() == generated,
        "the header is stale: run this test with POLMAT_WRITE_HEADER=1"
    );
}
