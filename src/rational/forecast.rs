//! The sizes of the nullspace bases of a generic matrix over Q.

use super::bounds::{Minors, condensed};
use super::cost::{primes_for, recombination_time};
use super::matrix::QMatrix;
use super::primes;
use crate::{PolyMatrix, Result};

/// What a basis takes.
#[derive(Clone, Copy)]
pub(crate) struct BasisSize {
    /// Of each numerator.
    pub bits: f64,
    pub coefficients: f64,
    pub primes: f64,
}

impl BasisSize {
    /// The nanoseconds to recombine all coefficients.
    pub fn recombination_time(&self) -> f64 {
        self.coefficients * recombination_time(primes_for(self.bits) as usize)
    }
}

/// The sizes for a generic matrix of the shape, the mean degree and the norms of some other.
pub(crate) struct NullspaceSizes {
    pub minimal: BasisSize,
    pub echelon: BasisSize,
}

/// The entries of the echelon basis are minors of the matrix. So are those of a minimal basis of one vector. Several minimal vectors
/// solve a block Sylvester system, so their coefficients are minors with a block of the matrix for each power of x.
pub(crate) fn nullspace_sizes(m: &QMatrix) -> Result<NullspaceSizes> {
    let ([rows, cols], len) = (m.shape(), m.size().div_ceil(m.entries().len().max(1)).max(1));
    let (rank, degree) = (rows.min(cols), len - 1);
    let (vectors, minor_bits) = (rows - rank, Minors::of(&condensed(m)?).bound(rank));
    let echelon = BasisSize {
        bits: minor_bits,
        coefficients: (vectors * (rank + 1)) as f64 * (rank * degree + 1) as f64,
        primes: if vectors == 0 { 1.0 } else { primes_for(minor_bits) },
    };
    let index = (rank * degree) as f64 / vectors.max(1) as f64;
    let blocks = if vectors > 1 { index + degree.max(1) as f64 } else { 1.0 };
    // Hadamard's bound has the sum of the magnitudes of each entry, but a row of the system has only their Euclidean norm.
    let bits = blocks * (minor_bits - 0.5 * rank as f64 * (len as f64).log2()).max(0.0);
    let minimal = BasisSize {
        bits,
        coefficients: vectors as f64 * (rank as f64 * (index + 1.0) + vectors as f64 * index + 1.0),
        primes: if vectors == 0 { 1.0 } else { primes_for(2.0 * bits) },
    };
    Ok(NullspaceSizes { minimal, echelon })
}

/// The matrix modulo a prime like those that the work goes through.
pub(crate) fn typical_image(m: &QMatrix) -> Result<PolyMatrix> {
    primes::first_image(m)
}
