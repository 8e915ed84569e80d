use super::{cramer, degree_bound, direct, evaluate, minors};
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, DeterminantMethod, DeterminantPlan};
use crate::testing::{PRIMES, SOME_PRIMES, STRUCTURES, Source, naive_det, naive_product, on_words};
use crate::{Context, PolyMatrix};

/// Dense, singular, of a low rank, with zero pivots, and structured.
fn inputs(source: &mut Source, n: usize, len: usize) -> Vec<PolyMatrix> {
    let of_rank = |source: &mut Source, rank| {
        source.dense(n, rank, len / 2 + 1).mul(&source.dense(rank, n, len.div_ceil(2))).unwrap()
    };
    let kind = source.below(STRUCTURES);
    vec![
        source.dense(n, n, len),
        source.extreme(n, n, len),
        of_rank(source, n - 1),
        of_rank(source, n / 2),
        source.shaped(n, n, |i, j| len * usize::from(i != j)),
        source.structured(kind, n, n, len),
    ]
}

#[test]
fn the_expansion_in_one_buffer_is_right_at_each_size() {
    on_words(&[3, 7, (1 << 31) - 1, (1 << 32) - 5, (1 << 32) + 15, u64::MAX - 58], |engine, source| {
        for (n, len) in [(2, 1), (2, 2), (2, 40), (3, 9), (4, 5), (5, 2), (7, 2)] {
            for a in inputs(source, n, len).into_iter().filter(|a| !a.is_zero()).take(if n < 5 { 6 } else { 1 }) {
                assert_eq!(minors::expand(engine, &a)?, naive_det(&a));
            }
        }
        Ok(())
    });
}

#[test]
fn both_ways_to_evaluate_are_right_in_each_class() {
    on_words(&PRIMES, |engine, source| {
        for a in [source.dense(3, 3, 14), source.shaped(4, 4, |i, j| 2 * usize::from(i != j))] {
            let (n, len, expected) = (a.rows(), a.len(), naive_det(&a));
            let plans = plan::evaluation_plans(engine.arithmetic(), n, len, n * len.saturating_sub(1), 0.0, 1);
            assert_eq!(plans.is_empty(), engine.field().modulus() <= (n * len.saturating_sub(1) + 1).max(2) as u64);
            for (plan, by_chirp) in plans.into_iter().flat_map(|plan| [(plan, false), (plan, true)]) {
                // Several blocks and several batches.
                let plan = DeterminantPlan { by_chirp, vectors: 1, batch: 9, tolerated_failures: usize::MAX, ..plan };
                assert_eq!(evaluate::determinant(engine, &a, &plan)?.as_ref(), Some(&expected), "{plan:?}");
            }
        }
        Ok(())
    });
}

/// Interpolation needs one point more than the degree, and 0 is no point of a geometric sequence.
#[test]
fn evaluation_uses_all_points_of_a_tiny_field_and_no_more() {
    on_words(&[3, 5, 13, 17, 131], |engine, source| {
        let p = engine.field().modulus() as usize;
        let a = source.shaped(3, 3, |i, _| if i == 0 { p - 1 } else { 1 });
        assert!(plan::evaluation_plans(engine.arithmetic(), 3, p, p - 1, 0.0, 1).is_empty());
        let plan = plan::evaluation_plans(engine.arithmetic(), 3, p - 1, p - 2, 0.0, 1)[0];
        for by_chirp in [false, true].into_iter().filter(|_| !a.is_zero()) {
            let plan = DeterminantPlan { by_chirp, tolerated_failures: usize::MAX, ..plan };
            assert_eq!(evaluate::determinant(engine, &a, &plan)?, Some(naive_det(&a)));
        }
        Ok(())
    });
}

#[test]
fn evaluation_gives_up_where_a_leading_minor_is_zero() {
    on_words(&[65537], |engine, source| {
        let a = source.shaped(5, 5, |i, j| 30 * usize::from(i != j));
        let plan = plan::evaluation_plans(engine.arithmetic(), 5, 30, 5 * 29, 0.0, 1)[0];
        for by_chirp in [false, true] {
            assert_eq!(evaluate::determinant(engine, &a, &DeterminantPlan { by_chirp, ..plan })?, None);
        }
        Ok(())
    });
}

#[test]
fn the_method_that_is_chosen_is_right_on_each_side_of_its_thresholds() {
    let chosen = std::cell::Cell::new([false; 3]);
    for (p, (n, len)) in SOME_PRIMES
        .map(|p| p.max(3))
        .into_iter()
        .flat_map(|p| [(2, 3), (2, 300), (3, 4), (3, 40), (5, 2), (5, 27), (6, 4)].map(|size| (p, size)))
    {
        let mut source = Source::new(p, 0);
        for a in inputs(&mut source, n, len).into_iter().filter(|a| a.len() > 1) {
            let found = Context::new().run_on_words(source.prime(), |engine| {
                let mut seen = chosen.get();
                seen[match plan::determinant_method(engine.arithmetic(), n, a.len(), || n * (a.len() - 1), |_| 1) {
                    DeterminantMethod::Minors => 0,
                    DeterminantMethod::Evaluate(_) => 1,
                    DeterminantMethod::General => 2,
                }] = true;
                chosen.set(seen);
                direct(engine, &a)
            });
            let expected = naive_det(&a);
            assert!(found.unwrap().is_none_or(|det| det == expected));
            assert_eq!(Context::new().det(&a).unwrap(), expected);
        }
    }
    assert_eq!(chosen.get(), [true; 3]);
}

#[test]
fn a_long_row_and_a_long_column_count_once_in_the_degree() {
    let a = Source::new(65537, 0).shaped(12, 12, |i, j| if i == 3 || j == 5 { 201 } else { 2 });
    let degree = Context::new().det(&a).unwrap().degree().unwrap();
    assert!(degree == 2 * 200 + 10 && (degree..=2 * degree).contains(&degree_bound(&a)));
}

/// The shapes have few polynomials and many, one block of points and several, and the most rows and coefficients that are taken.
#[test]
fn cramers_rule_gives_the_determinant_and_solves_the_system() {
    let check = |engine: WordEngine, source: &mut Source, [n, k, len]: [usize; 3]| {
        let (mut taken, stacked) = (0, source.dense(n + k, n, len));
        let extreme = stacked.block(0..n, 0..n)?.stack(&source.extreme(k, n, len))?;
        for stacked in [stacked, extreme] {
            let Some(minors) = cramer::cramer(engine, &stacked)? else { continue };
            let (a, det) = (stacked.block(0..n, 0..n)?, minors.poly(0, 0)?);
            let place = |i, j| if j < n { Some((1 + i * n + j, 0)) } else { (j == n + i).then_some((0, 0)) };
            assert!(naive_product(&minors.view([k, n + k], place)?, &stacked).is_zero());
            assert_eq!(det, if n < 6 { naive_det(&a) } else { Context::new().det(&a)? });
            taken += 1;
        }
        Ok::<_, crate::Error>(taken)
    };
    on_words(&PRIMES, |engine, source| {
        for shape in [[1, 1, 1], [2, 1, 2], [3, 2, 14], [5, 3, 3]] {
            assert!(check(engine, source, shape)? == 2 || engine.field().modulus() < 1 << 20);
        }
        let singular = source.extreme(4, 3, 2);
        assert_eq!(cramer::cramer(engine, &singular)?, None);
        Ok(())
    });
    on_words(&[(1 << 50) - 27], |engine, source| {
        for (shape, taken) in [([24, 1, 2], 2), ([25, 1, 2], 0), ([2, 1, 256], 2), ([2, 1, 257], 0)] {
            assert_eq!(check(engine, source, shape)?, taken);
        }
        Ok(())
    });
}
