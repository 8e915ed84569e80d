//! The arithmetic of each kind of field: constant matrices, and the product of polynomial matrices with its cost model.
//!
//! It may use `storage` and `runtime`.

pub(crate) mod constant;
pub(crate) mod engine;
pub(crate) mod pivots;
pub(crate) mod word;
