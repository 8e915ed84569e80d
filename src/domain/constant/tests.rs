use super::echelon;
use crate::PolyMatrix;
use crate::storage::matrix::Matrix;
use crate::testing::{PRIMES, naive_nullspace, naive_product, on_every_backend};

#[test]
fn elimination_finds_the_rank_profile_and_the_nullspace() {
    on_every_backend(&PRIMES, |engine, source| {
        for [m, r, n] in [[0, 0, 3], [3, 0, 0], [4, 4, 4], [5, 2, 9], [32, 16, 16], [33, 15, 17], [40, 21, 36]] {
            // Sparse factors scatter the pivots.
            let a = naive_product(&source.sparse(m, r, 1, 6), &source.dense(r, n, 1));
            let expected = naive_nullspace(&a, &vec![0; m]);
            assert_eq!(PolyMatrix::constant(source.field, echelon::nullspace(engine, &a.coefficient(0)?)?)?, expected);
            let profile = echelon::rank_profile(engine, a.coefficient(0)?)?;
            assert_eq!(profile.rows, crate::storage::poly_matrix::complement(m, &expected.pivots(&vec![0; m]).1));
            assert_eq!(
                echelon::rank_profile(engine, a.select(&profile.rows, &profile.cols)?.coefficient(0)?)?.rank(),
                m - expected.rows()
            );
        }
        Ok(())
    });
}

#[test]
fn inverses_and_determinants_are_right() {
    on_every_backend(&PRIMES, |engine, source| {
        let (field, p) = (source.field, source.prime().0);
        for n in [1, 2, 5, 22, 23, 45] {
            // Exchanging two rows of a unimodular matrix times a diagonal one.
            let diagonal =
                Matrix::from_fn(n, n, |i, j| if i == j { p.get() - 1 - i as u64 % (p.get() - 1) } else { 0 })?;
            let expected = (0..n).fold(if n > 1 { p.neg(1) } else { 1 }, |product, i| p.mul(product, diagonal[(i, i)]));
            let mut order: Vec<usize> = (0..n).collect();
            order.swap(0, n - 1);
            let a =
                naive_product(&source.unimodular(n, 1), &PolyMatrix::constant(field, diagonal)?).select_rows(&order)?;
            assert_eq!(echelon::determinant(engine, a.coefficient(0)?)?.word(), expected);
            let inverse = PolyMatrix::constant(field, echelon::inverse(engine, &a.coefficient(0)?)?.ok().unwrap())?;
            assert_eq!(naive_product(&a, &inverse), PolyMatrix::identity_over(field, n)?);

            let singular = a.view([n, n], |i, j| (i != n / 2).then_some((i, j)))?;
            assert_eq!(echelon::inverse(engine, &singular.coefficient(0)?)?.err(), Some(n - 1));
            assert_eq!(echelon::determinant(engine, singular.coefficient(0)?)?.word(), 0);
        }
        Ok(())
    });
}
