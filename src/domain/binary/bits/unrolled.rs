//! A product of low degree over GF(2) as one constant product: the coefficients of the left factor against the shifts of the right one.
//!
//! The entries of a row on the right lie so far apart that each of its shifts is a range of one row of bits.

use polmat_kernels::{Bits, BitsMut, Dims, Factors, Packed, Side, Span, Width};

use super::product::{self, add_product};
use crate::domain::binary::domain::{BinaryDomain, BinaryEngine};
use crate::domain::problem::Problem;
use crate::runtime::limits::{scratch, zeroed};
use crate::runtime::trace;
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// The nanoseconds of setting up, of reading an entry and of making one, and of a shifted row and of each of its words.
const SETUP: f64 = 600.0;
const ENTRY: f64 = 4.0;
const RESULT_ENTRY: f64 = 6.0;
const SHIFTED_ROW: f64 = 10.0;
const SHIFTED_WORD: f64 = 1.5;

/// The coefficients of the left factor that count, the zeros before an entry on the right, and the distance between two of those.
fn sizes(problem: &Problem) -> [usize; 3] {
    let frame = problem.trimmed();
    let Factors { left: terms, right } = frame.lens;
    // An entry needs terms + len − 1 coefficients. Zeros at its ends can be shared.
    let (before, after) = (terms - 1 - frame.start, frame.end - right);
    [terms, before, problem.len() + terms - 1 - before.min(after)]
}

pub(crate) fn nanoseconds(domain: &BinaryDomain, problem: &Problem) -> f64 {
    let (dims, [terms, _, pitch]) = (problem.dims, sizes(problem));
    let unrolled = Dims::new(dims.rows, dims.terms * terms, dims.cols * pitch);
    let shifts = unrolled.terms as f64 * (SHIFTED_ROW + SHIFTED_WORD * unrolled.cols as f64 / 64.0);
    SETUP
        + ENTRY * dims.entries().sum() as f64
        + RESULT_ENTRY * dims.results() as f64
        + shifts
        + product::nanoseconds(domain, unrolled)
}

pub(crate) fn product(engine: BinaryEngine, problem: &Problem, [a, b]: [&PolyMatrix; 2]) -> Result<PolyMatrix> {
    let _section = trace::section("product: on bits");
    let (Dims { rows: m, terms: k, cols: n }, [terms, before, pitch], frame) =
        (problem.dims, sizes(problem), problem.trimmed());
    // Lays the entries of a row out at a distance, over zeros.
    let spread = |side: Side, i: usize, first: usize, distance: usize, words: &mut [u64]| {
        let (matrix, all) = (Factors::new(a, b)[side], 0..64 * words.len());
        let mut out = BitsMut::new(words, all);
        for (j, entry) in matrix.bit_entries(i, 0..matrix.cols()).enumerate() {
            out.add(first + j * distance, entry.within(frame.coefficients(side)));
        }
    };
    let (left_width, width) = ((k * terms).div_ceil(64), (n * pitch).div_ceil(64));
    let (mut left, mut right) = (zeroed([m, left_width])?, scratch([k, terms, width])?);
    engine.each_block(&mut left, left_width, ENTRY * (m * k) as f64, |first, block| {
        (first..).zip(block.chunks_exact_mut(left_width)).for_each(|(i, row)| spread(Side::Left, i, 0, terms, row));
        Ok(())
    })?;
    let nanoseconds = ENTRY * (k * n) as f64 + SHIFTED_WORD * right.len() as f64;
    engine.each_block(&mut right, terms * width, nanoseconds, |first, block| {
        let mut line = scratch([width + terms / 64 + 2])?;
        for (l, rows) in (first..).zip(block.chunks_exact_mut(terms * width)) {
            line.fill(0);
            spread(Side::Right, l, before, pitch, &mut line);
            rows.fill(0);
            for (skipped, row) in rows.chunks_exact_mut(width).rev().enumerate() {
                BitsMut::new(row, 0..64 * width).add(0, Bits::new(&line, skipped..skipped + 64 * width));
            }
        }
        Ok(())
    })?;
    let (mut sums, left, right): (_, Rows<_>, Rows<_>) =
        (zeroed([m, width])?, left.chunks(left_width).collect(), right.chunks(width).collect());
    add_product(engine, &left, &right, &mut split_rows(&mut sums, m, width))?;
    let span = |i: usize, j: usize| Span::new(64 * i * width + j * pitch, problem.len());
    PolyMatrix::from_spans(a.base_field(), [m, n], Packed::in_buffer(Width::BIT, sums, 64 * m * width), span)?.compact()
}
