//! The arithmetic of each kind of field: constant matrices, and the product of polynomial matrices with its cost model.
//!
//! It may use `storage` and `runtime`.

pub(crate) mod choose;
pub(crate) mod constant;
mod entrywise;
pub(crate) mod interface;
pub(crate) mod leaf;
pub(crate) mod multiply;
pub(crate) mod pivots;
mod prime_scalars;
#[cfg(test)]
mod quadratic;
pub(crate) mod scalars;
pub(crate) mod word;
