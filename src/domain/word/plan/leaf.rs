//! The orders of the base case of σ-bases, which are remembered.

use super::product::KEPT_PLANS;
use crate::domain::leaf::order::{MOST_ORDER, crossover};
use crate::domain::word::arithmetic::{Arithmetic, Cache, PlanKey};

/// For all fields that are in use, what [`leaf_order`] has found.
static ORDERS: Cache<(PlanKey, [usize; 3]), usize> = Cache::new(KEPT_PLANS);

/// See [`crossover`].
pub(crate) fn leaf_order(arithmetic: &Arithmetic, m: usize, n: usize, pivots: usize) -> usize {
    let key = (arithmetic.plan_key(4 * MOST_ORDER), [m, n, pivots]);
    ORDERS.get(&key).unwrap_or_else(|| ORDERS.keep(key, crossover(arithmetic, [m, n], pivots), 1))
}
