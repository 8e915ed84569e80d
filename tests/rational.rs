//! Files over Q and entries with denominators, and the command on them.

#![cfg(feature = "cli")]

mod common;

use common::{run, run_in};
use polmat::io::{AnyDocument, Document, Format, ReadOptions};
use polmat::rational::{AnyMatrix, QMatrix};
use polmat::{Context, Field, NullspaceOptions, Result};

fn over_q(text: &str) -> AnyMatrix {
    text.parse::<QMatrix>().unwrap().into()
}

fn written(document: &AnyDocument, format: Format) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    document.write_with(&mut bytes, &format.into()).map(|()| bytes)
}

#[test]
fn every_format_carries_q() -> Result<()> {
    use Format::*;
    let texts = [
        "[[-x^2/3 + 7/2*x - 1, 0, -1], [2^70*x - 2^-70, -x, -1/2]]",
        "[[-x - 1]]",
        "[[x - 1], [-2/3]]",
        "[[-1, -2*x]]",
        "[[(x/2 - 1)^200, 3]]",
        "shape 0 2",
    ];
    for (text, format) in texts.into_iter().flat_map(|text| Format::all().map(move |format| (text, format))) {
        let document = AnyDocument::from(over_q(text));
        if format == Npy && text.contains('/') {
            assert!(written(&document, format).is_err());
            continue;
        }
        let (bytes, nameless) = (written(&document, format)?, matches!(format, Npy | Csv | Tsv | Ntl));
        let options = if nameless { ReadOptions::new().over_q() } else { ReadOptions::new() };
        let read = |options| AnyDocument::read(&bytes, options).map_err(|error| error.to_string());
        assert_eq!(read(&options), Ok(document.clone()), "{format}: {}", String::from_utf8_lossy(&bytes));
        let (field, AnyMatrix::Q(m)) = (Field::new(97)?, &document.matrix) else { unreachable!() };
        assert_eq!(read(&ReadOptions::new().field(field)), Ok(m.reduce(field)?.into()), "{format}");
        assert!(Document::read(&bytes, &options).is_err());
    }
    let (context, a) = (Context::new(), over_q("[[x, 1/2], [3, x - 1]]"));
    let kernel = over_q("[[x/2], [3]]").nullspace(&context, &NullspaceOptions::new())?;
    for document in [AnyDocument::from(a.inverse(&context)?), kernel.into()] {
        for format in Format::all().filter(|format| !matches!(format, Npy | Csv | Tsv | Ntl | Flint)) {
            assert_eq!(AnyDocument::read(&written(&document, format)?, &ReadOptions::new())?, document, "{format}");
        }
    }
    Ok(())
}

#[test]
fn the_stored_samples_open_and_damage_is_noticed() -> Result<()> {
    let expected = AnyDocument::from(over_q("[[x, -1/2], [2^70, x - 1]]").inverse(&Context::new())?);
    for (name, format) in [("inverse.pmx", Format::Pmx), ("inverse.json", Format::Json), ("inverse.txt", Format::Text)]
    {
        let bytes = std::fs::read(common::data("v2").join(name))?;
        assert_eq!(
            (AnyDocument::read(&bytes, &ReadOptions::new())?, written(&expected, format)?),
            (expected.clone(), bytes)
        );
    }
    // Each byte is changed under a right checksum. That is an error, or another document, unless only the empty keys change.
    let whole = written(&expected, Format::Pmx)?;
    for (index, byte) in (8..whole.len() - 4).flat_map(|index| [0, 3, 0x7f, 0xff].map(|byte| (index, byte))) {
        let mut content = whole[..whole.len() - 4].to_vec();
        content[index] = byte;
        content.extend(crc32fast::hash(&content).to_le_bytes());
        let read = AnyDocument::read(&content, &ReadOptions::new());
        assert!(content == whole || read.is_err() || read? != expected || (64..66).contains(&index));
    }
    Ok(())
}

#[test]
fn each_format_carries_fractions_or_says_that_it_cannot() -> Result<()> {
    use Format::*;
    for field in ["modulus 0", "modulus 2", "modulus 97", "field 3^2", "modulus 2^127 - 1"] {
        for rows in
            ["[[1/x, -x^2/(x^3 + x + 1), 0], [(x - 5)/(7*x^2), 1, x/7 + 1]]", "[[-1/x^2]]", "[[x], [5/(x - 1)]]"]
        {
            let matrix = format!("{field}\n{rows}").parse::<AnyMatrix>()?.in_lowest_terms(&Context::new())?;
            let mut document = AnyDocument::from(matrix);
            for format in Format::all() {
                document.pivots = (!matches!(format, Csv | Tsv)).then(|| vec![0, 2]);
                let is_beyond_singular = format == Singular && field.contains('^');
                if matches!(format, Npy | Ntl | Flint) || is_beyond_singular {
                    assert!(written(&document, format).unwrap_err().to_string().contains("has no rational functions"));
                    continue;
                }
                let Ok(bytes) = written(&document, format) else {
                    // The system has no such field at all.
                    assert!(written(&format!("{field}\n[[1]]").parse::<AnyMatrix>()?.into(), format).is_err());
                    continue;
                };
                let options = match document.matrix.finite_field() {
                    Some(field) => ReadOptions::new().finite_field(&field),
                    None => ReadOptions::new().over_q(),
                };
                let read =
                    AnyDocument::read(&bytes, &options.clone().fractions(true)).map_err(|error| error.to_string());
                assert_eq!(read, Ok(document.clone()), "{format}: {}", String::from_utf8_lossy(&bytes));
                assert!(AnyDocument::read(&bytes, &options).is_err(), "{format}");
            }
        }
    }
    Ok(())
}

#[test]
fn the_stored_fractions_open() -> Result<()> {
    let m: AnyMatrix = "modulus 0 [[2*x, 1, 2^70], [0, x - 1, 1]]".parse()?;
    let expected = AnyDocument::from(m.rref(&Context::new())?);
    for (name, format) in [("rref.pmx", Format::Pmx), ("rref.json", Format::Json), ("rref.txt", Format::Text)] {
        let bytes = std::fs::read(common::data("v5").join(name))?;
        assert_eq!(AnyDocument::read(&bytes, &ReadOptions::new().fractions(true))?, expected);
        assert_eq!(written(&expected, format)?, bytes);
    }
    let whole = written(&expected, Format::Pmx)?;
    for len in 0..whole.len() {
        assert!(AnyDocument::read(&whole[..len], &ReadOptions::new().fractions(true)).is_err());
    }
    Ok(())
}

#[test]
fn a_declared_ring_means_q() {
    for text in [
        "R.<t> = QQ[]\nM = matrix(R, [[t/2, -3]])",
        "matrix(ZZ['t'], 1, 2, [t/2, -3])",
        "R<t> := PolynomialRing(Rationals());\nMatrix(R, 1, 2, [t/2, -3]);",
        "ring r = 0, t, dp;\nmatrix m[1][2] = 1/2t, -3;",
        "R = QQ[t]\nmatrix{{t/2, -3}}",
        "R, t = polynomial_ring(QQ, :t)\nM = R[1//2*t -3]",
        "DomainMatrix([[t/2, -3]], (1, 2), QQ[t])",
        "\\begin{pmatrix} \\frac{t}{2} & -3 \\end{pmatrix} \\in \\mathbb{Q}[t]",
        r#"{"modulus": 0, "entries": [[[0, "1/2"], [-3, "0"]]]}"#,
    ] {
        assert_eq!(run("convert -", text).ok(), "modulus 0\n[[1/2*x, -3]]\n", "{text}");
        assert_eq!(run("convert - --modulus 7", text).ok(), "modulus 7\n[[4*x, 4]]\n", "{text}");
    }
    let market = "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 2.5e-1\n";
    assert_eq!(run("convert - --modulus Q --exact-decimals", market).ok(), "modulus 0\n[[0, -1/4],\n [1/4, 0]]\n");
    run("convert - --modulus Q", market).fails(2, "whole number");
    run("rank -", "[[x/2, ZZ(3)]]").fails(2, "--modulus 0");
    run("rank - --modulus 0", "modulus 7 [[x]]").fails(2, "7 here");
    for flags in ["", "--modulus 0"] {
        run(&format!("rank - {flags}"), "R = ZZ/p[x]\nmatrix{{x}}").fails(2, "finite");
    }
}

#[test]
fn decimals_are_exact_only_on_request() {
    let text = "[[0.25*x + .5, 1.5e-3, 12.000, 2E2]]";
    run("convert - --modulus 0", text).fails(2, "--exact-decimals");
    assert_eq!(
        run("convert - --modulus 0 --exact-decimals", text).ok(),
        "modulus 0\n[[1/4*x + 1/2, 3/2000, 12, 200]]\n"
    );
    assert_eq!(run("convert - --modulus 7 --exact-decimals", text).ok(), "modulus 7\n[[2*x + 4, 2, 5, 4]]\n");
    run("convert - --modulus 5 --exact-decimals", text).fails(2, "zero modulo 5");
    run("convert - --modulus 0 --exact-decimals", "[[1.2.3]]").fails(2, "line 1");
    for huge in ["1e99999999", "7^999999999", "(x + 1)^999999999", "x^-9999999999"] {
        run("rank - --modulus 0 --exact-decimals --max-memory 200M", &format!("[[{huge}]]")).fails(3, "limit");
    }
}

#[test]
fn denominators_are_taken_or_refused_with_their_place() {
    for modulus in ["0", "2", "97"] {
        let run = |operation: &str, text| run(&format!("{operation} - --modulus {modulus}"), text);
        assert_eq!(run("rank", "[[t^-2, 1], [1/(t + 3), t^2/(t + 3)]]").ok(), "1\n");
        assert_eq!(run("rank", "t⁻¹, (t + 1)^(-1)\n1/(t^2 + t), 1/(1 + t)^2").ok(), "1\n");
        run("rank", "[[1, 2],\n [3/(x - x), 4]]")
            .fails(2, "line 2, column 5: in the entry in row 2 and column 1, a denominator is zero");
        run("det", "[[1/(1/0)]]").fails(2, "row 1 and column 1");
        run("rank", "[[1/x(x + 1)]]").fails(2, "ambiguous");
        for operation in ["hermite", "popov", "row-basis"] {
            run(operation, "[[1, 1/x]]")
                .fails(2, "line 1, column 8: the entry in row 1 and column 2 has a denominator");
        }
    }
    let singular = "ring r = (0, s), x, dp;\nmatrix m[1][1] = 1/(s + 1);";
    assert_eq!(run("convert - --variable s --format csv", singular).ok(), "1/(s + 1)\n");
    run("convert -", singular).fails(2, "parameter");
    run("convert - --variable s", &singular.replace("1/", "x/")).fails(2, "transcendental");
    let det = run("det - --modulus 0 --variable t", "[[1/t, 1], [1, 2/(t + 1)]]").ok();
    assert_eq!(det, "modulus 0\nvariable t\n# denominator t^2 + t\n[[-t^2 - t + 2]]\n");
}

#[test]
fn the_command_scales_refuses_and_batches() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str| run_in(folder.path(), args, "");
    std::fs::write(folder.path().join("m"), "modulus 0 [[x/2 + 1/3], [-5*x]]").unwrap();
    assert_eq!(run("nullspace m --format csv").ok(), "10*x,x + 2/3\n");
    assert_eq!(run("nullspace m --primitive --format csv").ok(), "30*x,3*x + 2\n");
    run("nullspace m --primitive --modulus 7").fails(2, "only for matrices over Q");
    run("nullspace m --primitive -o n").ok();
    assert_eq!(run("verify m n").ok(), "ok\n");
    run("verify m n --popov").fails(1, "form");
    assert_eq!(run("row-basis m --format csv").ok(), "1\n");
    assert_eq!(run("popov m --transformation --format csv").ok(), "3,3/10\n10*x,x + 2/3\n");
    assert_eq!(run("interpolant m --points 1/2 --format csv").ok(), "x - 1/2,0\n30/7,1\n");
    run("nullspace m --echelon --popov").fails(2, "echelon");
    assert!(run("info m").ok().contains("echelon_seconds"));
    run("nullspace m --method lifting").fails(2, "lifting");

    let jobs = "{\"id\": \"k\", \"args\": [\"nullspace\", \"m\"]}\n{\"id\": \"r\", \"args\": [\"rank\", \"m\"]}";
    std::fs::write(folder.path().join("jobs"), jobs).unwrap();
    assert!(
        run("batch jobs --out out").err.contains("2 done") && run("batch jobs --out out").err.contains("2 skipped")
    );
    assert_eq!(run("convert out/k.pmx").ok(), run("nullspace m").ok());
    assert!(run("convert out/r.pmx").ok().starts_with("# rank 1\nmodulus 0"));
}
