//! The range of a word.

use crate::{Error, Field, Result};

pub(crate) fn ensure_below(field: Field, word: u64) -> Result<()> {
    let p = field.modulus();
    if word < p { Ok(()) } else { Err(Error::InvalidArgument(format!("the word {word} is not below the modulus {p}"))) }
}
