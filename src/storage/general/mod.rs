//! Extension fields and primes of several words: their definitions, and the arithmetic of their stored elements.
//!
//! `field` has what both kinds share. `extension` and `long_prime` implement `arithmetic`, and `primality` tests a modulus.

mod arithmetic;
mod extension;
mod field;
mod long_prime;
mod primality;

pub(crate) use arithmetic::{ElementArithmetic, MAX_TERMS};
pub(crate) use extension::Extension;
pub(crate) use field::{GeneralField, Kind, check_extension_size, polynomial_text};
pub(crate) use long_prime::LongPrime;
pub(crate) use primality::prime_power;
