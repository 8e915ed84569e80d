use std::collections::HashSet;
use std::mem::discriminant;
use std::sync::Mutex;

use polmat_kernels::{Backend, Factors, Update, multipliers};

use super::additive::Evaluator;
use super::domain::{BinaryDomain, BinaryEngine};
use super::plan::{self, Method};
use super::product;
use crate::domain::interface::{Domain, Engine, Window};
use crate::domain::leaf::reference::by_elimination;
use crate::domain::uneven::tight_problem_of;
use crate::domain::{constant, multiply};
use crate::finite::FiniteField;
use crate::runtime::{engine, trace};
use crate::storage::base_field::BaseField;
use crate::testing::{Source, base_field, contexts, naive_det, naive_nullspace, naive_product, wide};
use crate::{Context, PolyMatrix, Result};

/// On both sides of each degree at which a digit, a cell or a word takes one coefficient fewer.
const DEGREES: [usize; 20] = [1, 2, 3, 4, 7, 8, 9, 11, 12, 14, 15, 16, 17, 21, 22, 32, 33, 64, 65, 128];
const SOME_DEGREES: [usize; 5] = [1, 8, 13, 64, 128];

fn field_of(degree: usize) -> &'static BaseField {
    match degree {
        1 => base_field(2),
        128 => Box::leak(Box::new("2^128 defined by a^128 + a^7 + a^2 + a + 1".parse::<FiniteField>().unwrap().0)),
        _ => Box::leak(Box::new(FiniteField::conway(2, degree).unwrap().0)),
    }
}

/// Runs a test over the fields of some degrees. GF(2) runs on every back end and multiplier, and the others take turns.
fn over(degrees: &[usize], test: impl Fn(BinaryEngine, &mut Source) -> Result<()>) {
    let of_backend = |backend| multipliers(backend).map(move |kernel| (backend, kernel));
    let (all, mut distinct) =
        (contexts().into_iter().map(|context| context.settings.backend).flat_map(of_backend), HashSet::new());
    let kernels: Vec<_> = all.filter(|(backend, kernel)| distinct.insert((backend.name(), kernel.words()))).collect();
    for (turn, &degree) in degrees.iter().enumerate() {
        for &(backend, carryless) in
            kernels.iter().cycle().skip(turn).take(if degree == 1 { kernels.len() } else { kernels.len().min(2) })
        {
            println!("{backend:?} with {} words, GF(2^{degree})", carryless.words());
            let field = field_of(degree);
            let domain = BinaryDomain { carryless, ..BinaryDomain::new(backend, field) };
            engine::run(&Context::on(backend).settings, &domain, |engine| test(engine, &mut Source::over(field)))
                .unwrap();
        }
    }
}

/// Runs every method that the planner could pick, and returns them.
fn check_every_method(
    engine: BinaryEngine,
    [a, b]: [&PolyMatrix; 2],
    window: Window,
    whole: &PolyMatrix,
) -> Result<Vec<Method>> {
    let Some(problem) = tight_problem_of(a, b, window) else { return Ok(Vec::new()) };
    let expected = whole.window(window.start..window.end)?;
    let checked = |plan: (Method, f64)| {
        let found = product::execute(engine, &problem, plan.clone(), [a, b])?;
        assert!(found == expected, "{}, {problem:?}", plan.0.describe());
        Ok(plan.0)
    };
    plan::methods(engine.domain(), &problem).map(checked).collect()
}

#[test]
fn every_method_gives_every_window_for_each_packing() {
    let seen = Mutex::new(HashSet::new());
    over(&DEGREES, |engine, source| {
        let scale = (40 / engine.domain().degree()).max(1);
        for ([m, k, n], la, lb) in [
            ([1, 1, 1], 1, 1),
            ([2, 3, 1], 5, 5),
            ([1, 2, 9], 3 * scale + 1, 8 * scale),
            ([3, 1, 2], 11 * scale, 2 * scale - 1),
        ] {
            for (a, b) in
                [(source.dense(m, k, la), source.dense(k, n, lb)), (source.extreme(m, k, la), source.extreme(k, n, lb))]
            {
                let (whole, total) = (naive_product(&a, &b), la + lb - 1);
                for range in
                    [0..total, 0..total / 2, la.min(lb) - 1..la.max(lb), total / 4..2 * total / 3, total - 1..total + 5]
                {
                    let methods = check_every_method(engine, [&a, &b], Window::of(range), &whole)?;
                    seen.lock().unwrap().extend(
                        methods
                            .iter()
                            .map(|method| (discriminant(method), method.describe().starts_with("transposed"))),
                    );
                }
                let raised = b.times_power_of_x(3)?;
                check_every_method(
                    engine,
                    [&a, &raised],
                    Window::quotient(3..usize::MAX),
                    &whole.times_power_of_x(3)?,
                )?;
            }
        }
        Ok(())
    });
    assert_eq!(seen.into_inner().unwrap().len(), 5);
}

#[test]
fn products_over_gf2_hold_across_words_bands_and_tables() {
    over(&[1], |engine, source| {
        for ([m, k, n], la, lb) in [
            ([2, 2, 2], 64, 65),
            ([16, 70, 9], 2, 31),
            ([17, 2, 3], 33, 128),
            ([66, 3, 70], 1, 1),
            ([1, 1, 2], 700, 190),
        ] {
            let (a, b) = (source.dense(m, k, la), source.dense(k, n, lb));
            let (whole, total) = (naive_product(&a, &b), la + lb - 1);
            for range in [0..total, total / 3..total.div_ceil(2)] {
                assert!(check_every_method(engine, [&a, &b], Window::of(range), &whole)?.len() >= 3);
            }
        }
        Ok(())
    });
}

#[test]
fn tiny_products_over_gf2_hold_up_to_a_full_word() {
    over(&[1], |engine, source| {
        for ([m, k, n], la, lb) in
            [([1, 1, 1], 64, 1), ([6, 6, 6], 32, 33), ([2, 3, 2], 33, 33), ([36, 1, 36], 2, 3), ([1, 37, 1], 3, 2)]
        {
            for (a, b) in
                [(source.dense(m, k, la), source.dense(k, n, lb)), (source.extreme(m, k, la), source.extreme(k, n, lb))]
            {
                for range in [0..usize::MAX, 1..3, la + lb - 2..200, 70..80] {
                    let found = engine.domain().product(engine.erased(), &a, &b, Window::of(range.clone()))?;
                    assert_eq!(found, naive_product(&a, &b).window(range)?);
                }
            }
        }
        Ok(())
    });
}

/// The long columns on the left meet the short rows on the right, as in a product of bases.
#[test]
fn every_method_spares_the_top_coefficients_where_the_longest_entries_never_meet() {
    over(&[1, 3, 13, 16, 65, 128], |engine, source| {
        for ([la, lb], gap) in [([5, 5], 1), ([9, 34], 8)] {
            let (a, b) =
                (source.shaped(8, 8, |_, l| la - gap * (l % 2)), source.shaped(8, 8, |l, _| lb - gap * (1 - l % 2)));
            let (whole, total) = (naive_product(&a, &b), la + lb - 1);
            for start in [0, la - 1, lb - 1, total - gap - 1] {
                check_every_method(engine, [&a, &b], Window::of(start..total), &whole)?;
            }
        }
        Ok(())
    });
}

#[test]
fn the_additive_transform_takes_bands_of_any_size() {
    over(&SOME_DEGREES, |engine, source| {
        let len = (70 / engine.domain().degree()).max(3);
        let (a, b) = (source.dense(5, 3, len), source.dense(3, 11, 2 * len));
        let (problem, whole) = (tight_problem_of(&a, &b, Window::of(len..2 * len)).unwrap(), naive_product(&a, &b));
        let layout = plan::additive_layout(engine.domain(), &problem);
        for (layout, allowance) in layout
            .as_correlation()
            .into_iter()
            .chain([layout])
            .flat_map(|layout| [1, 300, 1500].map(|words| (layout.clone(), words)))
        {
            let found =
                Evaluator::new(layout).product_within(engine, [&a, &b], Factors::new(None, None), 0.0, allowance)?;
            assert!(found == whole.window(len..2 * len)?, "{allowance}");
        }
        Ok(())
    });
}

/// Products that are too long for the naive method are compared with Karatsuba's, which shares only their packing.
#[test]
fn long_products_keep_and_reuse_their_values_on_any_threads() -> Result<()> {
    for degree in SOME_DEGREES {
        let (field, len) = (field_of(degree), 12_000 / degree);
        let (mut source, domain) = (Source::over(field), BinaryDomain::new(Backend::fastest(), field));
        let (a, b, c) = (source.dense(16, 16, len), source.dense(16, 8, 3 * len), source.dense(16, 16, len));
        let by_karatsuba = |a: &PolyMatrix, b: &PolyMatrix, window| {
            let problem = tight_problem_of(a, b, window).unwrap();
            assert!(matches!(plan::best(&domain, &problem).0, Method::Additive(_)));
            let plan = plan::methods(&domain, &problem).next().unwrap();
            engine::run(&Context::new().settings, &domain, |engine| product::execute(engine, &problem, plan, [a, b]))
        };
        let window = Window::of(len..3 * len);
        let expected = (by_karatsuba(&a, &b, window)?, by_karatsuba(&c, &a, Window::ALL)?);
        for threads in [1, 3] {
            let both = |engine: Engine| {
                let mut kept = None;
                let middle = multiply::keeping(engine, &a, &b, window, &mut kept)?;
                let prepared = engine.domain().prepare(engine, &a, [16, len], Window::ALL)?.unwrap();
                assert!(kept.is_some() && prepared.times(engine, &c)? == expected.1);
                Ok((middle, multiply::reusing(engine, &c, &a, kept)?))
            };
            assert!(trace::record(threads, || Context::new().run(field, both)).0? == expected, "GF(2^{degree})");
        }
    }
    Ok(())
}

#[test]
fn constant_products_hold_across_blocks_and_short_rows() {
    over(&[1, 2, 8, 11, 16, 17, 64, 128], |engine, source| {
        for [m, k, n] in [[1, 1, 1], [17, 65, 7], [3, 4, 8], [2, 200, 270], [260, 2, 3]] {
            let (a, b, c) =
                (source.shaped(m, k, |i, j| usize::from(j + i % 2 < k)), source.dense(k, n, 1), source.dense(m, n, 1));
            let (left, right, product) = (a.coefficient(0)?, b.coefficient(0)?, naive_product(&a, &b));
            let rows: Vec<_> = (0..m).map(|i| &left.row(i)[..left.words * (k - 1 + a.len_at(i, k - 1))]).collect();
            assert!(multiply::product(engine.erased(), &a, &b)? == product);
            for (update, expected) in [(Update::Subtract, c.add(&product)?), (Update::Set, product)] {
                let mut out = c.coefficient(0)?;
                engine.domain().gemm(engine.erased(), update, &rows, &right.row_list(), &mut out.row_list_mut())?;
                assert!(PolyMatrix::constant(source.field, out)? == expected, "{m}x{k}x{n}, {update:?}");
            }
        }
        Ok(())
    });
}

#[test]
fn eliminations_find_the_naive_nullspace() {
    over(&SOME_DEGREES, |engine, source| {
        let wide_shapes = [[130, 70, 129], [66, 66, 200]].into_iter().filter(|_| source.field.size() == 2);
        for [m, r, n] in [[3, 0, 2], [7, 3, 9], [40, 35, 37]].into_iter().chain(wide_shapes).collect::<Vec<_>>() {
            let a = multiply::product(engine.erased(), &source.dense(m, r, 1), &source.sparse(r, n, 1, 9))?;
            let found = PolyMatrix::constant(source.field, constant::nullspace(engine.erased(), &a.coefficient(0)?)?)?;
            assert!(found == naive_nullspace(&a, &vec![0; m]), "{m}x{n}");
        }
        Ok(())
    });
}

#[test]
fn a_determinant_of_low_degree_is_one_value() {
    over(&[1], |engine, source| {
        for (degrees, is_direct) in
            [([0, 1, 2], true), ([21, 21, 21], true), ([21, 21, 22], true), ([1, 63, 63], true), ([2, 63, 63], false)]
        {
            let top = PolyMatrix::collect(source.field, [3, 3], |i, j| {
                [1_u64; 64][..usize::from(i == j) * (degrees[i] + 1)].into()
            })?;
            let a = source.shaped(3, 3, |i, _| degrees[i]).add(&top)?;
            assert_eq!(engine.domain().direct_determinant(engine.erased(), &a)?, is_direct.then(|| naive_det(&a)));
        }
        for n in 2..=6 {
            let singular = source.dense(n, n - 1, 4).mul(&source.dense(n - 1, n, 4))?;
            for a in [source.dense(n, n, 9), source.dense(n, n, 2), singular] {
                assert_eq!(engine.domain().direct_determinant(engine.erased(), &a)?, Some(naive_det(&a)));
            }
        }
        Ok(())
    });
}

#[test]
fn the_tables_find_the_basis_of_the_definition() {
    let check = |engine: BinaryEngine, source: &mut Source, shapes: &[[usize; 3]]| {
        for &[rows, cols, order] in shapes {
            let f = if rows % 2 == 1 { source.sparse(rows, cols, order, 3) } else { source.dense(rows, cols, order) };
            let (shift, orders) = (wide(&source.shift(rows)), (0..cols).map(|j| order - j % 3 / 2).collect::<Vec<_>>());
            let found = engine.domain().approximant_leaf(engine.erased(), &f, &orders, &shift)?;
            assert!(found == by_elimination(engine.erased(), &f, &orders, &shift)?, "{rows}x{cols}");
        }
        Ok(())
    };
    over(&SOME_DEGREES, |engine, source| {
        check(engine, source, &[[1, 1, 3], [2, 1, 70], [5, 3, 20], [4, 5, 4], [20, 9, 7]])
    });
    let large = [
        [6, 3, 140],
        [30, 3, 40],
        [100, 64, 4],
        [101, 65, 4],
        [20, 130, 3],
        [159, 100, 3],
        [160, 100, 3],
        [166, 200, 2],
        [170, 129, 3],
    ];
    let domain = BinaryDomain::new(Backend::fastest(), base_field(2));
    engine::run(&Context::new().settings, &domain, |engine| check(engine, &mut Source::new(2, 0), &large)).unwrap();
}

#[test]
fn the_basis_over_gf2_does_not_depend_on_the_back_end_or_the_bands() -> Result<()> {
    let mut source = Source::new(2, 0);
    for (rows, cols, order) in [(500, 257, 24), (150, 390, 12)] {
        let (f, shift) = (source.dense(rows, cols, order), wide(&source.shift(rows)));
        let orders: Vec<usize> = (0..cols).map(|j| order - 3 * (3 * j / cols)).collect();
        let run = |context: Context| {
            context.run(source.field, |engine| engine.domain().approximant_leaf(engine, &f, &orders, &shift))
        };
        let expected = run(Context::new().with_threads(1))?;
        for (threads, context) in [2, 5, 64].into_iter().zip(contexts().into_iter().cycle()) {
            assert!(trace::record(threads, || run(context)).0? == expected, "{threads}");
        }
    }
    Ok(())
}
