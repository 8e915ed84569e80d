//! Guessing a recurrence, a differential equation or an algebraic equation from the first terms of a sequence.
//!
//! - `ansatz` sets up the linear conditions on an equation of a given order and degree, and solves them.
//! - `scan` finds the least degree for each of many orders from one basis.
//! - `evidence` checks a solution against all terms, and tells an equation from an artefact of zero terms.
//! - `operators` has the greatest common right divisor.
//! - `search` goes through the orders with these.

mod ansatz;
mod evidence;
mod operators;
mod options;
mod outcome;
mod scan;
mod search;

pub(crate) use ansatz::Ansatz;
pub use options::{EquationKind, GuessOptions};
pub use outcome::{Equation, EquationKeys, Guess, RuledOut};
#[cfg(feature = "rational")]
pub(crate) use search::Recipe;
pub(crate) use search::{of_each_kind, search};

#[cfg(test)]
mod tests;
