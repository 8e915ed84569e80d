//! Conversions between the stored coefficients of a polynomial matrix and the vectors that the kernels compute on.
//!
//! `strip` gathers the coefficients of several polynomials side by side, and `digits` reduces them modulo a prime. `grid`
//! transposes values between transforms and pointwise products. `crt` recombines the residues of a result.
//! `planes` and `residues` take the elements of extension fields and of long primes to word-size residues, and back.
//!
//! It may use `ring` and the layers below that.

pub mod crt;
pub mod digits;
pub mod grid;
pub mod limbs;
pub mod planes;
pub mod residues;
pub mod strip;
