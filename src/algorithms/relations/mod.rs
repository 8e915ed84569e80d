//! Relations: the rows v for which v·F is in the row space of a regular matrix.
//!
//! For a mild shift they are one nullspace, in `proper`. A steep shift makes a weak Popov basis too large for that.
//! Then `steep` finds the degrees of the pivots, and `known` the Popov basis with those degrees.

mod known;
mod proper;
mod residues;
mod steep;

pub(crate) use known::of_degrees;
pub(crate) use proper::{basis, of_covered};
pub(crate) use residues::Residues;
pub(crate) use steep::modulo_hermite;
