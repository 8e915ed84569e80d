//! The base case of σ-bases and of nullspaces, for any domain. `iterative` takes the steps on a `table`, whose cells each
//! domain keeps in its own way, and `basis` reads the result. A table of stored `elements` serves any field, with the steps that
//! `pivoting` finds. `order` says where the base case starts.

mod basis;
#[cfg(feature = "fields")]
pub(crate) mod elements;
pub(crate) mod iterative;
pub(crate) mod order;
#[cfg(feature = "fields")]
pub(crate) mod pivoting;
#[cfg(test)]
pub(crate) mod reference;
pub(crate) mod table;
