use super::{PointTree, interpolants_of_values, vanishing_at};
use crate::algorithms::forms;
use crate::algorithms::placed::Placed;
use crate::algorithms::relations::{self, Residues};
use crate::algorithms::thresholds::LINEAR_FACTORS;
use crate::storage::element::Element;
use crate::testing::{SOME_FIELDS, SQUARES, STRUCTURES, Source, naive_popov, naive_relations, on_every_backend, wide};
use crate::{BasisOptions, Context, Defect, Error, PolyMatrix};

fn modulus(source: &mut Source, kind: usize, n: usize) -> PolyMatrix {
    loop {
        let m = match kind % (STRUCTURES + 4) {
            kind @ ..STRUCTURES => source.structured(kind, n, n, 6),
            STRUCTURES => source.unimodular(n, 2).mul(&source.dense(n, n, 3)).unwrap(),
            _ => source.derogatory(n),
        };
        if m.rank().unwrap() == n {
            return m;
        }
    }
}

#[test]
fn bases_equal_the_naive_ones() {
    let context = Context::new();
    for (p, seed) in SOME_FIELDS.into_iter().flat_map(|p| (0..112).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed as u64);
        let (m, n) = (source.below(9), source.below(5));
        let f = match seed % 3 {
            0 => source.sparse(m, n, 9, 3),
            1 => source.structured(6, m, n, 30),
            _ => source.dense(m, n, 4),
        };
        let (modulus, shift) = (modulus(&mut source, seed, n), source.shift(m));
        let (options, expected) =
            (BasisOptions::new().shift(shift.clone()), naive_relations(&f, &modulus, &wide(&shift)));
        let weak = context.relation_basis(&f, &modulus, &options).unwrap();
        assert!(weak.is_weak_popov(Some(&shift)).unwrap());
        assert_eq!(naive_popov(&weak, &wide(&shift)), expected, "p = {p}, seed {seed}");
        assert_eq!(context.verify_relation_basis(&f, &modulus, &weak, &options).unwrap(), Ok(()));
        let options = options.popov(true);
        assert_eq!(context.relation_basis(&f, &modulus, &options).unwrap(), expected, "p = {p}, seed {seed}");
        let low = context.relation_basis(&f, &modulus, &options.max_degree(seed % 7)).unwrap();
        assert_eq!(low, expected.rows_up_to(&wide(&shift), seed as i128 % 7).unwrap(), "p = {p}, seed {seed}");
    }
}

/// Each row leaves out another part of the modulus, so every window of shifts has work left.
#[test]
fn the_steep_method_serves_every_shift_when_rows_share_factors_with_the_modulus() {
    on_every_backend(&[2, 65537, SQUARES[0]], |engine, source| {
        for step in [0, 1, 4, 9, 10, 11, 25, 1000] {
            let factors: Vec<PolyMatrix> = (0..6).map(|_| modulus(source, STRUCTURES, 1)).collect();
            let product = |from: usize| crate::algorithms::univariate::product(engine, &factors[from..]);
            let f = PolyMatrix::stack_all(&[1, 1, 2, 4, 3, 4, 5, 6, 6].map(|from| product(from).unwrap()))?;
            let (g, shift): (_, Vec<i128>) =
                (product(0)?, (0..9).map(|i| i * step + source.below(3) as i128).collect());
            let residues = Residues::of_identity(&forms::hermite(engine, &g)?)?.left_mul(engine, &f)?;
            assert!(relations::modulo_hermite(engine, &residues, &shift)? == naive_relations(&f, &g, &shift), "{step}");
        }
        Ok(())
    });
}

#[test]
fn wide_interpolants_equal_the_naive_ones() {
    for (p, rank) in [(2, 1), (3, 3), (65537, 2)] {
        let mut source = Source::new(p, 0);
        let f = source.dense(3, rank, 2).mul(&source.dense(rank, 45, 3)).unwrap();
        // The points are 0, 0 and 1.
        let moduli = PolyMatrix::scalar(source.field, 45, &[0, 0, p - 1, 1]).unwrap();
        let basis = Context::new().interpolant_basis(&f, &[0, 1, 0], &BasisOptions::new().popov(true)).unwrap();
        assert_eq!(basis, naive_relations(&f, &moduli, &[0; 3]));
    }
}

#[test]
fn interpolants_of_values_equal_the_naive_ones() {
    on_every_backend(&SOME_FIELDS, |engine, source| {
        for count in [0, 1, 7, LINEAR_FACTORS, LINEAR_FACTORS + 1, 3 * LINEAR_FACTORS + 5] {
            let (field, rows, cols) =
                (engine.field(), 1 + source.below(4), 1 + source.below(2) * usize::from(count < 9));
            // Points repeat in the small fields.
            let points: Vec<Element> = (0..count).map(|_| field.point(source.below(500) as u64)).collect();
            let (values, shift) = (source.dense(rows, cols, count), wide(&source.shift(rows)));
            let mut expected = PolyMatrix::identity_over(field, rows)?;
            for (k, point) in points.iter().enumerate() {
                let modulus = vanishing_at(engine, std::slice::from_ref(point))?.times_identity(cols)?;
                let residual = expected.evaluate_at(point)?.mul(&values.window(k..k + 1)?)?;
                expected = naive_relations(&residual, &modulus, &expected.pivots(&shift).0).mul(&expected)?;
            }
            let wanted = forms::Wanted { shift: &shift, popov: true, limit: None };
            assert!(
                interpolants_of_values(engine, &values, &points, wanted)? == naive_popov(&expected, &shift),
                "{count}"
            );

            let column = source.dense(rows, 1, 2 * count + 3);
            let found = PointTree::new(engine, &points)?.values(engine, &column)?;
            for (k, point) in points.iter().enumerate() {
                assert!(found.window(k..k + 1)? == column.evaluate_at(point)?);
            }
        }
        Ok(())
    });
}

#[test]
fn the_checker_names_each_defect() {
    let (context, mut source, options) = (Context::new(), Source::new(97, 0), BasisOptions::new());
    let (f, m) = (source.dense(3, 2, 9), source.dense(2, 2, 6));
    let basis = context.relation_basis(&f, &m, &options).unwrap();
    let check =
        |basis: &PolyMatrix, options: &BasisOptions| context.verify_relation_basis(&f, &m, basis, options).unwrap();
    let changed = |text: &str| format!("modulus 97 {text}").parse::<PolyMatrix>().unwrap().mul(&basis).unwrap();
    for (text, verdict) in [
        ("[[0, 1, 0], [5, 0, 0], [0, 0, 1]]", Ok(())),
        ("[[1, 0, 0], [0, 1, 0]]", Err(Defect::Incomplete)),
        ("[[1, 0, 0], [0, 1, 0], [0, x, 0]]", Err(Defect::Dependent)),
        ("[[1, x^9, 0], [0, 1, 0], [0, 0, 1]]", Err(Defect::NotReduced)),
        ("[[x + 1, 0, 0], [0, 1, 0], [0, 0, 1]]", Err(Defect::NotGenerating)),
    ] {
        assert_eq!(check(&changed(text), &options), verdict, "{text}");
    }
    assert_eq!(check(&basis.add(&source.extreme(3, 3, 1)).unwrap(), &options), Err(Defect::NotInModule));
    assert_eq!(check(&basis.scale(2).unwrap(), &options.clone().popov(true)), Err(Defect::NotPopov));
    let singular = m.select_rows(&[0, 0]).unwrap();
    assert!(matches!(context.relation_basis(&f, &singular, &options), Err(Error::Singular { rank: 1, size: 2 })));
    assert!(matches!(context.relation_basis(&f, &f, &options), Err(Error::ShapeMismatch(_))));
    assert!(matches!(
        context.verify_relation_basis(&f, &m, &basis, &options.max_degree(3)),
        Err(Error::InvalidArgument(_))
    ));
}
