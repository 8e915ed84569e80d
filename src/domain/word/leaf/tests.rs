use super::choose;
use super::few_columns::FEW_COLUMNS;
use super::lanes::LanePivoting;
use super::tiny;
use crate::domain::leaf::iterative::{all_rows, kernel_rows};
use crate::domain::leaf::reference::by_elimination;
use crate::domain::leaf::table::{Cells, Pivoting};
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan;
use crate::testing::{PRIMES, SOME_PRIMES, STRUCTURES, Source, on_words, wide};
use crate::{Context, PolyMatrix};

#[test]
fn the_tables_find_the_basis_of_the_default_base_case() {
    on_words(&SOME_PRIMES, |engine, source| {
        for (m, n, order) in [(1, 1, 3), (2, 1, 20), (5, 2, 13), (3, 5, 6), (20, 9, 7)] {
            for f in [source.dense(m, n, order), source.sparse(m, n, order, 2)] {
                let shift = wide(&source.shift(m));
                let orders: Vec<usize> = (0..n).map(|j| order - 3 * (j % 2)).collect();
                let expected = by_elimination(engine.erased(), &f, &orders, &shift)?;
                assert!(choose::approximants(engine, &f, &orders, &shift)? == expected, "{m}x{n}");
            }
        }
        Ok(())
    });
}

/// Each class has its own code for products that share a reduction.
#[test]
fn few_columns_take_the_steps_of_the_default_base_case_in_each_class() {
    on_words(&PRIMES, |engine, source| {
        for n in 1..=FEW_COLUMNS + 1 {
            let deficient = source.dense(2 * n, n.div_ceil(2), 2).mul(&source.dense(n.div_ceil(2), n, 2))?;
            for f in [source.dense(2 * n, n, 4), deficient] {
                let (orders, shift) = (vec![4; n], vec![0; 2 * n]);
                let expected = by_elimination(engine.erased(), &f, &orders, &shift)?;
                let basis = all_rows::<LanePivoting>(engine, &f, Cells::whole(2 * n, n, 4, 4), &orders, &shift);
                assert!(basis.ok() == Some(expected), "{n} columns");
            }
        }
        Ok(())
    });
}

#[test]
fn the_scalar_iteration_equals_the_tables_on_both_sides_of_its_threshold() {
    on_words(&[3, 5, 65537, u64::MAX - 58], |engine, source| {
        let (mut sides, mut outcomes) = ([false; 2], [false; 2]);
        for (m, n, len, order) in
            [(1, 1_usize, 2, 3), (2, 1, 2, 1), (2, 1, 9, 20), (3, 4, 3, 4), (4, 2, 5, 9), (8, 4, 3, 6)]
        {
            let deficient = source.dense(m, n.div_ceil(2), 1).mul(&source.dense(n.div_ceil(2), n, len))?;
            let kind = source.below(STRUCTURES);
            let structured = source.structured(kind, m, n, len);
            for f in
                [source.dense(m, n, len), source.sparse(m, n, len, 2), source.extreme(m, n, len), deficient, structured]
            {
                let (shift, cells) = (wide(&source.shift(m)), Cells::whole(m, n, order, order));
                let orders: Vec<usize> = (0..n).map(|j| order - j % 2).collect();
                sides[usize::from(tiny::pays(&f, cells))] = true;
                let expected = all_rows::<LanePivoting>(engine, &f, cells, &orders, &shift).ok();
                assert!(Some(tiny::all_rows(engine, &f, cells, &orders, &shift)?) == expected, "{m}x{n}");

                let cells = Cells::whole(m, n, order, order + f.len());
                let kernel = tiny::kernel_rows(engine, &f, cells, &shift)?;
                outcomes[usize::from(kernel.is_some())] = true;
                assert!(Some(kernel) == kernel_rows::<LanePivoting>(engine, &f, cells, &shift).ok(), "{m}x{n}");
            }
        }
        assert_eq!([sides, outcomes], [[true; 2]; 2]);
        Ok(())
    });
}

#[test]
fn exchanges_take_the_steps_of_the_default_base_case() {
    on_words(&[3, 7, 65537, u64::MAX - 58], |engine, source| {
        let mut ways = [false; 2];
        for (m, n, order) in [(6, 5, 12), (8, 6, 16), (10, 9, 2), (10, 9, 18), (18, 9, 3)] {
            ways[usize::from(plan::pays_to_exchange(engine.arithmetic(), [m, n], order))] = true;
            let deficient = source.dense(m, n - 2, 3).mul(&source.dense(n - 2, n, 3))?;
            for f in [source.dense(m, n, order), source.sparse(m, n, order, 3), deficient] {
                // One column stops counting before the end.
                let orders: Vec<usize> = (0..n).map(|j| order - usize::from(j == 1)).collect();
                let shift = wide(&source.shift(m));
                let expected = by_elimination(engine.erased(), &f, &orders, &shift)?;
                assert!(choose::approximants(engine, &f, &orders, &shift)? == expected, "{m}x{n}");
            }
        }
        assert_eq!(ways, [true; 2]);
        Ok(())
    });
}

/// Constant rows are soon solved but for one, which is the pivot of every step and far outgrows the likely degree.
#[test]
fn the_room_for_the_basis_grows_with_its_degree() {
    on_words(&[3, 65537], |engine, source| {
        let (rows, order) = (30, 90);
        let one = PolyMatrix::identity(engine.field(), 1)?;
        let f = one.stack(&source.dense(rows - 1, 1, 1))?;
        let (orders, shift) = ([order], vec![0; rows]);
        let basis = choose::approximants(engine, &f, &orders, &shift)?;
        assert!(basis.degree() == Some(order) && basis == by_elimination(engine.erased(), &f, &orders, &shift)?);
        Ok(())
    });
}

#[test]
fn the_basis_does_not_depend_on_the_bands() {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    for (p, (rows, cols, order)) in
        [7, 65537, u64::MAX - 58].into_iter().zip([(190, 95, 40), (90, 45, 14), (50, 11, 70)])
    {
        let mut source = Source::new(p, 0);
        // Uneven orders leave whole bands without a column that counts.
        let orders: Vec<usize> = (0..cols).map(|j| order - 3 * (3 * j / cols)).collect();
        let (f, shift) =
            (source.shaped(rows, cols, |i, j| order * usize::from((i + j) % 5 > 0)), wide(&source.shift(rows)));
        let bases = [1, 2, 3].map(|threads| {
            let run = |engine: WordEngine| {
                assert_eq!(
                    LanePivoting::new(engine, Cells::whole(rows, cols, order, order))?.bands(),
                    threads,
                    "p = {p}"
                );
                choose::approximants(engine, &f, &orders, &shift)
            };
            pool(threads).install(|| Context::new().run_on_words(source.prime(), run)).unwrap()
        });
        assert!(bases[0] == bases[1] && bases[0] == bases[2], "p = {p}");
    }
}

/// After one step, a pivot is zero in the bands of the other slots, and has been shifted there all the same.
#[test]
fn bands_with_fewer_slots_than_room_give_the_same_basis() {
    let (mut source, pool) = (Source::new(u64::MAX - 58, 0), |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
    });
    let (rows, cols) = (160, 80);
    let f = source.dense(rows, 7, 1).mul(&source.dense(7, cols, 1)).unwrap();
    let bases = [1, 3].map(|threads| {
        let run = |engine: WordEngine| {
            assert_eq!(LanePivoting::new(engine, Cells::whole(rows, cols, 1, 1))?.bands(), threads);
            choose::approximants(engine, &f, &vec![1; cols], &vec![0; rows])
        };
        pool(threads).install(|| Context::new().run_on_words(source.prime(), run)).unwrap()
    });
    assert!(bases[0] == bases[1]);
}
