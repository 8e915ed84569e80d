//! The storage of coefficients, at both ends of each width.

use crate::testing::{Source, contexts, naive_product};
use crate::{PolyMatrix, Result};

/// Each with the bytes of a coefficient.
const EDGES: [(u64, usize); 8] =
    [(3, 1), (251, 1), (257, 2), (65521, 2), (65537, 4), ((1 << 32) - 5, 4), ((1 << 32) + 15, 8), (u64::MAX - 58, 8)];

#[test]
fn coefficients_take_the_bytes_that_the_prime_requires() -> Result<()> {
    for (p, bytes) in EDGES {
        let words = [p - 1, 0, p / 2, 1];
        let m = PolyMatrix::from_array(Source::new(p, 0).prime(), 1, 1, 4, &words)?;
        assert_eq!((m.at(0, 0).bytes().len(), &*m.entry(0, 0).unwrap()), (4 * bytes, &words[..]));
    }
    Ok(())
}

#[test]
fn sums_do_not_overflow_their_width() -> Result<()> {
    for (p, _) in EDGES {
        let mut source = Source::new(p, 1);
        let matrices = [source.extreme(2, 3, 70), source.dense(2, 3, 70), source.dense(2, 3, 9)];
        for (a, b) in matrices.iter().flat_map(|a| matrices.iter().map(move |b| (a, b))) {
            let sum = |i, j, power| {
                ((u128::from(a.at(i, j).get(power)) + u128::from(b.at(i, j).get(power))) % u128::from(p)) as u64
            };
            let expected = PolyMatrix::from_fn(source.prime(), 2, 3, |i, j| {
                (0..70).map(|power| sum(i, j, power)).collect::<Vec<_>>()
            })?;
            assert_eq!((&a.add(b)?, &expected.sub(b)?), (&expected, a));
        }
    }
    Ok(())
}

#[test]
fn products_read_and_write_each_width() -> Result<()> {
    for (p, _) in EDGES {
        let mut source = Source::new(p, 2);
        for (n, len) in [(1, 300), (3, 67), (11, 3), (17, 9), (20, 1)] {
            let (a, b) = (source.extreme(n, n + 1, len), source.dense(n + 1, n, len + 1));
            let expected = naive_product(&a, &b);
            for context in contexts() {
                assert_eq!(context.mul(&a, &b)?, expected, "{p} {n} {len}");
            }
        }
    }
    Ok(())
}
