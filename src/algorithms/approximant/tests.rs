use super::pm_basis;
use crate::algorithms::normalize;
use crate::algorithms::placed::Placed;
use crate::domain::interface::Engine;
use crate::testing::{SOME_FIELDS, SQUARES, Source, naive_relations, on_every_backend, wide};
use crate::{BasisOptions, Context, Defect, PolyMatrix};

#[test]
fn the_basis_does_not_depend_on_the_leaf_order() {
    on_every_backend(&SOME_FIELDS, |engine, source| {
        for (m, n, order) in [(2, 1, 70), (4, 2, 65), (9, 1, 90), (3, 5, 20), (20, 9, 17), (40, 2, 9)] {
            let (f, shift) = (source.dense(m, n, order), wide(&source.shift(m)));
            let orders: Vec<usize> = (0..n).map(|j| order - 7 * (j % 2)).collect();
            let iterated = engine.domain().approximant_leaf(engine, &f, &orders, &shift)?;
            for leaf in [1, 8, order - 1] {
                assert!(
                    pm_basis::divide_order(engine, f.clone(), &orders, &shift, super::Bound::None, leaf)? == iterated,
                    "{m}x{n}, leaf {leaf}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn popov_bases_equal_the_naive_ones() {
    let context = Context::new();
    for (p, seed) in SOME_FIELDS.into_iter().flat_map(|p| (0..60).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let (m, n) = (source.below(6), source.below(4));
        let f = if seed % 2 == 0 { source.sparse(m, n, 9, 2) } else { source.dense(m, n, 1 + seed as usize % 20) };
        let (orders, shift): (Vec<usize>, _) = ((0..n).map(|_| source.below(25)).collect(), source.shift(m));
        let moduli = PolyMatrix::build(
            source.field,
            [n, n],
            |i, j| if i == j { orders[j] + 1 } else { 0 },
            |_, j, out| out[orders[j] * source.field.words()] = 1,
        )
        .unwrap();
        let options = BasisOptions::new().shift(shift.clone());
        let weak = context.approximant_basis(&f, &orders, &options).unwrap();
        assert!(weak.is_weak_popov(Some(&shift)).unwrap());
        assert_eq!(context.verify_approximant_basis(&f, &orders, &weak, &options).unwrap(), Ok(()));
        let popov = context.approximant_basis(&f, &orders, &options.popov(true)).unwrap();
        assert_eq!(popov, naive_relations(&f, &moduli, &wide(&shift)), "p = {p}, seed {seed}");
    }
}

#[test]
fn orders_far_above_the_degree_give_the_nullspace_and_powers_of_x() {
    let (context, mut source) = (Context::new(), Source::new(65537, 0));
    let f = source.shaped(100, 1, |i, _| 1 + i * i % 37);
    let basis = context.approximant_basis(&f, &[20_000], &BasisOptions::new().popov(true)).unwrap();
    assert!(basis.is_popov(None).unwrap());
    assert_eq!(basis.row_lens().iter().filter(|&&len| len < 40).count(), 99);
    assert_eq!(basis.row_degrees().into_iter().flatten().sum::<usize>(), 20_000);
    assert!(basis.mul(&f).unwrap().truncate(20_000).unwrap().is_zero());
}

#[test]
fn the_checker_names_each_defect() {
    let (context, mut source) = (Context::new(), Source::new(97, 0));
    let (f, options) = (source.dense(4, 2, 30), BasisOptions::new());
    let basis = context.approximant_basis(&f, &[30, 21], &options).unwrap();
    let check = |text: &str| {
        let changed = format!("modulus 97 {text}").parse::<PolyMatrix>().unwrap().mul(&basis).unwrap();
        context.verify_approximant_basis(&f, &[30, 21], &changed, &options).unwrap()
    };
    assert_eq!(check("[[0, 1, 0, 0], [5, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]"), Ok(()));
    assert_eq!(check("[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]"), Err(Defect::Incomplete));
    assert_eq!(check("[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, x, 0]]"), Err(Defect::Dependent));
    assert_eq!(check("[[1, x^9, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]"), Err(Defect::NotReduced));
    for factor in ["x", "x + 1"] {
        assert_eq!(
            check(&format!("[[{factor}, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]")),
            Err(Defect::NotGenerating)
        );
    }
    assert_eq!(context.verify_approximant_basis(&f, &[30, 22], &basis, &options).unwrap(), Err(Defect::NotInModule));
    let doubled = basis.scale(2).unwrap();
    assert_eq!(
        context.verify_approximant_basis(&f, &[30, 21], &doubled, &options.popov(true)).unwrap(),
        Err(Defect::NotPopov)
    );
}

#[test]
fn a_maximum_degree_keeps_exactly_the_low_rows() {
    on_every_backend(&[2, 65537, SQUARES[0]], |engine, source| {
        for (m, n, order, len) in [(5, 2, 60, 60), (6, 1, 90, 4), (4, 3, 40, 3), (7, 2, 33, 33)] {
            let (f, orders) = (source.dense(m, n, len), vec![order; n]);
            let shift: Vec<i128> = (0..m).map(|_| source.below(12) as i128 - 4).collect();
            let whole = engine.domain().approximant_leaf(engine, &f, &orders, &shift)?;
            let popov = normalize::popov_of_weak(engine, &whole, &shift)?;
            for limit in [0, 3, 9, 14, 26, 200] {
                let low = pm_basis::divide_order(engine, f.clone(), &orders, &shift, super::Bound::Degree(limit), 2)?;
                assert!(low == whole.rows_up_to(&shift, limit)?, "{m}x{n}, {limit}");
                let low = normalize::popov_approximants(engine, &f, &orders, &shift, Some(limit))?;
                assert!(low == popov.rows_up_to(&shift, limit)?, "{m}x{n}, {limit}");
            }
        }
        Ok(())
    });
}

/// The rows of low shift are multiples of one series. The one that stays open is long in all their columns, and passes
/// that on to the other rows (Jeannerod, Neiger, Schost and Villard, 2016).
#[test]
fn a_steep_basis_stays_near_the_size_of_its_popov_form() {
    let (mut source, m, order) = (Source::new(65537, 0), 40, 400);
    let multiples = source.dense(m / 2, 1, m).mul(&source.dense(1, 1, order)).unwrap();
    let f = multiples.stack(&source.dense(m / 2, 1, order)).unwrap();
    let shift: Vec<i128> = (0..m).map(|i| if i < m / 2 { 0 } else { order as i128 }).collect();
    let run = |engine: Engine| {
        let [plain, bounded] = [super::Bound::None, super::Bound::Size]
            .map(|bound| pm_basis::divide_order(engine, f.clone(), &[order], &shift, bound, 4));
        let (plain, bounded) = (plain?, bounded?);
        assert!(
            normalize::popov_of_weak(engine, &plain, &shift)? == normalize::popov_of_weak(engine, &bounded, &shift)?
        );
        assert!(2 * bounded.size() < plain.size(), "{} {}", bounded.size(), plain.size());
        Ok(())
    };
    Context::new().run(source.field, run).unwrap();
}
