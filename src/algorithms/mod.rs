//! The mathematics, with a folder for each family of algorithms.
//!
//! An algorithm is a function that takes an `Engine`. It may use `domain` and the layers below that, but never learns how a
//! coefficient is stored or which domain it runs over.

pub(crate) mod approximant;
pub(crate) mod checkpoint;
pub(crate) mod congruence;
pub(crate) mod forms;
pub(crate) mod guess;
pub(crate) mod lifting;
pub(crate) mod linearization;
pub(crate) mod normalize;
pub(crate) mod nullspace;
pub(crate) mod placed;
pub(crate) mod probe;
pub(crate) mod relations;
pub(crate) mod row_space;
pub(crate) mod solve;
pub(crate) mod steps;
pub(crate) mod thresholds;
pub(crate) mod univariate;
