//! The header is what the code generates. With `POLMAT_WRITE_HEADER` set, this writes it.

use std::path::Path;

/// `Out<T>` is a plain pointer, so the header spells it as one, without the `typedef` that cbindgen makes for each `T`.
fn with_plain_outputs(header: &str) -> String {
    fn definition(paragraph: &str) -> Option<(&str, &str)> {
        let declaration = paragraph.lines().last()?.strip_prefix("typedef ")?.strip_suffix(';')?;
        declaration.find("Out_").map(|at| declaration.split_at(at))
    }
    let kept: Vec<&str> = header.split("\n\n").filter(|paragraph| definition(paragraph).is_none()).collect();
    let definitions = header.split("\n\n").filter_map(definition);
    definitions.fold(kept.join("\n\n"), |text, (pointer, name)| text.replace(&format!("{name} "), pointer))
}

#[test]
fn the_header_matches_the_code() {
    let (root, mut generated) = (Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_root_or_default(root));
    builder.with_src(root.join("src/lib.rs")).generate().unwrap().write(&mut generated);
    let generated = with_plain_outputs(&String::from_utf8(generated).unwrap());
    let header = root.join("include/polmat.h");
    if std::env::var_os("POLMAT_WRITE_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(header).unwrap() == generated,
        "the header is stale: run this test with POLMAT_WRITE_HEADER=1"
    );
}
