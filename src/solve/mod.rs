//! Determinants, linear systems, division and fractions.

mod determinant;
mod division;
mod fraction;
mod system;

pub use fraction::LeftFraction;
pub use system::RationalMatrix;

#[cfg(test)]
mod tests;
