//! The numerators of polynomials over Q. They are flat words where they fit, and else big integers.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::cast_slice;
use dashu_int::{IBig, UBig};
use polmat_kernels::{Buffer, Charge};

use super::budget::heap_bytes;
use crate::Result;
use crate::runtime::error::allocated;
use crate::runtime::limits::scratch;

/// Some integers. Words have a magnitude below 2^63.
#[derive(Clone, Copy)]
pub(crate) enum Numerators<'a> {
    Words(&'a [i64]),
    Long(&'a [IBig]),
}

impl<'a> Numerators<'a> {
    pub fn len(self) -> usize {
        match self {
            Self::Words(words) => words.len(),
            Self::Long(numbers) => numbers.len(),
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> Cow<'a, IBig> {
        match self {
            Self::Words(words) => Cow::Owned(words[index].into()),
            Self::Long(numbers) => Cow::Borrowed(&numbers[index]),
        }
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Cow<'a, IBig>> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.get(index))
    }

    #[inline]
    pub fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::Words(words) => Self::Words(&words[range]),
            Self::Long(numbers) => Self::Long(&numbers[range]),
        }
    }
}

impl PartialEq for Numerators<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Words(own), Self::Words(other)) => own == other,
            _ => self.iter().eq(other.iter()),
        }
    }
}

enum Stored {
    Words(Box<[i64]>),
    /// The words of many polynomials, in a buffer that counts its own memory.
    Shared(Buffer),
    Long(Box<[IBig]>),
}

/// The numerators of one polynomial or of many, over one denominator. They count against the memory limit.
pub(super) struct Store {
    stored: Stored,
    pub denominator: UBig,
    /// No numerator has more bits.
    pub bits: usize,
    /// The magnitudes of the words, once the C interface has lent them out.
    magnitudes: OnceLock<Buffer>,
    _charge: Charge,
}

/// The bits of the greatest magnitude.
#[inline]
fn bits_of(words: &[i64]) -> usize {
    (u64::BITS - words.iter().fold(0, |all, word| all | word.unsigned_abs()).leading_zeros()) as usize
}

fn magnitude_bits(n: &IBig) -> usize {
    let words = n.as_sign_words().1;
    words.last().map_or(0, |top| 64 * words.len() - top.leading_zeros() as usize)
}

impl Store {
    pub fn new(numerators: Vec<IBig>, denominator: UBig) -> Result<Self> {
        let bits = numerators.iter().map(magnitude_bits).max().unwrap_or(0);
        if bits >= 64 {
            return Self::of(Stored::Long(numerators.into()), denominator, bits);
        }
        let words = numerators.iter().map(|c| i64::try_from(c).expect("it has fewer than 64 bits"));
        Self::of_words(words.collect(), denominator)
    }

    #[inline]
    pub fn of_words(words: Box<[i64]>, denominator: UBig) -> Result<Self> {
        let bits = bits_of(&words);
        Self::of(Stored::Words(words), denominator, bits)
    }

    /// Integers, whose words are to be read with their signs.
    #[inline]
    pub fn shared(words: Buffer) -> Result<Self> {
        let bits = bits_of(cast_slice(&words));
        Self::of(Stored::Shared(words), UBig::ONE, bits)
    }

    #[inline(always)]
    fn of(stored: Stored, denominator: UBig, bits: usize) -> Result<Self> {
        // The two counters of an `Arc`, and the headers of its allocation and of the list.
        const OVERHEAD: usize = size_of::<Store>() + 48;
        let (list, numbers): (_, &[IBig]) = match &stored {
            Stored::Words(words) => (size_of_val(&**words), &[]),
            Stored::Shared(_) => (0, &[]),
            Stored::Long(numbers) => (size_of_val(&**numbers), numbers),
        };
        let on_heap = numbers.iter().chain([denominator.as_ibig()]).map(|n| heap_bytes(n.as_sign_words().1.len()));
        let (bytes, allocations) =
            on_heap.fold((0, 0), |(sum, count), bytes| (sum + bytes, count + usize::from(bytes > 0)));
        let _charge = allocated(Charge::new(OVERHEAD + list + bytes, 1 + allocations))?;
        Ok(Self { stored, denominator, bits, magnitudes: OnceLock::new(), _charge })
    }

    #[inline]
    pub fn numerators(&self) -> Numerators<'_> {
        match &self.stored {
            Stored::Words(words) => Numerators::Words(words),
            Stored::Shared(words) => Numerators::Words(cast_slice(words)),
            Stored::Long(numbers) => Numerators::Long(numbers),
        }
    }

    /// Whether a numerator is negative, and the words of its magnitude, which last as long as the store.
    pub fn sign_and_magnitude(&self, index: usize) -> Result<(bool, &[u64])> {
        let words = match self.numerators() {
            Numerators::Long(numbers) => return Ok((numbers[index] < IBig::ZERO, numbers[index].as_sign_words().1)),
            Numerators::Words(words) => words,
        };
        if words[index] >= 0 {
            return Ok((false, cast_slice(&words[index..][..usize::from(words[index] > 0)])));
        }
        if self.magnitudes.get().is_none() {
            let mut magnitudes = scratch([words.len()])?;
            magnitudes.iter_mut().zip(words).for_each(|(x, word)| *x = word.unsigned_abs());
            self.magnitudes.get_or_init(|| magnitudes);
        }
        Ok((true, &self.magnitudes.get().expect("they have been made")[index..][..1]))
    }
}
