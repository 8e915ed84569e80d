//! Tables of exponents, in which k stands for x^k and −1 for 0.

use std::cell::Cell;

use super::decode::decode;
use super::invalid;
use super::text::{Scanner, Syntax};
use crate::runtime::limits::{check_degree, check_shape};
use crate::storage::base_field::BaseField;
use crate::{PolyMatrix, Result};

/// What stands around and between the numbers of a row. A semicolon ends a row in brackets, as in MATLAB.
const MARKS: [char; 9] = [',', ';', '|', '&', '"', '[', ']', '{', '}'];

/// The length of the entry that a cell stands for.
fn length(cell: &str, at: Scanner) -> Result<usize> {
    match cell.parse() {
        Ok(exponent) if !cell.starts_with('+') => check_degree(exponent).map(|()| exponent + 1),
        _ if matches!(cell.strip_prefix(['-', '−', '–']), Some("1" | "")) => Ok(0),
        _ => at.fail("expected an exponent, or -1 for a zero entry"),
    }
}

pub(super) fn read(bytes: &[u8], field: &BaseField) -> Result<PolyMatrix> {
    let (decoded, asked) = (decode(bytes)?, Cell::new(Syntax::empty()));
    let (text, mut lens, mut cols) = (Scanner::new(decoded.text(), &asked), Vec::new(), 0);
    let at = |part: &str| Scanner { at: part.as_ptr().addr() - decoded.text().as_ptr().addr(), ..text };
    let lines = decoded.text().split(['\n', '\r']).map(|line| line.split(['#', '%']).next().unwrap_or(line));
    let ends_row = if decoded.text().contains(['[', '{']) { &[';', ']', '}'][..] } else { &[] };
    for row in lines.flat_map(|line| line.split(ends_row)) {
        let (start, inner) =
            (lens.len(), row.trim_matches(|c: char| c.is_whitespace() || (MARKS.contains(&c) && !ends_row.is_empty())));
        // Spreadsheets pad rows at their ends, but an empty cell before a number is a missing value.
        if let Some(cell) = inner
            .trim_end_matches(MARKS)
            .split([',', ';'])
            .find(|cell| cell.trim().is_empty() && inner.contains(char::is_numeric))
        {
            return at(cell).fail("a cell is empty; write -1 for a zero entry");
        }
        for cell in inner.split(|c: char| c.is_whitespace() || MARKS.contains(&c)).filter(|cell| !cell.is_empty()) {
            lens.push(length(cell, at(cell))?);
        }
        match lens.len() - start {
            0 => {}
            count if start == 0 || count == cols => cols = count,
            count => {
                return at(inner).fail(format!(
                    "the rows differ in length: this one has {count} entries, but the first has {cols}"
                ));
            }
        }
    }
    let Some(rows) = lens.len().checked_div(cols) else { return invalid("there is no table of exponents") };
    check_shape(rows, cols)?;
    PolyMatrix::build_packed(
        field,
        [rows, cols],
        |i, j| lens[i * cols + j],
        |i, j, entry| entry.slice(lens[i * cols + j] - 1..).copy_from([1_u64][..].into()),
    )
}
