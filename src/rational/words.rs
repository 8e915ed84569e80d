//! Products and tiny determinants of integer matrices whose results fit a word or two, without any prime.

use bytemuck::{cast_slice, cast_slice_mut};
use dashu_int::UBig;
use polmat_kernels::{Backend, Dims, Factors, IntegerProduct};

use super::matrix::{Extent, QMatrix};
use super::poly::QPoly;
use crate::Result;
use crate::runtime::limits::{scratch, zeroed};
use crate::runtime::parallel;

/// The nanoseconds of a product of two vectors of words, and those of moving a coefficient in or out.
const VECTOR_PRODUCT: f64 = 0.3;
const MOVE: f64 = 1.0;
/// The most rows and the most products of coefficients for an expansion by minors.
const MINOR_ROWS: usize = 6;
const MINOR_PRODUCTS: usize = 8000;

/// ⌈log₂ n⌉.
fn bits_of_count(n: usize) -> usize {
    n.next_power_of_two().ilog2() as usize
}

/// The bits of the coefficients of a product of integer matrices with these extents and this inner dimension.
pub(super) fn product_bits(a: &Extent, b: &Extent, terms: usize) -> usize {
    a.bits + b.bits + bits_of_count(terms * a.len.min(b.len))
}

/// A product of integer matrices by the kernel for words.
pub(super) struct WordProduct<'a> {
    a: &'a QMatrix,
    b: &'a QMatrix,
    backend: Backend,
    pub dims: Dims,
    pub lens: Factors<usize>,
}

impl<'a> WordProduct<'a> {
    /// `None` unless the factors are integral and not zero, and the kernel takes their coefficients.
    #[inline]
    pub fn new(backend: Backend, [a, b]: [&'a QMatrix; 2], [left, right]: &[Extent; 2]) -> Option<Self> {
        let fits = |extent: &Extent| extent.is_integral && extent.len > 0 && extent.bits < 32;
        (fits(left) && fits(right) && product_bits(left, right, a.cols()) < 64).then(|| Self {
            a,
            b,
            backend,
            dims: Dims::new(a.rows(), a.cols(), b.cols()),
            lens: Factors::new(left.len, right.len),
        })
    }

    /// About the nanoseconds that it takes. All entries count as equally long.
    #[inline]
    pub fn time(&self) -> f64 {
        let (Self { dims, lens, .. }, padding) = (self, IntegerProduct::padding(self.backend));
        let [left, right] = [dims.entries().left, dims.entries().right].map(|entries| entries as f64);
        let vectors = (4 * (dims.cols * lens.right + padding) / padding) as f64;
        let (left, results) = (left * lens.left as f64, dims.results() as f64 * lens.sum() as f64);
        VECTOR_PRODUCT * left * vectors + MOVE * (left + right * lens.right as f64 + results)
    }

    pub fn multiply(&self) -> Result<QMatrix> {
        let Self { a, b, backend, dims: Dims { rows, terms, cols }, lens } = *self;
        let (padding, len) = (IntegerProduct::padding(backend), lens.sum() - 1);
        let (row_words, pitch) = (terms * lens.left, cols * lens.right + padding);
        let mut factors = zeroed([rows * row_words + padding + terms * pitch])?;
        let (left, right) = cast_slice_mut::<u64, i64>(&mut factors).split_at_mut(rows * row_words);
        for (out, entry) in left.chunks_exact_mut(lens.left).zip(a.entries()) {
            out.iter_mut().zip(entry.words()).for_each(|(x, &c)| *x = c);
        }
        for (term, out) in right[padding..].chunks_exact_mut(pitch).enumerate() {
            for (j, entry) in b.row(term).iter().enumerate() {
                entry.words().iter().enumerate().for_each(|(power, &c)| out[power * cols + j] = c);
            }
        }
        let (mut words, right) = (scratch([rows, cols, len])?, &*right);
        let of_rows = |left: &[i64], out: &mut [u64], rows: usize| {
            IntegerProduct { left, right, dims: Dims::new(rows, terms, cols), lens }
                .multiply(backend, cast_slice_mut(out));
        };
        match parallel::tasks(rows / 2, self.time() as usize) {
            1 => of_rows(left, &mut words, rows),
            tasks => {
                let band = rows.div_ceil(tasks).next_multiple_of(2);
                let bands = left.chunks(band * row_words).zip(words.chunks_mut(band * cols * len));
                parallel::for_each(bands, |(left, out)| {
                    of_rows(left, out, left.len() / row_words);
                    Ok(())
                })?;
            }
        }
        QMatrix::of_words([rows, cols], len, words)
    }
}

/// The determinant by Laplace expansion in double words, if the matrix is integral and tiny, and the result is sure to fit.
#[inline]
pub(super) fn determinant(a: &QMatrix, most_len: usize) -> Option<Result<QMatrix>> {
    let n = a.rows();
    if n == 0 || n > MINOR_ROWS {
        return None;
    }
    let Extent { len, bits, is_integral, .. } = a.extent();
    // It is a sum of fewer than n!·len^(n − 1) products.
    let total_bits = n * bits + bits_of_count((1..=n).product()) + (n - 1) * bits_of_count(len);
    let is_tiny = (1..=most_len).contains(&len) && (n * (n - 1)).saturating_mul(len * len) << n <= 4 * MINOR_PRODUCTS;
    (is_integral && bits < 64 && total_bits < 128 && is_tiny).then(|| expand_by_minors(a, len, total_bits))
}

/// Each set of columns has its minor with the first rows at the place whose bits they are, after all of its subsets.
fn expand_by_minors(a: &QMatrix, len: usize, bits: usize) -> Result<QMatrix> {
    let (n, len_of_minor) = (a.rows(), |size: usize| size * (len - 1) + 1);
    let room = len_of_minor(n);
    let mut words = zeroed([2 << n, room])?;
    let minors = cast_slice_mut::<u64, i128>(&mut words);
    minors[0] = 1;
    for set in 1_usize..1 << n {
        let (size, (earlier, minor)) = (set.count_ones() as usize, minors.split_at_mut(set * room));
        for (term, j) in (0..n).filter(|j| set >> j & 1 == 1).enumerate() {
            let cofactor = &earlier[(set ^ 1 << j) * room..][..len_of_minor(size - 1)];
            for (power, &c) in a.at(size - 1, j).words().iter().enumerate() {
                let c = i128::from(if (size - term).is_multiple_of(2) { -c } else { c });
                minor[power..].iter_mut().zip(cofactor).for_each(|(x, &y)| *x += c * y);
            }
        }
    }
    let determinant = &cast_slice::<u64, i128>(&words)[((1 << n) - 1) * room..];
    if bits >= 64 {
        return QPoly::new(determinant.iter().map(|&c| c.into()).collect(), UBig::ONE).map(QMatrix::single);
    }
    let mut short = scratch([room])?;
    short.iter_mut().zip(determinant).for_each(|(x, &c)| *x = c as u64);
    QMatrix::of_words([1, 1], room, short)
}
