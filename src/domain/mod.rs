//! The arithmetic of each kind of field, behind two traits that are dispatched at run time.
//!
//! - `scalars::Scalars` has the operations on elements, and on matrices entry by entry. `entrywise` makes those methods of a
//!   matrix.
//! - `interface::Domain` has the products, the elimination of a few rows, and the base case of σ-bases. `constant`, `multiply`,
//!   `problem`, `uneven` and `leaf` build on it for any field, and `choose` finds the domain of a field.
//! - `prime_scalars` and `word` implement both for an odd prime below 2^64. `general_scalars` and `general` do so for extension
//!   fields and longer primes, on top of `word`. GF(2) has `bit_scalars`, and shares the domain `binary` with GF(2^m).
//!
//! It may use `storage` and `runtime`.

pub(crate) mod binary;
mod bit_scalars;
pub(crate) mod choose;
pub(crate) mod constant;
mod entrywise;
#[cfg(feature = "fields")]
mod general;
#[cfg(feature = "fields")]
mod general_scalars;
pub(crate) mod interface;
pub(crate) mod leaf;
pub(crate) mod multiply;
pub(crate) mod pivots;
mod prime_scalars;
pub(crate) mod problem;
pub(crate) mod scalars;
pub(crate) mod uneven;
pub(crate) mod word;
