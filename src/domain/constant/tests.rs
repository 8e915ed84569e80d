use super::echelon;
use crate::PolyMatrix;
use crate::storage::matrix::Matrix;
use crate::testing::{PRIMES, SOME_PRIMES, naive_nullspace, naive_product, on_every_backend};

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

/// A few long rows are reduced by one product, unless their first columns lack a pivot.
#[test]
fn a_few_long_rows_are_reduced_wherever_their_pivots_are() {
    on_every_backend(&SOME_PRIMES, |engine, source| {
        for [m, n] in [[8, 256], [8, 257], [20, 159], [20, 160], [32, 300]] {
            let one_row_less = naive_product(&source.dense(m, m - 1, 1), &source.dense(m - 1, n, 1));
            let late_pivot = source.shaped(m, n, |i, j| usize::from(i != 3 || j > n - 9));
            let gaps = source.shaped(m, n, |_, j| usize::from(j % 3 == 2));
            for a in [source.dense(m, n, 1), one_row_less, late_pivot, gaps] {
                // The rows of a left nullspace are eliminated as columns.
                let (tall, zeros) = (a.transpose()?, vec![0; n]);
                let expected = naive_nullspace(&tall, &zeros);
                let found = PolyMatrix::constant(source.field, echelon::nullspace(engine, &tall.coefficient(0)?)?)?;
                assert_eq!(found, expected, "{m}x{n}");
                let independent = crate::storage::poly_matrix::complement(n, &expected.pivots(&zeros).1);
                let mut columns = echelon::rank_profile(engine, a.coefficient(0)?)?.cols;
                columns.sort_unstable();
                assert_eq!(columns, independent, "{m}x{n}");
            }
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
