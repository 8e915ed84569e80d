//! From a basis that is minimal already to its canonical form.

mod approximants;
mod nearly;
mod popov;

pub(crate) use approximants::{approximants, popov_approximants};
pub(crate) use nearly::weak_popov_of_nearly_reduced;
pub(crate) use popov::{is_nearly_popov, popov_of_weak, weak_popov_of_reduced};
