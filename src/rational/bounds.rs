//! Bounds on the coefficients of products and minors of integer matrices.
//!
//! All are binary logarithms, in doubles. Their rounding is far below the bit that [`super::primes`] adds to each.

use dashu_int::IBig;

use super::matrix::QMatrix;
use super::numerators::Numerators;
use super::poly::QPoly;
use crate::Result;
use crate::runtime::parallel;

/// The number `top`·2^(64·`skipped`).
#[derive(Clone, Copy)]
struct Magnitude {
    top: f64,
    skipped: usize,
}

impl Magnitude {
    /// What `join` makes of the magnitudes of some integers, or a little more. It is the sum or the maximum.
    #[inline]
    fn joined(numbers: Numerators, join: impl Fn(f64, f64) -> f64) -> Self {
        let numbers = match numbers {
            Numerators::Words(words) => {
                return Self { top: words.iter().map(|word| word.abs() as f64).fold(0.0, join), skipped: 0 };
            }
            Numerators::Long(numbers) => numbers,
        };
        let skipped = numbers.iter().map(|c| c.as_sign_words().1.len()).max().unwrap_or(0).saturating_sub(2);
        let top = |c: &IBig| match *c.as_sign_words().1.get(skipped..).unwrap_or(&[]) {
            [low, high] => high as f64 * 2f64.powi(64) + low as f64,
            [low] => low as f64,
            _ => 0.0,
        };
        // The words that are skipped add less than 1 to each number.
        let rest = if skipped > 0 { numbers.len() as f64 } else { 0.0 };
        Self { top: numbers.iter().map(top).fold(0.0, join) + rest, skipped }
    }

    fn sum(numbers: Numerators) -> Self {
        Self::joined(numbers, |sum, magnitude| sum + magnitude)
    }

    /// The `POWER`-th root of the sum of those powers.
    fn norm<const POWER: i32>(all: impl Iterator<Item = Self> + Clone) -> Self {
        let skipped = all.clone().map(|each| each.skipped).max().unwrap_or(0);
        // A top is below 2^160, and the greatest is at least 2^64 if any words are skipped.
        let scaled = |each: Self| match skipped - each.skipped {
            0 => each.top,
            fewer => each.top * 2f64.powi(-64 * fewer.min(4) as i32),
        };
        let sum: f64 = all.map(|each| scaled(each).powi(POWER)).sum();
        Self { top: if POWER == 2 { sum.sqrt() } else { sum }, skipped }
    }

    fn log(self) -> f64 {
        self.top.log2() + 64.0 * self.skipped as f64
    }
}

/// The sum of the magnitudes, or a little more.
pub(super) fn norm(numbers: Numerators) -> f64 {
    Magnitude::sum(numbers).log()
}

/// The magnitude of an integer, or a little more.
pub(super) fn log(number: &IBig) -> f64 {
    norm(Numerators::Long(std::slice::from_ref(number)))
}

/// What `of_entry` finds in each entry, on all threads.
fn of_entries(m: &QMatrix, of_entry: impl Fn(&QPoly) -> Magnitude + Sync) -> Vec<Magnitude> {
    parallel::scan(m.entries().len(), 1, 2 * m.size(), |range| m.entries()[range].iter().map(&of_entry).collect())
}

/// No coefficient of a·b is greater. It is at least 0.
pub(super) fn product(a: &QMatrix, b: &QMatrix) -> f64 {
    let sums = of_entries(a, |entry| Magnitude::sum(entry.numerators()));
    let rows = sums.chunks(a.cols().max(1)).map(|row| Magnitude::norm::<1>(row.iter().copied()).log());
    let greatest = of_entries(b, |entry| Magnitude::joined(entry.numerators(), f64::max));
    rows.fold(0.0, f64::max) + greatest.into_iter().map(Magnitude::log).fold(0.0, f64::max)
}

/// Hadamard's inequality on the unit circle, where a polynomial reaches at least each of its coefficients.
pub(super) struct Minors {
    /// The norms of the rows, and those of the columns, each from the greatest down. None is below 0.
    lines: [Vec<f64>; 2],
}

impl Minors {
    pub fn of(m: &QMatrix) -> Self {
        let ([rows, cols], sums) = (m.shape(), of_entries(m, |entry| Magnitude::sum(entry.numerators())));
        let sorted = |lines: usize, len: usize, [line_step, step]: [usize; 2]| {
            let entries = |line: usize| (0..len).map(move |k| line * line_step + k * step).map(|index| sums[index]);
            let mut norms: Vec<f64> =
                (0..lines).map(|line| Magnitude::norm::<2>(entries(line)).log().max(0.0)).collect();
            norms.sort_by(|a, b| b.total_cmp(a));
            norms
        };
        Self { lines: [sorted(rows, cols, [cols, 1]), sorted(cols, rows, [1, cols])] }
    }

    /// No minor of at most this size has a greater coefficient.
    pub fn bound(&self, size: usize) -> f64 {
        let [rows, cols] = self.lines.each_ref().map(|norms| norms.iter().take(size).sum::<f64>());
        rows.min(cols)
    }
}

/// No minor of at most this size has a higher degree.
pub(super) fn minor_degree(m: &QMatrix, size: usize) -> Result<usize> {
    let highest = |m: &QMatrix| {
        let mut degrees: Vec<usize> = m.row_degrees().into_iter().flatten().collect();
        degrees.sort_unstable();
        degrees.iter().rev().take(size).sum::<usize>()
    };
    Ok(highest(m).min(highest(&m.transpose()?)))
}

/// A matrix of small integers whose rows and columns are constant multiples of those of another.
pub(super) fn condensed(m: &QMatrix) -> Result<QMatrix> {
    let by_columns = !m.is_integral() && !m.is_cheaper_to_clear_rows()?;
    m.transposed_if(by_columns)?.primitive()?.transpose()?.primitive()?.transposed_if(!by_columns)
}
