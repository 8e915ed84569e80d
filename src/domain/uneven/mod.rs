//! Products of matrices whose entries differ in length, for any domain that has even products.
//!
//! `shapes` tells which products are even already, and `reduce` turns the others into even ones. It cuts lines into `chunks` where
//! `cuts` says so, and leaves out the zeros of `sparse` factors in the `tiles` that pay.

mod chunks;
mod cuts;
mod reduce;
mod shapes;
mod sparse;
mod tiles;

pub(crate) use chunks::Chunks;
pub(crate) use cuts::{best_cuts, is_lopsided};
pub(crate) use reduce::product;
pub(crate) use shapes::{is_plain, problem_of, tight_problem_of};

#[cfg(test)]
mod tests;
