//! Normal forms, row bases and relations.
//!
//! `tall` and `wide` bring a long side down to `narrow`, which leaves a `regular` matrix. That goes to `reduce` for a
//! mild shift, and else through its Hermite form.

mod fraction;
mod hermite;
mod modulo;
mod multipliers;
mod narrow;
mod popov;
mod reduce;
mod regular;
mod smith;
mod tall;
mod transformation;
mod wide;

pub(crate) use hermite::hermite;
pub(crate) use modulo::{Wanted, relations};
pub use multipliers::SmithDecomposition;
pub(crate) use multipliers::smith_decomposition;
pub(crate) use popov::{popov, weak_popov};
pub(crate) use reduce::unit_residues;
pub(crate) use smith::smith;
pub(crate) use tall::row_basis;
pub(crate) use transformation::transformation;
#[cfg(feature = "rational")]
pub(crate) use {
    smith::invariant_factors,
    transformation::{not_a_basis, polynomial_solution},
};

#[cfg(test)]
mod tests;
