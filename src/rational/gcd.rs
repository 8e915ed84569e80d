//! Greatest common divisors of integers, in steps between which the work can be cancelled.
//!
//! `dashu` takes quadratic time in one call, which is seconds from a few million bits on. Such numbers are first reduced
//! by the half-gcd algorithm (Schönhage, 1971). Every step is unimodular, so the gcd is right even where the leading bits
//! suggest a wrong quotient.

use std::borrow::Borrow;

use dashu_base::{BitTest, DivRem, Gcd, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::budget::{ensure_room, pace};
use crate::Result;

/// The bits of a quotient that chance seldom gives, beside those of the number of steps.
pub(super) const GAP: usize = 24;
/// Up to this many bits in the smaller number, `dashu` finds the gcd within milliseconds.
pub(super) const DIRECT_BITS: usize = 1 << 17;
/// Up to this many leading bits, Lehmer's steps are faster than a recursion.
const LEHMER_BITS: usize = 1 << 12;

/// A matrix of determinant ±1, which takes a pair of numbers to a later pair of Euclid's algorithm.
type Steps = [[IBig; 2]; 2];

/// The steps that the leading bits of two numbers settle, up to a huge quotient (Lehmer, 1938).
pub(super) fn leading_steps(larger: &IBig, smaller: &IBig) -> [[i64; 2]; 2] {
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

/// The pair that some steps lead to. The steps are adjusted so that it is decreasing and not negative.
fn apply(steps: &mut Steps, [u, v]: &[IBig; 2]) -> [IBig; 2] {
    let mut pair = steps.each_ref().map(|[a, b]| a * u + b * v);
    for (number, row) in pair.iter_mut().zip(steps.iter_mut()).filter(|(number, _)| number.is_negative()) {
        *number = -&*number;
        *row = row.each_ref().map(|entry| -entry);
    }
    if pair[0] < pair[1] {
        pair.swap(0, 1);
        steps.swap(0, 1);
    }
    pair
}

/// Runs Euclid's algorithm on a decreasing pair until the smaller number has half the bits that the larger one had. It
/// stops early before a quotient of more than `longest_quotient` bits.
pub(super) fn halve(pair: &mut [IBig; 2], longest_quotient: usize) -> Result<Steps> {
    let target = pair[0].bit_len() / 2 + 1;
    let mut total = [[IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]];
    while pair[1].bit_len() > target && pair[0].bit_len() - pair[1].bit_len() <= longest_quotient {
        let bits = pair[0].bit_len();
        pace(bits)?;
        // The leading 2k bits settle the steps that remove k bits.
        let leading = (2 * (bits - target)).min(target);
        let mut steps = if leading > LEHMER_BITS {
            halve(&mut pair.each_ref().map(|number| number >> (bits - leading)), longest_quotient)?
        } else {
            leading_steps(&pair[0], &pair[1]).map(|row| row.map(IBig::from))
        };
        let mut next = apply(&mut steps, pair);
        if next[0] >= pair[0] {
            let (quotient, remainder) = (&pair[0]).div_rem(&pair[1]);
            (steps, next) = ([[IBig::ZERO, IBig::ONE], [IBig::ONE, -quotient]], [pair[1].clone(), remainder]);
        }
        *pair = next;
        pace(bits)?;
        total = steps.map(|[a, b]| [0, 1].map(|j| &a * &total[0][j] + &b * &total[1][j]));
    }
    Ok(total)
}

/// The gcd of two integers, one of which is not zero.
pub(super) fn gcd(a: &IBig, b: &UBig) -> Result<UBig> {
    let bits = a.bit_len().max(b.bit_len());
    pace(bits)?;
    if a.bit_len().min(b.bit_len()) <= DIRECT_BITS {
        return Ok(a.gcd(b.as_ibig()));
    }
    ensure_room(8, bits)?;
    let mut pair = [a.unsigned_abs().into(), b.clone().into()];
    pair.sort_by(|u: &IBig, v| v.cmp(u));
    while pair[1].bit_len() > DIRECT_BITS {
        pair = [pair[1].clone(), &pair[0] % &pair[1]];
        halve(&mut pair, usize::MAX)?;
    }
    Ok((&pair[0]).gcd(&pair[1]))
}

/// The least common multiple of some positive integers.
pub(super) fn lcm<'a>(mut numbers: impl Iterator<Item = &'a UBig>) -> Result<UBig> {
    numbers.try_fold(UBig::ONE, |lcm, n| {
        if n.is_one() || *n == lcm {
            return Ok(lcm);
        }
        ensure_room(1, lcm.bit_len() + n.bit_len())?;
        Ok(n / gcd(n.as_ibig(), &lcm)? * lcm)
    })
}

/// The gcd of some integers and of `start`, which may be zero.
pub(super) fn content(mut start: UBig, numbers: impl Iterator<Item: Borrow<IBig>>) -> Result<UBig> {
    for n in numbers.filter(|n| !n.borrow().is_zero()) {
        if start.is_one() {
            break;
        }
        start = gcd(n.borrow(), &start)?;
    }
    Ok(start)
}
