//! The process that hosts the kernels: its floating-point environment, its threads, `fork`, and its limits.
//!
//! This is the lowest layer, so it may use no other.

pub mod float_environment;
pub mod fork;
pub mod system;
pub mod team;
