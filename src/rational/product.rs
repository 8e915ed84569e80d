//! The product, which a bound on its coefficients certifies.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use polmat_kernels::Backend;

use super::budget::{ensure_room, pace};
use super::cost::{self, IntegerProduct, direct_time, is_direct};
use super::matrix::{Extent, QMatrix};
use super::poly::{QPoly, collect_exactly};
use super::request::{Image, Parameters, Work};
use super::words::{self, WordProduct};
use super::{bounds, crt, primes};
use crate::Result;
use crate::domain::interface::{Engine, Window};
use crate::runtime::limits::check_degree;

/// The first coefficients of a product of integer matrices.
pub(super) static PRODUCT: Work = Work {
    name: "mul",
    image: |context, m, len| Image::of(Vec::new(), [context.mul_range(&m[0], &m[1], 0..len.number()?)?]),
};

/// Two integer matrices whose product, over a number for its row and one for its column, is the one that is wanted.
pub(super) struct Factors {
    a: QMatrix,
    b: QMatrix,
    extents: [Extent; 2],
    /// Absent if all are 1.
    denominators: Option<[Vec<UBig>; 2]>,
    /// The coefficients of each entry that are wanted.
    len: usize,
}

impl Factors {
    pub fn new(a: &QMatrix, b: &QMatrix, order: usize) -> Result<Self> {
        let (mut a, mut b) = (a.truncate(order)?, b.truncate(order)?);
        let (mut extents, mut denominators) = ([a.extent(), b.extent()], None);
        if extents.iter().any(|extent| !extent.is_integral) {
            let ((left, rows), (right, cols)) = (a.clear_rows()?, b.clear_cols()?);
            (extents, a, b, denominators) = ([left.extent(), right.extent()], left, right, Some([rows, cols]));
        }
        let [left, right] = extents.map(|extent| extent.len);
        let len = if left.min(right) == 0 { 0 } else { order.min(left + right - 1) };
        check_degree(len.saturating_sub(1))?;
        Ok(Self { a, b, extents, denominators, len })
    }

    fn denominator(&self, i: usize, j: usize) -> UBig {
        self.denominators.as_ref().map_or(UBig::ONE, |[rows, cols]| &rows[i] * &cols[j])
    }

    /// On the coefficients of the product. Their bits alone give one that is good enough if it asks for only one prime.
    pub fn bound(&self) -> f64 {
        let by_bits = words::product_bits(&self.extents[0], &self.extents[1], self.a.cols()) as f64;
        if cost::primes_for(by_bits) == 1.0 { by_bits } else { bounds::product(&self.a, &self.b) }
    }

    fn sizes(&self, bound: f64, vanishes: bool) -> IntegerProduct {
        let (a, b) = (&self.a, &self.b);
        let pairs = |l: usize| {
            let column: usize = (0..a.rows()).map(|i| a.at(i, l).len()).sum();
            column as f64 * b.row(l).iter().map(QPoly::len).sum::<usize>() as f64
        };
        let words = |m: &QMatrix| m.entries().iter().map(|f| f.len() * f.longest_words()).sum::<usize>() as f64;
        IntegerProduct {
            pairs: (0..a.cols()).map(pairs).sum(),
            sizes: self.extents.map(|extent| extent.size as f64),
            words: [a, b].map(words),
            results: (a.rows() * b.cols()) as f64 * self.len as f64,
            primes: cost::primes_for(bound),
            vanishes,
        }
    }

    /// By the kernel for words, if that takes the factors, and is `is_fastest`.
    pub fn in_words(&self, backend: Backend, is_fastest: impl Fn(&WordProduct) -> bool) -> Result<Option<QMatrix>> {
        let Some(product) = WordProduct::new(backend, [&self.a, &self.b], &self.extents).filter(is_fastest) else {
            return Ok(None);
        };
        let integers = product.multiply()?;
        let integers = if self.len < product.lens.sum() - 1 { integers.truncate(self.len)? } else { integers };
        if self.denominators.is_none() {
            return Ok(Some(integers));
        }
        let entry = |i, j| integers.at(i, j).scaled(&IBig::ONE, &self.denominator(i, j));
        QMatrix::compute_shared(integers.shape(), 10.0 * integers.linear_time(), entry).map(Some)
    }

    /// By the definition, for few coefficients or huge ones.
    pub fn directly(&self, engine: Engine) -> Result<QMatrix> {
        let (a, b, bound) = (&self.a, &self.b, self.bound());
        let entry = |i, j| {
            let mut sum: Vec<IBig> = Vec::new();
            for (f, g) in (0..a.cols()).map(|l| (a.at(i, l), b.at(l, j))).filter(|(f, g)| !f.is_zero() && !g.is_zero())
            {
                let len = sum.len().max(self.len.min(f.len() + g.len() - 1));
                ensure_room(len, f.bits() + g.bits())?;
                sum.resize(len, IBig::ZERO);
                for (power, c) in f.numerators().iter().enumerate().filter(|(_, c)| !c.is_zero()) {
                    engine.check()?;
                    for (x, d) in sum[power..].iter_mut().zip(g.numerators().iter()) {
                        pace(c.bit_len() + d.bit_len())?;
                        *x += &*c * &*d;
                    }
                }
            }
            QPoly::new(sum, self.denominator(i, j))
        };
        QMatrix::compute_shared([a.rows(), b.cols()], direct_time(&self.sizes(bound, false)), entry)
    }

    pub fn by_primes(&self, engine: Engine, bound: f64) -> Result<QMatrix> {
        let (request, denominator) =
            (PRODUCT.on(&[&self.a, &self.b]).with(Parameters::Number(self.len)), |i, j| self.denominator(i, j));
        crt::within_bound(engine, &request, bound, self.denominators.as_ref().map(|_| &denominator as _))
    }

    fn multiply(&self, engine: Engine, vanishes: bool) -> Result<QMatrix> {
        let by_bits = words::product_bits(&self.extents[0], &self.extents[1], self.a.cols()) as f64;
        let is_fastest = |product: &WordProduct| {
            let [left, right] = self.extents.map(|extent| extent.size);
            let padded =
                product.dims.entries().left * product.lens.left + product.dims.entries().right * product.lens.right;
            let modular = || engine.domain().product_time(product.dims, product.lens, Window::of(0..self.len));
            let by_primes = || cost::primes_for(by_bits) * cost::one_prime(modular(), 2 * padded);
            product.time() < cost::PRIME || (padded < 4 * (left + right) && product.time() < by_primes())
        };
        if let Some(product) = self.in_words(primes::context(engine).settings.backend, is_fastest)? {
            return Ok(product);
        }
        let bound = self.bound();
        if is_direct(&self.sizes(bound, vanishes)) { self.directly(engine) } else { self.by_primes(engine, bound) }
    }
}

/// The product, if it is of integer matrices, and so small that it needs no engine.
#[inline]
pub(super) fn tiny(backend: Backend, a: &QMatrix, b: &QMatrix) -> Option<Result<QMatrix>> {
    const MOST_ENTRIES: usize = 256;
    if a.entries().len().max(b.entries().len()) > MOST_ENTRIES {
        return None;
    }
    let product = WordProduct::new(backend, [a, b], &[a.extent(), b.extent()])?;
    (product.time() < cost::PRIME).then(|| product.multiply())
}

pub(super) fn product(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<QMatrix> {
    Factors::new(a, b, usize::MAX)?.multiply(engine, false)
}

/// a·b modulo x^order, where that is expected to be mostly zero.
pub(super) fn residual(engine: Engine, a: &QMatrix, b: &QMatrix, order: usize) -> Result<QMatrix> {
    Factors::new(a, b, order)?.multiply(engine, true)
}

/// Each entry times a 1×1 matrix.
pub(super) fn times(engine: Engine, m: &QMatrix, f: &QMatrix) -> Result<QMatrix> {
    product(engine, &m.reshaped([m.rows() * m.cols(), 1])?, f)?.reshaped(m.shape())
}

/// Each row times its entry of a column.
pub(super) fn rows_times(engine: Engine, m: &QMatrix, column: &QMatrix) -> Result<QMatrix> {
    let row = |i: usize| {
        let (factor, row) = (column.block(i..i + 1, 0..1)?, m.block(i..i + 1, 0..m.cols())?);
        if factor.at(0, 0).is_one() { Ok(row) } else { product(engine, &factor, &row) }
    };
    let rows = collect_exactly((0..m.rows()).map(row))?;
    QMatrix::build(m.shape(), |i, j| rows[i].at(0, j).clone())
}

/// The product of any number of polynomials, by halves.
pub(super) fn of_all(engine: Engine, factors: &[QPoly]) -> Result<QMatrix> {
    match factors {
        [] => QMatrix::identity(1),
        [f] => Ok(QMatrix::single(f.clone())),
        _ => {
            let (low, high) = factors.split_at(factors.len() / 2);
            product(engine, &of_all(engine, low)?, &of_all(engine, high)?)
        }
    }
}
