//! The base case of σ-bases and of nullspaces, for any domain. `iterative` takes the steps on a `table`, whose cells each
//! domain keeps in its own way, and `basis` reads the result.

mod basis;
pub(crate) mod iterative;
#[cfg(test)]
pub(crate) mod reference;
pub(crate) mod table;
