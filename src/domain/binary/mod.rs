//! The domain of characteristic two: GF(2) on packed `bits`, and each `extension` up to GF(2^128) on words.
//!
//! Both multiply polynomials by carry-less products. A `packing` or an `embedding` says how their coefficients go into words, which
//! the `reader` makes and the `writer` takes apart. `plan` chooses between `karatsuba` and the `additive` FFT on those. `product` runs
//! that choice, and `dispatch` makes a [`Domain`](super::interface::Domain) of it all.

mod additive;
pub(crate) mod bits;
mod dispatch;
mod domain;
mod embedding;
#[cfg(feature = "fields")]
mod extension;
mod karatsuba;
mod linear;
mod output;
mod packing;
pub(crate) mod plan;
pub(crate) mod product;
mod reader;
mod writer;

pub(crate) use domain::{BinaryDomain, BinaryEngine};

#[cfg(test)]
mod tests;
