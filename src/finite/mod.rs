//! Matrices over any finite field: GF(p^k) for a prime below 2^64 and up to 2^1024 elements, and GF(p) for a prime of up to
//! 4096 bits. This needs the feature `fields`.
//!
//! ```
//! use polmat::finite::{FiniteField, FiniteMatrix};
//! use polmat::{Context, NullspaceOptions};
//!
//! // GF(4) has the elements 0, 1, a and a + 1, whose numbers are 0 to 3.
//! let m: FiniteMatrix = "field 2^2 [[x + a], [x^2 + a + 1]]".parse()?;
//! assert_eq!(m, FiniteMatrix::from_rows(&FiniteField::conway(2, 2)?, &[[vec![2_u64, 1]], [vec![3, 0, 1]]])?);
//!
//! let kernel = Context::new().over_finite().nullspace(&m, &NullspaceOptions::new().popov(true))?;
//! assert_eq!(*kernel.basis(), "field 2^2 [[x + a, 1]]".parse()?);
//! # Ok::<(), polmat::Error>(())
//! ```
//!
//! [`OverFinite`] has the operations. They run the algorithms of [`Context`](crate::Context), with the same certificates.

// This layer may use `api` and the layers below that.

mod conway;
mod field;
mod matrix;
mod number;
mod operations;

pub use field::FiniteField;
pub use matrix::FiniteMatrix;
pub use number::Number;
pub use operations::OverFinite;

pub(crate) use conway::conway_polynomial;

#[cfg(test)]
mod tests;
