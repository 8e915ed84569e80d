//! The base case of σ-bases and of nullspaces. `iterative` takes the steps, on a `table` of `lanes` or, over GF(2), of
//! `bits`. `few_columns` finds the steps of a narrow matrix, and `exchange` those of a nearly square one.
//! `basis` reads the result. `tiny` takes the same steps without tables.

mod basis;
mod bits;
mod exchange;
mod few_columns;
mod iterative;
mod lanes;
mod table;
mod tiny;

pub(crate) use iterative::{approximants, nullspace};

#[cfg(test)]
mod tests;
