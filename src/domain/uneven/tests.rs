use polmat_kernels::Factors;

use super::{reduce, sparse};
use crate::PolyMatrix;
use crate::domain::interface::Window;
use crate::testing::{SQUARES, Source, naive_product, on_every_backend};

#[test]
fn uneven_operands_give_every_window() {
    on_every_backend(&[2, 998244353, SQUARES[0]], |engine, source| {
        let n = 9;
        let shapes: [&(dyn Fn(usize, usize) -> usize + Sync); 7] = [
            &|_, _| 6,
            &|i, _| if i == 2 { 150 } else { 5 },
            &|_, j| if j == 3 { 150 } else { 5 },
            &|i, j| if i == 1 || j == 1 { 120 } else { 3 },
            &|i, j| if i % 3 == 0 || j % 4 == 0 { 0 } else { 8 * i },
            &|i, j| if i == j { 140 } else { 0 },
            &|_, j| if j < 2 { 40 } else { 0 },
        ];
        let mut matrices: Vec<PolyMatrix> = shapes.iter().map(|shape| source.shaped(n, n, shape)).collect();
        matrices.push(matrices[6].add(&PolyMatrix::identity_over(source.field, n)?)?);
        let column = source.dense(n, 1, 900);
        for (a, b) in matrices.iter().flat_map(|a| matrices.iter().chain([&column]).map(move |b| (a, b))) {
            let whole = naive_product(a, b);
            for range in [0..usize::MAX, 0..70, 30..100, 160..500] {
                assert!(
                    reduce::product(engine, a, b, Window::of(range.clone()))? == whole.window(range.clone())?,
                    "{range:?}"
                );
                let (lens, steps) = (
                    Factors::new(a.row_lens(), b.col_lens()),
                    Factors::new(1 + source.below(60), 1 + source.below(200)),
                );
                let window = Window::of(range.start..range.end.min(2000));
                assert!(
                    reduce::linearized(engine, a, b, &lens, steps, window)? == whole.window(range.clone())?,
                    "{range:?} {steps:?}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn a_long_row_takes_the_memory_of_its_coefficients() {
    let mut source = Source::new(65537, 0);
    let product = source.shaped(40, 40, |i, _| if i == 0 { 2000 } else { 4 }).mul(&source.dense(40, 40, 4)).unwrap();
    assert!(product.size() <= 40 * 2003 + 39 * 40 * 7);
    assert!(product.held() <= 2 * product.size());
}

#[test]
fn zero_blocks_and_scattered_long_entries_give_every_window() {
    on_every_backend(&[2, u64::MAX - 58], |engine, source| {
        let (n, mut tiled) = (30, 0);
        for (left, right) in [(0, 0), (1, 0), (0, 2), (3, 3), (8, 8), (8, 1), (7, 0), (4, 8)] {
            let (a, b) = (source.structured(left, n + 3, n, 90), source.structured(right, n, n - 2, 70));
            let (whole, tiles) = (naive_product(&a, &b), sparse::tiling(&a, &b)?.tiles);
            tiled += usize::from(tiles.len() > 1);
            for range in [0..usize::MAX, 0..40, 60..100] {
                assert!(
                    reduce::product(engine, &a, &b, Window::of(range.clone()))? == whole.window(range)?,
                    "{left} {right}"
                );
            }
        }
        assert!(tiled >= 3);
        assert!(sparse::long_and_short(&source.structured(8, n, n, 90))?.is_some());
        assert!(sparse::long_and_short(&source.structured(5, n, n, 90))?.is_none());
        Ok(())
    });
}

#[test]
fn the_tiles_of_a_diagonal_product_are_its_entries() {
    let m = Source::new(65537, 0).structured(0, 70, 70, 3000);
    let tiles = sparse::tiling(&m, &m.transpose().unwrap()).unwrap().tiles;
    assert!(tiles.len() == 70 && tiles.iter().all(|tile| tile.terms.len() == 1));
}
