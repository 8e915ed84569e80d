use super::charpoly::by_chains;
use crate::algorithms::linearization::linearized;
use crate::algorithms::nullspace::random_of_rank;
use crate::testing::{
    SMALL_FIELDS, SOME_FIELDS, SQUARES, STRUCTURES, Source, naive_det, naive_popov, naive_product, naive_relations,
    on_every_backend, wide,
};
use crate::{BasisOptions, Context, Error, PolyMatrix};

fn times(m: &PolyMatrix, poly: &PolyMatrix) -> PolyMatrix {
    m.mul(&poly.times_identity(m.cols()).unwrap()).unwrap()
}

#[test]
fn determinants_equal_the_expansion_by_minors() {
    for (p, seed) in SOME_FIELDS.into_iter().flat_map(|p| (0..40).map(move |seed| (p, seed))) {
        let (mut source, n) = (Source::new(p, seed), seed as usize % 8);
        let a = match seed % 5 {
            0 => source.sparse(n, n, 4, 2),
            1 => source.dense(n, n, 2).mul(&source.shaped(n, n, |i, j| if i <= j { 2 } else { 0 })).unwrap(),
            2 => source.shaped(n, n, |i, j| (3 * i + j * j) % 7),
            3 => source.dense(n, n / 2, 2).mul(&source.dense(n / 2, n, 2)).unwrap(),
            _ => source.dense(n, n, 1 + seed as usize / 10),
        };
        assert_eq!(Context::new().det(&a).unwrap(), naive_det(&a), "{a:?}");
    }
}

#[test]
fn determinants_of_large_matrices_are_multiplicative() {
    for p in SOME_FIELDS {
        let (context, mut source) = (Context::new(), Source::new(p, 0));
        let (a, b) = (source.dense(27, 27, 9), source.shaped(27, 27, |_, j| 1 + j % 5));
        let product = context.det(&a).unwrap().mul(&context.det(&b).unwrap()).unwrap();
        assert_eq!(context.det(&a.mul(&b).unwrap()).unwrap(), product);
    }
}

#[test]
fn systems_of_any_shape_are_solved_in_lowest_terms_or_refuted() {
    let (context, mut refuted) = (Context::new(), 0);
    for (p, seed) in SOME_FIELDS.into_iter().flat_map(|p| (0..40).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let size = if seed < 2 { 24 } else { 6 };
        let [m, r, n, k] = [(); 4].map(|()| source.below(size));
        let basis = if seed % 3 == 0 { source.sparse(r, n, 4, 2) } else { source.dense(r, n, 4) };
        let a = source.dense(m, r, 3).mul(&basis).unwrap();
        let b = if seed % 4 == 3 { source.dense(k, n, 2) } else { source.sparse(k, r, 3, 2).mul(&basis).unwrap() };
        let Some(x) = context.solve_left(&a, &b).unwrap() else {
            assert!(a.stack(&b).unwrap().rank().unwrap() > a.rank().unwrap());
            refuted += 1;
            continue;
        };
        assert_eq!(x.numerators().mul(&a).unwrap(), times(&b, x.denominator()));
        let entries = x.numerators().view([k * m, 1], |i, _| Some((i / m, i % m))).unwrap();
        assert_eq!(naive_popov(&entries.stack(x.denominator()).unwrap(), &[0]).len(), 1);
        assert_eq!(x.denominator().monic().unwrap(), *x.denominator());
        let right = context.solve_right(&a.transpose().unwrap(), &b.transpose().unwrap()).unwrap().unwrap();
        assert_eq!(right.numerators().transpose().unwrap(), *x.numerators());
    }
    assert!((20..150).contains(&refuted));
}

#[test]
fn inverses_multiply_to_the_denominator_and_singular_matrices_tell_their_rank() {
    for p in SOME_FIELDS {
        let (context, mut source) = (Context::new(), Source::new(p, 0));
        let a = source.dense(17, 17, 6).mul(&PolyMatrix::scalar(source.field, 17, &[1, 1]).unwrap()).unwrap();
        let inverse = context.inverse(&a).unwrap();
        assert_eq!(a.mul(inverse.numerators()).unwrap(), inverse.denominator().times_identity(17).unwrap());
        let singular = context.run(source.field, |engine| random_of_rank(engine, [5, 5], 4, 3)).unwrap();
        assert!(matches!(context.inverse(&singular), Err(Error::Singular { rank: 3, size: 5 })));
        assert!(matches!(context.div_rem(&singular, &singular), Err(Error::Singular { rank: 3, size: 5 })));
    }
}

#[test]
fn remainders_are_strictly_proper_over_any_regular_divisor() {
    for p in SOME_FIELDS {
        let (context, mut source) = (Context::new(), Source::new(p, 0));
        let reduced = context.popov(&source.dense(5, 5, 7), Some(&[0, 3, 6, 9, 12])).unwrap();
        let by_rows = reduced.transpose().unwrap().mul(&source.unimodular(5, 1)).unwrap();
        for b in [source.unimodular(5, 3).mul(&reduced).unwrap(), by_rows, reduced] {
            let a = source.shaped(3, 5, |i, j| 20 * i + j);
            let (q, r) = context.div_rem(&a, &b).unwrap();
            assert_eq!(q.mul(&b).unwrap().add(&r).unwrap(), a);
            let ratio = context.solve_left(&b, &r).unwrap().unwrap();
            assert!(ratio.numerators().degree() < ratio.denominator().degree());
        }
    }
}

#[test]
fn interpolant_bases_equal_the_naive_ones_at_repeated_points() {
    for (p, seed) in SOME_FIELDS.into_iter().flat_map(|p| (0..30).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let (m, n, count) = (source.below(5), source.below(3), if seed == 0 { 70 } else { source.below(12) });
        let points: Vec<u64> = (0..count).map(|_| source.below(4) as u64).collect();
        let (f, shift) =
            (if seed % 2 == 0 { source.dense(m, n, 9) } else { source.sparse(m, n, 20, 2) }, source.shift(m));
        let factor = |&a: &u64| {
            let linear = [source.field.scalars().neg(&source.field.point(a)), source.field.point(1)];
            PolyMatrix::with_coefficients(source.field, &linear).unwrap().times_identity(n).unwrap()
        };
        let moduli = points
            .iter()
            .map(factor)
            .fold(PolyMatrix::identity_over(source.field, n).unwrap(), |a, b| naive_product(&a, &b));
        let basis = Context::new()
            .interpolant_basis(&f, &points, &BasisOptions::new().shift(shift.clone()).popov(true))
            .unwrap();
        assert_eq!(basis, naive_relations(&f, &moduli, &wide(&shift)));
    }
}

#[test]
fn fractions_and_generators_come_back_from_their_terms() {
    for (p, [rows, cols, d]) in [65537, u64::MAX - 58, SQUARES[1]]
        .into_iter()
        .flat_map(|p| [[1, 1, 40], [6, 3, 10], [2, 5, 15]].map(|size| (p, size)))
    {
        let (context, mut source) = (Context::new(), Source::new(p, 0));
        let (denominator, numerator) = (source.dense(rows, rows, d + 1), source.dense(rows, cols, d));
        let terms = d + (rows * d).div_ceil(cols);
        let expand = |a: &PolyMatrix, b: &PolyMatrix, order| {
            context.expand(&a.transpose()?, &b.transpose()?, order)?.transpose()
        };

        let series = expand(&denominator, &numerator, terms + 1).unwrap();
        let fraction = context.reconstruct_fraction(&series, terms + 1).unwrap().unwrap();
        let expected = context.popov(&numerator.augment(&denominator).unwrap(), None).unwrap();
        assert_eq!(fraction.numerator().augment(fraction.denominator()).unwrap(), expected);

        // The sequence is the expansion of the same fraction at infinity.
        let sequence =
            expand(&denominator.reverse(|_, _| d + 1).unwrap(), &numerator.reverse(|_, _| d).unwrap(), terms).unwrap();
        assert_eq!(context.minimal_generator(&sequence, terms).unwrap(), context.popov(&denominator, None).unwrap());
    }
    // 1 + x^2 is also 1/(1 − x^2) to this order; x^2 has no fraction of degree 1.
    for (text, order) in [("[[1 + x^2]]", 4), ("[[x^2]]", 3)] {
        let series = format!("modulus 7 {text}").parse().unwrap();
        assert_eq!(Context::new().reconstruct_fraction(&series, order).unwrap(), None);
    }
}

#[test]
fn structured_determinants_systems_and_series_are_those_of_the_same_matrix_in_disguise() {
    let context = Context::new();
    for (p, kind) in SMALL_FIELDS.into_iter().flat_map(|p| (0..2 * STRUCTURES).map(move |kind| (p, kind))) {
        let (mut source, n) = (Source::new(p, kind as u64), if kind < STRUCTURES { 7 } else { 20 });
        let (a, b) = (source.structured(kind, n, n, 120), source.dense(2, n, 3));
        let det = context.det(&a).unwrap();
        let disguised = source.unimodular(n, 1).mul(&a).unwrap().mul(&source.unimodular(n, 1)).unwrap();
        assert_eq!(det, if n == 7 { naive_det(&a) } else { context.det(&disguised).unwrap() }, "p = {p}, kind {kind}");
        if let Some(larger) = linearized(&a).unwrap() {
            assert_eq!(context.det(&larger).unwrap(), det);
        }
        assert!(det.degree().unwrap_or(0) <= a.determinant_bound());
        if !det.is_zero() {
            let x = context.solve_left(&a, &b).unwrap().unwrap();
            assert_eq!(x.numerators().mul(&a).unwrap(), times(&b, x.denominator()));
            assert_eq!(
                naive_popov(&x.numerators().as_column().unwrap().stack(x.denominator()).unwrap(), &[0]).len(),
                1
            );
            let long = source.structured(5, 5, n, 300);
            let (q, r) = context.div_rem(&long, &a).unwrap();
            let ratio = context.solve_left(&a, &r).unwrap().unwrap();
            assert!(
                q.mul(&a).unwrap().add(&r).unwrap() == long
                    && ratio.numerators().degree() < ratio.denominator().degree()
            );
        }
        match context.expand(&a, &b, 400) {
            Ok(series) => assert_eq!(series.mul(&a).unwrap().truncate(400).unwrap(), b),
            Err(error) => {
                assert!(
                    matches!(error, Error::SingularAtZero { size, .. } if size == n)
                        && det.coefficient_at(0, 0, 0).is_zero()
                )
            }
        }
    }
}

#[test]
fn characteristic_polynomials_are_determinants_for_any_number_of_chains() {
    on_every_backend(&SOME_FIELDS, |engine, source| {
        for (n, kind) in [0, 1, 2, 9, 26].into_iter().flat_map(|n| (0..6).map(move |kind| (n, kind))) {
            let ones = |is_one: &(dyn Fn(usize, usize) -> bool + Sync)| {
                PolyMatrix::build(source.field, [n, n], |i, j| usize::from(is_one(i, j)), |_, _, out| out[0] = 1)
            };
            let a = match kind {
                0 => ones(&|_, _| false)?,
                1 => ones(&|i, j| i == j || (j == i + 1 && i < n / 2))?,
                2 => ones(&|i, j| j == i / 3 * 3 + (i + 1) % 3)?,
                3 => source.extreme(n, n, 1),
                4 => source.sparse(n, n, 1, 9),
                _ => source.dense(n, n, 1),
            };
            let expected = super::det(engine, &PolyMatrix::scalar(source.field, n, &[0, 1])?.sub(&a)?)?;
            for chains in [1, 2, 5, 40] {
                assert!(
                    by_chains(engine, &a.coefficient(0)?, chains)? == expected,
                    "{n}, kind {kind}, {chains} chains"
                );
            }
        }
        Ok(())
    });
    let matrix = |text: &str| format!("modulus 7 {text}").parse::<PolyMatrix>().unwrap();
    assert!(matches!(Context::new().charpoly(&matrix("[[x]]")), Err(Error::InvalidArgument(_))));
    assert!(matches!(Context::new().charpoly(&matrix("[[1, 2]]")), Err(Error::ShapeMismatch(_))));
}
