//! Products and tiny minors of integer matrices whose results fit a word or two, without any prime.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use dashu_int::UBig;
use polmat_kernels::{Backend, Buffer, Dims, Factors, IntegerProduct, with_standard_floats};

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
const MINOR_PRODUCTS: usize = 16_000;

/// The most coefficients of the entries of a 2×2 determinant in scalar words, and in the kernel for words.
pub(super) const SCALAR_LEN: usize = 8;
pub(super) const VECTOR_LEN: usize = 128;

/// ⌈log₂ n⌉.
fn bits_of_count(n: usize) -> usize {
    n.next_power_of_two().ilog2() as usize
}

/// The bits of the coefficients of a product of integer matrices with these extents and this inner dimension.
pub(super) fn product_bits(a: &Extent, b: &Extent, terms: usize) -> usize {
    a.bits + b.bits + bits_of_count(terms * a.len.min(b.len))
}

/// The bits of the coefficients of the minors of up to n rows of an integer matrix. One is a sum of at most n!·len^(n − 1) products.
pub(super) fn minor_bits(extent: &Extent, n: usize) -> usize {
    let factorial_bits = (1..=n)
        .try_fold(1, usize::checked_mul)
        .filter(|&all| all < 1 << 62)
        .map_or(n * bits_of_count(n), bits_of_count);
    n * extent.bits + factorial_bits + n.saturating_sub(1) * bits_of_count(extent.len)
}

/// Whether two factors are integral and not zero, and the kernel takes their coefficients.
#[inline]
fn fits_words(left: &Extent, right: &Extent, terms: usize) -> bool {
    let fits = |extent: &Extent| extent.is_integral && extent.len > 0 && extent.bits < 32;
    fits(left) && fits(right) && product_bits(left, right, terms) < 64
}

/// A product of integer matrices by the kernel for words.
pub(super) struct WordProduct<'a> {
    /// The entries of the factors, row by row.
    left: &'a [QPoly],
    right: &'a [QPoly],
    /// Whether the right factor (c, d) stands for (d, −c).
    is_cross: bool,
    backend: Backend,
    pub dims: Dims,
    pub lens: Factors<usize>,
}

impl<'a> WordProduct<'a> {
    /// `None` unless the factors [fit words](fits_words).
    #[inline]
    pub fn new(backend: Backend, [a, b]: [&'a QMatrix; 2], [left, right]: &[Extent; 2]) -> Option<Self> {
        fits_words(left, right, a.cols()).then(|| Self {
            left: a.entries(),
            right: b.entries(),
            is_cross: false,
            backend,
            dims: Dims::new(a.rows(), a.cols(), b.cols()),
            lens: Factors::new(left.len, right.len),
        })
    }

    /// The determinant of a 2×2 matrix that [fits words](fits_words), and whose entries have at most this length.
    fn cross(backend: Backend, a: &'a QMatrix, len: usize) -> Self {
        Self {
            left: a.row(0),
            right: a.row(1),
            is_cross: true,
            backend,
            dims: Dims::new(1, 2, 1),
            lens: Factors::new(len, len),
        }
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
        let Self { backend, dims: Dims { rows, terms, cols }, lens, .. } = *self;
        let (padding, len) = (IntegerProduct::padding(backend), lens.sum() - 1);
        let (row_words, pitch) = (terms * lens.left, cols * lens.right + padding);
        let mut factors = zeroed([rows * row_words + padding + terms * pitch])?;
        let (left, right) = cast_slice_mut::<u64, i64>(&mut factors).split_at_mut(rows * row_words);
        for (out, entry) in left.chunks_exact_mut(lens.left).zip(self.left) {
            out.iter_mut().zip(entry.words()).for_each(|(x, &c)| *x = c);
        }
        for (term, out) in right[padding..].chunks_exact_mut(pitch).enumerate() {
            let (row, sign) = if self.is_cross { (1 - term, 1 - 2 * term as i64) } else { (term, 1) };
            for (j, entry) in self.right[row * cols..][..cols].iter().enumerate() {
                entry.words().iter().enumerate().for_each(|(power, &c)| out[power * cols + j] = sign * c);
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

/// The length of the entries of an integer matrix and the bits of its largest minors, if `count` Laplace expansions of those are
/// short and fit double words.
#[inline]
fn tiny_minors(a: &QMatrix, count: usize) -> Option<[usize; 2]> {
    let n = a.cols();
    if n == 0 || n > MINOR_ROWS || count > MINOR_PRODUCTS {
        return None;
    }
    let extent @ Extent { len, bits, is_integral, .. } = a.extent();
    let total_bits = minor_bits(&extent, n);
    let products = ((count * n * n.max(2)) << a.rows().min(n + 1)).saturating_mul(len * len) / 4;
    (is_integral && len > 0 && bits < 64 && total_bits < 128 && products <= MINOR_PRODUCTS).then_some([len, total_bits])
}

/// The minors of some rows of an integer matrix with its first columns.
struct Expansion {
    /// Each set of rows has its minor at the place whose bits they are.
    words: Buffer,
    len: usize,
    /// The double words of each place.
    room: usize,
}

impl Expansion {
    fn new(rows: usize, n: usize, len: usize) -> Result<Self> {
        let room = n * (len - 1) + 1;
        let mut words = scratch([2 << rows, room])?;
        cast_slice_mut::<u64, i128>(&mut words)[0] = 1;
        Ok(Self { words, len, room })
    }

    /// Expands each of some sets along its last column. A set comes after its subsets. `row` gives the row of each bit.
    fn expand(&mut self, a: &QMatrix, sets: Range<usize>, row: impl Fn(usize) -> usize) {
        let (room, minors) = (self.room, cast_slice_mut::<u64, i128>(&mut self.words));
        for (set, size) in sets.map(|set| (set, set.count_ones() as usize)).filter(|&(_, size)| size <= a.cols()) {
            let (earlier, minor) = minors.split_at_mut(set * room);
            let (len, mut bits) = ((size - 1) * (self.len - 1) + 1, set);
            minor[..len + self.len - 1].fill(0);
            for term in 0..size {
                let bit = bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let cofactor = &earlier[(set ^ 1 << bit) * room..][..len];
                for (power, &c) in a.at(row(bit), size - 1).words().iter().enumerate() {
                    let c = i128::from(if (size - term).is_multiple_of(2) { -c } else { c });
                    minor[power..].iter_mut().zip(cofactor).for_each(|(x, &y)| *x += c * y);
                }
            }
        }
    }

    /// That of a set of as many rows as the matrix has columns.
    fn minor(&self, set: usize) -> &[i128] {
        &cast_slice(&self.words)[set * self.room..][..self.room]
    }

    fn poly(&self, set: usize, sign: i128) -> Result<QPoly> {
        QPoly::new(self.minor(set).iter().map(|&c| (sign * c).into()).collect(), UBig::ONE)
    }
}

/// The determinant, if the matrix is integral and tiny. It needs no particular floating-point environment.
#[inline]
pub(super) fn determinant(backend: Backend, a: &QMatrix) -> Option<Result<QMatrix>> {
    let extent @ Extent { len, .. } = (a.rows() <= MINOR_ROWS).then(|| a.extent())?;
    match a.rows() == 2 && fits_words(&extent, &extent, 2) {
        true if len <= SCALAR_LEN => Some(match len {
            ..=2 => cross_product::<2>(a.entries()),
            3..=4 => cross_product::<4>(a.entries()),
            5..=6 => cross_product::<6>(a.entries()),
            _ => cross_product::<SCALAR_LEN>(a.entries()),
        }),
        true => (len <= VECTOR_LEN).then(|| with_standard_floats(|| WordProduct::cross(backend, a, len).multiply())),
        false => tiny_minors(a, 1).map(|[len, bits]| by_minors(a, len, bits)),
    }
}

/// The determinant of a 2×2 matrix, which fits words. Its entries are padded to a length that is fixed, so that the loops unroll.
fn cross_product<const LEN: usize>(entries: &[QPoly]) -> Result<QMatrix> {
    let padded = |index: usize| -> [i64; LEN] {
        let words = entries[index].words();
        std::array::from_fn(|power| words.get(power).copied().unwrap_or(0))
    };
    let (a, b, c, d) = (padded(0), padded(1), padded(2), padded(3));
    let mut sum = [0; 2 * SCALAR_LEN];
    for i in 0..LEN {
        for j in 0..LEN {
            sum[i + j] += a[i] * d[j] - b[i] * c[j];
        }
    }
    QPoly::of_integers(&sum[..2 * LEN - 1]).map(QMatrix::single)
}

fn by_minors(a: &QMatrix, len: usize, bits: usize) -> Result<QMatrix> {
    let (all, mut expansion) = ((1 << a.rows()) - 1, Expansion::new(a.rows(), a.cols(), len)?);
    expansion.expand(a, 1..all + 1, |bit| bit);
    if bits >= 64 {
        return expansion.poly(all, 1).map(QMatrix::single);
    }
    let mut words = scratch([expansion.room])?;
    words.iter_mut().zip(expansion.minor(all)).for_each(|(x, &c)| *x = c as u64);
    QMatrix::of_words([1, 1], expansion.room, words)
}

/// For a tiny square A above a few rows B, the column of det A and of the entries of −B·adj(A).
pub(super) fn cramer(m: &QMatrix) -> Option<Result<QMatrix>> {
    let [len, _] = tiny_minors(m, m.rows() - m.cols())?;
    let column = |n: usize| {
        let (square, mut expansion) = ((1 << n) - 1, Expansion::new(n + 1, n, len)?);
        expansion.expand(m, 1..square + 1, |bit| bit);
        QMatrix::compute([1 + (m.rows() - n) * n, 1], |index, _| {
            let Some((i, j)) = index.checked_sub(1).map(|k| (k / n, k % n)) else { return expansion.poly(square, 1) };
            if j == 0 {
                expansion.expand(m, square + 1..2 * square + 2, |bit| if bit < n { bit } else { n + i });
            }
            // The row of B stands last in this minor, and passes the rows after j on its way to the place of row j.
            expansion.poly((2 * square + 1) ^ 1 << j, if (n - j).is_multiple_of(2) { 1 } else { -1 })
        })
    };
    Some(column(m.cols()))
}
