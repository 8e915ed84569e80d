//! Number-theoretic transforms.
//!
//! `tree` has the truncated transforms of many polynomials side by side, and `block` their last layers within vectors.
//! `in_place` transforms one polynomial in a caller's slice. All take their twiddle factors from `roots`.
//!
//! It may use `ring` and the layers below that.

pub mod block;
pub mod in_place;
pub mod roots;
pub mod tree;
