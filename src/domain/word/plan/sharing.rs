//! How work is shared by threads, and what that gains.
//!
//! Each part of a constant product packs its operands anew, so parts must not be thin. The *span* of some work is its time on
//! any number of threads: its serial stretches, its hand-overs and its longest tasks. The constants for that are fitted to
//! the replays of `benches/scaling.rs`.

/// Packing an operand costs as much as multiplying it by this many rows or columns.
const PACKING: usize = 16;
/// The heights and the widths of tiles are multiples of these.
const ROW_UNIT: usize = 4;
const COLUMN_UNIT: usize = 16;
/// With this many rounds of points, a short last one does not matter.
const MANY_ROUNDS: usize = 12;
/// The nanoseconds that blocks must save, for their two steps and their copies.
const LEAST_SAVING: f64 = 30e3;

/// The nanoseconds of the span of one order of the iterative σ-basis, and of a product: once, and for each entry.
const STEP_SPAN: [f64; 2] = [22e3, 4.5];
const PRODUCT_SPAN: [f64; 2] = [150e3, 8.0];

/// The span of one order of an iterative σ-basis of an m×n matrix, which takes so long on one thread.
pub(crate) fn step_span([m, n]: [usize; 2], nanoseconds: f64) -> f64 {
    nanoseconds.min(STEP_SPAN[0] + STEP_SPAN[1] * m as f64 * n as f64)
}

/// The span of a product whose result has so many entries, and which takes so long on one thread. Entries are transformed
/// in groups, each by one thread.
pub(crate) fn product_span(entries: f64, nanoseconds: f64) -> f64 {
    nanoseconds.min(PRODUCT_SPAN[0] + PRODUCT_SPAN[1] * entries + nanoseconds * PACKING as f64 / entries.max(64.0))
}

/// The time of some work with this span on so many threads.
pub(crate) fn shared_time(work: f64, span: f64, threads: usize) -> f64 {
    span + (work - span).max(0.0) / threads as f64
}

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
