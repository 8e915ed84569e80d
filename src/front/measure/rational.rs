//! What a nullspace over Q will take on this machine.

use super::estimate::{Estimate, estimate_nullspace};
use crate::rational::{QMatrix, nullspace_sizes, typical_image};
use crate::{Context, Method, Result};

/// The seconds of a prime beside its nullspace, and for each coefficient of the basis.
const PRIME: f64 = 60e-6;
const COEFFICIENT: f64 = 60e-9;
/// The whole reconstruction and its check, as a multiple of the recombination.
const RECONSTRUCTION: f64 = 4.5;

/// For a generic matrix of the shape, the mean degree and the norms of `m`. The method is the echelon one, or any other.
pub fn estimate_over_q(context: &Context, m: &QMatrix, method: Method, threads: usize) -> Result<Estimate> {
    let (sizes, modular) = (nullspace_sizes(m)?, estimate_nullspace(context, &typical_image(m)?, 1)?);
    let basis = if method == Method::Echelon { sizes.echelon } else { sizes.minimal };
    let each_prime = PRIME + modular.computing + COEFFICIENT * basis.coefficients;
    let computing = (basis.primes * each_prime + 1e-9 * RECONSTRUCTION * basis.recombination_time()) / threads as f64;
    let bytes = modular.bytes + basis.coefficients * (12.0 * basis.primes + basis.bits / 2.0);
    Ok(Estimate { seconds: computing + modular.seconds - modular.computing, computing, bytes })
}

/// How many times as long the coefficients of a minimal nullspace basis are likely to be as those of the echelon basis.
pub fn minimal_over_echelon(m: &QMatrix, right: bool) -> Result<f64> {
    let sizes = nullspace_sizes(&m.transposed_if(right)?)?;
    Ok(sizes.minimal.bits / sizes.echelon.bits.max(1.0))
}
