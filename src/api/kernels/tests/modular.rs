use crate::api::kernels::{MatMut, MatRef, Modular, Update};
use crate::testing::{Source, contexts, field, naive_nullspace, naive_popov, naive_product};
use crate::{Error, PolyMatrix, Result};

const PRIMES: [u64; 8] = [2, 251, 65521, (1 << 26) - 5, (1 << 31) - 1, (1 << 50) - 27, (1 << 61) - 1, u64::MAX - 58];
/// It stands between the rows, where nothing may be read or written.
const GAP: u64 = u64::MAX;

/// A constant matrix with a stride.
#[derive(Clone, Debug, PartialEq)]
struct Padded {
    words: Vec<u64>,
    rows: usize,
    cols: usize,
}

impl Padded {
    fn of(m: &PolyMatrix) -> Self {
        let row = |i| (0..m.cols()).map(move |j| m.at(i, j).get(0)).chain([GAP; 3]);
        Self { words: (0..m.rows()).flat_map(row).collect(), rows: m.rows(), cols: m.cols() }
    }

    fn unset(rows: usize, cols: usize) -> Self {
        Self { words: vec![GAP; rows * (cols + 3)], rows, cols }
    }

    fn view(&self) -> MatRef<'_> {
        MatRef::strided(&self.words, self.rows, self.cols, self.cols + 3).unwrap()
    }

    fn place(&mut self) -> MatMut<'_> {
        MatMut::strided(&mut self.words, self.rows, self.cols, self.cols + 3).unwrap()
    }

    fn matrix(&self, gf: &Modular) -> PolyMatrix {
        let entry = |i: usize, j: usize| [self.words[i * (self.cols + 3) + j]];
        let matrix = PolyMatrix::from_fn(gf.field(), self.rows, self.cols, entry).unwrap();
        assert_eq!(*self, Self::of(&matrix), "a word is out of range, or a gap was written");
        matrix
    }
}

fn on_every_backend(test: impl Fn(&Modular, &mut Source) -> Result<()>) {
    for context in contexts() {
        for p in PRIMES {
            test(&Modular::with_context(&context, field(p)), &mut Source::new(p, 0)).unwrap();
        }
    }
}

#[test]
fn products_match_the_definition() {
    on_every_backend(|gf, source| {
        for (m, k, n) in [(0, 3, 2), (2, 0, 3), (3, 2, 0), (1, 1, 1), (7, 5, 9), (26, 300, 33)] {
            let (a, b, c) = (source.dense(m, k, 1), source.dense(k, n, 1), source.dense(m, n, 1));
            for (a, b) in [(a, b), (source.extreme(m, k, 1), source.extreme(k, n, 1))] {
                let product = naive_product(&a, &b);
                for (update, mut out, expected) in [
                    (Update::Set, Padded::unset(m, n), product.clone()),
                    (Update::Add, Padded::of(&c), c.add(&product)?),
                    (Update::Subtract, Padded::of(&c), c.sub(&product)?),
                ] {
                    gf.gemm(update, &mut out.place(), &Padded::of(&a).view(), &Padded::of(&b).view())?;
                    assert_eq!(out.matrix(gf), expected, "{update:?}");
                }
            }
        }
        let around_words = [[1, 1], [64, 1], [64, 64], [63, 66], [65, 128], [4200, 2500]];
        for &[left, right] in around_words.iter().filter(|_| gf.field().modulus() == 2).chain(&[[700, 90]]) {
            let (a, b, room) = (source.dense(1, 1, left), source.extreme(1, 1, right), left + right + 10);
            let (mut product, mut expected) = (vec![GAP; room], vec![0; room]);
            gf.poly_mul(&mut product, &a.at(0, 0).to_words(), &b.at(0, 0).to_words())?;
            naive_product(&a, &b).to_array(room, &mut expected)?;
            assert_eq!(product, expected);
        }
        let mut product = [GAP; 800];
        gf.poly_mul(&mut product, &[], &[1])?;
        assert_eq!(product, [0; 800]);
        Ok(())
    });
}

/// The matrix with its rows and its columns in the opposite order, which turns a Popov form into an echelon form.
fn mirrored(m: &PolyMatrix) -> Result<PolyMatrix> {
    m.submatrix((0..m.rows()).rev(), (0..m.cols()).rev())
}

#[test]
fn elimination_matches_the_naive_forms() {
    on_every_backend(|gf, source| {
        for (m, r, n) in [(0, 0, 3), (3, 0, 0), (4, 0, 4), (1, 1, 1), (9, 4, 6), (5, 5, 12), (36, 33, 35)] {
            let a = naive_product(&source.sparse(m, r, 1, 2), &source.sparse(r, n, 1, 2));
            let (padded, transposed) = (Padded::of(&a), Padded::of(&a.transpose()?));
            let (form, mut reduced) = (mirrored(&naive_popov(&mirrored(&a)?, &vec![0; n]))?, padded.clone());
            let rank = form.rows();
            assert_eq!((gf.echelon(&mut reduced.place())?, gf.rank(&padded.view())?), (rank, rank));
            assert_eq!(reduced.matrix(gf), form.stack(&PolyMatrix::zero(a.field(), m - rank, n)?)?);

            let basis = naive_nullspace(&a, &vec![0; m]).stack(&PolyMatrix::zero(a.field(), rank, m)?)?;
            let (mut left, mut right) = (Padded::unset(m, m), Padded::unset(m, m));
            assert_eq!(gf.nullspace_left(&mut left.place(), &padded.view())?, m - rank);
            assert_eq!(gf.nullspace_right(&mut right.place(), &transposed.view())?, m - rank);
            assert_eq!((left.matrix(gf), right.matrix(gf).transpose()?), (basis.clone(), basis));

            for b in [naive_product(&source.dense(2, m, 1), &a), source.dense(2, n, 1)] {
                let is_solvable = naive_popov(&a.stack(&b)?, &vec![0; n]).rows() == rank;
                let (mut x, mut y, flipped) = (Padded::unset(2, m), Padded::unset(m, 2), Padded::of(&b.transpose()?));
                assert_eq!(gf.solve_left(&mut x.place(), &padded.view(), &Padded::of(&b).view())?, is_solvable);
                assert_eq!(gf.solve_right(&mut y.place(), &transposed.view(), &flipped.view())?, is_solvable);
                if is_solvable {
                    assert_eq!((naive_product(&x.matrix(gf), &a), y.matrix(gf).transpose()?), (b, x.matrix(gf)));
                } else {
                    assert_eq!(x, Padded::unset(2, m));
                }
            }
        }
        Ok(())
    });
}

#[test]
fn inverse_and_determinant_of_a_product_of_triangles() {
    on_every_backend(|gf, source| {
        let (field, p) = (gf.field(), gf.field().modulus());
        for n in [0, 1, 2, 7, 41] {
            let diagonal: Vec<u64> = (0..n as u64).map(|i| 1 + 5 * i % (p - 1)).collect();
            let noise = source.dense(n, n, 1);
            let triangle = |upper: bool| {
                PolyMatrix::from_fn(field, n, n, |i, j| match i == j {
                    true => vec![if upper { diagonal[i] } else { 1 }],
                    false => {
                        if (i < j) == upper {
                            noise.at(i, j).to_words().into_owned()
                        } else {
                            vec![]
                        }
                    }
                })
            };
            // Turning the rows around is a permutation with n/2 swaps.
            let a = naive_product(&triangle(false)?, &triangle(true)?).submatrix((0..n).rev(), 0..n)?;
            let det = diagonal.iter().fold(if n / 2 % 2 == 1 { p - 1 } else { 1 }, |det, &d| field.0.mul(det, d));
            let mut inverse = Padded::unset(n, n);
            gf.inverse(&mut inverse.place(), &Padded::of(&a).view())?;
            assert_eq!(gf.det(&Padded::of(&a).view())?, det);
            assert_eq!(naive_product(&inverse.matrix(gf), &a), PolyMatrix::identity(field, n)?);
        }
        Ok(())
    });
}

#[test]
fn misuse_is_an_error_that_changes_nothing() {
    on_every_backend(|gf, source| {
        let (good, mut out) = (Padded::of(&source.extreme(19, 19, 1)), Padded::unset(19, 19));
        let mut bad = good.clone();
        bad.words[18 * 22 + 18] = gf.field().modulus();
        let mut early = good.clone();
        for word in [gf.field().modulus(), 1 << 63, (1 << 63) + gf.field().modulus() / 2, GAP] {
            early.words[22 + 3] = word;
            assert_eq!(gf.rank(&early.view()).is_ok(), word < gf.field().modulus());
        }
        let (a, b) = (good.view(), bad.view());
        for result in [
            gf.gemm(Update::Set, &mut out.place(), &a, &b),
            gf.gemm(Update::Set, &mut out.place(), &b, &a),
            gf.gemm(Update::Add, &mut out.place(), &a, &a),
            gf.echelon(&mut out.place()).map(drop),
            gf.rank(&b).map(drop),
            gf.det(&b).map(drop),
            gf.inverse(&mut out.place(), &b),
            gf.nullspace_left(&mut out.place(), &b).map(drop),
            gf.solve_right(&mut out.place(), &a, &b).map(drop),
            gf.poly_mul(&mut out.words, &[1], &[GAP]),
        ] {
            assert!(matches!(result, Err(Error::InvalidArgument(_))));
        }
        let row = MatRef::new(&[0; 19], 1, 19)?;
        for result in [
            gf.gemm(Update::Set, &mut out.place(), &a, &row),
            gf.gemm(Update::Set, &mut out.place(), &row, &a),
            gf.det(&row).map(drop),
            gf.nullspace_left(&mut Padded::unset(17, 19).place(), &a).map(drop),
            gf.nullspace_left(&mut out.place(), &row).map(drop),
            gf.solve_right(&mut out.place(), &a, &row).map(drop),
            gf.poly_mul(&mut [0; 2], &[1, 1], &[1, 1]),
            MatRef::new(&[0; 5], 2, 2).map(drop),
            MatRef::strided(&[0; 4], 2, 2, 3).map(drop),
            MatRef::strided(&[0; 4], 2, 2, 1).map(drop),
            MatRef::strided(&[0; 4], 3, 1, usize::MAX).map(drop),
            MatRef::from_rows([&[0, 0][..], &[0]], 2).map(drop),
        ] {
            assert!(matches!(result, Err(Error::ShapeMismatch(_))));
        }
        assert!(matches!(gf.inverse(&mut out.place(), &a), Err(Error::Singular { rank: 1, size: 19 })));
        assert_eq!(out, Padded::unset(19, 19));
        Ok(())
    });
}
