//! The domain of an extension field or of a long prime, on top of that of word-size primes.
//!
//! A `system` of residues turns a sum of products in the field into several such sums modulo word-size primes, and `systems`
//! makes one for each kind of field and size of sums. `gemm` and `product` work in those residues. Small problems stay in the
//! field, as `eliminate` does, and `cost` decides that. `leaf` has the tables of the base case of σ-bases, which need the
//! constants of `multiples` and `limbs`. `tiny` lends the points of an extension to a tiny prime field.

mod cost;
mod dispatch;
mod domain;
mod eliminate;
mod gemm;
mod leaf;
mod limbs;
mod multiples;
mod product;
mod system;
mod systems;
mod tiny;

pub(crate) use domain::GeneralDomain;
pub(crate) use tiny::rank_in_extension;

#[cfg(test)]
mod tests;
