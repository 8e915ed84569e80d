//! A product of a few entries over GF(2) that each fit a word, on the stack.

use polmat_kernels::{CARRYLESS_SLACK, CarrylessProduct, Dims, Packed, Span, TRANSFORM_FIELD, Width};

use crate::domain::binary::domain::BinaryDomain;
use crate::domain::interface::Window;
use crate::runtime::limits::zeroed;
use crate::{PolyMatrix, Result};

/// The most entries of a factor.
const ENTRIES: usize = 36;

pub(crate) fn takes(a: &PolyMatrix, b: &PolyMatrix) -> bool {
    (a.rows() * a.cols()).max(b.rows() * b.cols()) <= ENTRIES && a.len() + b.len() <= 65
}

fn words(m: &PolyMatrix) -> [u64; ENTRIES + CARRYLESS_SLACK] {
    let mut words = [0; _];
    for i in 0..m.rows() {
        words[i * m.cols()..]
            .iter_mut()
            .zip(m.bit_entries(i, 0..m.cols()))
            .for_each(|(word, entry)| *word = entry.word(0));
    }
    words
}

/// A window of a·b. Its degree is below 64, so it is also the product in GF(2^64).
pub(crate) fn product(domain: &BinaryDomain, [a, b]: [&PolyMatrix; 2], window: Window) -> Result<PolyMatrix> {
    let (dims @ Dims { rows, terms, cols }, left, right) =
        (Dims::new(a.rows(), a.cols(), b.cols()), &words(a), &words(b));
    let mut sums = zeroed([rows * cols + CARRYLESS_SLACK])?;
    let job = CarrylessProduct { dims, left, left_stride: terms, right, right_stride: cols, result_stride: cols };
    domain.carryless.add_product(&TRANSFORM_FIELD, &job, &mut sums);
    let (kept, data) =
        (window.start..window.end.min(a.len() + b.len() - 1), Packed::in_buffer(Width::BIT, sums, 64 * rows * cols));
    PolyMatrix::from_spans(&domain.field, [rows, cols], data, |i, j| {
        Span::new(64 * (i * cols + j) + kept.start, kept.len())
    })
}
