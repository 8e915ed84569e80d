//! Series, and the fractions and generators that they come from.
//!
//! An expansion is multiplied out. A fraction or a generator is some rows of a certified approximant basis. The other rows have huge
//! coefficients, so one prime says up to which degree the rows are needed.

use dashu_int::IBig;

use super::bases::Module;
use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::number::Rational;
use super::poly::QPoly;
use super::request::{Image, Parameters, Work};
use super::residue::Reducer;
use super::{bounds, crt, primes, product, rank};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::{Shift, argsort, widen};
use crate::{BasisOptions, Error, LeftFraction, PolyMatrix, Result};

pub(super) static EXPANSION: Work = Work {
    name: "expand",
    image: |context, m, order| match context.expand(&m[0], &m[1], order.number()?) {
        Err(Error::SingularAtZero { .. }) => Ok(None),
        series => Image::of(Vec::new(), [series?]),
    },
};

/// A matrix at x plus the constant of a 1×1 matrix, times a number that makes it integral.
pub(super) static TAYLOR_SHIFT: Work = Work {
    name: "taylor shift",
    image: |context, m, parameters| {
        let scale = Reducer::new(m[0].field()).of_words(parameters.scale()?);
        Image::of(Vec::new(), [context.taylor_shift(&m[0], m[1].at(0, 0).get(0))?.scale(scale)?])
    },
};

/// b·a⁻¹ mod x^order.
pub(super) fn expand(engine: Engine, a: &QMatrix, b: &QMatrix, order: usize) -> Result<QMatrix> {
    let (unreported, size) = (engine.unreported(), a.rows());
    let rank = rank::rank(unreported, &a.truncate(1)?)?;
    if rank < size {
        return Err(Error::SingularAtZero { rank, size });
    }
    let (a, b) = (a.truncate(order.max(1))?, b.truncate(order)?);
    let check = &mut |guess: &Lifted, _| Ok((product::residual(unreported, &guess.parts[0], &a, order)? == b).into());
    Ok(lift::lift(engine, &EXPANSION.on(&[&a, &b]).with(Parameters::Number(order)), check)?.parts.remove(0))
}

/// The matrix m(x + point). For the point a/b and the degree d, b^d times that has integers of at most (|a| + b)^d times the norm.
pub(super) fn taylor_shift(engine: Engine, m: &QMatrix, point: &Rational) -> Result<QMatrix> {
    let Some(degree @ 1..) = m.degree() else { return Ok(m.clone()) };
    let ((integers, factors), (a, b)) = (m.clear_rows()?, (point.numerator(), point.denominator()));
    let greatest = integers.entries().iter().map(|entry| bounds::norm(entry.numerators())).fold(0.0, f64::max);
    let bound = greatest + degree as f64 * bounds::log(&(IBig::from(a.clone().into_parts().1) + b));
    primes::ensure_enough(bound)?;
    let (scale, point) = (b.pow(degree), QMatrix::single(QPoly::from_coefficients(std::slice::from_ref(point))?));
    let request = TAYLOR_SHIFT.on(&[&integers, &point]).with(Parameters::Scale(scale.as_words().into()));
    crt::within_bound(engine, &request, bound, Some(&|i, _| &factors[i] * &scale))
}

/// The approximants of −I above h, which are the rows [N | D] with D·h ≡ N.
struct Approximants {
    f: QMatrix,
    orders: Vec<usize>,
    shift: Vec<i64>,
}

impl Approximants {
    fn new(h: &QMatrix, order: usize, shift: Vec<i64>) -> Result<Self> {
        Ok(Self { f: QMatrix::identity(h.cols())?.neg()?.stack(h)?, orders: vec![order; h.cols()], shift })
    }

    /// The shifted degree of each row of a minimal basis, modulo one prime after the other.
    fn degrees(&self, engine: Engine) -> impl Iterator<Item = Result<Vec<Shift>>> {
        let (context, options) = (primes::context(engine), BasisOptions::new().shift(self.shift.clone()));
        let of_image = move |f: PolyMatrix| {
            let basis = context.approximant_basis(&f, &self.orders, &options)?;
            Ok(basis.pivots(&widen(Some(&self.shift), f.rows())?).0)
        };
        primes::images(&self.f).map(move |image| of_image(image?))
    }

    /// The rows of the Popov basis up to a shifted degree.
    fn rows(&self, engine: Engine, limit: Shift) -> Result<QMatrix> {
        let options = BasisOptions::new().shift(self.shift.clone()).max_degree(limit as usize);
        Module::new(&self.f, Some(&self.orders), &options)?.basis(engine)
    }
}

/// The left fraction of least degrees with this series, if its terms single one out.
pub(super) fn left_fraction(engine: Engine, series: &QMatrix, order: usize) -> Result<Option<LeftFraction<QMatrix>>> {
    let [p, n] = series.shape();
    if p == 0 || n == 0 {
        return Ok(Some(LeftFraction { denominator: QMatrix::identity(p)?, numerator: QMatrix::zero(p, n)? }));
    }
    let approximants = Approximants::new(&series.truncate(order)?, order, vec![0; n + p])?;
    for degrees in approximants.degrees(engine.unreported()) {
        let mut degrees = degrees?;
        degrees.sort_unstable();
        // Over Q the degrees have the same sum, and are no less even. So these are right if they are as even as can be.
        if degrees[p - 1] == degrees[p] && degrees[n + p - 1] <= degrees[0] + 1 {
            return Ok(None);
        }
        let rows = approximants.rows(engine, degrees[p - 1])?;
        if rows.rows() < p {
            continue;
        }
        let (degrees, mut lowest) = (rows.row_degrees(), argsort(&rows.row_degrees()));
        if lowest.get(p).is_some_and(|&next| degrees[next] == degrees[lowest[p - 1]]) {
            return Ok(None);
        }
        lowest.truncate(p);
        lowest.sort_unstable();
        let rows = rows.select_rows(&lowest)?;
        let (numerator, denominator) = (rows.block(0..p, 0..n)?, rows.block(0..p, n..n + p)?);
        let is_regular = rank::rank(engine.unreported(), &denominator.truncate(1)?)? == p;
        return Ok(is_regular.then_some(LeftFraction { denominator, numerator }));
    }
    unreachable!("the last item is an error")
}

/// The minimal left generator of the first coefficients, in Popov form. It is in the rows whose pivots are in its columns.
pub(super) fn generator(engine: Engine, sequence: &QMatrix, terms: usize) -> Result<QMatrix> {
    let [p, n] = sequence.shape();
    if p == 0 || n == 0 {
        return QMatrix::identity(p);
    }
    let reversed = sequence.with_coefficients_moved(|m| m.window(0..terms)?.reverse(|_, _| terms))?;
    let approximants = Approximants::new(&reversed, terms, [vec![1; n], vec![0; p]].concat())?;
    let shift = widen(Some(&approximants.shift), n + p)?;
    for degrees in approximants.degrees(engine.unreported()) {
        let rows = approximants.rows(engine, degrees?[n..].iter().copied().fold(0, Shift::max))?;
        let first = rows.leading_pattern()?.pivots(&shift).1.partition_point(|&pivot| pivot < n);
        if rows.rows() - first == p {
            return rows.block(first..first + p, n..n + p);
        }
    }
    unreachable!("the last item is an error")
}
