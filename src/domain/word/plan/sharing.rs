//! How products of constant matrices are cut for threads. Each part packs its operands anew, so parts must not be thin.

/// Packing an operand costs as much as multiplying it by this many rows or columns.
const PACKING: usize = 16;
/// The heights and the widths of tiles are multiples of these.
const ROW_UNIT: usize = 4;
const COLUMN_UNIT: usize = 16;
/// With this many rounds of points, a short last one does not matter.
const MANY_ROUNDS: usize = 12;
/// The nanoseconds that blocks must save, for their two steps and their copies.
const LEAST_SAVING: f64 = 30e3;

/// The most tiles that a result of this shape is cut into.
pub(crate) fn most_tiles([rows, cols]: [usize; 2]) -> usize {
    (rows / PACKING).max(1) * (cols / PACKING).max(1)
}

/// The shape of the tiles that take least time, if there may be `count` of them.
pub(crate) fn tile_shape([rows, cols]: [usize; 2], count: usize) -> [usize; 2] {
    let shape = |bands: usize| {
        [rows.div_ceil(count / bands).next_multiple_of(ROW_UNIT), cols.div_ceil(bands).next_multiple_of(COLUMN_UNIT)]
    };
    (1..=count)
        .map(shape)
        .min_by_key(|[height, width]| (height + PACKING) * (width + PACKING))
        .expect("there is a tile")
}

/// The height of the blocks of rows, a multiple of `unit`, into which the products of the last round of points are cut, if that
/// pays. There are `points` in all, and the product at each has `rows` rows and takes `nanoseconds`.
#[inline]
pub(crate) fn last_round(threads: usize, points: usize, nanoseconds: f64, rows: usize, unit: usize) -> Option<usize> {
    if nanoseconds < LEAST_SAVING || points >= MANY_ROUNDS * threads || points.is_multiple_of(threads) {
        return None;
    }
    let time = |height: usize| (points % threads * rows.div_ceil(height)).div_ceil(threads) * (height + PACKING);
    let height = (unit..rows).step_by(unit).min_by_key(|&height| time(height))?;
    let saved = 1.0 - time(height) as f64 / (rows + PACKING) as f64;
    (saved * nanoseconds > LEAST_SAVING).then_some(height)
}

#[test]
fn parts_keep_all_threads_busy_and_are_not_thin() {
    assert_eq!(tile_shape([512, 512], 64), [64, 64]);
    assert_eq!(tile_shape([8, 4096], 64), [8, 64]);
    assert_eq!(last_round(64, 68, 1e7, 512, 8), Some(32));
    assert_eq!(last_round(2, 5, 1e7, 512, 8), Some(256));
    for (threads, points, nanoseconds) in [(1, 5, 1e7), (64, 128, 1e7), (64, 127, 1e7), (64, 68, 1e4), (2, 25, 1e7)] {
        assert_eq!(last_round(threads, points, nanoseconds, 512, 8), None);
    }
}
