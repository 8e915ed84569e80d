//! Rational reconstruction, without bounds on the numerator and the denominator (Monagan, 2004).
//!
//! Each step of Euclid's algorithm on M and x has a remainder r ≡ t·x, with |r·t| about M over its quotient. So a fraction
//! far smaller than M shows as a huge quotient. If x is wrong modulo a few factors of M, r and t are only multiplied by those
//! (Böhm, Decker, Fieker and Pfister, 2015).

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::gcd::{GAP, halve, leading_steps};
use crate::Result;
use crate::domain::interface::Engine;

/// Above this many bits, the half-gcd algorithm is faster than Lehmer's steps.
pub(super) const HALF_GCD_BITS: usize = 1 << 14;
/// A quotient with this many bits is no chance, and ends the search.
const CERTAIN_GAP: usize = 4 * GAP;

/// A denominator, and the bits of its numerator.
pub(super) struct Found {
    pub denominator: UBig,
    pub numerator_bits: usize,
}

/// The simplest fraction that is x modulo M, if one stands out.
pub(super) fn simplest(engine: Engine, x: &IBig, modulus: &UBig) -> Result<Option<Found>> {
    let mut remainders = [modulus.clone(), x.unsigned_abs()].map(IBig::from);
    let mut cofactors = [IBig::ZERO, IBig::ONE];
    let (mut found, mut gap) = (None, GAP + modulus.bit_len().ilog2() as usize);
    // No quotient is longer than its dividend.
    while remainders[0].bit_len() > gap && gap < CERTAIN_GAP {
        engine.check()?;
        if remainders[1].bit_len() > HALF_GCD_BITS {
            let [u, v] = &cofactors;
            cofactors = halve(&mut remainders, gap)?.map(|[a, b]| a * u + b * v);
        }
        let steps = leading_steps(&remainders[0], &remainders[1]);
        if steps[0][1] != 0 {
            let apply = |[u, v]: &[IBig; 2]| steps.map(|[a, b]| u * a + v * b);
            (remainders, cofactors) = (apply(&remainders), apply(&cofactors));
            continue;
        }
        let ([larger, smaller], [before, cofactor]) = (remainders, cofactors);
        let (numerator_bits, quotient_bits) = (smaller.bit_len(), larger.bit_len() - smaller.bit_len());
        if quotient_bits > gap {
            (found, gap) = (Some(Found { denominator: (&cofactor).unsigned_abs(), numerator_bits }), quotient_bits);
        }
        if smaller.is_zero() {
            break;
        }
        let (quotient, remainder) = larger.div_rem(&smaller);
        let next = before - quotient * &cofactor;
        (remainders, cofactors) = ([smaller, remainder], [cofactor, next]);
    }
    Ok(found)
}
