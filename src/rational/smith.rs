//! The Smith form.
//!
//! Let d be the gcd of the minors of size k, and e the product of the first k factors of a guess. The degree of d is at most
//! that of e if a witness does not divide its leading coefficient, as in [`super::forms`]. And e divides each minor if the
//! witnesses are above a bound on its remainder, as they all divide that. For a regular matrix, the determinant settles the
//! largest size.

use super::bounds::{self, Minors, norm};
use super::forms::keeps_a_minor;
use super::gcd::lcm;
use super::lift::{self, Check, Image, ModularProblem};
use super::matrix::QMatrix;
use super::poly::QPoly;
use super::request::{Request, Work};
use super::{determinant, product, rank};
use crate::domain::interface::Engine;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::{Context, Field, Result};

pub(super) struct Smith {
    /// With rows of coprime integers.
    pub m: QMatrix,
    pub rank: usize,
    /// Absent unless the matrix is regular.
    pub det: Option<QMatrix>,
}

/// The logarithm of a bound on the roots of a monic polynomial (Fujiwara, 1916). It is at least 0.
fn root_bound(f: &QPoly) -> f64 {
    let log = |c| norm(std::slice::from_ref(c));
    let (leading, lower) = f.numerators().split_last().expect("a factor is not zero");
    lower.iter().rev().zip(1_u32..).map(|(c, k)| 1.0 + (log(c) - log(leading)) / f64::from(k)).fold(0.0, f64::max)
}

impl Smith {
    /// Bounds the remainders of the minors of up to this many rows by the products of as many factors.
    ///
    /// With L their denominator and ρ a bound on their roots, such a product is a monic integer polynomial in y = L·x, and
    /// by Newton's interpolation the remainder of y^j has a norm of at most (1 + 2Lρ)^j.
    fn remainder_bound(&self, factors: &[QPoly]) -> Result<f64> {
        if factors.iter().all(QPoly::is_one) {
            return Ok(0.0);
        }
        let denominator = norm(&[lcm(factors.iter().map(QPoly::denominator))?.into()]);
        let growth = 3f64.log2() + denominator + factors.iter().map(root_bound).fold(0.0, f64::max);
        let degree = bounds::minor_degree(&self.m, factors.len())? as f64;
        Ok(Minors::of(&self.m)?.bound(factors.len()) + (degree + 1.0).log2() + degree * growth)
    }
}

impl Describe for Smith {
    fn describe(&self, hasher: &mut Hasher) {
        describe_all(&[&"smith", &self.m, &self.rank], hasher);
    }
}

impl ModularProblem for Smith {
    /// The factors, as a column.
    fn image(&self, context: &Context, field: Field) -> Result<Option<Image>> {
        let factors = context.smith(&self.m.reduce(field)?)?.view([self.rank, 1], |i, _| Some((i, i)))?;
        let signature = factors.row_lens();
        Ok((!signature.contains(&0)).then(|| Image { signature, parts: vec![factors] }))
    }

    fn request(&self) -> Request {
        Request::about(Work::Smith, &[&self.m]).with(Some([self.rank as i128]))
    }

    fn check(&self, engine: Engine, guess: &[QMatrix], witness: Field) -> Result<Check> {
        let factors = guess[0].entries();
        let Some(det) = &self.det else {
            let keeps_degree = keeps_a_minor(engine, &self.m, witness, self.rank)?;
            let leading = if keeps_degree { 0.0 } else { Minors::of(&self.m)?.bound(self.rank) };
            return Ok(Check::Needs(self.remainder_bound(factors)?.max(leading)));
        };
        let len = det.at(0, 0).len();
        let mut total = QMatrix::single(det.at(0, 0).window(len - 1..len)?);
        for factor in factors.iter().filter(|factor| !factor.is_one()) {
            total = product::product(engine, &total, &QMatrix::single(factor.clone()))?;
        }
        if total != *det {
            return Ok(Check::Wrong);
        }
        // No witness divides a denominator of the monic determinant, so each keeps the degrees of its divisors.
        self.remainder_bound(&factors[..self.rank.saturating_sub(1)]).map(Check::Needs)
    }
}

pub(super) fn smith(engine: Engine, m: &QMatrix) -> Result<QMatrix> {
    let (m, rank) = (m.primitive()?, rank::rank(engine.unreported(), m)?);
    let det = (m.shape() == [rank; 2]).then(|| determinant::det(engine.unreported(), &m)).transpose()?;
    let (shape, factors) = (m.shape(), lift::lift(engine, &Smith { m, rank, det })?.parts.remove(0));
    QMatrix::build(shape, |i, j| if i == j && i < rank { factors.at(i, 0).clone() } else { QPoly::default() })
}
