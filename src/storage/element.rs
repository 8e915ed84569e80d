//! Single elements of a field of any kind.

use polmat_kernels::Coefficients;

use super::poly::trimmed;

/// An element of a field, as the words that it is stored in. The algorithms pass it on, and leave all arithmetic on it to
/// its field. Zero and one are stored as the numbers 0 and 1 in every field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Element(Stored);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Stored {
    Word(u64),
    /// At least two, of which the last is not zero.
    Words(Box<[u64]>),
}

impl Element {
    pub const ZERO: Self = Self(Stored::Word(0));
    pub const ONE: Self = Self(Stored::Word(1));

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Stored::Word(0))
    }

    /// The element that is stored as this word.
    #[inline]
    pub fn from_word(word: u64) -> Self {
        Self(Stored::Word(word))
    }

    /// The element that is stored as these words, followed by zeros.
    #[inline]
    pub fn from_words(words: &[u64]) -> Self {
        match if words.len() > 1 { trimmed(words) } else { words } {
            [] => Self::ZERO,
            &[word] => Self::from_word(word),
            words => Self(Stored::Words(words.into())),
        }
    }

    /// The coefficient of x^power, which is zero past the end.
    #[inline]
    pub fn of(poly: Coefficients, power: usize) -> Self {
        if poly.width().cells() == 1 {
            return Self::from_word(poly.get(power));
        }
        Self::from_words(poly.within(power..power.saturating_add(1)).flattened().cells())
    }

    /// The word that it is stored as, in a field whose elements take one.
    #[inline]
    pub fn word(&self) -> u64 {
        self.words()[0]
    }

    /// The words that it is stored as. There is at least one, and zeros at the end may be left out.
    #[inline]
    pub fn words(&self) -> &[u64] {
        match &self.0 {
            Stored::Word(word) => std::slice::from_ref(word),
            Stored::Words(words) => words,
        }
    }
}

impl AsRef<[u64]> for Element {
    #[inline]
    fn as_ref(&self) -> &[u64] {
        self.words()
    }
}

/// Overwrites the words of one element. Zeros at the end of `source` may be left out.
#[inline(always)]
pub(crate) fn copy_element(out: &mut [u64], source: &[u64]) {
    if let [word] = out {
        *word = source.first().copied().unwrap_or(0);
    } else {
        out[..source.len()].copy_from_slice(source);
        out[source.len()..].fill(0);
    }
}

/// Whether the words of some elements are all zero.
#[inline(always)]
pub(crate) fn are_zero(words: &[u64]) -> bool {
    words.iter().all(|&word| word == 0)
}
