//! Single polynomials, as their coefficients from the constant term up.

use polmat_kernels::{Cell, Coefficients, CoefficientsMut, Modulus};

/// Without trailing zeros.
#[inline]
pub(crate) fn trimmed<C: Cell>(poly: &[C]) -> &[C] {
    &poly[..poly.iter().rposition(|c| c.word() != 0).map_or(0, |last| last + 1)]
}

/// The length without trailing zeros, where those are common: the last few are counted without a branch.
#[inline]
pub(crate) fn sparse_len<C: Cell>(poly: &[C]) -> usize {
    let tail = &poly[poly.len().saturating_sub(6)..];
    let kept =
        tail.iter().zip(1..).fold(0, |kept, (c, count)| std::hint::select_unpredictable(c.word() != 0, count, kept));
    if kept == 0 && tail.len() < poly.len() { trimmed(poly).len() } else { poly.len() - tail.len() + kept }
}

/// Adds x^power·`part` to `sum`, which is zero from `end` on, and moves `end` past it.
#[inline]
pub(crate) fn overlap_add(p: Modulus, sum: &mut CoefficientsMut, end: &mut usize, power: usize, part: Coefficients) {
    let shared = end.saturating_sub(power).min(part.len());
    sum.slice(power..).add(p, part.slice(..shared));
    sum.slice(power + shared..).copy_from(part.slice(shared..));
    *end = (*end).max(power + part.len());
}
