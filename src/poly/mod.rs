//! Single polynomials, as their coefficients from the constant term up.

mod ops;

use polmat_kernels::Modulus;

pub(crate) use ops::Poly;

/// Without trailing zeros.
#[inline]
pub(crate) fn trimmed(poly: &[u64]) -> &[u64] {
    &poly[..poly.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1)]
}

/// Adds x^power·`part` to `sum`, which is zero from `end` on, and moves `end` past it.
#[inline]
pub(crate) fn overlap_add(p: Modulus, sum: &mut [u64], end: &mut usize, power: usize, part: &[u64]) {
    let shared = end.saturating_sub(power).min(part.len());
    let (old, new) = sum[power..power + part.len()].split_at_mut(shared);
    old.iter_mut().zip(part).for_each(|(x, &y)| *x = p.add(*x, y));
    new.copy_from_slice(&part[shared..]);
    *end = (*end).max(power + part.len());
}
