//! Guesses an algebraic and a differential equation over Q for a series from its first terms:
//! `cargo run --release --example guess -- examples/franel.txt`. Without a file, they are the Catalan numbers.
//!
//! A relation Σ pᵢ·fᵢ = 0 between series is an approximant of the column (fᵢ) at every order. If a row
//! of a minimal basis has far fewer coefficients than the order, chance does not explain it.

use polmat::rational::{QMatrix, Rational};
use polmat::{BasisOptions, Context, Result};

/// The most series in one equation.
const MAX_UNKNOWNS: usize = 12;

const CATALAN: &str = "1 1 2 5 14 42 132 429 1430 4862 16796 58786 208012 742900 2674440 9694845 35357670 129644790 \
                       477638700 1767263190";

/// Numbers between blanks or commas. A line may have a comment after `#`, and each may start with its index, as in the
/// b-files of the OEIS.
fn terms(text: &str) -> Result<Vec<Rational>> {
    let is_separator = |c: char| c.is_whitespace() || ",[]\u{feff}".contains(c);
    let words =
        |line| str::split(line, '#').take(1).flat_map(|line| line.split(is_separator)).filter(|word| !word.is_empty());
    let lines: Vec<Vec<&str>> =
        text.lines().map(|line| words(line).collect::<Vec<_>>()).filter(|line| !line.is_empty()).collect();
    let counts_from =
        |first: usize| lines.iter().zip(first..).all(|(line, n)| line.len() == 2 && line[0] == n.to_string());
    let skipped = usize::from(lines.len() > 2 && (counts_from(0) || counts_from(1)));
    lines.iter().flat_map(|line| &line[skipped..]).map(|word| word.parse()).collect()
}

fn derivative(f: &QMatrix) -> Result<QMatrix> {
    let times = |(c, k): (Rational, u64)| {
        let product = QMatrix::from_fn(1, 1, |_, _| [c.clone()])?.scale(&k.into())?;
        Ok(product.entry(0, 0).and_then(|mut entry| entry.pop()).unwrap_or_default())
    };
    let terms: Vec<Rational> =
        f.entry(0, 0).into_iter().flatten().zip(0..).skip(1).map(times).collect::<Result<_>>()?;
    QMatrix::from_fn(1, 1, |_, _| terms.clone())
}

/// The relation of least degree between the entries of a column that is known modulo x^order, in coprime integers.
fn relation(column: &QMatrix, order: usize) -> Result<Option<QMatrix>> {
    let Some(most) = (2 * order / (3 * column.rows())).checked_sub(1) else { return Ok(None) };
    let basis = Context::new().over_q().approximant_basis(column, &[order], &BasisOptions::new().max_degree(most))?;
    let lowest = basis.row_degrees().into_iter().zip(0..).min();
    lowest.map(|(_, row)| basis.submatrix([row], 0..column.rows())?.primitive()).transpose()
}

/// The first relation as a column grows by `next` of its last entry, which costs `loss` terms.
fn search(
    first: QMatrix,
    mut order: usize,
    loss: usize,
    next: impl Fn(&QMatrix) -> Result<QMatrix>,
) -> Result<Option<QMatrix>> {
    let (mut column, mut last) = (first.clone(), first);
    while column.rows() < MAX_UNKNOWNS {
        last = next(&last)?.truncate(order)?;
        (column, order) = (column.stack(&last)?, order.saturating_sub(loss));
        if let Some(row) = relation(&column, order)? {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

/// The coefficients of (1, f, f², …) and of (f, f′, f″, …) in the two equations.
fn equations(terms: &[Rational]) -> Result<[Option<QMatrix>; 2]> {
    let f = QMatrix::from_fn(1, 1, |_, _| terms.to_vec())?;
    let algebraic = search(QMatrix::identity(1)?, terms.len(), 0, |power| Context::new().over_q().mul(power, &f))?;
    Ok([algebraic, search(f, terms.len(), 1, derivative)?])
}

fn main() -> Result<()> {
    let terms = terms(&std::env::args_os().nth(1).map_or(Ok(CATALAN.into()), std::fs::read_to_string)?)?;
    for (unknowns, equation) in ["1, f, f², …", "f, f′, f″, …"].into_iter().zip(equations(&terms)?) {
        match equation {
            Some(row) => println!("The coefficients of {unknowns}:\n{row}\n"),
            None => println!("No equation in {unknowns} shows in {} terms.\n", terms.len()),
        }
    }
    Ok(())
}

#[test]
fn finds_the_equations_of_the_catalan_and_the_franel_series() -> Result<()> {
    let row = |text| format!("[[{text}]]").parse().map(Some);
    assert_eq!(equations(&terms(CATALAN)?)?, [row("1, -1, x")?, row("2, 10*x - 2, 4*x^2 - x")?]);
    let franel = row("8*x + 2, 24*x^2 + 14*x - 1, 8*x^3 + 7*x^2 - x")?;
    assert_eq!(equations(&terms(include_str!("franel.txt"))?)?, [None, franel]);
    assert_eq!(terms("0 1\n1 -2\n2 10\n")?, terms("[1, -2, 10]")?);
    Ok(())
}
