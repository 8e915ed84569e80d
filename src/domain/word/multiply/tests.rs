use std::collections::HashSet;
use std::mem::discriminant;
use std::sync::Mutex;

use polmat_kernels::{Dims, Factors, Points};

use super::evaluate::{self, Budget, Evaluator, Tiling};
use super::even;
use crate::domain::interface::Window;
use crate::domain::uneven::tight_problem_of;
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, Plan, Problem, ProductMethod, Scheme};
use crate::testing::{PRIMES, SOME_PRIMES, Source, contexts, naive_product, on_words};
use crate::{Context, Error, PolyMatrix, Result};

/// Runs every method that the planner could pick, whatever its cost, and returns them.
fn check_every_method(
    engine: WordEngine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    window: Window,
    whole: &PolyMatrix,
) -> Result<Vec<ProductMethod>> {
    check_methods(engine, [a, b], window, whole, 1)
}

/// Like [`check_every_method`], with only one in so many of the methods on CRT primes. Those run the same kernels for every
/// field, so the primes of a test can share them out.
fn check_methods(
    engine: WordEngine,
    [a, b]: [&PolyMatrix; 2],
    window: Window,
    whole: &PolyMatrix,
    shares: usize,
) -> Result<Vec<ProductMethod>> {
    let Some(problem) = tight_problem_of(a, b, window) else {
        assert!(whole.window(window.start..window.end)?.is_zero());
        return Ok(Vec::new());
    };
    let (mut methods, expected) = (Vec::new(), whole.window(window.start..window.end)?);
    plan::each_method(engine.arithmetic(), &problem, |method, _| methods.push(method));
    if a.len() * b.len() > 20_000 {
        methods.retain(|method| matches!(method, ProductMethod::Evaluate(_)));
    }
    let mut turn = PRIMES.partition_point(|&p| p < a.field().modulus()) + window.start;
    methods.retain(|method| {
        turn += 1;
        turn.is_multiple_of(shares)
            || !matches!(method, ProductMethod::Evaluate(scheme) if engine.arithmetic().routes[scheme.route].family.is_some())
    });
    for &method in &methods {
        let plan = Plan { problem, method, nanoseconds: 0.0 };
        assert!(even::execute(engine, &plan, a, b)? == expected, "{plan:?}");
    }
    Ok(methods)
}

#[test]
fn every_method_gives_every_window() {
    let seen = Mutex::new(HashSet::new());
    on_words(&PRIMES, |engine, source| {
        for ([m, k, n], la, lb) in
            [([1, 1, 1], 1, 1), ([2, 3, 1], 5, 5), ([1, 2, 2], 33, 34), ([2, 1, 2], 70, 21), ([17, 9, 7], 3, 7)]
        {
            let (a, b) = (source.dense(m, k, la), source.dense(k, n, lb));
            let (whole, total) = (naive_product(&a, &b), la + lb - 1);
            let mut methods = Vec::new();
            for range in
                [0..total, 0..total / 2, la.min(lb) - 1..la.max(lb), total / 4..2 * total / 3, total - 1..total + 5]
            {
                methods.extend(check_methods(engine, [&a, &b], Window::of(range), &whole, 5)?);
            }
            // A product whose low coefficients cancel without being zero in either factor.
            let low = source.dense(k, n, lb).window(0..lb / 2 + 1)?;
            let (left, right) =
                (a.augment(&a.neg()?)?, PolyMatrix::sum_shifted(&[(&low, 0), (&b, lb / 2 + 1)])?.stack(&low)?);
            let window = Window::quotient(lb / 2 + 1..usize::MAX);
            methods.extend(check_methods(engine, [&left, &right], window, &naive_product(&left, &right), 5)?);
            seen.lock().unwrap().extend(methods.into_iter().filter_map(|method| match method {
                ProductMethod::Evaluate(scheme) => {
                    let dense = matches!(scheme.points, Points::Cosets { order } if !order.is_power_of_two());
                    Some((scheme.frame.kind, discriminant(&scheme.points), dense, scheme.transposed))
                }
                _ => None,
            }));
        }
        Ok(())
    });
    // Six kinds of frame in two layouts of roots, and four kinds on two kinds of cosets, each both ways round.
    assert_eq!(seen.into_inner().unwrap().len(), 40);
}

/// The long columns on the left meet the short rows on the right, as in a product of bases.
#[test]
fn every_method_spares_the_top_coefficients_where_the_longest_entries_never_meet() {
    on_words(&SOME_PRIMES, |engine, source| {
        for (rows, [la, lb], gap) in [(7, [4, 4], 1), (8, [5, 5], 1), (8, [3, 11], 2), (9, [6, 4], 3)] {
            let a = source.shaped(rows, 8, |_, l| la - gap * (l % 2));
            let b = source.shaped(8, 8, |l, _| lb - gap * (1 - l % 2));
            let (whole, total) = (naive_product(&a, &b), la + lb - 1);
            let found = tight_problem_of(&a, &b, Window::ALL).map(|problem| problem.product_len);
            assert_eq!(found, Some(if rows < 8 { total } else { total - gap }));
            for start in [0, 1, la - 1, lb - 1, total - gap - 1, total - gap] {
                check_every_method(engine, &a, &b, Window::of(start..total), &whole)?;
            }
            let (raised, window) = (b.times_power_of_x(3)?, Window::quotient(3..usize::MAX));
            check_every_method(engine, &a, &raised, window, &whole.times_power_of_x(3)?)?;
        }
        Ok(())
    });
}

/// The product of matrices whose coefficients are all p − 1 counts the terms of each sum.
fn check_extreme(
    engine: WordEngine,
    source: &Source,
    [k, len]: [usize; 2],
    shares: usize,
) -> Result<Vec<ProductMethod>> {
    let count = |power: usize| (k * (power + 1).min(2 * len - 1 - power)) as u64;
    let expected = PolyMatrix::from_rows(source.prime(), &[[(0..2 * len - 1).map(count).collect::<Vec<_>>()]])?;
    check_methods(engine, [&source.extreme(1, k, len), &source.extreme(k, 1, len)], Window::ALL, &expected, shares)
}

#[test]
fn remaindering_holds_at_the_edge_of_each_bound() {
    // For each family and count, the largest prime for which sums of 64 terms need no more primes.
    let reference = Arithmetic::of(contexts()[0].settings.backend, crate::testing::field(2));
    let mut edges = 0;
    for (index, route) in reference.routes.iter().enumerate().filter(|(_, route)| route.family.is_some()) {
        let kernels = &route.family.as_ref().unwrap().kernels;
        for count in 1..=kernels.len() {
            let product: f64 = kernels[..count].iter().map(|kernel| kernel.modulus().get() as f64).product();
            let limit = (product * if count == 1 { 1.0 } else { 0.984_37 } / 64.0).sqrt();
            if limit > u64::MAX as f64 {
                continue;
            }
            let p = (2..limit as u64 + 2).rev().find(|&p| primal_check::miller_rabin(p)).unwrap();
            edges += 1;
            on_words(&[p], |engine, source| {
                let routes = &engine.arithmetic().routes;
                let family = &routes[routes.len() - (reference.routes.len() - index)];
                let most = (64..100).rfind(|&terms| family.primes_for(terms) == Some(count)).unwrap() as usize;
                assert_ne!(family.primes_for(100), Some(count));
                for (k, len) in [(most, 1), (most + 1, 1), (1, most), (1, most + 1), (8, 8)] {
                    check_extreme(engine, source, [k, len], 1)?;
                }
                Ok(())
            });
        }
    }
    assert_eq!(edges, 15);
}

#[test]
fn extreme_operands_and_products_beyond_the_roots_of_unity() {
    on_words(&PRIMES, |engine, source| check_extreme(engine, source, [4100, 2], 3).map(drop));
    // 40961 has 2^13 roots of unity, and the first 14-bit CRT prime 2^12.
    on_words(&[3, 40961], |engine, source| {
        for len in [2048, 2049, 2051, 4096, 4097, 4100] {
            assert!(!check_extreme(engine, source, [1, len], 1)?.is_empty());
        }
        Ok(())
    });
}

#[test]
fn a_product_longer_than_the_30_bit_primes_allow_is_right() {
    let source = Source::new((1 << 31) - 1, 0);
    let a = source.extreme(1, 1, (1 << 19) + 9);
    let square = a.mul(&a).unwrap();
    assert!(square.at(0, 0).iter().eq((1..a.len() as u64).chain((1..=a.len() as u64).rev())));
}

#[test]
fn tiles_give_the_same_product() {
    on_words(&[998244353, u64::MAX - 58], |engine, source| {
        let (a, b) = (source.dense(9, 3, 3), source.dense(3, 37, 3));
        let (problem, expected) =
            (Problem::new(Dims::new(9, 3, 37), Factors::new(3, 3), Window::ALL).unwrap(), naive_product(&a, &b));
        plan::each_method(engine.arithmetic(), &problem, |method, _| {
            if let ProductMethod::Evaluate(scheme) = method {
                let evaluator = Evaluator::new(engine, problem, scheme).unwrap();
                let kept = (!scheme.transposed).then(|| evaluate::transform_right(engine, &evaluator, &b).unwrap());
                for (kept, budget) in [(None, 150), (None, 900), (kept.as_ref(), 900)] {
                    let output = evaluate::product_within(engine, &evaluator, &a, &b, kept, budget).unwrap();
                    assert!(even::finish(engine, &a, &b, output).unwrap() == expected, "{scheme:?}");
                }
            }
        });
        Ok(())
    });
}

/// The terms fill several blocks of the kernel, of which the last is shorter.
#[test]
fn a_kept_operand_serves_any_rows_whether_it_is_packed_or_not() {
    let seen = Mutex::new(HashSet::new());
    on_words(&[251, (1 << 24) - 3, (1 << 33) - 9, u64::MAX - 58], |engine, source| {
        let (a, b) = (source.dense(2, 2103, 1), source.dense(2103, 33, 1));
        let (arithmetic, expected) = (engine.arithmetic(), naive_product(&a, &b));
        for planned_rows in [12, 13] {
            let planned = Problem::new(Dims::new(planned_rows, 2103, 33), Factors::new(1, 1), Window::ALL).unwrap();
            plan::each_method(arithmetic, &planned, |method, _| {
                if let ProductMethod::Evaluate(scheme @ Scheme { transposed: false, points: Points::Roots, .. }) =
                    method
                    && arithmetic.routes[scheme.route].family.is_none()
                {
                    let evaluator = Evaluator::new(engine, planned, scheme).unwrap();
                    let kept = evaluate::transform_right(engine, &evaluator, &b).unwrap();
                    let output = evaluate::product(engine, &evaluator, &a, &b, Some(&kept)).unwrap();
                    assert!(even::finish(engine, &a, &b, output).unwrap() == expected, "{scheme:?}");
                    let words =
                        plan::kept_panel_words(&arithmetic.routes[scheme.route].kernel, scheme.points, planned.dims);
                    seen.lock().unwrap().insert((planned_rows, words.is_some()));
                }
            });
        }
        Ok(())
    });
    assert_eq!(seen.into_inner().unwrap(), HashSet::from([(12, true), (12, false), (13, false)]));
}

#[test]
fn threads_share_every_method_by_bands_and_by_points() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    pool.install(|| {
        on_words(&[998244353], |engine, source| {
            for ([m, k, n], len) in [([270, 40, 33], 2), ([5, 7, 6], 150)] {
                let (a, b) = (source.dense(m, k, len), source.dense(k, n, len));
                check_every_method(engine, &a, &b, Window::ALL, &naive_product(&a, &b))?;
            }
            Ok(())
        });
    });
}

#[test]
fn kept_values_serve_each_product_that_they_are_offered_to() {
    let seen = Mutex::new(HashSet::new());
    on_words(&[65521, 998244353, (1 << 61) - 1], |engine, source| {
        let (a, b, arithmetic) = (source.dense(3, 5, 17), source.dense(5, 2, 48), engine.arithmetic());
        let (first, mut schemes) =
            (Problem::new(Dims::new(3, 5, 2), Factors::new(17, 48), Window::of(16..48)).unwrap(), Vec::new());
        plan::each_method(arithmetic, &first, |method, _| {
            if let ProductMethod::Evaluate(scheme) = method {
                schemes.push(scheme)
            }
        });
        for (kept, len) in schemes
            .iter()
            .filter(|scheme| plan::can_keep(arithmetic, &first, scheme))
            .flat_map(|scheme| [(scheme, 3), (scheme, 17)])
        {
            let (output, grid) = evaluate::keeping_left(engine, &Evaluator::new(engine, first, *kept)?, &a, &b)?;
            assert!(even::finish(engine, &a, &b, output)? == naive_product(&a, &b).window(16..48)?, "{kept:?}");
            let (c, second) = (
                source.dense(2, 3, len),
                Problem::new(Dims::new(2, 3, 5), Factors::new(len, 17), Window::ALL).unwrap(),
            );
            let Some(Plan { method: ProductMethod::Evaluate(scheme), .. }) =
                plan::reusing_plan(arithmetic, second, kept)
            else {
                continue;
            };
            let output = evaluate::reusing_right(engine, &Evaluator::new(engine, second, scheme)?, &c, grid)?;
            assert!(even::finish(engine, &c, &a, output)? == naive_product(&c, &a), "{scheme:?}");
            seen.lock().unwrap().insert((discriminant(&scheme.points), scheme.frame.kind));
        }
        Ok(())
    });
    // Plain products at three kinds of points, and wrapped ones at two.
    assert_eq!(seen.into_inner().unwrap().len(), 5);
}

#[test]
fn a_memory_budget_bounds_the_grids_of_each_tile() {
    for (dims @ [m, k, n], entries) in [[900, 20, 900], [30, 900, 30], [5, 40, 4000], [4000, 40, 5]]
        .into_iter()
        .flat_map(|dims| [(dims, 4000), (dims, 50_000)])
    {
        let tiling = Tiling::new(Dims::new(m, k, n), Budget { entries, right_share: 1.0, right_kept: false });
        // The width is rounded up by less than half.
        assert!(2 * (tiling.height * k.max(tiling.width) + k * tiling.width) <= 3 * entries, "{dims:?} {tiling:?}");
        let places: HashSet<usize> = (0..m * n).step_by(7).map(|index| tiling.place(index / n, index % n)).collect();
        assert!(places.len() == (m * n).div_ceil(7) && places.iter().all(|&place| place < m * n));
    }
}

#[test]
fn prepared_operands_multiply_anything_that_fits() {
    for (context, p) in contexts().into_iter().flat_map(|context| SOME_PRIMES.map(|p| (context.clone(), p))) {
        let mut source = Source::new(p, 1);
        let kept = source.dense(6, 6, 33);
        let (left, right) =
            (context.prepare_left(&kept, 2, 32).unwrap(), context.prepare_right(&kept, 20, 32).unwrap());
        for (size, len) in [(0, 5), (1, 0), (2, 33), (19, 7), (3, 100)] {
            let (a, b) = (source.dense(size, 6, len), source.dense(6, size, len));
            assert!(right.mul(&a).unwrap() == naive_product(&a, &kept));
            assert!(left.mul(&b).unwrap() == naive_product(&kept, &b));
        }
        assert!(matches!(left.mul(&source.dense(5, 6, 1)), Err(Error::ShapeMismatch(_))));
    }
}

#[test]
fn each_method_multiplies_slices() {
    on_words(&[3, 251, 998244353, (1 << 50) - 27, u64::MAX - 58], |engine, source| {
        for (s, t) in [(1, 1), (1, 9), (3, 3), (33, 34), (65, 64), (5, 300), (130, 129)] {
            for (a, b) in
                [(source.dense(1, 1, s), source.dense(1, 1, t)), (source.extreme(1, 1, s), source.extreme(1, 1, t))]
            {
                let (mut f, mut g, mut expected) = (vec![0; s], vec![0; t], vec![0; s + t - 1]);
                a.to_array(s, &mut f).and(b.to_array(t, &mut g))?;
                naive_product(&a, &b).to_array(s + t - 1, &mut expected)?;
                let problem = Problem::new(Dims::new(1, 1, 1), Factors::new(s, t), Window::ALL).unwrap();
                plan::each_method(engine.arithmetic(), &problem, |method, nanoseconds| {
                    let (plan, mut out) = (Plan { problem, method, nanoseconds }, vec![1; s + t - 1]);
                    super::single::execute_on_slices(engine, &plan, &f, &g, &mut out).unwrap();
                    assert_eq!(out, expected, "{s} by {t}, {method:?}");
                });
            }
        }
        Ok(())
    });
}

#[test]
fn an_unrolled_product_is_right_in_one_band_and_in_several() {
    for (p, len, bands) in [(251, 50_000, 1), (251, 150_000, 2), (u64::MAX - 58, 200_000, 3)] {
        let mut source = Source::new(p, 3);
        let (a, b) = (source.extreme(2, 1, 2), source.dense(1, 5, len));
        assert_eq!(
            5_usize.div_ceil(crate::domain::word::plan::unrolled_band(polmat_kernels::Dims::new(2, 2, 5), len + 1)),
            bands
        );
        let product = Context::new()
            .run_on_words(source.prime(), |engine| super::direct::unrolled(engine, &a, &b, Window::of(0..len + 1)));
        assert!(product.unwrap() == naive_product(&a, &b), "{p} {len}");
    }
}
