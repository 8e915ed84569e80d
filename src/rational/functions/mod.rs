//! Matrices over K(x), for any field K. Each operation clears the denominators, works on polynomials, and cancels again.
//!
//! `steps` has the operations on polynomials over either kind of field, and `clearing` the way to them. The other files have the
//! public methods of [`AnyMatrix`](super::AnyMatrix).

mod arithmetic;
mod clearing;
mod forms;
mod steps;
mod structure;
mod systems;

pub use forms::EchelonForm;
pub use structure::Structure;
