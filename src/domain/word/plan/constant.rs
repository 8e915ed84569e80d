//! The kernels for products of constant matrices, and for row operations on rows that stay in lanes.

use polmat_kernels::{Dims, Kernel};

use super::cost;
use crate::domain::leaf::order::targets_and_rank;
use crate::domain::word::arithmetic::Arithmetic;

/// The fastest way to subtract multiples of some rows from others, for about one shape.
#[derive(Clone, Copy)]
pub(crate) struct RowUpdate<'a> {
    pub kernel: &'a Kernel,
    /// Whether a few terms at a time go through each row, and nothing is packed.
    pub term_by_term: bool,
    /// For the shape that it was chosen for.
    pub nanoseconds: f64,
}

/// The nanoseconds of the row operations that clear some columns of a matrix with rows of this many cells.
pub(crate) fn step_time(arithmetic: &Arithmetic, rows: usize, cols: usize, cells: usize) -> f64 {
    let [targets, rank] = targets_and_rank([rows, cols]);
    row_update(arithmetic, Dims::new(targets, rank, cells)).nanoseconds
}

/// For this many targets, sources and cells in a row.
pub(crate) fn row_update(arithmetic: &Arithmetic, dims: Dims) -> RowUpdate<'_> {
    let ways = arithmetic.own_routes().flat_map(|route| {
        let way = move |term_by_term| RowUpdate {
            kernel: &route.kernel,
            term_by_term,
            nanoseconds: cost::row_update(route, dims, term_by_term),
        };
        [false, true].map(way)
    });
    ways.min_by(|a, b| a.nanoseconds.total_cmp(&b.nanoseconds)).expect("some class takes each prime")
}

/// Whether so many steps of an iterative σ-basis of an m×n matrix are found faster by exchanges than by eliminations.
pub(crate) fn pays_to_exchange(arithmetic: &Arithmetic, [m, n]: [usize; 2], order: usize) -> bool {
    m > n
        && (n + order * (m - n)) as f64 * cost::exchange(m, n) < order as f64 * cost::echelon(arithmetic.native(), n, m)
}
