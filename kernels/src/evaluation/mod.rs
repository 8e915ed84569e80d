//! Evaluation and interpolation of the entries of polynomial matrices, at roots of unity or at cosets of them.
//!
//! This is the top layer. It reaches the vector code only through `dispatch`.

pub mod cosets;
pub mod shape;
pub mod transform;
