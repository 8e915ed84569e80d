//! Reading text. Every token is understood, or the input is refused.
//!
//! `recognize` has each [`Dialect`] read the whole text, and takes the matrix on which all that can do so agree.
//! The dialects themselves are in `io::dialects`, and are made of these parts:
//!
//! - `scanner` has the characters, by the rules of a [`Syntax`];
//! - `number`, `integer`, `expression` and `operands` have the entries, over an `algebra` such as that of `sum`, and
//!   `names` their variable;
//! - `lists`, `layout`, `constructor` and `blocks` have the ways to arrange entries, which `store` collects;
//! - `formula` has expressions in whole matrices, with the dialect's `operators`, `factors`, `lookahead` and
//!   `matrix_arithmetic`;
//! - `script` has the statements around the matrix, with `definitions`, `equations`, `ring`, `extension`,
//!   `long_integer`, `query`, `functions` and `keys`.

mod algebra;
mod blocks;
mod constructor;
mod definitions;
mod equations;
mod expression;
mod extension;
mod factors;
mod formula;
mod functions;
mod integer;
mod keys;
mod layout;
mod lists;
mod long_integer;
mod lookahead;
mod matrix_arithmetic;
mod names;
mod number;
mod operands;
mod operators;
mod query;
mod reader;
mod recognize;
mod ring;
mod scanner;
mod script;
mod store;
mod sum;
mod syntax;

pub(super) use algebra::Given;
#[cfg(feature = "rational")]
pub(super) use algebra::{Algebra, Exact, Sink};
pub(super) use blocks::BlockEntry;
pub(super) use constructor::{Body, Flat, Lone, Places};
#[cfg(feature = "fields")]
pub(super) use extension::{GENERATOR, different_fields};
pub(super) use layout::check_flat;
pub(super) use lists::List;
pub(super) use lookahead::MODULES;
pub(super) use names::{Meaning, is_missing_value, short_power};
pub(super) use operators::Operators;
pub(super) use query::RESULT;
pub(super) use reader::{Dialect, Found, Reader};
pub(super) use recognize::{Read, recognize};
pub(super) use ring::{QUOTIENT_RING, Ring};
pub(super) use scanner::{GREEK, Scanner, is_name, superscript};
pub(super) use store::{Rows, Store};
pub(super) use syntax::Syntax;

/// The deepest nesting of parentheses and of calls.
const MAX_DEPTH: usize = 200;
pub use number::any_field;
pub use reader::Values;
