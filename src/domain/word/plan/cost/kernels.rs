//! The times of the kernels for constant matrices.

use polmat_kernels::{Class, Dims};

use super::constants::*;
use crate::domain::word::arithmetic::{Arithmetic, Route};

/// Moving one word to or from grids of this many words.
pub(crate) fn moving(words: f64) -> f64 {
    let share = |capacity: f64| (capacity / words).min(1.0);
    MOVE_NEAR
        + (MOVE_SHARED - MOVE_NEAR) * (1.0 - share(NEAR_WORDS))
        + (MOVE_FAR - MOVE_SHARED) * (1.0 - share(SHARED_WORDS))
}

/// The tiles of a product whose columns are counted in vectors, at this rate for each multiply-add.
pub(crate) fn tiles(route: &Route, Dims { rows: m, terms: k, cols: n }: Dims, rate: f64) -> f64 {
    let folds = ((k - 1) / route.kernel.capacity()) as f64;
    let fold = if route.rates.class == Class::TwoWords { CARRY_FOLD } else { FOLD };
    // Single rows leave the multipliers waiting for their operands.
    let rows = m as f64 + if m < 6 { 0.6 * (m % 4) as f64 } else { 0.0 };
    let steps = k.next_multiple_of(if route.kernel.lane_bits() == 16 { 2 } else { 1 });
    n as f64
        * (rows * (steps * route.kernel.lanes()) as f64 * rate
            + m as f64 * (TILE + route.rates.finish * (1.0 + fold * folds)))
}

/// One vector of inner products of runs.
pub(crate) fn inner_product(route: &Route, terms: f64) -> f64 {
    let (rates, parts) = (route.rates, 1.0 + (terms / route.kernel.capacity() as f64).floor());
    parts * (TILE + rates.finish) + terms * route.kernel.lanes() as f64 * rates.lanewise * UNTILED
}

/// A packed matrix times vectors of columns.
pub(crate) fn linear_map(route: &Route, outputs: usize, inputs: usize) -> f64 {
    inputs as f64 * route.rates.pack + tiles(route, Dims::new(outputs, inputs, 1), route.rates.product)
}

/// A product with entries in the lanes, packing included.
pub(crate) fn entrywise(route: &Route, Dims { rows: m, terms: k, cols: n }: Dims) -> f64 {
    let lanes = route.kernel.lanes();
    let copies = if n.is_multiple_of(lanes) { 0.0 } else { CALL + m as f64 * (RAGGED_ROW + COPY * (n / lanes) as f64) };
    POINT
        + m as f64 * (LEFT_ROW + k.div_ceil(lanes) as f64 * route.rates.pack)
        + n.div_ceil(lanes) as f64 * linear_map(route, m, k)
        + k as f64 * RIGHT_ROW
        + copies
}

/// Subtracting a product from rows that stay in lanes.
pub(crate) fn row_update(route: &Route, Dims { rows: m, terms: k, cols: n }: Dims, term_by_term: bool) -> f64 {
    let vectors = n.div_ceil(route.kernel.lanes());
    if term_by_term {
        // In lanes of 16 bits, each product has a reduction of its own.
        let further = if route.kernel.lane_bits() == 16 { MULTIPLE } else { FURTHER_MULTIPLE };
        let butterflies = further * k as f64 + (MULTIPLE - further) * k.div_ceil(4) as f64;
        return CALL + m as f64 * (0.15 * CALL * k as f64 + vectors as f64 * butterflies * route.rates.butterfly);
    }
    10.0 * CALL + entrywise(route, Dims::new(m, k, vectors * route.kernel.lanes())) + (m * vectors) as f64 * 2.0 * COPY
}

/// A product of constant matrices of words.
pub(crate) fn gemm(route: &Route, Dims { rows: m, terms: k, cols: n }: Dims) -> f64 {
    let padded = n.next_multiple_of(route.kernel.lanes()) as f64;
    2.0 * CALL
        + entrywise(route, Dims::new(m, k.max(1), padded as usize))
        + COEFFICIENT * (m as f64 * k as f64 + (k + 2 * m) as f64 * padded)
}

/// The least dimension at which a level of Strassen-Winograd pays.
pub(crate) fn strassen_from(arithmetic: &Arithmetic) -> usize {
    (STRASSEN_ENTRY / arithmetic.native().rates.product) as usize
}

/// The route for a product of constant matrices, and its estimated nanoseconds.
pub(crate) fn gemm_route(arithmetic: &Arithmetic, dims: Dims) -> (&Route, f64) {
    let timed = arithmetic.own_routes().map(|route| (route, gemm(route, dims)));
    timed.min_by(|a, b| a.1.total_cmp(&b.1)).expect("some class takes each prime")
}

/// Like [`gemm_route`], for a right operand that is packed already and comes from the last-level cache.
pub(crate) fn packed_gemm_route(arithmetic: &Arithmetic, dims: Dims) -> (&Route, f64) {
    let time = |route: &Route| {
        let words = route.kernel.packed_words(dims) as f64;
        let vectors = dims.cols.div_ceil(route.kernel.lanes());
        tiles(route, Dims { cols: vectors, ..dims }, route.rates.product) + words * moving(words)
    };
    let timed = arithmetic.own_routes().map(|route| (route, time(route)));
    timed.min_by(|a, b| a.1.total_cmp(&b.1)).expect("some class takes each prime")
}

/// The reduced echelon form of a matrix with no more rows than columns.
pub(crate) fn echelon(route: &Route, rows: usize, cols: usize) -> f64 {
    2.0 * ELIMINATION_STEP + (rows * cols) as f64 * (ECHELON_ENTRY + 1.6 * rows as f64 * route.rates.product)
}

/// Exchanging one row of an m×n matrix into the inverse of n others, with scalar arithmetic.
pub(crate) fn exchange(m: usize, n: usize) -> f64 {
    0.5 * ELIMINATION_STEP + n as f64 * (2.0 * SUM + 3.0 * TERM * m as f64)
}
