//! Evaluation and interpolation of the entries of polynomial matrices, at roots of unity or at cosets of them, and the
//! determinants of their values.
//!
//! It may use every other layer, and reaches the vector code only through `dispatch`.

pub mod cosets;
pub mod determinants;
pub mod shape;
pub mod transform;
