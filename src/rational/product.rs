//! The product, which a bound on its coefficients certifies.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::budget::{ensure_room, pace};
use super::cost::{IntegerProduct, direct_time, is_direct};
use super::matrix::QMatrix;
use super::poly::QPoly;
use super::request::{PrimeWork, Request, Work};
use super::{bounds, crt, primes};
use crate::domain::interface::Engine;
use crate::runtime::limits::check_degree;
use crate::{Context, Field, PolyMatrix, Result};

/// Two integer matrices whose product, over a number for its row and one for its column, is the one that is wanted.
pub(super) struct Factors {
    a: QMatrix,
    b: QMatrix,
    denominators: [Vec<UBig>; 2],
    /// The coefficients of each entry that are wanted.
    len: usize,
    bound: f64,
}

impl Factors {
    pub fn new(a: &QMatrix, b: &QMatrix, order: usize) -> Result<Self> {
        let ((a, rows), (b, cols)) = (a.truncate(order)?.clear_rows()?, b.truncate(order)?.clear_cols()?);
        let len = a.degree().zip(b.degree()).map_or(0, |(d, e)| order.min(d + e + 1));
        check_degree(len.saturating_sub(1))?;
        Ok(Self { bound: bounds::product(&a, &b), a, b, denominators: [rows, cols], len })
    }

    fn denominator(&self, i: usize, j: usize) -> UBig {
        &self.denominators[0][i] * &self.denominators[1][j]
    }

    fn sizes(&self, vanishes: bool) -> IntegerProduct {
        let (a, b) = (&self.a, &self.b);
        let pairs = |l: usize| {
            let column: usize = (0..a.rows()).map(|i| a.at(i, l).len()).sum();
            column as f64 * b.row(l).iter().map(QPoly::len).sum::<usize>() as f64
        };
        let words = |m: &QMatrix| m.entries().iter().map(|entry| entry.len() * entry.words()).sum::<usize>() as f64;
        IntegerProduct {
            pairs: (0..a.cols()).map(pairs).sum(),
            sizes: [a.size(), b.size()].map(|size| size as f64),
            words: [a, b].map(words),
            results: (a.rows() * b.cols()) as f64 * self.len as f64,
            primes: (self.bound / f64::from(primes::BITS)).floor() + 1.0,
            vanishes,
        }
    }

    /// By the definition, for few coefficients or huge ones.
    pub fn directly(&self, engine: Engine) -> Result<QMatrix> {
        let (a, b) = (&self.a, &self.b);
        let entry = |i, j| {
            let mut sum: Vec<IBig> = Vec::new();
            for (f, g) in (0..a.cols()).map(|l| (a.at(i, l), b.at(l, j))).filter(|(f, g)| !f.is_zero() && !g.is_zero())
            {
                let len = sum.len().max(self.len.min(f.len() + g.len() - 1));
                ensure_room(len, self.bound as usize)?;
                sum.resize(len, IBig::ZERO);
                for (power, c) in f.numerators().iter().enumerate().filter(|(_, c)| !c.is_zero()) {
                    engine.check()?;
                    for (x, d) in sum[power..].iter_mut().zip(g.numerators()) {
                        pace(c.bit_len() + d.bit_len())?;
                        *x += c * d;
                    }
                }
            }
            QPoly::new(sum, self.denominator(i, j))
        };
        QMatrix::compute_shared([a.rows(), b.cols()], direct_time(&self.sizes(false)), entry)
    }

    pub fn by_primes(&self, engine: Engine) -> Result<QMatrix> {
        let image = &Product { a: &self.a, b: &self.b, len: self.len };
        crt::within_bound(
            engine,
            &[&"mul", &self.a, &self.b, &self.len],
            self.bound,
            |_| true,
            image,
            |i, j| self.denominator(i, j),
        )
    }
}

/// The first coefficients of a product of integer matrices.
pub(super) struct Product<'a> {
    pub a: &'a QMatrix,
    pub b: &'a QMatrix,
    pub len: usize,
}

impl PrimeWork for Product<'_> {
    type Image = PolyMatrix;

    fn modulo(&self, context: &Context, field: Field) -> Result<PolyMatrix> {
        context.mul_range(&self.a.reduce(field)?, &self.b.reduce(field)?, 0..self.len)?.compact()
    }

    fn request(&self) -> Request {
        Request::about(Work::Product, &[self.a, self.b]).with(Some([self.len as i128]))
    }
}

fn multiply(engine: Engine, factors: &Factors, vanishes: bool) -> Result<QMatrix> {
    if is_direct(&factors.sizes(vanishes)) { factors.directly(engine) } else { factors.by_primes(engine) }
}

pub(super) fn product(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<QMatrix> {
    multiply(engine, &Factors::new(a, b, usize::MAX)?, false)
}

/// a·b modulo x^order, where that is expected to be zero.
pub(super) fn residual(engine: Engine, a: &QMatrix, b: &QMatrix, order: usize) -> Result<QMatrix> {
    multiply(engine, &Factors::new(a, b, order)?, true)
}

/// Each entry times a 1×1 matrix.
pub(super) fn times(engine: Engine, m: &QMatrix, f: &QMatrix) -> Result<QMatrix> {
    product(engine, &m.reshaped([m.rows() * m.cols(), 1])?, f)?.reshaped(m.shape())
}
