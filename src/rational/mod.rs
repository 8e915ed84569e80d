//! Matrices over Q\[x\], and entries with denominators. This needs the feature `rational`.
//!
//! ```
//! use polmat::rational::QMatrix;
//! use polmat::{Context, NullspaceOptions};
//!
//! let m: QMatrix = "[[x/2 + 1], [3*x]]".parse()?;
//! let kernel = Context::new().over_q().nullspace(&m, &NullspaceOptions::new())?;
//! assert_eq!(*kernel.basis(), "[[-6*x, x + 2]]".parse()?);
//! # Ok::<(), polmat::Error>(())
//! ```
//!
//! [`OverQ`] has the operations. They compute modulo primes of 50 bits, and certify each result by a bound or by an exact
//! check, never by primes that agree. [`AnyMatrix`] is a matrix over any kind of field, whose entries may be
//! [`Fractions`].

// This layer may use `finite` and the layers below that.

mod any;
mod api;
mod bases;
mod bounds;
mod budget;
mod cost;
mod crt;
mod denominators;
mod dependencies;
mod determinant;
mod diophantine;
mod division;
mod equations;
mod euclid;
mod forecast;
mod forms;
mod functions;
mod gcd;
mod guess;
mod images;
mod lift;
mod matrix;
mod minor;
mod moved;
mod multipliers;
mod number;
mod numerators;
mod poly;
mod primes;
mod product;
mod rank;
mod rearrange;
mod reduction;
mod relations;
mod remote;
mod request;
mod residue;
mod row_gcds;
mod series;
mod smith;
mod substitution;
mod systems;
mod tree;
mod verify;
mod words;

pub use any::{AnyMatrix, Fractions};
pub use api::OverQ;
pub use functions::{EchelonForm, Structure};
pub use matrix::QMatrix;
pub use number::Rational;
#[doc(hidden)]
pub use remote::{serve_primes, with_prime_workers};
#[doc(hidden)]
pub use request::PrimeWorkers;

pub(crate) use any::{Pair, Polynomials, TAKE_FRACTIONS, either, entry_name};
pub(crate) use budget::{ensure_room, pace};
pub(crate) use forecast::{nullspace_sizes, typical_image};
pub(crate) use poly::{QPoly, collect_exactly};
pub(crate) use residue::Reducer;

#[cfg(test)]
mod tests;
