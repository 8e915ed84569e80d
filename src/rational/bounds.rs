//! Bounds on the coefficients of products and minors of integer matrices.
//!
//! All are binary logarithms, in doubles. Their rounding is far below the bit that [`super::primes`] adds to each.

use dashu_int::IBig;

use super::matrix::QMatrix;
use super::poly::QPoly;
use crate::Result;
use crate::runtime::parallel;

/// What `join` makes of the magnitudes, or a little more. It is the sum or the maximum.
fn joined(numbers: &[IBig], join: impl Fn(f64, f64) -> f64) -> f64 {
    let skipped = numbers.iter().map(|c| c.as_sign_words().1.len()).max().unwrap_or(0).saturating_sub(2);
    let top = |c: &IBig| match *c.as_sign_words().1.get(skipped..).unwrap_or(&[]) {
        [low, high] => high as f64 * 2f64.powi(64) + low as f64,
        [low] => low as f64,
        _ => 0.0,
    };
    // The words that are skipped add less than 1 to each number.
    let rest = if skipped > 0 { numbers.len() as f64 } else { 0.0 };
    (numbers.iter().map(top).fold(0.0, join) + rest).log2() + 64.0 * skipped as f64
}

/// The sum of the magnitudes, or a little more.
pub(super) fn norm(numbers: &[IBig]) -> f64 {
    joined(numbers, |sum, magnitude| sum + magnitude)
}

/// The norm of a row of polynomials: the `power`-th root of the sum of those powers of their norms. It is at least 0.
fn row_norm(row: &[QPoly], power: f64) -> f64 {
    let norms: Vec<f64> = row.iter().map(|entry| norm(entry.numerators())).collect();
    let most = norms.iter().copied().fold(0.0, f64::max);
    (most + norms.iter().map(|norm| (power * (norm - most)).exp2()).sum::<f64>().log2() / power).max(0.0)
}

/// What `of_row` finds in each row, on all threads.
fn of_rows(m: &QMatrix, of_row: impl Fn(&[QPoly]) -> f64 + Sync) -> Vec<f64> {
    parallel::scan(m.rows(), 1, 4 * m.size(), |rows| rows.map(|i| of_row(m.row(i))).collect())
}

/// No coefficient of a·b is greater.
pub(super) fn product(a: &QMatrix, b: &QMatrix) -> f64 {
    let greatest = |entry: &QPoly| joined(entry.numerators(), f64::max);
    let (left, right) =
        (of_rows(a, |row| row_norm(row, 1.0)), of_rows(b, |row| row.iter().map(greatest).fold(0.0, f64::max)));
    left.into_iter().fold(0.0, f64::max) + right.into_iter().fold(0.0, f64::max)
}

/// Hadamard's inequality on the unit circle, where a polynomial reaches at least each of its coefficients.
pub(super) struct Minors {
    /// The norms of the rows, and those of the columns, each from the greatest down.
    lines: [Vec<f64>; 2],
}

impl Minors {
    pub fn of(m: &QMatrix) -> Result<Self> {
        let sorted = |m: &QMatrix| {
            let mut norms = of_rows(m, |row| row_norm(row, 2.0));
            norms.sort_by(|a, b| b.total_cmp(a));
            norms
        };
        Ok(Self { lines: [sorted(m), sorted(&m.transpose()?)] })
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
