//! Determinants and characteristic polynomials, which Hadamard's bound certifies.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::bounds::Minors;
use super::budget::{ensure_room, pace};
use super::crt;
use super::matrix::QMatrix;
use super::poly::QPoly;
use super::request::{PrimeWork, Request, Work};
use crate::domain::interface::Engine;
use crate::storage::fingerprint::Description;
use crate::{Context, Field, PolyMatrix, Result};

/// An integer matrix whose determinant is that of another, times `scale`.
struct Cleared {
    matrix: QMatrix,
    scale: UBig,
    /// On the coefficients of its determinant.
    bound: f64,
}

/// The product of some integers, by halves.
fn product(factors: &[UBig]) -> Result<UBig> {
    let (low, high) = match factors {
        [] => return Ok(UBig::ONE),
        [factor] => return Ok(factor.clone()),
        _ => factors.split_at(factors.len() / 2),
    };
    let (low, high) = (product(low)?, product(high)?);
    let bits = low.bit_len() + high.bit_len();
    pace(bits).and_then(|()| ensure_room(1, bits)).map(|()| low * high)
}

impl Cleared {
    /// By rows or by columns, whichever gives the lower bound.
    fn of(a: &QMatrix) -> Result<Self> {
        let by_rows = |a: &QMatrix| -> Result<Self> {
            let (matrix, factors) = a.clear_rows()?;
            Ok(Self { bound: Minors::of(&matrix)?.bound(a.rows()), matrix, scale: product(&factors)? })
        };
        let rows = by_rows(a)?;
        if rows.scale.is_one() {
            return Ok(rows);
        }
        Ok(std::cmp::min_by(rows, by_rows(&a.transpose()?)?, |a, b| a.bound.total_cmp(&b.bound)))
    }

    /// The other determinant, from the images of this one at primes that do not divide the scale.
    fn recombine(
        &self,
        engine: Engine,
        subject: Description,
        image: &impl PrimeWork<Image = PolyMatrix>,
    ) -> Result<QMatrix> {
        let is_usable = |field: Field| &self.scale % field.modulus() != 0;
        crt::within_bound(engine, subject, self.bound, is_usable, image, |_, _| self.scale.clone())
    }
}

/// That of an integer matrix.
pub(super) struct Determinant<'a>(pub &'a QMatrix);

impl PrimeWork for Determinant<'_> {
    type Image = PolyMatrix;

    fn modulo(&self, context: &Context, field: Field) -> Result<PolyMatrix> {
        context.det(&self.0.reduce(field)?)
    }

    fn request(&self) -> Request {
        Request::about(Work::Determinant, &[self.0])
    }
}

/// A characteristic polynomial, times the entry of a 1×1 matrix that makes it integral.
pub(super) struct Charpoly<'a> {
    pub matrix: &'a QMatrix,
    pub scale: &'a QMatrix,
}

impl PrimeWork for Charpoly<'_> {
    type Image = PolyMatrix;

    fn modulo(&self, context: &Context, field: Field) -> Result<PolyMatrix> {
        context.charpoly(&self.matrix.reduce(field)?)?.scale_by(self.scale.reduce(field)?.coefficient_at(0, 0, 0))
    }

    fn request(&self) -> Request {
        Request::about(Work::Charpoly, &[self.matrix, self.scale])
    }
}

pub(super) fn det(engine: Engine, a: &QMatrix) -> Result<QMatrix> {
    let cleared = Cleared::of(a)?;
    cleared.recombine(engine, &[&"det", &cleared.matrix], &Determinant(&cleared.matrix))
}

pub(super) fn charpoly(engine: Engine, a: &QMatrix) -> Result<QMatrix> {
    let minus_x = QPoly::new(vec![IBig::ZERO, IBig::NEG_ONE], UBig::ONE)?;
    let pencil =
        QMatrix::compute(a.shape(), |i, j| if i == j { a.at(i, j).plus(&minus_x) } else { Ok(a.at(i, j).clone()) })?;
    // The sign of the pencil changes neither its denominators nor its bound.
    let cleared = Cleared::of(&pencil)?;
    let scale = &QMatrix::single(QPoly::new(vec![cleared.scale.clone().into()], UBig::ONE)?);
    cleared.recombine(engine, &[&"charpoly", a, &cleared.scale.as_words()], &Charpoly { matrix: a, scale })
}
