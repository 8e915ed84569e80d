//! The order at which divide and conquer for σ-bases gives way to the iterative method.

use crate::domain::interface::{Dims, Domain, Factors, Window};

/// The bounds on that order.
const LEAST_ORDER: usize = 2;
pub(crate) const MOST_ORDER: usize = 4096;
/// The nanoseconds of a split beside its products: once, and for each entry of the basis and the residual.
const SPLIT: f64 = 3000.0;
const SPLIT_ENTRY: f64 = 5.0;

/// The targets and the pivots of a generic step on an m×n matrix.
pub(crate) fn targets_and_rank([m, n]: [usize; 2]) -> [usize; 2] {
    let rank = n.min(m.saturating_sub(1)).max(1);
    [m.saturating_sub(rank).max(1), rank]
}

/// The greatest order for which iterating on an m×n matrix beats two halves and their products, if up to `pivots`
/// rows are ever pivots.
pub(crate) fn crossover(domain: &dyn Domain, [m, n]: [usize; 2], pivots: usize) -> usize {
    let [_, rank] = targets_and_rank([m, n]);
    let mut order = LEAST_ORDER;
    while order < MOST_ORDER && pivots > 0 {
        let (slots, len) = (pivots.min(rank * order), order * rank / pivots + 1);
        // Without the split, each of the 2·order steps runs over this many more cells.
        let longer = (n * order + slots * order * rank / pivots) / 2 + 1;
        let step = |cells: usize| domain.step_time([m, n], cells);
        let iterating = 2.0 * order as f64 * (step(65 * longer) - step(longer)) / 64.0;
        let product = |cols, other_len, window| {
            domain.product_time(Dims::new(m, slots, cols), Factors::new(len, other_len), window)
        };
        let splitting = product(n, 2 * order, Window::of(order..2 * order)) + product(slots, len, Window::ALL);
        if iterating > splitting + SPLIT + SPLIT_ENTRY * m as f64 * (m + n) as f64 {
            break;
        }
        order *= 2;
    }
    order
}
