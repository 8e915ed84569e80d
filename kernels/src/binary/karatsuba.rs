//! Karatsuba's method and its transpose, for polynomials whose coefficients are matrices of words over GF(2)\[t\].
//!
//! Each row of a matrix has its coefficients one after the other, so a range of them is a part of each row. A row of the result is
//! two such rows, with the low and with the high words of its sums.

use super::carryless::Carryless;
use super::gemm::CarrylessProduct;
use super::lanes::CARRYLESS_SLACK;
use crate::{Dims, Factors};

/// The nanoseconds to add a word, and to start on a row.
const ADDED_WORD: f64 = 0.2;
const ADDED_ROW: f64 = 3.0;

/// Some coefficients of a matrix. Its words go on for [`CARRYLESS_SLACK`] after the last.
#[derive(Clone, Copy)]
pub struct WordSeries<W> {
    /// From the first coefficient on.
    pub words: W,
    /// The words from one row to the next.
    pub stride: usize,
    /// The number of coefficients.
    pub len: usize,
}

type Source<'a> = WordSeries<&'a [u64]>;
type Target<'a> = WordSeries<&'a mut [u64]>;

/// The rows and the columns of an operand or of the result.
#[derive(Clone, Copy)]
struct Shape(usize, usize);

impl Shape {
    /// Up to `len` coefficients from `first` on.
    fn part(self, series: Source, first: usize, len: usize) -> Source {
        WordSeries { words: &series.words[first * self.1..], len: len.min(series.len - first), ..series }
    }

    fn part_mut<'a>(self, series: &'a mut Target, first: usize, len: usize) -> Target<'a> {
        WordSeries {
            words: &mut series.words[first * self.1..],
            len: len.min(series.len - first),
            stride: series.stride,
        }
    }

    fn words(self, len: usize) -> usize {
        self.0 * self.1 * len + CARRYLESS_SLACK
    }

    /// Takes room for so many coefficients from the work space.
    fn take<'a>(self, len: usize, work: &mut &'a mut [u64]) -> Target<'a> {
        WordSeries {
            words: work.split_off_mut(..self.words(len)).expect("the work space suffices"),
            stride: len * self.1,
            len,
        }
    }

    /// Adds a series to the coefficients of another from `first` on.
    fn add(self, sum: &mut Target, first: usize, term: Source) {
        for row in 0..self.0 {
            let (sum, term) = (
                &mut sum.words[row * sum.stride + first * self.1..],
                &term.words[row * term.stride..][..term.len * self.1],
            );
            sum.iter_mut().zip(term).for_each(|(x, y)| *x ^= y);
        }
    }

    /// The sum of two series, of which the first is not the shorter, in the work space.
    fn sum<'a>(self, a: Source, b: Source, work: &mut &'a mut [u64]) -> Source<'a> {
        let WordSeries { words, stride, len } = self.take(a.len, work);
        for (row, sum) in words.chunks_exact_mut(stride).take(self.0).enumerate() {
            let (a, b) = (&a.words[row * a.stride..][..stride], &b.words[row * b.stride..][..b.len * self.1]);
            sum.iter_mut().zip(a).zip(b).for_each(|((sum, x), y)| *sum = x ^ y);
            sum[b.len()..].iter_mut().zip(&a[b.len()..]).for_each(|(sum, x)| *sum = *x);
        }
        WordSeries { words, stride, len }
    }
}

fn read<'a>(series: &'a Target) -> Source<'a> {
    WordSeries { words: series.words, stride: series.stride, len: series.len }
}

/// The method for matrices of one size.
#[derive(Clone, Copy)]
pub struct Karatsuba {
    kernel: &'static dyn Carryless,
    dims: Dims,
    /// The schoolbook formula takes over once an operand has at most so many coefficients.
    leaf: usize,
}

impl Karatsuba {
    /// The method with its best base case, and about its nanoseconds. For a correlation, the right length is that of the result.
    pub fn plan(kernel: &'static dyn Carryless, dims: Dims, lens: Factors<usize>) -> (Self, f64) {
        let schoolbook = |left: usize, right: usize| {
            left as f64 * kernel.product_time(Dims { cols: right * dims.cols, ..dims }, 1, false)
        };
        let added = ADDED_WORD * (dims.entries().sum() / 2 + 10 * dims.results()) as f64;
        let (mut best, mut len, mut sums) = ((lens.least(), schoolbook(lens.left, lens.right)), lens.least(), 0.0);
        // The mean length of the parts is what counts, as they differ by at most one.
        let (mut parts, mut mean) = (lens.most() as f64 / len as f64, len as f64);
        while len > 1 {
            sums += parts * (mean * added + ADDED_ROW * (13 * dims.rows + dims.terms) as f64);
            (len, mean) = (len.div_ceil(2), (mean / 2.0 + (len % 2) as f64 / 6.0).max(1.0));
            parts *= 3.0;
            let time = sums + parts * schoolbook(len, len) * (mean / len as f64).powi(2);
            best = if time < best.1 { (len, time) } else { best };
        }
        (Self { kernel, dims, leaf: best.0 }, best.1)
    }

    /// The method with a given base case.
    pub fn with_leaf(kernel: &'static dyn Carryless, dims: Dims, leaf: usize) -> Self {
        Self { kernel, dims, leaf }
    }

    /// The same method for a band of the rows.
    #[must_use]
    pub fn on_rows(self, rows: usize) -> Self {
        Self { dims: Dims { rows, ..self.dims }, ..self }
    }

    fn shapes(&self) -> [Shape; 3] {
        let Dims { rows, terms, cols } = self.dims;
        [Shape(rows, terms), Shape(terms, cols), Shape(2 * rows, cols)]
    }

    /// The words of work space, for lengths as in [`Self::plan`].
    pub fn work_len(&self, lens: Factors<usize>) -> usize {
        let ([left, right, result], mut len, mut words) = (self.shapes(), lens.most().min(2 * lens.least()), 0);
        while len > self.leaf && lens.least() > self.leaf {
            len = len.div_ceil(2);
            words += left.words(len) + right.words(2 * len) + result.words(2 * len);
        }
        words
    }

    /// Adds the product of one coefficient of `a` and of all those of `b`.
    fn add_term(&self, a: Source, power: usize, b: Source, out: Target) {
        let job = CarrylessProduct {
            dims: Dims { cols: b.len * self.dims.cols, ..self.dims },
            left: &a.words[power * self.dims.terms..],
            left_stride: a.stride,
            right: b.words,
            right_stride: b.stride,
            result_stride: 2 * out.stride,
        };
        self.kernel.add_unreduced_product(&job, out.stride, out.words);
    }

    /// Adds a·b to the first coefficients of `out`.
    pub fn add_product(&self, a: Source, b: Source, mut out: Target, mut work: &mut [u64]) {
        let ([left, right, result], half, all) = (self.shapes(), a.len.max(b.len).div_ceil(2), usize::MAX);
        if a.len.min(b.len) <= self.leaf {
            return (0..a.len).for_each(|power| self.add_term(a, power, b, result.part_mut(&mut out, power, all)));
        }
        if a.len.min(b.len) <= half {
            for first in [0, half] {
                let (a, b) =
                    if a.len < b.len { (a, right.part(b, first, half)) } else { (left.part(a, first, half), b) };
                self.add_product(a, b, result.part_mut(&mut out, first, all), work);
            }
            return;
        }
        let [lows, highs] = [0, half].map(|first| (left.part(a, first, half), right.part(b, first, half)));
        for ((a, b), first) in [(lows, 0), (highs, half)] {
            let mut work = &mut *work;
            let mut product = result.take(a.len + b.len - 1, &mut work);
            product.words.fill(0);
            self.add_product(a, b, result.part_mut(&mut product, 0, all), work);
            [first, first + half].into_iter().for_each(|first| result.add(&mut out, first, read(&product)));
        }
        let (a, b) = (left.sum(lows.0, highs.0, &mut work), right.sum(lows.1, highs.1, &mut work));
        self.add_product(a, b, result.part_mut(&mut out, half, all), work);
    }

    /// Adds Σ aₛ·bₛ₊ₜ to each coefficient t of `out`. The series `b` has all those coefficients.
    pub fn add_correlation(&self, a: Source, b: Source, mut out: Target, mut work: &mut [u64]) {
        let ([left, right, result], len) = (self.shapes(), out.len);
        let (half, all) = (a.len.max(len).div_ceil(2), usize::MAX);
        if a.len.min(len) <= self.leaf {
            return (0..a.len).for_each(|power| {
                self.add_term(a, power, right.part(b, power, len), result.part_mut(&mut out, 0, all))
            });
        }
        if a.len.min(len) <= half {
            for first in [0, half] {
                let (a, out) = if a.len < len {
                    (a, result.part_mut(&mut out, first, half))
                } else {
                    (left.part(a, first, half), result.part_mut(&mut out, 0, all))
                };
                self.add_correlation(a, right.part(b, first, all), out, work);
            }
            return;
        }
        // With the thirds B₀, B₁ and B₂ of b, which overlap, half i of the result is (a₀ + a₁)·B₁ + aᵢ·(Bᵢ + Bᵢ₊₁).
        let halves = [0, half].map(|first| left.part(a, first, half));
        for (a, first) in halves.into_iter().zip([0, half]) {
            let (mut work, out) = (&mut *work, result.part_mut(&mut out, first, half));
            let [own, next] = [first, first + half].map(|first| right.part(b, first, a.len + out.len - 1));
            self.add_correlation(a, right.sum(own, next, &mut work), out, work);
        }
        let (sum, mut shared) = (left.sum(halves[0], halves[1], &mut work), result.take(half, &mut work));
        shared.words.fill(0);
        self.add_correlation(sum, right.part(b, half, all), result.part_mut(&mut shared, 0, all), work);
        [0, half].into_iter().for_each(|first| result.add(&mut out, first, result.part(read(&shared), 0, len - first)));
    }
}
