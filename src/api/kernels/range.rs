//! The range of a word.

use crate::{Error, Field, Result};

/// The error for words of which a kernel has found one too large.
pub(super) fn refuse(field: Field, words: impl Iterator<Item = u64>) -> Result<()> {
    let (word, p) = (words.max().unwrap_or(0), field.modulus());
    Err(Error::InvalidArgument(format!("the word {word} is not below the modulus {p}")))
}
