//! The points 1, q, q², … of a field, and the tables that interpolate at them (Bostan and Schost, 2005).

use polmat_kernels::{Buffer, Modulus};

use crate::Result;
use crate::runtime::limits::scratch;

/// With tᵢ = q^(i(i − 1)/2) and uᵢ = (q − 1)⋯(qⁱ − 1), each table has one word for each point.
pub(crate) struct Geometric {
    pub ratio: u64,
    /// qⁱ.
    pub points: Buffer,
    /// 1/uᵢ.
    pub inverse_factorials: Buffer,
    /// (−1)ⁱ·tᵢ/uᵢ, which are the terms of the inverse of the series Σ xⁱ/uᵢ.
    pub series: Buffer,
    /// uᵢ/tᵢ.
    pub newton_scales: Buffer,
}

/// The numbers q^(i(i − 1)/2), from i = 0 on. That of i + j is those of i and of j times q^(ij).
pub(crate) fn chirp(p: Modulus, ratio: u64) -> impl Iterator<Item = u64> {
    let ratio = p.multiplier(ratio);
    let pairs = std::iter::successors(Some((1, p.multiplier(1))), move |&(term, power)| {
        Some((p.mul_by(term, power), p.combined(power, ratio)))
    });
    pairs.map(|(term, _)| term)
}

impl Geometric {
    /// For at least one point, and fewer than p.
    pub fn new(p: Modulus, count: usize) -> Result<Self> {
        let [mut points, mut inverse_factorials, mut series, mut newton_scales] =
            [scratch([count])?, scratch([count])?, scratch([count])?, scratch([count])?];
        points[0] = 1;
        let has_distinct_powers = |&ratio: &u64| {
            let ratio = p.multiplier(ratio);
            (1..count).all(|i| {
                points[i] = p.mul_by(points[i - 1], ratio);
                points[i] != 1
            })
        };
        let ratio = (2..p.get()).find(has_distinct_powers).expect("a primitive root has that many powers");

        let mut factorial = 1;
        for (i, inverse_chirp) in chirp(p, p.inv(ratio)).take(count).enumerate() {
            factorial = if i == 0 { 1 } else { p.mul(factorial, points[i] - 1) };
            newton_scales[i] = p.mul(factorial, inverse_chirp);
        }
        inverse_factorials[count - 1] = p.inv(factorial);
        for i in (1..count).rev() {
            inverse_factorials[i - 1] = p.mul(inverse_factorials[i], points[i] - 1);
        }
        for (i, term) in chirp(p, ratio).take(count).enumerate() {
            series[i] = p.mul(if i % 2 == 0 { term } else { p.neg(term) }, inverse_factorials[i]);
        }
        Ok(Self { ratio, points, inverse_factorials, series, newton_scales })
    }
}
