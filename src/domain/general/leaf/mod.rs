//! The tables of the iterative σ-basis. One has stored `elements`, and serves any field. One has their `digits` in the lanes of
//! the prime field, and serves extensions of low degree. One has their `limbs`, and serves primes of a few words. `pivoting`
//! finds the steps of all.

mod digits;
mod elements;
mod limbs;
mod pivoting;

pub(super) use digits::DigitTable;
pub(super) use elements::ElementTable;
pub(super) use limbs::LimbTable;
pub(super) use pivoting::ElementPivoting;
