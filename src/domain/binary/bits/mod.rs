//! GF(2) on packed bits.
//!
//! `constant` matrices are `rows` of bits, and their `echelon` form is by the four Russians. A product of low degree is `unrolled` into
//! a constant one, and a `tiny` one is taken in GF(2^64). `single` multiplies two plain slices. `leaf` has the table of the iterative σ-basis,
//! and `determinant` serves small matrices.

pub(crate) mod constant;
pub(super) mod determinant;
pub(crate) mod echelon;
pub(super) mod leaf;
mod product;
mod rows;
pub(crate) mod single;
pub(super) mod tiny;
pub(super) mod unrolled;

pub(crate) use product::add_product;
