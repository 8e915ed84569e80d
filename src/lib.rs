//! Exact linear algebra on matrices of polynomials over finite fields and over Q.
//!
//! The types at the root are for GF(p), with a prime p below 2^64.
//!
//! Its main job is the certified rank and a minimal nullspace basis, at the cost of a few products.
//! The products run on SIMD kernels that are chosen at run time.
//!
//! ```
//! use polmat::PolyMatrix;
//!
//! let m: PolyMatrix = "modulus 97 [[1, x], [x, x^2], [0, 1]]".parse()?;
//! let kernel = m.nullspace()?;
//! assert_eq!(kernel.rank(), Some(2));
//! assert_eq!(kernel.degrees(), [1]);
//! assert!(kernel.basis().mul(&m)?.is_zero());
//! # Ok::<(), polmat::Error>(())
//! ```
//!
//! # Three types
//!
//! - A [`Field`] is a prime, checked once.
//! - A [`PolyMatrix`] is an immutable matrix over one. It is made from coefficients
//!   ([`from_rows`](PolyMatrix::from_rows), [`from_array`](PolyMatrix::from_array)), from text, or from
//!   a [file](io). Its own methods are the cheap ones: sums, stacking, degrees. A single polynomial is
//!   a 1×1 matrix.
//! - A [`Context`] has every other operation, with the back end, seed, progress, cancellation and [`Checkpoint`].
//!
//! ```
//! use polmat::{Context, Field, NullspaceOptions, PolyMatrix};
//!
//! let (context, field) = (Context::new(), Field::new((1 << 61) - 1)?);
//! let m = PolyMatrix::random(field, 6, 4, 20, 1)?;
//!
//! let options = NullspaceOptions::new().shift([0, 0, 0, 0, 0, 50]).popov(true);
//! let kernel = context.nullspace(&m, &options)?;
//! assert_eq!(kernel.basis().rows(), 2);
//! assert_eq!(context.verify_nullspace(&m, kernel.basis(), &options)?, Ok(()));
//!
//! let square = m.submatrix(0..4, 0..4)?;
//! assert_eq!(context.det(&square)?.degree(), Some(80));
//! assert!(context.hermite(&square)?.is_hermite());
//! # Ok::<(), polmat::Error>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | Rank and nullspace | [`Context::rank`], [`Context::nullspace`], [`Context::verify_nullspace`] |
//! | Products | [`Context::mul`], [`Context::mul_range`], [`Prepared`] |
//! | Transforms, constant matrices and polynomials in your own slices | [`kernels`] |
//! | Series | [`Context::expand`], [`Context::series_inverse`], [`Context::taylor_shift`] |
//! | Relations | [`Context::approximant_basis`], [`Context::interpolant_basis`], [`Context::relation_basis`] |
//! | Fractions | [`Context::reconstruct_fraction`], [`Context::minimal_generator`] |
//! | Equations from terms | [`Context::guess`] |
//! | Determinants | [`Context::det`], [`Context::charpoly`] |
//! | Systems | [`Context::solve_left`], [`Context::inverse`], [`Context::div_rem`] |
//! | Forms | [`Context::popov`], [`Context::hermite`], [`Context::smith`], [`Context::smith_decomposition`], [`Context::row_basis`] |
//!
//! # Conventions
//!
//! They are SageMath's. Vectors are rows, so the nullspace of M is {v : v·M = 0}. Coefficients go
//! from the constant term up. [`BasisOptions`] defines shifts and Popov forms. Matrices with no rows
//! or no columns are ordinary input.
//!
//! # Errors
//!
//! Bad input is an [`Error`], never a panic; so is running out of memory for a matrix or its work
//! space (see [`set_memory_limit`]).
//!
//! ```
//! use polmat::{Context, Error, PolyMatrix};
//!
//! let m: PolyMatrix = "modulus 7 [[1, x], [x, x^2]]".parse()?;
//! assert!(matches!(Context::new().inverse(&m), Err(Error::Singular { rank: 1, .. })));
//! assert!(matches!(m.mul(&"modulus 7 [[1]]".parse()?), Err(Error::ShapeMismatch(_))));
//! assert!(matches!(m.mul(&"modulus 5 [[1]]".parse()?), Err(Error::FieldMismatch(7, 5))));
//! # Ok::<(), Error>(())
//! ```
//!
//! # In other programs
//!
//! Results do not depend on the caller's floating-point environment. Each call restores its rounding mode, its unmasked
//! exceptions and their flags, and callbacks run in it. The library sets no signal handler.
//!
//! # Features
//!
//! `cli`, on by default, builds the `polmat` command. A library user can turn it off.
//!
//! `rational`, which the command needs, adds the module `rational` for matrices over Q and entries with denominators.
//!
//! `fields`, which the command needs too, adds the module `finite` for extension fields and for primes of up to 4096 bits. It
//! implies `rational`.
//!
//! `serde` gives [`Field`] and [`PolyMatrix`] `Serialize` and `Deserialize`. A field is its modulus, and a matrix has the
//! fields `modulus`, `rows`, `cols` and `entries` of the JSON format.

#![forbid(unsafe_code)]

mod algorithms;
mod api;
#[doc(hidden)]
pub mod cluster;
mod domain;
#[cfg(feature = "fields")]
pub mod finite;
#[doc(hidden)]
pub mod front;
pub mod io;
#[cfg(feature = "rational")]
pub mod rational;
mod runtime;
mod storage;
#[cfg(test)]
mod testing;

pub use algorithms::approximant::BasisOptions;
pub use algorithms::forms::SmithDecomposition;
pub use algorithms::guess::{Equation, EquationKeys, EquationKind, Guess, GuessOptions, RuledOut};
pub use algorithms::nullspace::{Defect, Method, Nullspace, NullspaceOptions, Verdict};
pub use algorithms::solve::{LeftFraction, RationalMatrix};
pub use api::{Checkpoint, Context, Prepared, kernels, release_memory};
#[doc(hidden)]
pub use front::measure;
pub use runtime::error::{Error, Result};
pub use runtime::isa::Isa;
pub use runtime::limits::set_memory_limit;
pub use runtime::progress::Progress;
pub use storage::field::Field;
pub use storage::poly_matrix::PolyMatrix;

/// The Rust examples of the README and of the manual run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/kernels.md")]
struct Manual;
