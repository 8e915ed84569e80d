//! Two tables of the iterative σ-basis, beside that of stored elements. One has their `digits` in the lanes of the prime field, and
//! serves extensions of low degree. The other has their `limbs`, and serves primes of a few words.

mod digits;
mod limbs;

pub(super) use digits::DigitTable;
pub(super) use limbs::LimbTable;
