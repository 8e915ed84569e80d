//! The tables of the base case of σ-bases and of nullspaces: `lanes` or, over GF(2), `bits`. `few_columns` finds the steps of a
//! narrow matrix, and `exchange` those of a nearly square one. `tiny` takes the same steps without tables, and `choose` picks
//! among them.

mod bits;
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
