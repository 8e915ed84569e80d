//! The C interface of polmat. `include/polmat.h` is generated from this crate, and states the
//! contract of every pointer.

#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all functions")]
#![allow(clippy::too_many_arguments, reason = "C passes each array as two")]

mod context;
mod files;
mod matrix;
mod operations;
mod status;
