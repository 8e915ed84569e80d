//! How matrices are stored: coefficients and spans, degrees, zero patterns, and their form as bytes. Nothing here multiplies
//! two matrices.
//!
//! It may use `runtime`.

pub(crate) mod base_field;
pub(crate) mod field;
pub(crate) mod fingerprint;
pub(crate) mod matrix;
pub(crate) mod pattern;
pub(crate) mod poly;
pub(crate) mod poly_matrix;
pub(crate) mod wire;
