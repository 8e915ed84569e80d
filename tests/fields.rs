//! Extension fields and long primes in files, and in the command.

#![cfg(feature = "cli")]

mod common;

use std::fs;

use common::{data, run, run_in};
use polmat::finite::{FiniteField, FiniteMatrix};
use polmat::io::{AnyDocument, Format, ReadOptions, WriteOptions};
use polmat::rational::AnyMatrix;
use polmat::{Error, Result};

const AES: &str = "2^8 defined by a^8 + a^4 + a^3 + a + 1";
const FORMATS: [Format; 20] = [
    Format::Text,
    Format::Json,
    Format::Pmx,
    Format::Npy,
    Format::Csv,
    Format::Tsv,
    Format::Sage,
    Format::Magma,
    Format::Pari,
    Format::Maple,
    Format::Mathematica,
    Format::Sympy,
    Format::Ntl,
    Format::Flint,
    Format::Matlab,
    Format::Julia,
    Format::Macaulay2,
    Format::Singular,
    Format::Maxima,
    Format::Latex,
];

fn read(text: impl AsRef<[u8]>, options: &ReadOptions) -> Result<AnyMatrix> {
    AnyDocument::read(text.as_ref(), options).map(|document| document.matrix)
}

fn written(m: &AnyMatrix, options: &WriteOptions) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    AnyDocument::from(m.clone()).write_with(&mut bytes, options).map(|()| bytes)
}

/// The row (g·x² + g + 1, 1) over a field with the generator g.
fn sample(field: &str) -> Result<AnyMatrix> {
    let field: FiniteField = field.parse()?;
    let g = field.characteristic().to_u64().unwrap();
    FiniteMatrix::from_rows(&field, &[[vec![g + 1, 0, g], vec![1]]]).map(Into::into)
}

#[test]
fn declarations_as_each_system_writes_them() -> Result<()> {
    let texts = [
        ("2^8", "field 256\n[[a*x^2 + a + 1, 1]]"),
        (AES, "field 2^8 defined by b^8 + b^4 + b^3 + b + 1\n[[b*x^2 + b + 1, 3]]"),
        (
            "2^8",
            r#"{"field": {"characteristic": 2, "polynomial": [1,0,1,1,1,0,0,0,1]}, "entries": [[[3, 0, 2], [1]]]}"#,
        ),
        ("2^8", "K.<a> = GF(2^8)\nR.<x> = K[]\nM = matrix(R, [[a*x^2 + a + 1, 1]])"),
        ("2^8", "R.<x> = GF(256)[]\nM = matrix(R, [[z8*x^2 + z8 + 1, 1]])"),
        (
            "3^5",
            "K = GF(3**5, 'w')\nw = K.gen()\nR.<t> = PolynomialRing(K)\nM = matrix(R, 1, 2, [w*t^2 + (w + 1), w^242])",
        ),
        (
            AES,
            "P.<y> = GF(2)[]\nK.<b> = GF(2^8, modulus=y^8 + y^4 + y^3 + y + 1)\nR.<x> = K[]\nmatrix(R, [[b*x^2 + b + 1, 1]])",
        ),
        (AES, "K.<b> = GF(2^8, modulus=[1, 1, 0, 1, 1, 0, 0, 0, 1])\nR.<x> = K[]\nM = matrix([[b*x^2 + b + 1, 1]])"),
        ("2^8", "K<w> := GF(2, 8);\nR<x> := PolynomialRing(K);\nM := Matrix(R, 1, 2, [w*x^2 + w^25, 1]);"),
        (
            "7^2 defined by i^2 + 1",
            "P<y> := PolynomialRing(GF(7));\nK<i> := ext<GF(7) | y^2 + 1>;\nR<x> := PolynomialRing(K);\nM := Matrix(R, 1, 2, [i*x^2 + i + 1, -i^2]);",
        ),
        (AES, "g = ffgen(Mod(1, 2)*(t^8 + t^4 + t^3 + t + 1), 'g);\nM = Mat([g*x^2 + (g + 1), 1]);"),
        (
            "5^3",
            "using Nemo\nK, a = finite_field(5, 3, \"a\")\nR, x = polynomial_ring(K, \"x\")\nM = matrix(R, [a*x^2 + a + 1 1])",
        ),
    ];
    for (field, text) in texts {
        assert_eq!(read(text, &ReadOptions::new()).map_err(|error| error.to_string()), Ok(sample(field)?), "{text}");
    }
    Ok(())
}

#[test]
fn doubtful_fields_are_refused_with_their_cause() {
    let refusals = [
        ("field 2^2 defined by a^2 + 1 [[x]]", "reducible"),
        ("field 2^3 defined by a^2 + a + 1 [[x]]", "has degree 2"),
        ("field 3^2 defined by 2*a^2 + 1 [[x]]", "monic"),
        ("field 2013265921^4 [[x]]", "defining polynomial"),
        ("field 2^1025 defined by a^1025 + a + 1 [[x]]", "limit"),
        ("field 2^8 [[b*x + 1]]", "unknown generator"),
        ("field 2^8 [[b + 1]]", "ambiguous"),
        ("modulus 2^128 + 1 [[x]]", "composite"),
        // A strong pseudoprime to the first twelve prime bases.
        ("modulus 318665857834031151167461 [[x]]", "composite"),
        ("modulus 2^4253 - 1 [[x]]", "4096"),
        ("g = ffgen(2^8, 'g);\nM = Mat([g*x]);", "does not fix the defining polynomial"),
        ("K<w> := GF(2, 100);\nR<x> := PolynomialRing(K);\nM := Matrix(R, 1, 1, [w*x]);", "does not fix"),
        (r#"{"field": {"characteristic": 2, "polynomial": [1, 1, 1]}, "entries": [[[4]]]}"#, "outside"),
        (r#"{"field": {"characteristic": 2, "polynomial": [1, 1, 1]}, "entries": [[[-1]]]}"#, "outside"),
    ];
    for (text, cause) in refusals {
        let message = read(text, &ReadOptions::new()).expect_err(text).to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
    let given = ReadOptions::new().finite_field(&AES.parse().unwrap());
    for text in ["field 2^8 [[a]]", "K.<a> = GF(2^8)\nR.<x> = K[]\nM = matrix(R, [[a*x]])", "modulus 3 [[x]]"] {
        assert!(read(text, &given).is_err(), "{text}");
    }
}

#[test]
fn every_format_gives_back_random_matrices() -> Result<()> {
    for name in
        ["2^2", AES, "3^41", "2^64", "2^70", "18446744073709551557^2 defined by a^2 - 2", "2^64 + 13", "2^521 - 1"]
    {
        let field: FiniteField = name.parse()?;
        for (format, [rows, cols]) in FORMATS.iter().flat_map(|&format| [[2, 3], [1, 1]].map(|shape| (format, shape))) {
            let m = AnyMatrix::from(FiniteMatrix::random(&field, rows, cols, 2, 1)?);
            let bytes = match written(&m, &format.into()) {
                Err(Error::InvalidArgument(_)) if matches!(format, Format::Flint | Format::Npy) => continue,
                bytes => bytes?,
            };
            let found = read(&bytes, &ReadOptions::new().format(format).finite_field(&field));
            assert_eq!(found.map_err(|error| error.to_string()), Ok(m.clone()), "{name}, {format}");
            // A format that can name a field at all names this one.
            let over_word = written(&FiniteMatrix::identity(&"7".parse()?, 2)?.into(), &format.into())?;
            if read(over_word, &ReadOptions::new()).is_ok_and(|m| m.modulus() == 7) {
                let found = read(&bytes, &ReadOptions::new());
                assert_eq!(found.map_err(|error| error.to_string()), Ok(m), "{name}, {format}");
            }
        }
    }
    Ok(())
}

#[test]
fn files_of_version_3_open_whole_and_damage_is_seen() -> Result<()> {
    for name in ["extension", "long-prime"] {
        let load = |extension| AnyDocument::load(data(&format!("v3/{name}.{extension}")), &ReadOptions::new());
        let document = load("txt")?;
        assert!(document.denominator.is_some() && load("pmx")? == document && load("json")? == document);
        let (bytes, mut again) = (fs::read(data(&format!("v3/{name}.pmx")))?, Vec::new());
        document.write_with(&mut again, &Format::Pmx.into())?;
        assert_eq!(again, bytes);
        for place in 0..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[place] ^= 1;
            let options = ReadOptions::new().format(Format::Pmx);
            assert!(read(damaged, &options).is_err() && read(&bytes[..place], &options).is_err(), "{place}");
        }
    }
    Ok(())
}

#[test]
fn the_flags_name_the_field_and_its_generator() {
    let det = |flags: &str, input: &str| run(&format!("det - --format csv {flags}"), input);
    assert_eq!(det("--field 4", "[[x, a], [a, 1]]").ok(), "x + (a + 1)\n");
    assert_eq!(det("--field 3^2 --field-polynomial i^2+1", "[[i*x, i], [i, 1]]").ok(), "i*x + 1\n");
    assert_eq!(det("--modulus 0x7fffffffffffffffffffffffffffffff", "[[2^64, 0], [0, 2^64]]").ok(), "2\n");
    det("--modulus 256", "[[x]]").fails(2, "--field");
    det("--field 2^2 --field-polynomial a^2+1", "[[x]]").fails(2, "reducible");
    det("--field 2013265921^4", "[[x]]").fails(2, "--field-polynomial");
    det("--field 2^3", "field 4 [[x]]").fails(2, "different fields");
    run("mul v3/extension.pmx v3/long-prime.pmx", "").fails(2, "different fields");
    assert_eq!(run("interpolant - --field 4 --points a,3 --format csv", "[[1]]").ok(), "x^2 + (a + 1)*x + a\n");
}

#[test]
fn batches_threads_and_memory_limits_serve_each_field() {
    for field in ["--field 3^5", "--modulus 2^255-19"] {
        let folder = tempfile::tempdir().unwrap();
        let command = |args: &str| run_in(folder.path(), args, "");
        command(&format!("random --rows 12 --cols 8 --degree 40 {field} -o m.pmx")).ok();
        command("nullspace m.pmx --threads 1 -o kernel.pmx").ok();
        command("verify m.pmx kernel.pmx --threads 2").ok();
        fs::write(folder.path().join("jobs.jsonl"), r#"{"id": "k", "args": ["nullspace", "m.pmx"]}"#).unwrap();
        command("batch jobs.jsonl --out out").ok();
        let bytes = |name: &str| fs::read(folder.path().join(name)).unwrap();
        assert_eq!(bytes("out/k.pmx"), bytes("kernel.pmx"));
        command(&format!("random --rows 60 --cols 30 --degree 400 {field} -o large.pmx")).ok();
        command("nullspace large.pmx --max-memory 3M").fails(3, "memory");
    }
}
