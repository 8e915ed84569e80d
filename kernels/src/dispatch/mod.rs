//! The choice of code at run time. A [`Kernel`](kernel::Kernel) binds a back end, a class of primes and a modulus, and hides
//! their types, so that all code above it is compiled once.
//!
//! It may use every layer but `evaluation`.

pub mod class;
pub mod digit_kernel;
pub mod kernel;
pub mod routines;
