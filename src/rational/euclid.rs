//! Rational reconstruction, without bounds on the numerator and the denominator (Monagan, 2004).
//!
//! Each step of Euclid's algorithm on M and x has a remainder r ≡ t·x, with |r·t| about M over its quotient. So a fraction
//! far smaller than M shows as a huge quotient. If x is wrong modulo a few factors of M, r and t are only multiplied by those
//! (Böhm, Decker, Fieker and Pfister, 2015).

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::Result;
use crate::engine::Engine;

/// The bits of a quotient that chance seldom gives, beside those of the number of steps.
const GAP: usize = 24;

/// A denominator, and the bits of its numerator.
pub(super) struct Found {
    pub denominator: UBig,
    pub numerator_bits: usize,
}

/// The steps that the leading bits of two numbers settle, up to a huge quotient (Lehmer, 1938).
fn leading_steps(larger: &IBig, smaller: &IBig) -> [[i64; 2]; 2] {
    let top = |n: &IBig| i128::try_from(n >> larger.bit_len().saturating_sub(124)).expect("it has 124 bits");
    let ([mut u, mut v], [[mut a, mut b], [mut c, mut d]]) = ([top(larger), top(smaller)], [[1, 0], [0, 1]]);
    while v + c > 0 && v + d > 0 {
        let q = (u + a) / (v + c);
        let remainder = (q >> GAP == 0).then(|| u + b - q * (v + d));
        if !remainder.is_some_and(|remainder| (0..v + d).contains(&remainder)) || (b - q * d).abs() >> 62 != 0 {
            break;
        }
        (a, b, c, d, u, v) = (c, d, a - q * c, b - q * d, v, u - q * v);
    }
    [[a, b], [c, d]].map(|row| row.map(|entry| entry as i64))
}

/// The simplest fraction that is x modulo M, if one stands out.
pub(super) fn simplest(engine: Engine, x: &IBig, modulus: &UBig) -> Result<Option<Found>> {
    let mut remainders = [modulus.clone(), x.unsigned_abs()].map(IBig::from);
    let mut cofactors = [IBig::ZERO, IBig::ONE];
    let (mut found, mut gap) = (None, GAP + modulus.bit_len().ilog2() as usize);
    // No quotient is longer than its dividend.
    while remainders[0].bit_len() > gap {
        engine.check()?;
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
