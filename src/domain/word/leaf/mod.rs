//! The base case of σ-bases. `iterative` takes the steps, on a `table` of `lanes` or, over GF(2), of `bits`.

mod bits;
mod iterative;
mod lanes;
mod table;

pub(crate) use iterative::iterated;

#[cfg(test)]
mod tests;
