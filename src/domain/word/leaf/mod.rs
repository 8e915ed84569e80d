//! The base case of σ-bases and of nullspaces, on a table of `lanes`. `few_columns` finds the steps of a narrow matrix, and
//! `exchange` those of a nearly square one. `tiny` takes the same steps without tables, and `choose` picks between the two.

mod choose;
mod exchange;
mod few_columns;
mod lanes;
mod tiny;

pub(crate) use choose::{approximants, nullspace};
#[cfg(feature = "fields")]
pub(crate) use lanes::{BAND_COLS, LaneTable};

#[cfg(test)]
mod tests;
