//! The kernels under polmat, on your own slices: [`Ntt`] for transforms, [`Modular`] for constant matrices and
//! products of single polynomials, and [`Binary`] for constant matrices of packed bits.
//!
//! Except for packed bits, words are integers in `[0, p)`, and so is every result. A word out of that range is an error, and then nothing is
//! changed; only [`Modular::gemm_unchecked`] does not look. Slices need no alignment, though 64 bytes are fastest.

mod binary;
mod elimination;
mod modular;
mod ntt;
mod range;
mod view;

pub use binary::Binary;
pub use modular::{Modular, Update};
pub use ntt::{Ntt, Word, Wrap};
pub use view::{MatMut, MatRef};

#[cfg(test)]
mod tests;
