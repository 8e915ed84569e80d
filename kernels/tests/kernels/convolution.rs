//! Sums of products of short polynomials, against the definition.

use polmat_kernels::{Convolution, Factors, Modulus, Summands};
use rand::{Rng, SeedableRng};

use super::{Random, add, backends, mul, prime_above, prime_below};

/// Checks the coefficients from each of a few powers on.
fn check(kernel: &Convolution, p: u64, terms: usize, lens: Factors<usize>, mut coefficient: impl FnMut() -> u64) {
    let (pitch, total) = (lens.right + kernel.lanes(), lens.sum() - 1);
    let left: Vec<u32> = (0..terms * lens.left).map(|_| coefficient() as u32).collect();
    let (mut right, mut expected) = (vec![0; kernel.lanes() + terms * pitch], vec![0; total + 20]);
    for term in 0..terms {
        for j in 0..lens.right {
            let b = coefficient();
            right[kernel.lanes() + term * pitch + j] = b as u32;
            for i in 0..lens.left {
                expected[i + j] = add(expected[i + j], mul(left[term * lens.left + i].into(), b, p), p);
            }
        }
    }
    for first in [0, total / 2, total - 1] {
        let mut out = vec![u64::MAX; expected.len() - first];
        kernel.sum(&Summands { left: &left, right: &right, lens }, first, &mut out);
        assert_eq!(out, expected[first..], "p = {p}, {terms} terms, {lens:?}, from {first}");
    }
}

#[test]
fn sums_are_right_on_both_sides_of_an_overflow() {
    let mut random = Random::seed_from_u64(9);
    for backend in backends() {
        assert!(Convolution::new(backend, Modulus::new(prime_above(32))).is_none());
        // Just above 2^31, the weight of the upper half of a word is largest.
        for p in [2, 3, 251, prime_below(29, 2), prime_below(31, 2), prime_above(31), prime_below(32, 2)] {
            let Some(kernel) = Convolution::new(backend, Modulus::new(p)) else { continue };
            let most = (1..100).rfind(|&products| !kernel.overflows(products)).unwrap();
            for (terms, left, right) in
                [(1, 1, 1), (most, 1, 3), (most + 1, 1, 3), (1, most, 99), (3, 17, 40), (2, 34, 5)]
            {
                check(&kernel, p, terms, Factors::new(left, right), || p - 1);
                check(&kernel, p, terms, Factors::new(left, right), || random.random_range(0..p));
            }
        }
    }
}
