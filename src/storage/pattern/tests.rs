use rand::seq::SliceRandom;

use super::{Pattern, diagonal_blocks, leading_columns};
use crate::testing::Source;

fn shuffled(source: &mut Source, len: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    order.shuffle(&mut source.random);
    order
}

#[test]
fn hidden_triangular_blocks_are_found_in_order() {
    for (seed, size, n) in [(0, 1, 150), (1, 7, 70), (2, 65, 130), (3, 3, 3)] {
        let mut source = Source::new(2, seed);
        let (rows, cols) = (shuffled(&mut source, n), shuffled(&mut source, n));
        // Each block is a cycle, and has one entry in the columns of the next.
        let is_set = |i: usize, j: usize| j == i || j == i + 1 || (i % size == size - 1 && j + size == i + 1);
        let pattern = Pattern::from_fn(n, n, |i, j| is_set(rows[i], cols[j])).unwrap();
        let blocks = diagonal_blocks(&pattern).unwrap().unwrap();
        assert_eq!(blocks.len(), n / size);
        for (index, block) in blocks.iter().enumerate() {
            assert!(block.rows.iter().all(|&i| rows[i] / size == index));
            assert!(block.cols.iter().all(|&j| cols[j] / size == index) && block.cols.len() == size);
        }
        let leading = leading_columns(&pattern).unwrap().map(|leading| leading.iter().map(|&j| cols[j]).max());
        assert_eq!(leading, (n > size).then(|| Some(n / 2 - 1)));
    }
}

/// Whether the rows from `row` on can be matched with columns outside the set `used`.
fn has_matching(bits: u32, n: usize, row: usize, used: u32) -> bool {
    let fits = |col: usize| bits >> (row * n + col) & 1 == 1 && used >> col & 1 == 0;
    row == n || (0..n).any(|col| fits(col) && has_matching(bits, n, row + 1, used | 1 << col))
}

#[test]
fn every_small_pattern_is_singular_or_zero_below_its_blocks() {
    for bits in 0..1u32 << 16 {
        let is_set = |i: usize, j: usize| bits >> (4 * i + j) & 1 == 1;
        let blocks = diagonal_blocks(&Pattern::from_fn(4, 4, is_set).unwrap()).unwrap();
        assert_eq!(blocks.is_some(), has_matching(bits, 4, 0, 0), "{bits:016b}");
        let mut earlier = Vec::new();
        for block in blocks.iter().flatten() {
            assert!(block.rows.iter().all(|&i| earlier.iter().all(|&j| !is_set(i, j))), "{bits:016b}");
            earlier.extend(&block.cols);
        }
    }
}

#[test]
fn tall_blocks_on_a_diagonal_are_split_and_a_full_pattern_is_not() {
    let leading = |rows, cols, is_set: fn(usize, usize) -> bool| {
        leading_columns(&Pattern::from_fn(rows, cols, is_set).unwrap()).unwrap()
    };
    assert_eq!(leading(12, 4, |i, j| i % 2 == j % 2), Some(vec![0, 2]));
    assert_eq!(leading(12, 4, |i, j| j != 3 || i == 5), Some(vec![3]));
    assert_eq!([leading(12, 4, |_, _| true), leading(4, 12, |_, _| true)], [None, None]);
}
