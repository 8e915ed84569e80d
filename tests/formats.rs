//! Reading and writing, through the library.

mod common;

use std::fs;

use polmat::io::{AnyDocument, Document, Format, ReadOptions};
use polmat::rational::{AnyMatrix, QMatrix};
use polmat::{Context, Error, Field, PolyMatrix};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn options(p: u64) -> ReadOptions {
    ReadOptions::new().field(Field::new(p).unwrap())
}

fn read(bytes: impl AsRef<[u8]>) -> polmat::Result<PolyMatrix> {
    Document::read(bytes.as_ref(), &options(97)).map(|document| document.matrix)
}

fn written(document: &Document, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.write(&mut bytes, format).unwrap();
    bytes
}

fn matrix(rows: &[&[&[u64]]]) -> PolyMatrix {
    PolyMatrix::from_rows(Field::new(97).unwrap(), rows).unwrap()
}

fn sample() -> PolyMatrix {
    matrix(&[&[&[3, 96, 0, 1], &[], &[12]], &[&[1, 5], &[0, 0, 95], &[0, 1]]])
}

fn good_files() -> Vec<Vec<u8>> {
    fs::read_dir(common::data("formats/good")).unwrap().map(|entry| fs::read(entry.unwrap().path()).unwrap()).collect()
}

#[test]
fn every_sample_is_the_same_matrix() {
    assert_eq!(read(fs::read(common::data("formats/expected.json")).unwrap()).unwrap(), sample());
    assert_eq!(good_files().len(), 18);
    for bytes in good_files() {
        assert_eq!(read(&bytes).unwrap(), sample(), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for text in good_files().into_iter().filter_map(|bytes| String::from_utf8(bytes).ok()) {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        for text in
            [text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\n\n{}", text.replace('\n', " \n\n"))]
        {
            for text in [format!("\u{feff}{text}"), text] {
                let encodings: [Vec<u8>; 4] = [
                    text.bytes().collect(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                ];
                encodings.iter().for_each(|bytes| assert_eq!(read(bytes).expect(&text), sample(), "{text}"));
            }
        }
    }
    assert_eq!(read(b"# M\xe4rz\n[[x\xb3 \x96 x + 3, 0, 12], [5\xd7x + 1, \x962x\xb2, x]]").unwrap(), sample());
}

#[test]
fn text_as_people_and_programs_write_it() {
    let expected = matrix(&[&[&[1, 0, 2], &[0, 96]], &[&[], &[49]]]);
    let texts = [
        "[[2λ² + 1, −λ], [0, 1/2]]",
        "M := {{2 t^2 + 1, -t}, {0, 1/2}}; (* done *)",
        "Out[3]= {{1 + 2*x^2, -x}, {0, 4\\\n  9}}",
        "sage: A = matrix(GF(97)['y'], 2, 2, [2*y**2 + 1, -y, 0, 49])",
        "P<z> := PolynomialRing(GF(97)); // ring\nM := Matrix(P, 2, 2, [2*z^2+1, -z, 0, 49]);",
        "[2*$.1^2 + 1   96*$.1]\n[          0       49]",
        "[2*x^2 + 1, 96*x]\n[0, 49]",
        "%1 = \n[2*x^2 + 1 -x]\n\n[        0 1/2]\n",
        "[2*x^2+1, -x; 0, 49]*Mod(1, 97)",
        "Matrix(2,2,{(1, 1) = 2*x^2+1, (1, 2) = -x, (2, 2) = 49},datatype = anything,storage = rectangular,shape = [])",
        "Matrix([[Poly(2*x**2 + 1, x, modulus=97), Poly(-x, x, modulus=97)], [0, 49]])",
        "p = 10^2 - 3\n[[(x + 1)(x - 1) + x^(2) + 2, x*-1], [(x + 1)^97 - x^{97} - 1, 7^2]] mod 97",
        "# modulus 101\nmodulus 97\n[[[1, 0, 2], [0, -1]], [[], [49.0]]]",
        "sep=;\nfirst;second\n2x^2 + 1;-x;;\n;;\n0;49;;\n",
        "```csv\n####\n#two rows\n2x^2 + 1,-x\n0,49\n```",
        "// note\n```json\n{\"entries\": [[[1, 0, 2], [0, -1]], [[], [49]]]}\n```\n",
        "2x^2 + 1\t-x\n0\t\"49\"",
    ];
    for text in texts {
        assert_eq!(read(text).expect(text), expected, "{text}");
    }
    assert_eq!("Mat(x + Mod(1, 97))".parse::<PolyMatrix>().unwrap(), matrix(&[&[&[1, 1]]]));
}

#[test]
fn doubtful_input_is_refused_with_its_cause_and_place() {
    let cases = [
        ("[[x, 1],\n [x, y]]", "line 2, column 6: there are two variables"),
        ("[[1e5]]", "scientific"),
        ("1E+20,3", "scientific"),
        ("[[1.000]]", "decimal"),
        ("[[0x10]]", "hexadecimal"),
        ("[[2x3]]", "a name with digits"),
        ("[[1 000, 2]]", "expected ','"),
        ("[[2 x]]", "ambiguous"),
        ("[x +1]", "ambiguous"),
        ("1,000\n2,000", "ambiguous"),
        ("1,5;2,5", "expected ';'"),
        ("1,,2\n1,2,3", "empty"),
        ("1,NaN\n1,2", "not a polynomial"),
        ("#VALUE!,2\n1,2", "spreadsheet"),
        ("1,#N/A\n1,#NV", "spreadsheet"),
        ("####;2\n1;2", "spreadsheet"),
        ("1,(4)", "ambiguous"),
        ("x,y\n1,2", "two variables"),
        ("[[x^2^3]]", "expected ','"),
        ("[[x⁻¹]]", "negative"),
        ("[[1]] [[2]]", "end of the input"),
        ("[Mod(1, 97), Mod(1, 101)]", "101"),
        ("R.<x> = GF(97, 2)[]\n[[x]]", "extension field"),
        ("Matrix(2, 2, [[1, 2]])", "declared as 2×2"),
        ("Matrix(2, 2, {(1, 2) = x}, shape = symmetric)", "not supported"),
        ("<1 x 1 matrix over Z/nZ[x]>\n[3 97  1 2]", "expected a number"),
        ("{\"rows\": 1.5, \"entries\": [[[1]]]}", "integer"),
        ("{\"entries\": [[[1.5]]]}", "decimal"),
        ("{\"entries\": [[[1]]]", "invalid JSON"),
    ];
    for (text, cause) in cases {
        let error = read(text).expect_err(text);
        assert!(matches!(error, Error::Parse(_)) && error.to_string().contains(cause), "{text}: {error}");
    }
    // In code page 437 this is x².
    assert!(read(b"[[x\xfd]]").unwrap_err().to_string().contains("code page"));
    assert!("modulus 91 [[1]]".parse::<PolyMatrix>().unwrap_err().to_string().contains("composite"));
    let settled = |text: &str, format| Document::read(text.as_bytes(), &options(97).format(format)).unwrap().matrix;
    assert_eq!(settled("[[2 x]]", Format::Text), matrix(&[&[&[0, 2]]]));
    assert_eq!(settled("[[2 x]]", Format::Sage), matrix(&[&[&[2], &[0, 1]]]));
    assert_eq!(settled("1,000", Format::Csv), matrix(&[&[&[1], &[]]]));
}

#[test]
fn integers_of_any_size_are_reduced_exactly() {
    let (p, padding) = (u64::MAX - 58, ",0".repeat(20));
    for number in (0..38).flat_map(|power| [10u128.pow(power) - 1, 10u128.pow(power)]).chain([(1 << 64) - 1, 1 << 64]) {
        for text in [format!("{{\"entries\":[[[{number}{padding}]]]}}"), format!("[[{number}]]")] {
            let entry = Document::read(text.as_bytes(), &options(p)).unwrap().matrix.entry(0, 0).unwrap().to_vec();
            assert_eq!(entry.first().map_or(0, |&c| u128::from(c)), number % u128::from(p));
        }
    }
}

#[test]
fn every_format_gives_back_random_matrices_of_any_shape() {
    let mut random = Random::seed_from_u64(6);
    for round in 0..200 {
        let p = [2, 97, 257, 65537, (1 << 32) + 15, u64::MAX - 58][round % 6];
        let (field, rows, cols) = (Field::new(p).unwrap(), random.random_range(0..4), random.random_range(0..4));
        let len = [0, 1, 2, 9, 300, 17_000][random.random_range(0..if round < 12 { 6 } else { 5 })];
        let coefficients: Vec<u64> =
            (0..rows * cols * len).map(|_| [0, 1, random.random()][random.random_range(0..3)]).collect();
        let document = Document::from(PolyMatrix::from_array(field, rows, cols, len, &coefficients).unwrap());
        for format in Format::all() {
            let bytes = written(&document, format);
            let silent = matches!(format, Format::Npy | Format::Csv | Format::Tsv | Format::Ntl)
                || (format == Format::Flint && rows * cols == 0);
            for options in [if silent { options(p) } else { ReadOptions::new() }, options(p).format(format)] {
                let back = Document::read(&bytes, &options);
                assert!(
                    back.as_ref().is_ok_and(|back| *back == document),
                    "{format} {:?}\n{}",
                    back.err(),
                    String::from_utf8_lossy(&bytes)
                );
            }
        }
    }
}

fn results() -> [Document; 2] {
    let square = sample().submatrix(0..2, 0..2).unwrap();
    [sample().transpose().unwrap().nullspace().unwrap().into(), Context::new().inverse(&square).unwrap().into()]
}

#[test]
fn a_result_keeps_its_keys_or_is_refused() {
    for (document, format) in
        results().into_iter().flat_map(|document| Format::all().map(move |format| (document.clone(), format)))
    {
        if matches!(format, Format::Npy | Format::Csv | Format::Tsv | Format::Ntl | Format::Flint) {
            assert_eq!(document.write(Vec::new(), format).is_err(), document.denominator.is_some());
        } else {
            assert_eq!(Document::read(&written(&document, format), &ReadOptions::new()).unwrap(), document, "{format}");
        }
    }
}

#[test]
fn files_of_version_1_open_whole() {
    let with_keys = |matrix: &str, keys: &str| format!("{{\"modulus\": 97, {keys}, \"entries\": {matrix}}}");
    let kernel =
        with_keys("[[[0, 1], [96]]]", r#""rank": 1, "degrees": [1], "minimal": true, "method": "approximant""#);
    let inverse = with_keys("[[[49]]]", r#""denominator": [0, 1]"#);
    let wide = r#"{"modulus": 18446744073709551557, "entries": [[[-1, 0, 1], []]]}"#.to_owned();
    for (name, json) in [
        ("nullspace.pmx", &kernel),
        ("inverse.pmx", &inverse),
        ("wide.pmx", &wide),
        ("nullspace.txt", &kernel),
        ("inverse.txt", &inverse),
        ("nullspace.json", &kernel),
    ] {
        let expected = Document::read(json.as_bytes(), &ReadOptions::new()).unwrap();
        assert_eq!(Document::load(common::data("v1").join(name), &ReadOptions::new()).unwrap(), expected, "{name}");
    }
}

#[test]
fn a_cut_or_damaged_binary_file_is_refused() {
    let bytes = written(&results()[0], Format::Pmx);
    for at in 0..bytes.len() {
        assert!(read(&bytes[..at]).is_err());
        for bit in 0..8 {
            let mut damaged = bytes.clone();
            damaged[at] ^= 1 << bit;
            assert!(read(&damaged).is_err(), "byte {at}, bit {bit}");
        }
    }
    let one_long_entry: PolyMatrix = format!("modulus 97 [[x^5000{}]]", ", 1".repeat(99)).parse().unwrap();
    assert!(written(&one_long_entry.into(), Format::Pmx).len() < 5400);
}

#[test]
fn threads_that_share_a_binary_file_write_the_bytes_of_one() {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let random = |p, [rows, cols, degree]: [usize; 3]| {
        AnyMatrix::from(PolyMatrix::random(Field::new(p).unwrap(), rows, cols, degree, 1).unwrap())
    };
    let entry = |i: usize, j: usize| (0..(i * j % 97) as i64).map(|k| (k - 40).pow(9)).collect::<Vec<_>>();
    let over_q = AnyMatrix::from(QMatrix::from_fn(90, 70, entry).unwrap());
    for matrix in [
        random(2, [900, 800, 5]),
        random(3, [900, 800, 1]),
        random(65537, [40, 30, 700]),
        random(u64::MAX - 58, [1, 2, 150_000]),
        over_q,
    ] {
        let write = || {
            let mut bytes = Vec::new();
            AnyDocument::from(matrix.clone()).write_with(&mut bytes, &Format::Pmx.into()).unwrap();
            bytes
        };
        let read = |bytes: &[u8]| on(3).install(|| AnyDocument::read(bytes, &ReadOptions::new()));
        let bytes = on(1).install(write);
        assert!(bytes.len() > 1 << 20 && on(3).install(write) == bytes);
        assert!(read(&bytes).unwrap().matrix == matrix);
        for at in (100..bytes.len()).step_by(bytes.len() / 7) {
            let mut damaged = bytes.clone();
            damaged[at] ^= 4;
            assert!(read(&damaged).is_err(), "byte {at}");
        }
    }
}

#[test]
fn mutated_samples_never_panic() {
    polmat::set_memory_limit(1 << 30);
    let (mut random, mut accepted) = (Random::seed_from_u64(7), 0);
    for mut bytes in good_files().into_iter().cycle().take(20_000) {
        for _ in 0..random.random_range(1..4) {
            let (at, other) = (random.random_range(0..bytes.len()), bytes[random.random_range(0..bytes.len())]);
            match random.random_range(0..3) {
                0 => bytes[at] = other,
                1 => bytes.insert(at, other),
                _ => drop(bytes.remove(at)),
            }
        }
        if let Ok(matrix) = read(&bytes) {
            assert_eq!(matrix.to_string().parse::<PolyMatrix>().unwrap(), matrix);
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}
