//! `polmat guess` and interpolants of values, from the files that people have to what other systems read.

#![cfg(feature = "cli")]

mod common;

use common::run;
use serde_json::{Value, json};

const CATALAN: [u64; 16] = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58786, 208012, 742900, 2674440, 9694845];

fn joined(terms: &[u64], separator: &str) -> String {
    terms.iter().map(u64::to_string).collect::<Vec<_>>().join(separator)
}

fn b_file(first: usize, separator: &str) -> String {
    CATALAN.iter().enumerate().skip(first).map(|(n, term)| format!("{n}{separator}{term}\n")).collect()
}

fn guessed(flags: &str, input: &str) -> Value {
    serde_json::from_str(&run(&format!("guess - --format json {flags}"), input).ok()).unwrap()
}

#[test]
fn each_way_to_write_the_terms_gives_one_equation() {
    let commas = joined(&CATALAN, ", ");
    let wrapped: Vec<String> = CATALAN.chunks(2).map(|pair| joined(pair, ", ")).collect();
    let inputs = [
        joined(&CATALAN, " "),
        joined(&CATALAN, "\r\n"),
        joined(&CATALAN, ";"),
        format!("\u{feff}# A000108\n{commas}, ..."),
        format!("terms := [{commas}];"),
        format!("{{{}}}", commas.replace("96948", "96948\\\n")),
        format!("[\"{}\"]", joined(&CATALAN, "\", \"")),
        format!("[[{commas}]]"),
        wrapped.join(",\n"),
        CATALAN.map(|term| format!("-{term}/7")).join(" "),
        format!("# b000108.txt\n\n{}\n\n", b_file(0, " ")),
        format!("n,a(n)\n{}", b_file(0, ",")),
        format!("```\nn\tA000108\n{}```\n", b_file(0, "\t")),
    ];
    let expected = json!({"modulus": 0, "rows": 1, "cols": 2, "kind": "recurrence", "order": 1, "degree": 1, "spare": 11,
        "entries": [[["-2", "-4"], ["2", "1"]]]});
    for input in inputs {
        assert_eq!(guessed("", &input), expected, "{input}");
    }
    assert_eq!(guessed("--terms 16", &format!("[[[{commas}]]]")), expected);
    for later in [guessed("", &b_file(3, " ")), guessed("--first 3", &joined(&CATALAN[3..], " "))] {
        assert_eq!((&later["entries"], &later["first"], &later["spare"]), (&expected["entries"], &json!(3), &json!(8)));
    }
    for (flags, line) in [("--modulus 65537", ""), ("", "# modulus 65537\n"), ("", "modulus 65537\n")] {
        assert_eq!(guessed(flags, &format!("{line}{commas}"))["entries"], json!([[[65535, 65533], [2, 1]]]), "{line}");
    }
    // The series from the index 1 on is C − 1.
    assert_eq!(guessed("--kind algebraic", &b_file(1, " "))["entries"], json!([[["0", "1"], ["-1", "2"], ["0", "1"]]]));
}

#[test]
fn what_could_be_misread_is_refused() {
    for (flags, input, cause) in [
        ("", b_file(0, " ").replace("7 429\n", ""), "line 8, column 1: each line has two numbers"),
        ("", b_file(0, " ") + "16", "line 17, column 1: the lines start with indices"),
        ("", b_file(0, " 9 "), "an index and one term"),
        ("", b_file(0, ",").replacen('0', "", 1), "line 1, column 1: the lines start with indices"),
        ("", "1\n2\n#N/A\n4".into(), "line 3, column 1"),
        ("", "NaN\n2\n3".into(), "found 'NaN'"),
        ("", "1\n(2)\n3".into(), "found '('"),
        ("", "1 2 three 4".into(), "line 1, column 5: expected the next term"),
        ("", "1, 2, , 4".into(), "a term is missing"),
        ("", "1, 2, ..., 9".into(), "found '9'"),
        ("", "1,024\n2,048".into(), "found '024'"),
        ("", "1 0.5 0.25".into(), "--exact-decimals"),
        ("", "# nothing".into(), "no terms"),
        ("", "[[1, 2], [3, 4]]".into(), "2×2 matrix"),
        ("", "[[1 + x]]".into(), "give that number with --terms"),
        ("--terms 4", "1 2 3".into(), "there are only 3"),
        ("--modulus 7", "1 1/7".into(), "modulo 7"),
        ("--kind differential --first -1", "1 2 3".into(), "cannot start at the index -1"),
        ("--min-order 3 --max-order 2", "1 2 3".into(), "is above the greatest"),
    ] {
        run(&format!("guess - {flags}"), &input).fails(2, cause);
    }
}

#[test]
fn primes_and_partition_numbers_have_no_equation() {
    let primes: Vec<u64> = (2..1300).filter(|&n| (2..n).all(|d| n % d != 0)).take(200).collect();
    let mut partitions = vec![0; 200];
    partitions[0] = 1;
    (1..200).for_each(|part| (part..200).for_each(|n| partitions[n] += partitions[n - part]));
    for terms in [primes, partitions] {
        for count in [1, 8, 13, 21, 34] {
            run("guess -", &joined(&terms[..count], " ")).fails(1, "no equation");
        }
        run("guess -", &joined(&terms, " "))
            .fails(1, "recurrence: (1, 96), (2, 63), (5, 30), (10, 15), (20, 7), (50, 1), (97, 0)");
    }
}

#[test]
fn a_wrong_term_shows_in_the_keys() {
    let mut terms = CATALAN;
    terms[9] += 1;
    let equation = guessed("", &joined(&terms, " "));
    assert_eq!((&equation["skipped"], &equation["degree"]), (&json!([8, 9]), &json!(3)));
}

#[test]
fn an_equation_is_spelled_for_each_system_and_its_file_opens_again() {
    let terms = joined(&CATALAN, " ") + " 35357670 129644790 477638700";
    let spelled = [
        ("recurrence", "text", "# conjecture: (n + 2)*a(n + 1) - (4*n + 2)*a(n) = 0\n"),
        ("differential", "text", "(4*x^2 - x)*f''(x) + (10*x - 2)*f'(x) + 2*f(x) = 0\n"),
        ("algebraic", "text", "x*f^2 - f + 1 = 0\n"),
        ("recurrence", "sage", "n = var('n')\na = function('a')\nequation = (n + 2)*a(n + 1) - (4*n + 2)*a(n) == 0\n"),
        (
            "differential",
            "maple",
            "equation := (4*x^2 - x)*diff(f(x), x$2) + (10*x - 2)*diff(f(x), x$1) + 2*f(x) = 0;\n",
        ),
        ("differential", "mathematica", "(10*x - 2)*Derivative[1][f][x] + 2*f[x] == 0\n"),
        ("algebraic", "sympy", "f = Symbol('f')\nequation = Eq(x*f**2 - f + 1, 0)\n"),
        ("algebraic", "latex", "x f^{2} - f + 1 = 0\n"),
    ];
    for (kind, format, text) in spelled {
        let file = run(&format!("guess - --kind {kind} --format {format}"), &terms).ok();
        assert!(file.contains(text) && file.contains("conjecture"), "{file}");
    }
    let folder = tempfile::tempdir().unwrap();
    for field in ["--modulus 0", "--modulus 65537", "--field 251^2"] {
        common::run_in(folder.path(), &format!("guess - {field} -o e.pmx"), &terms).ok();
        assert_eq!(
            common::run_in(folder.path(), "convert e.pmx", "").ok(),
            run(&format!("guess - {field}"), &terms).ok()
        );
    }
    let formats = "text json sage magma pari maple mathematica sympy matlab julia macaulay2 singular maxima latex";
    for (format, flags) in formats
        .split(' ')
        .flat_map(|format| ["--first 1", "--kind algebraic --modulus 65537"].map(|flags| (format, flags)))
    {
        let file = run(&format!("guess - {flags} --format {format}"), &terms).ok();
        assert_eq!(
            run("convert - --format json", &file).ok(),
            run(&format!("guess - {flags} --format json"), &terms).ok(),
            "{file}"
        );
    }
}

#[test]
fn the_stored_equations_open_whole() {
    let expected = std::fs::read_to_string(common::data("equations/skipping.json")).unwrap();
    assert!(expected.contains(r#""kind":"recurrence","order":1,"degree":3,"spare":6,"first":1,"skipped":[8,9]"#));
    for extension in ["json", "pmx", "txt", "sage"] {
        assert_eq!(run(&format!("convert equations/skipping.{extension} --format json"), "").ok(), expected);
    }
}

#[test]
fn interpolants_take_values_and_ranges() {
    // The shifted Catalan numbers, as columns and as coefficients.
    let rows = [&CATALAN[..9], &CATALAN[1..10]].map(|terms| joined(terms, ", "));
    for input in [format!("[[{}], [{}]]", rows[0], rows[1]), format!("[[[{}]], [[{}]]]", rows[0], rows[1])] {
        for (modulus, points) in [(0, "0..8"), (97, "0..=3,4,5..8")] {
            let flags = format!("--modulus {modulus} --values --points {points} --max-degree 1 --popov");
            let expected = run(&format!("convert - --modulus {modulus}"), "[[-4*x - 2, x + 2]]").ok();
            assert_eq!(run(&format!("interpolant - {flags}"), &input).ok(), expected);
        }
        run("interpolant - --modulus 97 --values --points 0..7", &input).fails(2, "8 points");
    }
    assert_eq!(run("interpolant - --modulus 97 --points -1..1 --popov", "[[1]]").ok(), "modulus 97\n[[x^3 + 96*x]]\n");
    run("interpolant - --modulus 97 --values --points 1..3", "[[1], [2], [3]]").fails(2, "1 columns of values");
    run("interpolant - --modulus 97 --points 3..1", "[[1]]").fails(2, "no range");
    run("interpolant - --modulus 97 --points 0..99999999999", "[[1]]").fails(3, "more than");
}
