//! Interpolant bases, and the checker of any basis of relations.

mod interpolants;
mod verify;

pub(crate) use interpolants::interpolants;
pub(crate) use verify::verify_relations;

#[cfg(test)]
mod tests;
