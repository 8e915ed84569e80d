//! Interpolant bases, and the checker of any basis of relations.

mod interpolants;
mod points;
mod verify;

pub(crate) use interpolants::{interpolants, interpolants_of_values, sequence_of_values};
pub(crate) use points::{PointTree, vanishing_at};
pub(crate) use verify::verify_relations;

#[cfg(test)]
mod tests;
