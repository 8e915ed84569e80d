//! Files over Q, over extension fields and over long primes, and entries with denominators.
//!
//! Text is first read as polynomials over a word-size prime, which is fastest. If that fails on something that needs more, `text`
//! reads it again. Its `entries` are then computed in the algebra of `terms`, over the field of their `coefficients`, and are
//! kept in `tables`.

mod binary;
mod codec;
mod coefficients;
mod document;
mod entries;
mod fractions;
#[cfg(feature = "fields")]
mod general;
#[cfg(feature = "fields")]
mod general_coefficients;
mod numbers;
mod table;
mod tables;
mod term_list;
mod terms;
mod text;

pub use document::AnyDocument;
#[cfg(feature = "fields")]
pub(crate) use general::named_field;
#[cfg(feature = "fields")]
pub(crate) use term_list::of_document as as_sequence;
