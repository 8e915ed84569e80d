//! The operations that the command, C and Python offer, and the one dispatcher that all three call.
//!
//! `table` has a row for each operation. `dispatch` checks the operands against that row, and runs the code for their field.

mod dispatch;
mod points;
mod table;

pub use dispatch::{Arguments, Operation, Output, Resumes};
pub use table::*;
