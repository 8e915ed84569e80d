use super::{echelon, product};
use crate::PolyMatrix;
use crate::storage::matrix::Matrix;
use crate::testing::{PRIMES, SOME_PRIMES, naive_nullspace, naive_product, on_every_backend};

#[test]
fn strassen_matches_the_naive_product_at_any_depth() {
    on_every_backend(&SOME_PRIMES, |engine, source| {
        for [m, k, n] in [[16, 16, 16], [17, 19, 23], [33, 8, 70], [7, 40, 40], [130, 70, 20], [20, 70, 130]] {
            for (a, b) in
                [(source.dense(m, k, 1), source.dense(k, n, 1)), (source.extreme(m, k, 1), source.extreme(k, n, 1))]
            {
                let (left, right, expected) = (a.coefficient(0)?, b.coefficient(0)?, naive_product(&a, &b));
                for threshold in [8, 17, usize::MAX] {
                    let mut c = Matrix::from_fn(m, n, |_, _| 1)?;
                    product::strassen(engine, &left.row_list(), &right.row_list(), &mut c.row_list_mut(), threshold)?;
                    assert_eq!(PolyMatrix::constant(source.field, c)?, expected);
                }
            }
        }
        Ok(())
    });
}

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
        let (field, p) = (source.field, source.field.0);
        for n in [1, 2, 5, 22, 23, 45] {
            // Exchanging two rows of a unimodular matrix times a diagonal one.
            let diagonal =
                Matrix::from_fn(n, n, |i, j| if i == j { p.get() - 1 - i as u64 % (p.get() - 1) } else { 0 })?;
            let expected = (0..n).fold(if n > 1 { p.neg(1) } else { 1 }, |product, i| p.mul(product, diagonal[(i, i)]));
            let mut order: Vec<usize> = (0..n).collect();
            order.swap(0, n - 1);
            let a =
                naive_product(&source.unimodular(n, 1), &PolyMatrix::constant(field, diagonal)?).select_rows(&order)?;
            assert_eq!(echelon::determinant(engine, a.coefficient(0)?)?, expected);
            let inverse = PolyMatrix::constant(field, echelon::inverse(engine, &a.coefficient(0)?)?.ok().unwrap())?;
            assert_eq!(naive_product(&a, &inverse), PolyMatrix::identity(field, n)?);

            let singular = a.view([n, n], |i, j| (i != n / 2).then_some((i, j)))?;
            assert_eq!(echelon::inverse(engine, &singular.coefficient(0)?)?.err(), Some(n - 1));
            assert_eq!(echelon::determinant(engine, singular.coefficient(0)?)?, 0);
        }
        Ok(())
    });
}
