use super::bits::BitPivoting;
use super::iterative::{self, iterate};
use super::lanes::LanePivoting;
use super::table::{Cells, Pivoting};
use crate::Context;
use crate::domain::leaf::by_elimination;
use crate::domain::word::engine::WordEngine;
use crate::testing::{SOME_PRIMES, Source, on_words, wide};

#[test]
fn the_tables_find_the_basis_of_the_default_base_case() {
    on_words(&SOME_PRIMES, |engine, source| {
        for (m, n, order) in [(1, 1, 3), (2, 1, 20), (5, 2, 13), (3, 5, 6), (20, 9, 7)] {
            for f in [source.dense(m, n, order), source.sparse(m, n, order, 2)] {
                let shift = wide(&source.shift(m));
                let orders: Vec<usize> = (0..n).map(|j| order - 3 * (j % 2)).collect();
                let expected = by_elimination(engine.erased(), &f, &orders, &shift)?;
                assert!(iterative::iterated(engine, &f, &orders, &shift)? == expected, "{m}x{n}");
            }
        }
        Ok(())
    });
}

#[test]
fn the_table_of_bits_takes_the_steps_of_the_table_of_lanes() {
    on_words(&[2], |engine, source| {
        for (rows, cols, order) in [(5, 3, 300), (30, 3, 40), (100, 64, 4), (100, 65, 4), (170, 129, 3), (20, 130, 3)] {
            let (f, shift) = (source.dense(rows, cols, order), wide(&source.shift(rows)));
            let orders: Vec<usize> = (0..cols).map(|j| order - j % 3 / 2).collect();
            let cells = Cells::whole(rows, cols, order);
            let [bits, lanes] =
                [iterate::<BitPivoting>, iterate::<LanePivoting>].map(|run| run(engine, &f, cells, &orders, &shift));
            assert!(bits? == lanes?, "{rows}x{cols}");
        }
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
                assert_eq!(LanePivoting::new(engine, Cells::whole(rows, cols, order))?.bands(), threads, "p = {p}");
                iterative::iterated(engine, &f, &orders, &shift)
            };
            pool(threads).install(|| Context::new().run_on_words(source.prime(), run)).unwrap()
        });
        assert!(bases[0] == bases[1] && bases[0] == bases[2], "p = {p}");
    }
}
