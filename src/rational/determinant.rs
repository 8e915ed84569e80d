//! Determinants and characteristic polynomials, which Hadamard's bound certifies.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::bounds::Minors;
use super::budget::{ensure_room, pace};
use super::matrix::QMatrix;
use super::poly::QPoly;
use super::request::{Image, Parameters, Request, Work};
use super::residue::Reducer;
use super::{crt, primes, product, words};
use crate::Result;
use crate::algorithms::thresholds::may_have_blocks;
use crate::domain::interface::Engine;
use crate::storage::pattern::{self, Pattern};

/// The determinant of an integer matrix.
pub(super) static DETERMINANT: Work =
    Work { name: "det", image: |context, m, _| Image::of(Vec::new(), [context.det(&m[0])?]) };

/// A characteristic polynomial, times a number that makes it integral.
pub(super) static CHARPOLY: Work = Work {
    name: "charpoly",
    image: |context, m, parameters| {
        let scale = Reducer::new(m[0].field()).of_words(parameters.scale()?);
        Image::of(Vec::new(), [context.charpoly(&m[0])?.scale(scale)?])
    },
};

/// An integer matrix whose determinant is that of another, times `scale`.
struct Cleared {
    matrix: QMatrix,
    scale: UBig,
    /// On the coefficients of its determinant.
    bound: f64,
}

/// The product of some integers, by halves.
fn product_of(factors: &[UBig]) -> Result<UBig> {
    let (low, high) = match factors {
        [] => return Ok(UBig::ONE),
        [factor] => return Ok(factor.clone()),
        _ => factors.split_at(factors.len() / 2),
    };
    let (low, high) = (product_of(low)?, product_of(high)?);
    let bits = low.bit_len() + high.bit_len();
    pace(bits).and_then(|()| ensure_room(1, bits)).map(|()| low * high)
}

impl Cleared {
    /// By rows or by columns, whichever gives the lower bound.
    fn of(a: &QMatrix) -> Result<Self> {
        let by_rows = |a: &QMatrix| -> Result<Self> {
            let (matrix, factors) = a.clear_rows()?;
            Ok(Self { bound: Minors::of(&matrix).bound(a.rows()), matrix, scale: product_of(&factors)? })
        };
        let rows = by_rows(a)?;
        if rows.scale.is_one() {
            return Ok(rows);
        }
        Ok(std::cmp::min_by(rows, by_rows(&a.transpose()?)?, |a, b| a.bound.total_cmp(&b.bound)))
    }

    /// The other determinant, from the images of this one.
    fn recombine(&self, engine: Engine, request: &Request) -> Result<QMatrix> {
        let scale = |_, _| self.scale.clone();
        crt::within_bound(engine, request, self.bound, (!self.scale.is_one()).then_some(&scale))
    }
}

/// The matrix without the entries outside the diagonal blocks of its block triangular form. That has the same determinant, and
/// may have a far lower bound. It is zero if the pattern alone makes the matrix singular.
fn diagonal_blocks(a: &QMatrix) -> Result<QMatrix> {
    let (n, nonzero) = (a.rows(), a.entries().iter().filter(|entry| !entry.is_zero()).count());
    if !may_have_blocks(n, n, nonzero) {
        return Ok(a.clone());
    }
    let Some(blocks) = pattern::diagonal_blocks(&Pattern::from_fn(n, n, |i, j| !a.at(i, j).is_zero())?)? else {
        return QMatrix::zero(n, n);
    };
    let (mut of_row, mut of_col) = (vec![0; n], vec![0; n]);
    for (index, block) in blocks.iter().enumerate() {
        block.rows.iter().zip(&block.cols).for_each(|(&i, &j)| (of_row[i], of_col[j]) = (index, index));
    }
    a.view([n, n], |i, j| (of_row[i] == of_col[j]).then_some((i, j)))
}

pub(super) fn det(engine: Engine, a: &QMatrix) -> Result<QMatrix> {
    let tiny = |a: &QMatrix| words::determinant(primes::context(engine).settings.backend, a);
    if let Some(det) = tiny(a) {
        return det;
    }
    match a.entries() {
        [] => QMatrix::identity(1),
        [_] => Ok(a.clone()),
        [_, _, c, d] => {
            let cofactors = [d.clone(), c.negated()?];
            product::product(engine, &a.block(0..1, 0..2)?, &QMatrix::build([2, 1], |i, _| cofactors[i].clone())?)
        }
        _ => {
            let cleared = Cleared::of(&diagonal_blocks(a)?)?;
            tiny(&cleared.matrix).map_or_else(
                || cleared.recombine(engine, &DETERMINANT.on(&[&cleared.matrix])),
                |det| det?.map(|_, entry| entry.scaled(&IBig::ONE, &cleared.scale)),
            )
        }
    }
}

pub(super) fn charpoly(engine: Engine, a: &QMatrix) -> Result<QMatrix> {
    let minus_x = QPoly::new(vec![IBig::ZERO, IBig::NEG_ONE], UBig::ONE)?;
    let pencil =
        QMatrix::compute(a.shape(), |i, j| if i == j { a.at(i, j).plus(&minus_x) } else { Ok(a.at(i, j).clone()) })?;
    // The sign of the pencil changes neither its denominators nor its bound.
    let cleared = Cleared::of(&diagonal_blocks(&pencil)?)?;
    cleared.recombine(engine, &CHARPOLY.on(&[a]).with(Parameters::Scale(cleared.scale.as_words().into())))
}
