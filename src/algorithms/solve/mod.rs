//! Determinants, characteristic polynomials, linear systems, division and fractions.

mod charpoly;
mod dependencies;
mod determinant;
mod division;
mod fraction;
mod system;

pub(crate) use charpoly::charpoly;
pub(crate) use dependencies::echelon_nullspace;
#[cfg(feature = "rational")]
pub(crate) use dependencies::{Dependencies, dependencies, likely_profile, on_profile, place_of_minor};
pub(crate) use determinant::{det, hermite_diagonal};
pub(crate) use division::divide;
pub use fraction::LeftFraction;
pub(crate) use fraction::{generator, left_fraction};
pub use system::RationalMatrix;
pub(crate) use system::{ensure_regular, inverse, left_solution, regular_system};

#[cfg(test)]
mod tests;
