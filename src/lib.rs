//! Exact linear algebra on matrices of polynomials over word-size prime fields.

#![forbid(unsafe_code)]

mod approximant;
mod context;
mod engine;
mod error;
mod field;
mod forms;
pub mod io;
mod isa;
mod lifting;
mod limits;
mod matrix;
#[doc(hidden)]
pub mod measure;
mod multiply;
mod nullspace;
mod poly;
mod poly_matrix;
mod solve;
#[cfg(test)]
mod testing;

pub use approximant::BasisOptions;
pub use context::{Context, Progress};
pub use error::{Error, Result};
pub use field::Field;
pub use isa::Isa;
pub use limits::set_memory_limit;
pub use multiply::Prepared;
pub use nullspace::{Defect, Method, Nullspace, NullspaceOptions, Verdict};
pub use poly_matrix::PolyMatrix;
pub use solve::{LeftFraction, RationalMatrix};
