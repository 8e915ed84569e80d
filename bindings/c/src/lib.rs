//! The C interface of polmat. `include/polmat.h` is generated from this crate, and states the
//! contract of every pointer.

#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all functions")]
#![allow(clippy::too_many_arguments, reason = "C passes each array as two")]

// The header has the functions in this order: first the basics, then each family of operations, then the kernels.
mod context;
mod dispatch;
mod files;
mod flags;
mod matrix;
mod output;
mod status;

mod bases;
mod degrees;
mod fields;
mod forms;
mod guess;
mod products;
mod rational;
mod sequence;
mod series;
mod systems;

mod binary;
mod modular;
mod ntt;
mod view;
