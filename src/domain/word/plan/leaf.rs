//! The order at which divide and conquer for σ-bases gives way to the iterative method.

use polmat_kernels::{Dims, Factors};

use super::constant::step_time;
use super::product::{KEPT_PLANS, product_time};
use crate::domain::interface::Window;
use crate::domain::word::arithmetic::{Arithmetic, Cache, PlanKey};

/// The bounds on that order.
const LEAST_ORDER: usize = 2;
const MOST_ORDER: usize = 4096;
/// The nanoseconds of a split beside its products: once, and for each entry of the basis and the residual.
const SPLIT: f64 = 3000.0;
const SPLIT_ENTRY: f64 = 5.0;

/// For all fields that are in use, what [`leaf_order`] has found.
static ORDERS: Cache<(PlanKey, [usize; 3]), usize> = Cache::new(KEPT_PLANS);

/// The greatest order for which iterating on an m×n matrix beats two halves and their products, if up to `pivots`
/// rows are ever pivots.
pub(crate) fn leaf_order(arithmetic: &Arithmetic, m: usize, n: usize, pivots: usize) -> usize {
    let key = (arithmetic.plan_key(4 * MOST_ORDER), [m, n, pivots]);
    ORDERS.get(&key).unwrap_or_else(|| ORDERS.keep(key, crossover(arithmetic, m, n, pivots), 1))
}

fn crossover(arithmetic: &Arithmetic, m: usize, n: usize, pivots: usize) -> usize {
    let rank = n.min(m.saturating_sub(1)).max(1);
    let mut order = LEAST_ORDER;
    while order < MOST_ORDER && pivots > 0 {
        let (slots, len) = (pivots.min(rank * order), order * rank / pivots + 1);
        // Without the split, each of the 2·order steps runs over this many more cells.
        let longer = (n * order + slots * order * rank / pivots) / 2 + 1;
        let step = |cells: usize| step_time(arithmetic, m, n, cells);
        let iterating = 2.0 * order as f64 * (step(65 * longer) - step(longer)) / 64.0;
        let product = |cols, other_len, window| {
            product_time(arithmetic, Dims::new(m, slots, cols), Factors::new(len, other_len), window)
        };
        let splitting = product(n, 2 * order, Window::of(order..2 * order)) + product(slots, len, Window::ALL);
        if iterating > splitting + SPLIT + SPLIT_ENTRY * m as f64 * (m + n) as f64 {
            break;
        }
        order *= 2;
    }
    order
}
