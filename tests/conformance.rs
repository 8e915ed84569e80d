//! The recorded cases, whose answers SageMath or FLINT computed, through the command on every back end. The
//! arithmetic that checks a basis here is not polmat's.

#![cfg(feature = "cli")]

mod common;

use rayon::prelude::*;
use serde_json::Value;

type Row = Vec<Vec<u128>>;

fn rows(matrix: &Value) -> Vec<Row> {
    serde_json::from_value(matrix["entries"].clone()).unwrap()
}

/// sum += c·x^power·poly.
fn add_multiple(sum: &mut Vec<u128>, c: u128, power: usize, poly: &[u128], p: u128) {
    sum.resize(sum.len().max(poly.len() + power), 0);
    sum[power..].iter_mut().zip(poly).for_each(|(x, y)| *x = (*x + c * y) % p);
    while sum.last() == Some(&0) {
        sum.pop();
    }
}

fn annihilates(vector: &Row, matrix: &[Row], p: u128) -> bool {
    (0..matrix.first().map_or(0, Vec::len)).all(|j| {
        let mut sum = Vec::new();
        for (entry, row) in vector.iter().zip(matrix) {
            entry.iter().enumerate().for_each(|(power, &c)| add_multiple(&mut sum, c, power, &row[j], p));
        }
        sum.is_empty()
    })
}

/// Cancels leading terms until the rows have distinct pivots, or one is zero.
fn independent(basis: &[Row], p: u128) -> bool {
    let mut owners = std::collections::HashMap::<usize, Row>::new();
    basis.iter().cloned().all(|mut row| {
        while let Some(j) = (0..row.len()).filter(|&j| !row[j].is_empty()).max_by_key(|&j| row[j].len()) {
            let Some(owner) = owners.get_mut(&j) else { return owners.insert(j, row).is_none() };
            if owner[j].len() > row[j].len() {
                std::mem::swap(owner, &mut row);
            }
            let (scale, c, power) =
                (owner[j][owner[j].len() - 1], p - row[j][row[j].len() - 1], row[j].len() - owner[j].len());
            for (entry, other) in row.iter_mut().zip(&*owner) {
                entry.iter_mut().for_each(|x| *x = *x * scale % p);
                add_multiple(entry, c, power, other, p);
            }
        }
        false
    })
}

/// A basis that is not canonical is checked against the rank and the Kronecker indices.
fn check_nullspace(args: &[String], source: &Value, expected: &Value, got: &Value, name: &str) {
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let (matrix, basis, p) = (rows(source), rows(got), u128::from(source["modulus"].as_u64().unwrap()));
    let (m, rank) = (number(&source["rows"]), number(&expected["rank"]));
    let degree = |row: &Row| row.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1);
    let (mut degrees, d): (Vec<usize>, _) =
        (basis.iter().map(degree).collect(), matrix.iter().map(degree).max().unwrap_or(0));
    assert_eq!(got["degrees"], serde_json::json!(degrees), "{name}");
    degrees.sort_unstable();
    let limit = args.iter().position(|arg| arg == "--max-degree").map(|at| args[at + 1].parse::<usize>().unwrap());
    let lifting = args.iter().any(|arg| arg == "lifting");
    assert!(got["rank"] == rank || (limit.is_some() && got["rank"].is_null()), "{name}");
    assert!(got["rows"] == basis.len() && got["cols"] == m, "{name}");
    assert!(!lifting || p < 1 << 15 || got["method"] == "lifting", "{name}");
    assert!(basis.iter().all(|vector| annihilates(vector, &matrix, p)) && independent(&basis, p), "{name}");
    if lifting && limit.is_none() && got["minimal"] == false {
        let bound = rank * d * (usize::BITS - rank.leading_zeros()) as usize + m.saturating_sub(2 * rank) * d;
        assert!(basis.len() == m - rank && degrees.iter().sum::<usize>() <= bound, "{name}");
    } else {
        let indices = expected["indices"].as_array().unwrap().iter().map(number);
        assert_eq!(
            degrees,
            indices.filter(|&index| limit.is_none_or(|limit| index <= limit)).collect::<Vec<_>>(),
            "{name}"
        );
    }
}

fn check_case(case: &Value) {
    let folder = tempfile::tempdir().unwrap();
    let mut args: Vec<String> = serde_json::from_value(case["command"].clone()).unwrap();
    for (index, input) in case["inputs"].as_array().unwrap().iter().enumerate() {
        std::fs::write(folder.path().join(index.to_string()), input.to_string()).unwrap();
        args.insert(1 + index, index.to_string());
    }
    let picked = std::env::var("POLMAT_EXPECT_ISA").ok();
    let isas = picked
        .clone()
        .map_or_else(|| polmat::Isa::available().iter().map(ToString::to_string).collect(), |isa| vec![isa]);
    let mut outputs = isas.iter().map(|isa| {
        let mut command = common::command();
        command.current_dir(&folder).args(&args).args(["--format", "json", "--stats"]);
        let run = common::finish(command.env("POLMAT_ISA", if picked.is_some() { "auto" } else { isa }), b"");
        assert!(run.err.contains(&format!("\"isa\":\"{isa}\"")), "{args:?}: {run:?}");
        run.ok()
    });
    let (name, output) = (format!("{} {args:?}", case["name"]), outputs.next().unwrap());
    assert!(outputs.all(|other| other == output), "{name}: the back ends differ");
    let (expected, got) = (&case["expected"], serde_json::from_str::<Value>(&output).unwrap());
    match expected.as_object() {
        None => assert_eq!(got, *expected, "{name}"),
        Some(keys) if keys.contains_key("indices") => check_nullspace(&args, &case["inputs"][0], expected, &got, &name),
        Some(keys) => keys.iter().for_each(|(key, value)| assert_eq!(got[key], *value, "{name}: {key}")),
    }
}

fn check_file(name: &str, count: usize) {
    let text = std::fs::read_to_string(common::data("cases").join(name)).unwrap();
    assert_eq!(text.lines().count(), count);
    // Starting an emulator takes far longer than a case.
    let step = if std::env::var_os("POLMAT_TEST_RUNNER").is_some() { 3 } else { 1 };
    let cases: Vec<&str> = text.lines().step_by(step).collect();
    cases.par_iter().for_each(|line| check_case(&serde_json::from_str(line).unwrap()));
}

#[test]
fn core() {
    check_file("core.jsonl", 413);
}

#[test]
fn nullspace() {
    check_file("nullspace.jsonl", 595);
}

#[test]
fn toolbox() {
    check_file("toolbox.jsonl", 492);
}

#[test]
fn relations() {
    check_file("relations.jsonl", 126);
}

#[test]
fn rational() {
    check_file("rational.jsonl", 294);
}

#[test]
fn fractions() {
    check_file("fractions.jsonl", 297);
}

#[test]
fn extensions() {
    check_file("extensions.jsonl", 459);
}

#[test]
fn long_primes() {
    check_file("long-primes.jsonl", 231);
}

#[test]
fn sequences() {
    check_file("sequences.jsonl", 44);
}

#[test]
fn guessing() {
    check_file("guessing.jsonl", 2);
}
