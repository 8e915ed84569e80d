//! Products of matrices of integer polynomials, against the definition.

use polmat_kernels::{Backend, Dims, Factors, IntegerProduct};
use rand::{Rng, SeedableRng};

use super::{Random, backends};

fn check(backend: Backend, dims: Dims, lens: Factors<usize>, mut coefficient: impl FnMut() -> i64) {
    let (Dims { rows, terms, cols }, padding, len) = (dims, IntegerProduct::padding(backend), lens.sum() - 1);
    let left: Vec<i64> = (0..rows * terms * lens.left).map(|_| coefficient()).collect();
    let pitch = cols * lens.right + padding;
    let (mut right, mut expected) = (vec![0; padding + terms * pitch], vec![0; rows * cols * len]);
    for (term, place) in (0..terms).flat_map(|term| (0..cols * lens.right).map(move |place| (term, place))) {
        let b = coefficient();
        right[padding + term * pitch + place] = b;
        for (i, power) in (0..rows).flat_map(|i| (0..lens.left).map(move |power| (i, power))) {
            expected[(i * cols + place % cols) * len + power + place / cols] +=
                left[(i * terms + term) * lens.left + power] * b;
        }
    }
    let mut out = vec![i64::MIN; expected.len()];
    IntegerProduct { left: &left, right: &right, dims, lens }.multiply(backend, &mut out);
    assert_eq!(out, expected, "{backend:?}, {dims:?}, {lens:?}");
}

#[test]
fn integer_products_match_the_definition() {
    let mut random = Random::seed_from_u64(28);
    for backend in backends() {
        for _ in 0..150 {
            let [rows, terms] = [(); 2].map(|()| random.random_range(1..6));
            let [cols, left, right] = [(); 3].map(|()| [1, 2, 3, 4, 7, 16, 17, 33][random.random_range(0..8)]);
            let (dims, lens) = (Dims::new(rows, terms, cols), Factors::new(left, right));
            check(backend, dims, lens, || random.random_range(-(1 << 27)..1 << 27));
        }
        for extreme in [i32::MAX, -i32::MAX] {
            check(backend, Dims::new(3, 2, 9), Factors::new(1, 4), || extreme.into());
        }
    }
}
