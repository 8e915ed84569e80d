//! Files over Q, and entries with denominators.
//!
//! Text is first read as polynomials over a prime field, which is fastest. If that fails on something that needs more, `text`
//! reads it again in the algebra of `terms`.

mod binary;
mod codec;
mod document;
mod numbers;
mod table;
mod terms;
mod text;

pub use document::AnyDocument;
