use rand::RngCore;

use super::base_case::{by_one_basis, has_base_case, try_base_case};
use super::pencil::try_krylov;
use super::storjohann_villard;
use crate::algorithms::placed::{Placed, all};
use crate::algorithms::thresholds::{base_case_order, is_krylov_pencil};
use crate::runtime::random::Random;
use crate::testing::{
    SMALL_FIELDS, SOME_FIELDS, SOME_PRIMES, SQUARES, STRUCTURES, Source, base_field, contexts, naive_nullspace,
    on_every_backend, wide,
};
use crate::{Context, Defect, Method, NullspaceOptions, PolyMatrix};

fn sorted(mut degrees: Vec<usize>) -> Vec<usize> {
    degrees.sort_unstable();
    degrees
}

/// A matrix of degree at most d whose Kronecker indices are d times the given numbers, with `extra`
/// dependent columns, and its rank.
///
/// A block of e columns and e + 1 rows, with a monic polynomial on its diagonal and ones below, has
/// one vector of degree e·d. Constant changes of basis hide the blocks.
fn with_indices(source: &mut Source, sizes: &[usize], d: usize, extra: usize) -> (PolyMatrix, usize) {
    let rank: usize = sizes.iter().sum();
    let first_rows: Vec<usize> = sizes
        .iter()
        .enumerate()
        .flat_map(|(block, &e)| std::iter::repeat_n(block, e))
        .zip(0..)
        .map(|(block, j)| block + j)
        .collect();
    let (rows, tails) = (rank + sizes.len(), source.dense(1, rank, d));
    let len = |i: usize, j: usize| {
        if j >= rank {
            0
        } else if i == first_rows[j] {
            d + 1
        } else {
            usize::from(i == first_rows[j] + 1)
        }
    };
    let blocks = PolyMatrix::build(source.field, [rows, rank + extra], len, |i, j, out| {
        if i == first_rows[j] {
            out[..tails.len_at(0, j) * source.field.words()].copy_from_slice(&tails.at(0, j).to_words());
        }
        out[out.len() - source.field.words()] = 1;
    });
    (source.unimodular(rows, 1).mul(&blocks.unwrap()).unwrap().mul(&source.unimodular(rank + extra, 1)).unwrap(), rank)
}

/// Sizes of blocks: even; a staircase, which takes *Nullspace_2n* several passes; one long vector; tall.
fn families() -> [Vec<usize>; 4] {
    let staircase = [vec![1; 12], vec![2; 4], vec![6; 2], vec![20]].concat();
    [vec![1; 24], staircase, [vec![0; 20], vec![24]].concat(), [vec![0; 30], vec![1, 2, 3]].concat()]
}

#[test]
fn both_methods_find_the_known_rank_and_indices() {
    let context = Context::new();
    for (p, sizes) in SOME_FIELDS.into_iter().flat_map(|p| families().map(|sizes| (p, sizes))) {
        let (mut source, d) = (Source::new(p, 0), 12);
        let (m, rank) = with_indices(&mut source, &sizes, d, 3);
        let indices: Vec<usize> = sizes.iter().map(|e| e * d).collect();
        assert_eq!(context.rank(&m).unwrap(), rank);
        let high_order = crate::front::measure::with_high_order(&context, true);
        for (context, method) in [(&context, Method::Auto), (&context, Method::Lifting), (&high_order, Method::Lifting)]
        {
            let options = NullspaceOptions::new().method(method);
            let kernel = context.nullspace(&m, &options).unwrap();
            let basis = kernel.basis();
            assert_eq!((kernel.rank(), basis.rank().unwrap(), basis.rows()), (Some(rank), sizes.len(), sizes.len()));
            assert!(basis.mul(&m).unwrap().is_zero());
            assert!(p < 1 << 15 || method == Method::Auto || kernel.method() == Method::Lifting);
            if kernel.is_minimal() {
                assert_eq!(sorted(kernel.degrees().to_vec()), indices);
                assert!(basis.is_weak_popov(None).unwrap());
                assert_eq!(context.verify_nullspace(&m, basis, &options).unwrap(), Ok(()));
            } else {
                let bound = rank * d * (rank.ilog2() as usize + 1) + m.rows().saturating_sub(2 * rank) * d;
                assert!(method == Method::Lifting && kernel.degrees().iter().sum::<usize>() <= bound);
            }
            for limit in [0, d, 2 * d + 1] {
                let small = context.nullspace(&m, &options.clone().max_degree(limit)).unwrap();
                let expected: Vec<usize> = indices.iter().copied().filter(|&index| index <= limit).collect();
                assert_eq!(sorted(small.degrees().to_vec()), expected);
                assert!(small.basis().mul(&m).unwrap().is_zero() && small.rank().is_none_or(|r| r == rank));
            }
        }
    }
}

#[test]
fn a_staircase_takes_several_passes() {
    let mut source = Source::new(65537, 0);
    let (m, _) = with_indices(&mut source, &families()[1], 5, 0);
    let kernel = Context::new().nullspace(&m, &NullspaceOptions::new().method(Method::Lifting)).unwrap();
    // Only a single pass certifies minimality.
    assert!(kernel.method() == Method::Lifting && !kernel.is_minimal());
}

#[test]
fn results_are_identical_on_all_back_ends_and_thread_counts() {
    for (p, method) in [(3, Method::Auto), (998244353, Method::Auto), ((1 << 61) - 1, Method::Lifting)] {
        let mut source = Source::new(p, 0);
        for m in [with_indices(&mut source, &families()[1], 9, 2).0, source.dense(24, 12, 70)] {
            let mut bases = Vec::new();
            for (context, threads) in contexts().into_iter().flat_map(|context| [(context.clone(), 1), (context, 3)]) {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let kernel =
                    pool.install(|| context.with_seed(5).nullspace(&m, &NullspaceOptions::new().method(method)));
                bases.push(kernel.unwrap().basis().clone());
            }
            assert!(bases.iter().all(|basis| *basis == bases[0]));
        }
    }
}

fn check_against_naive(m: &PolyMatrix, shift: &[i64]) {
    let (context, options) = (Context::new(), NullspaceOptions::new().shift(shift));
    let expected = naive_nullspace(m, &wide(shift));
    let weak = context.nullspace(m, &options).unwrap();
    assert!(weak.basis().is_weak_popov(Some(shift)).unwrap());
    assert_eq!(context.verify_nullspace(m, weak.basis(), &options).unwrap(), Ok(()), "{m:?} {shift:?}");
    let options = options.popov(true);
    assert_eq!(*context.nullspace(m, &options).unwrap().basis(), expected, "{m:?} {shift:?}");
    assert_eq!(context.rank(m).unwrap(), m.rows() - expected.rows());
    let right = context.nullspace(&m.transpose().unwrap(), &options.clone().right(true)).unwrap();
    assert_eq!(right.basis().transpose().unwrap(), expected);
    for limit in [0, 3, 50] {
        let small = context.nullspace(m, &options.clone().max_degree(limit)).unwrap();
        assert_eq!(
            *small.basis(),
            expected.rows_up_to(&wide(shift), limit as i128).unwrap(),
            "{m:?} {shift:?} {limit}"
        );
    }
}

#[test]
fn sparse_and_deficient_matrices_under_any_shift() {
    for (p, seed) in SMALL_FIELDS.into_iter().flat_map(|p| (0..250).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let (m, r, n) = (source.below(11), source.below(5), source.below(7));
        let matrix = match seed % 4 {
            0 => source.sparse(m, n, 6, 4),
            1 => source.sparse(m, r, 4, 2).mul(&source.sparse(r, n, 4, 2)).unwrap(),
            2 => source.shaped(m, n / 2, |i, j| (i * i + 5 * j + r) % 9),
            _ => source.dense(m, r, 2).mul(&source.dense(r, n, 2)).unwrap(),
        };
        check_against_naive(&matrix, &source.shift(m));
    }
}

/// At each order, the domain's iteration succeeds exactly where one σ-basis does, and finds the same rows.
#[test]
fn the_base_case_of_a_domain_equals_one_approximant_basis() {
    on_every_backend(&SOME_PRIMES, |engine, source| {
        let mut outcomes = [false; 2];
        for (m, n) in [(2, 1), (3, 3), (2, 5), (7, 6), (12, 6), (20, 2)] {
            let deficient = source.dense(m, n / 2, 2).mul(&source.dense(n / 2, n, 2))?;
            let kind = source.below(STRUCTURES);
            let divisible = source.dense(m, n, 2).times_power_of_x(2)?;
            for f in [
                source.dense(m, n, 3),
                source.sparse(m, n, 4, 3),
                deficient,
                divisible,
                source.structured(kind, m, n, 4),
            ] {
                let shift: Vec<_> = wide(&source.shift(m));
                for order in [1, 4, 7, 24].into_iter().filter(|_| f.len() > 1) {
                    let own = engine.domain().nullspace_leaf(engine, &f, order, &shift)?;
                    assert!(own == by_one_basis(engine, &f, order, &shift)?, "{f:?} {shift:?} {order}");
                    outcomes[usize::from(own.is_some())] = true;
                }
            }
        }
        assert_eq!(outcomes, [true; 2]);
        Ok(())
    });
}

#[test]
fn the_basis_is_right_on_both_sides_of_the_threshold_of_the_base_case() {
    for (p, (m, n)) in
        SOME_FIELDS.into_iter().flat_map(|p| [(3, 2), (6, 6), (10, 9), (16, 8), (21, 3)].map(|shape| (p, shape)))
    {
        let (mut source, flat) = (Source::new(p, 0), vec![0; m]);
        let first_beyond = (2..).find(|&len| base_case_order(source.field, [m, n], len, &flat).is_none()).unwrap();
        // The domain of the tests is too slow for long entries.
        for len in [first_beyond - 1, first_beyond].into_iter().filter(|&len| len < 60 || !SQUARES.contains(&p)) {
            let rank = n.min(m - 1);
            let zero_row = source.shaped(m, n, |i, _| len * usize::from(i != 1));
            for f in [source.dense(m, rank, len).mul(&source.dense(rank, n, 1)).unwrap(), zero_row] {
                assert_eq!(has_base_case(&f, &flat), len < first_beyond);
                let (context, options) = (Context::new(), NullspaceOptions::new());
                let kernel = context.nullspace(&f, &options).unwrap();
                assert!(kernel.basis().is_weak_popov(None).unwrap());
                assert_eq!(
                    context.verify_nullspace(&f, kernel.basis(), &options).unwrap(),
                    Ok(()),
                    "{p}: {m}x{n}x{len}"
                );
            }
        }
    }
}

/// One vector has nearly all of the degree, and a row is zero.
#[test]
fn the_recursion_takes_over_where_the_base_case_runs_out_of_orders() {
    for p in SOME_FIELDS {
        let mut source = Source::new(p, 0);
        let (m, _) = with_indices(&mut source, &[vec![0; 12], vec![10]].concat(), 3, 0);
        let m = m.stack(&source.dense(1, 10, 0)).unwrap();
        let flat = vec![0; m.rows()];
        assert!(has_base_case(&m, &flat));
        assert!(Context::new().run(source.field, |engine| try_base_case(engine, &m, &flat)).unwrap().is_none());
        check_against_naive(&m, &vec![0; m.rows()]);
    }
}

/// Pencils with their Kronecker indices: generic, with chains that end in several rounds, with constant vectors, and with
/// finite and infinite eigenvalues.
#[test]
fn a_krylov_sequence_finds_a_minimal_basis_of_a_pencil() {
    let indices = [vec![13], vec![4, 4, 5], vec![0, 0, 1, 2, 5, 17], vec![0, 0, 0, 1], vec![1, 1, 1, 1, 1, 30]];
    for (p, indices) in SOME_FIELDS.into_iter().flat_map(|p| indices.iter().map(move |indices| (p, indices))) {
        let (mut source, options) = (Source::new(p, 1), NullspaceOptions::new());
        let plain = with_indices(&mut source, indices, 1, 0).0;
        let with_block = |source: &mut Source, entry: &[u64]| {
            let ([m, n], corner) = ([plain.rows(), plain.cols()], PolyMatrix::scalar(source.field, 2, entry).unwrap());
            let blocks = [plain.spread_cols(n + 2, &all(n)).unwrap(), corner.spread_cols(n + 2, &[n, n + 1]).unwrap()];
            let mixed = source.unimodular(m + 2, 1).mul(&PolyMatrix::stack_all(&blocks).unwrap()).unwrap();
            mixed.mul(&source.unimodular(n + 2, 1)).unwrap()
        };
        for f in [with_block(&mut source, &[0, 1]), with_block(&mut source, &[1]), plain.clone()] {
            // An eigenvalue at infinity beside one at 0 leaves no coefficient with independent columns.
            let is_full = |power| {
                PolyMatrix::constant(source.field, f.coefficient(power).unwrap()).unwrap().rank().unwrap() == f.cols()
            };
            for context in contexts() {
                let found = context.run(source.field, |engine| try_krylov(engine, &f)).unwrap();
                assert_eq!(found.is_some(), is_full(0) || is_full(1));
                let Some(basis) = found else { continue };
                let (degrees, pivots) = basis.pivots(&vec![0; f.rows()]);
                assert!(pivots.is_sorted_by(|a, b| a < b));
                assert_eq!(sorted(degrees.iter().map(|&degree| degree as usize).collect()), *indices);
                assert_eq!(context.verify_nullspace(&f, &basis, &options).unwrap(), Ok(()), "{p}: {indices:?}");
            }
        }
    }
}

#[test]
fn pencils_have_the_naive_basis_on_both_sides_of_the_threshold_of_the_krylov_sequence() {
    for (p, [m, n]) in
        SMALL_FIELDS.into_iter().flat_map(|p| [[11, 10], [12, 11], [19, 16], [20, 17]].map(|shape| (p, shape)))
    {
        let (mut source, flat) = (Source::new(p, 0), vec![0; m]);
        assert_eq!(is_krylov_pencil([m, n], 2, &wide(&flat)), n % 2 == 1);
        let inputs = [
            source.dense(m, n, 2),
            source.sparse(m, n, 2, 3),
            source.shaped(m, n, |i, _| if i % 7 == 2 { 1 } else { 2 }),
            source.shaped(m, n, |_, j| if j == 3 { 1 } else { 2 }),
            source.shaped(m, n, |i, _| if i == 1 { 0 } else { 2 }),
            source.dense(m, n - 2, 2).mul(&source.dense(n - 2, n, 1)).unwrap(),
        ];
        inputs.iter().for_each(|f| check_against_naive(f, &flat));
    }
}

#[test]
fn inputs_that_have_broken_other_libraries() {
    let mut source = Source::new(3, 0);
    let vanishing = PolyMatrix::scalar(source.field, 5, &[0, 2, 0, 1]).unwrap();
    let inputs = [
        source.dense(3, 2, 0),
        source.dense(0, 3, 2),
        source.dense(3, 0, 2),
        source.shaped(5, 2, |i, _| if i == 0 { 0 } else { 3 }),
        source.shaped(5, 3, |_, j| usize::from(j != 1)),
        vanishing.mul(&source.dense(5, 3, 2)).unwrap(),
        source.dense(270, 2, 2),
        source.shaped(100, 1, |i, _| 1 + i * i % 37),
    ];
    for m in &inputs {
        check_against_naive(m, &vec![0; m.rows()]);
        let lifted = Context::new().nullspace(m, &NullspaceOptions::new().method(Method::Lifting)).unwrap();
        assert_eq!((lifted.rank(), lifted.basis().rank().unwrap()), (m.rank().ok(), lifted.basis().rows()));
        assert!(lifted.basis().mul(m).unwrap().is_zero());
    }
    let fallback = Context::new().nullspace(&inputs[5], &NullspaceOptions::new().method(Method::Lifting)).unwrap();
    assert_eq!(fallback.method(), Method::Approximant);
    check_against_naive(&source.dense(6, 3, 1), &[0, 0, 0, 0, 0, 100]);
}

/// A generator that is stuck at zero for a while, and then recovers.
struct Stuck(usize, Random);

impl RngCore for Stuck {
    fn next_u32(&mut self) -> u32 {
        self.next_u64() as u32
    }

    fn next_u64(&mut self) -> u64 {
        self.0 = self.0.saturating_sub(1);
        if self.0 > 0 { 0 } else { self.1.next_u64() }
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        bytes.fill_with(|| self.next_u64() as u8);
    }
}

#[test]
fn the_certificates_reject_bad_randomness() {
    let mut source = Source::new(65537, 0);
    let run = |m: &PolyMatrix, zeros: usize| {
        let whole = Context::new().run(m.base_field(), |engine| {
            storjohann_villard::nullspace(engine, m, None, &mut Stuck(zeros, engine.random()))
        });
        whole.unwrap().map(|found| (found.rank, found.basis.rows()))
    };
    let step = |m: &PolyMatrix, zeros: usize| {
        let found = Context::new().run(m.base_field(), |engine| {
            storjohann_villard::minimal_vectors(engine, m, 12, false, &mut Stuck(zeros, engine.random()))
        });
        found.unwrap().map(|basis| basis.row_lens())
    };
    // P = 0 makes every vector look like an approximant, and step (h) must notice.
    let generic = source.dense(8, 6, 5);
    assert_eq!((step(&generic, usize::MAX), step(&generic, 0)), (None, Some(vec![13, 13])));
    // With Z = 0 and a good P, the last columns need not dominate.
    let lopsided = source.shaped(8, 6, |i, _| if i < 6 { 1 } else { 5 });
    let top_heavy = source.shaped(8, 6, |i, j| {
        if i < 6 && j > 0 {
            1
        } else if i < 6 {
            0
        } else {
            5
        }
    });
    assert_eq!((step(&lopsided, 6 * 2 + 2), step(&lopsided, 0)), (None, Some(vec![5, 5])));
    // Z = 0 leaves the top block singular, and step (b) must notice.
    assert!(step(&top_heavy, usize::MAX).is_none() && step(&top_heavy, 0).is_some());
    // At the point 0 the rank seems to be 1, and step (e) of *Nullspace* must notice.
    let dropping: PolyMatrix = "modulus 65537 [[1, 0], [0, x], [1, x]]".parse().unwrap();
    assert_eq!((run(&dropping, usize::MAX), run(&dropping, 4)), (None, Some((2, 1))));
    assert_eq!((run(&generic, usize::MAX), run(&generic, 100)), (None, Some((6, 2))));
}

#[test]
fn verify_rejects_each_damage() {
    for p in SOME_FIELDS {
        let (context, options, field) = (Context::new(), NullspaceOptions::new(), base_field(p));
        let (m, _) = with_indices(&mut Source::new(p, 0), &[0, 1, 1, 4], 6, 2);
        let basis = m.nullspace().unwrap().basis().clone();
        let check = |changed: PolyMatrix| context.verify_nullspace(&m, &changed, &options).unwrap();
        let unit = |i: usize, j: usize, cols: usize, poly: &[u64]| {
            PolyMatrix::scalar(field, 1, poly).unwrap().spread([4, cols], &[i], &[j]).unwrap()
        };
        let with_multiple = |i, j, poly: &[u64]| basis.add(&unit(i, j, 4, poly).mul(&basis).unwrap()).unwrap();
        assert_eq!(check(basis.select_rows(&[3, 1, 0, 2]).unwrap()), Ok(()));
        for row in 0..4 {
            let others: Vec<usize> = (0..4).filter(|&i| i != row).collect();
            assert_eq!(check(basis.select_rows(&others).unwrap()), Err(Defect::Incomplete));
            assert_eq!(check(basis.select_rows(&[0, 1, 2, 3, row]).unwrap()), Err(Defect::Dependent));
            assert_eq!(
                check(basis.select_rows(&[&others[..], &others[..1]].concat()).unwrap()),
                Err(Defect::Dependent)
            );
            assert_eq!(check(with_multiple(row, row, &[0, 1])), Err(Defect::NotGenerating));
            assert_eq!(check(with_multiple(row, others[0], &[1; 40])), Err(Defect::NotReduced));
            assert_eq!(
                check(basis.add(&unit(row, m.nonzero_rows()[0], m.rows(), &[1])).unwrap()),
                Err(Defect::NotInModule)
            );
        }
    }
}

#[test]
fn structured_matrices_have_the_naive_basis() {
    for (p, kind) in SMALL_FIELDS.into_iter().flat_map(|p| (0..4 * STRUCTURES).map(move |kind| (p, kind))) {
        let mut source = Source::new(p, kind as u64);
        let (rows, cols) = [(12, 12), (14, 9), (18, 6), (9, 13)][kind / STRUCTURES];
        let m = source.structured(kind, rows - 1, cols, 12);
        let m = m.select_rows(&(0..rows - 1).chain([3]).collect::<Vec<_>>()).unwrap();
        let shift = source.shift(rows);
        let (options, expected) =
            (NullspaceOptions::new().shift(shift.clone()).popov(true), naive_nullspace(&m, &wide(&shift)));
        assert_eq!(*Context::new().nullspace(&m, &options).unwrap().basis(), expected, "p = {p}, kind {kind}");
        let low = Context::new().nullspace(&m, &options.max_degree(5)).unwrap();
        assert_eq!(*low.basis(), expected.rows_up_to(&wide(&shift), 5).unwrap(), "p = {p}, kind {kind}");
    }
}
