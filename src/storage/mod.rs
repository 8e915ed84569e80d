//! How matrices are stored: coefficients and spans, degrees, zero patterns, and their form as bytes. Nothing here multiplies
//! two matrices.
//!
//! It may use `runtime`.

pub(crate) mod base_field;
pub(crate) mod element;
pub(crate) mod field;
pub(crate) mod fingerprint;
#[cfg(feature = "fields")]
pub(crate) mod general;
pub(crate) mod matrix;
pub(crate) mod pattern;
pub(crate) mod poly;
pub(crate) mod poly_matrix;
pub(crate) mod wire;
