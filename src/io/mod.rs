//! Reading and writing matrices, in polmat's own formats and in those of other systems.
//!
//! ```
//! use polmat::Field;
//! use polmat::io::{Document, Format, ReadOptions};
//!
//! // The format is recognized from the content: this is what Mathematica prints.
//! let document = Document::read(b"{{3 - z, 5 z^2}}", &ReadOptions::new().field(Field::new(97)?))?;
//! let mut json = Vec::new();
//! document.write(&mut json, Format::Json)?;
//! assert_eq!(json, b"{\"modulus\":97,\"rows\":1,\"cols\":2,\"entries\":[[[3,96],[0,0,5]]]}\n");
//! # Ok::<(), polmat::Error>(())
//! ```

// This layer may use `rational` and the layers below that.

#[cfg(feature = "rational")]
mod any;
mod codec;
mod decode;
mod dialects;
mod document;
mod equation;
mod exponents;
mod file;
mod format;
mod json;
mod market;
mod named_field;
mod npy;
mod options;
mod output;
mod pmx;
mod print;
mod sequence;
#[cfg(feature = "serde")]
mod serde;
mod text;
mod verify;

pub use crate::runtime::error::ParseError;
#[cfg(feature = "rational")]
pub use any::AnyDocument;
#[cfg(feature = "fields")]
pub(crate) use any::{as_sequence, named_field};
pub use document::Document;
pub use format::Format;
pub use options::{ReadOptions, WriteOptions};

#[doc(hidden)]
pub use output::{check_writable, destination, replace_file};

/// An error of the input as a whole.
fn invalid<T>(message: impl Into<String>) -> crate::Result<T> {
    Err(ParseError::new(None, message).into())
}

const NO_MODULUS: &str = "no modulus is named; give one with --modulus, or in a first line such as 'modulus 97'. For Q it is --modulus 0, and for an extension field --field";
