//! PM-Basis: divide and conquer on the order (Giorgi, Jeannerod and Villard, 2003).

use super::subproblem::Bound;
use crate::algorithms::placed::{Placed, ReusedFactor, all};
use crate::algorithms::steps::Canonical;
use crate::algorithms::thresholds::is_overgrown;
use crate::domain::constant;
use crate::domain::interface::{Engine, Window};
use crate::domain::pivots::likely_pivots;
use crate::runtime::progress::steps;
use crate::storage::element::Element;
use crate::storage::poly_matrix::{Shift, complement, pick};
use crate::{PolyMatrix, Result};

steps! {
    SplitOrder { LowHalf: 42, Residual: 8, HighHalf: 42, Product: 8 }
}

/// The rows of the ordered weak Popov basis whose shifted degree is at most `limit`, or all.
pub(crate) fn basis<M: Placed>(
    engine: Engine,
    f: &M,
    orders: &[usize],
    shift: &[Shift],
    limit: Option<Shift>,
) -> Result<M> {
    bounded_basis(engine, f, orders, shift, limit.map_or(Bound::None, Bound::Degree))
}

pub(crate) fn bounded_basis<M: Placed>(
    engine: Engine,
    f: &M,
    orders: &[usize],
    shift: &[Shift],
    bound: Bound,
) -> Result<M> {
    divide_order(engine, f.clone(), orders, shift, bound, engine.domain().leaf_order([f.rows(), f.cols()], f.rows()))
}

/// Takes up the recursion on a worker of a cluster.
pub(crate) fn solve_subproblem(engine: Engine, f: &PolyMatrix, parameters: Vec<Vec<i128>>) -> Result<PolyMatrix> {
    let (bound, orders, shift) = Bound::from_lists(parameters)?;
    bounded_basis(engine, f, &orders, &shift, bound)
}

/// With the pivot degrees δ known, the Popov basis is the one for the shift −δ with an identity leading matrix
/// (Jeannerod, Neiger, Schost and Villard, 2016). No column of any basis on the way passes its δ.
pub(crate) fn of_degrees<M: Placed>(engine: Engine, f: &M, orders: &[usize], degrees: &[usize]) -> Result<M> {
    let opposite: Vec<Shift> = degrees.iter().map(|&degree| -(degree as Shift)).collect();
    let reduced = basis(engine.step(Canonical::Basis), f, orders, &opposite, None)?;
    reduced.left_divide(engine.step(Canonical::Popov), &reduced.leading(&opposite)?)
}

/// It takes `f`, so that a residual is freed as soon as it has served.
pub(super) fn divide_order<M: Placed>(
    engine: Engine,
    f: M,
    orders: &[usize],
    shift: &[Shift],
    bound: Bound,
    leaf: usize,
) -> Result<M> {
    bound.solve(engine, f, orders, shift, |engine, f| iterate_or_halve(engine, f, orders, shift, bound, leaf))
}

fn iterate_or_halve<M: Placed>(
    engine: Engine,
    mut f: M,
    orders: &[usize],
    shift: &[Shift],
    bound: Bound,
    leaf: usize,
) -> Result<M> {
    let (m, order) = (f.rows(), orders.iter().copied().max().unwrap_or(0));
    let within_limit =
        |basis: M| if let Bound::Degree(limit) = bound { basis.rows_up_to(shift, limit) } else { Ok(basis) };
    let live: Vec<usize> = (0..f.cols()).filter(|&j| orders[j] > 0).collect();
    let orders = pick(orders, &live);
    f = f.select_cols(&live)?;
    // Coefficients from the highest order on are never read.
    if orders.iter().any(|&o| o < order.min(f.outline().len())) {
        f = f.cut_columns_at(&orders)?;
    }
    let is_wanted = |&i: &usize| !matches!(bound, Bound::Degree(limit) if shift[i] > limit);
    let active: Vec<usize> = (0..m).filter(is_wanted).filter(|&i| !f.vanishes(i, order)).collect();
    if active.is_empty() {
        return within_limit(f.units(m, &all(m))?);
    }
    if let Some(local) = f.local().filter(|f| is_leaf(engine, f, order, shift, leaf)) {
        let basis = engine.domain().approximant_leaf(engine, local, &orders, shift)?;
        engine.report();
        return within_limit(f.place(basis)?);
    }

    // Rows that are already solutions take no further part.
    if active.len() < m {
        let part = bounded_basis(engine, &f.select_rows(&active)?, &orders, &pick(shift, &active), bound)?;
        let units = within_limit(f.units(m, &complement(m, &active))?)?;
        return part.spread_cols(m, &active)?.above(units)?.sorted_by_pivot(shift);
    }
    // If all rows are pivots of the first step, they are pivots of every step.
    if m <= f.cols() {
        let longest: Vec<usize> = (0..f.cols()).filter(|&j| orders[j] == order).collect();
        if constant::rank_profile(engine, f.select_cols(&longest)?.value_at(&Element::ZERO)?)?.rank() == m {
            return within_limit(f.place(PolyMatrix::identity_over(engine.field(), m)?.times_power_of_x(order)?)?);
        }
    }
    halves(engine, f, &orders, shift, bound, leaf)
}

/// Whether to iterate. Few pivots make long rows, so that halving pays below the order `leaf` of an even shift.
fn is_leaf(engine: Engine, f: &PolyMatrix, order: usize, shift: &[Shift], leaf: usize) -> bool {
    order <= leaf && {
        let (m, n) = (f.rows(), f.cols());
        let pivots = likely_pivots(engine.field().size(), shift, n, order);
        2 * pivots > m.min(n * order) || order <= engine.domain().leaf_order([m, n], pivots)
    }
}

/// The basis for the low half of the order, after that for its residual.
fn halves<M: Placed>(engine: Engine, f: M, orders: &[usize], shift: &[Shift], bound: Bound, leaf: usize) -> Result<M> {
    let (m, order) = (f.rows(), orders.iter().copied().max().unwrap_or(0));
    let half = order / 2;
    let (low, high): (Vec<usize>, Vec<usize>) = orders.iter().map(|&o| (o.min(half), o.saturating_sub(half))).unzip();
    let mut first =
        ReusedFactor::from(divide_order(engine.step(SplitOrder::LowHalf), f.clone(), &low, shift, bound, leaf)?);
    let rest: Vec<usize> = (0..f.cols()).filter(|&j| high[j] > 0).collect();
    let high = pick(&high, &rest);
    let residual =
        first.times(engine.step(SplitOrder::Residual), &f.select_cols(&rest)?, Window::quotient(half..order))?;
    let kept = matches!(bound, Bound::Size).then_some(f);
    let lower = first.matrix.outline();
    let degrees: Vec<Shift> = if lower.rows() == m {
        // The pivots are on the diagonal.
        (0..m).map(|i| shift[i] + lower.len_at(i, i) as Shift - 1).collect()
    } else {
        lower.pivots(shift).0
    };
    let second = divide_order(engine.step(SplitOrder::HighHalf), residual, &high, &degrees, bound, leaf)?;
    if let Some(f) = kept {
        let pivots: Vec<usize> = (0..m).map(|i| lower.len_at(i, i) + second.outline().len_at(i, i) - 2).collect();
        if is_overgrown(product_degrees(second.outline(), lower), pivots.iter().sum(), m) {
            return of_degrees(engine.step(SplitOrder::Product), &f, orders, &pivots);
        }
    }
    first.left_mul(engine.step(SplitOrder::Product), &second)
}

/// A bound on the sum of the row degrees of a·b, or on that of its column degrees if that is less.
fn product_degrees(a: &PolyMatrix, b: &PolyMatrix) -> usize {
    let (rows, mut cols) = (b.row_lens(), vec![0; b.cols()]);
    for (l, left) in a.col_lens().into_iter().enumerate() {
        let live = cols.iter_mut().zip(b.lens(l)).filter(|&(_, right)| right > 0);
        live.for_each(|(most, right)| *most = (left + right - 2).max(*most));
    }
    let of_row = |i| a.lens(i).zip(&rows).filter(|&(left, _)| left > 0).map(|(left, right)| left + right - 2).max();
    cols.iter().sum::<usize>().min((0..a.rows()).filter_map(of_row).sum())
}
