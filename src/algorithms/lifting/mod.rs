//! Series expansions of B·A⁻¹: Newton iteration, x^d-adic lifting and high-order lifting.
//!
//! A *digit* is a block of D ≥ deg A coefficients. After k digits, what is left of the expansion is
//! x^(kD)·R·A⁻¹ for a *residue* R of degree below deg A.

mod division;
mod expansion;
mod high_order;
mod newton;
mod relaxed;
mod schedule;
mod taylor;

pub(crate) use division::{quotient, quotient_by_reduced, remainder, remainder_by_reduced, remove_power_of_x};
pub(crate) use expansion::expand;
pub(crate) use newton::series_inverse;
pub(crate) use taylor::taylor_shift;

#[cfg(test)]
mod tests;
