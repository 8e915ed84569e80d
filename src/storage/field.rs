//! Prime fields.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use polmat_kernels::{Modulus, Width};

use crate::{Error, Result};

/// The field GF(p), for any prime p below 2^64. Its elements are the `u64` values below p.
///
/// ```
/// use polmat::{Error, Field};
///
/// assert_eq!(Field::new(97)?.modulus(), 97);
/// assert!(matches!(Field::new(91), Err(Error::NotPrime(91))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field(pub(crate) Modulus);

impl Field {
    pub(crate) const TWO: Self = Self(Modulus::TWO);

    /// The field with `modulus` elements, after a deterministic test that it is prime.
    pub fn new(modulus: u64) -> Result<Self> {
        /// The bindings name the modulus anew in each call, and its test takes longer than a small product.
        static LAST_PRIME: AtomicU64 = AtomicU64::new(2);
        if LAST_PRIME.load(Relaxed) == modulus || primal_check::miller_rabin(modulus) {
            LAST_PRIME.store(modulus, Relaxed);
            Ok(Self(Modulus::new(modulus)))
        } else {
            Err(Error::NotPrime(modulus))
        }
    }

    /// The prime p.
    pub fn modulus(self) -> u64 {
        self.0.get()
    }

    /// The size of a stored element.
    #[inline]
    pub(crate) fn width(self) -> Width {
        if self.modulus() == 2 { Width::BIT } else { Width::below(self.modulus()) }
    }

    /// Any word as an element.
    #[inline]
    pub(crate) fn reduce(self, x: u64) -> u64 {
        if x < self.modulus() { x } else { x % self.modulus() }
    }

    pub(crate) fn ensure_same(self, other: Self) -> Result<()> {
        if self == other { Ok(()) } else { Err(Error::FieldMismatch(self.modulus(), other.modulus())) }
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "GF({})", self.modulus())
    }
}
