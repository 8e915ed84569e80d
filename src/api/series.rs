//! Series, and the fractions and generators that they come from.

use super::checks::{ensure_conformable, ensure_square};
use crate::algorithms::lifting;
use crate::algorithms::solve::{self, LeftFraction};
use crate::runtime::limits::check_degree;
use crate::storage::element::Element;
use crate::{Context, PolyMatrix, Result};

impl Context {
    /// The series b·a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let (a, b): (PolyMatrix, PolyMatrix) = ("modulus 97 [[1 - x - x^2]]".parse()?, "modulus 97 [[x]]".parse()?);
    /// assert_eq!(*Context::new().expand(&a, &b, 7)?.entry(0, 0).unwrap(), [0, 1, 1, 2, 3, 5, 8]);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn expand(&self, a: &PolyMatrix, b: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        ensure_square(a)?;
        ensure_conformable(b, a)?;
        check_degree(order)?;
        self.run(a.base_field(), |engine| lifting::expand(engine, a, b, order)?.compact())
    }

    /// The series a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    pub fn series_inverse(&self, a: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        ensure_square(a)?;
        self.expand(a, &PolyMatrix::identity_over(a.base_field(), a.rows())?, order)
    }

    /// The matrix m(x + `point`).
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let m: PolyMatrix = "modulus 2 [[x^4, x]]".parse()?;
    /// assert_eq!(Context::new().taylor_shift(&m, 1)?, "modulus 2 [[x^4 + 1, x + 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn taylor_shift(&self, m: &PolyMatrix, point: u64) -> Result<PolyMatrix> {
        self.taylor_shift_by(m, &m.base_field().point(point))
    }

    pub(crate) fn taylor_shift_by(&self, m: &PolyMatrix, point: &Element) -> Result<PolyMatrix> {
        self.run(m.base_field(), |engine| lifting::taylor_shift(engine, m, point)?.compact())
    }

    /// The left fraction D⁻¹·N of least degrees whose series is `series` modulo x^order, with [N | D]
    /// in Popov form. `None` means that these terms single out no fraction.
    ///
    /// If the whole series has left and right fractions of degrees l and r, then l + r + 1 terms give
    /// its irreducible one.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let series: PolyMatrix = "modulus 97 [[1 + 2x + 4x^2 + 8x^3]]".parse()?;
    /// let fraction = Context::new().reconstruct_fraction(&series, 4)?.unwrap();
    /// assert_eq!(*fraction.denominator(), "modulus 97 [[x - 1/2]]".parse()?);
    /// assert_eq!(*fraction.numerator(), "modulus 97 [[-1/2]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn reconstruct_fraction(&self, series: &PolyMatrix, order: usize) -> Result<Option<LeftFraction>> {
        check_degree(order)?;
        self.run(series.base_field(), |engine| solve::left_fraction(engine, series, order))
    }

    /// The minimal left generator, in Popov form, of the matrices S₀ … S_(terms − 1) that are the
    /// coefficients of `sequence`: the block Berlekamp-Massey step of block Wiedemann.
    ///
    /// A row g of degree e has Σₖ gₖ·S_(i + k) = 0 for all i < terms − e. If the whole sequence has left
    /// and right generators of degrees l and r, then l + r terms give its generator.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let fibonacci: PolyMatrix = "modulus 97 [[[0, 1, 1, 2, 3]]]".parse()?;
    /// assert_eq!(Context::new().minimal_generator(&fibonacci, 5)?, "modulus 97 [[x^2 - x - 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn minimal_generator(&self, sequence: &PolyMatrix, terms: usize) -> Result<PolyMatrix> {
        check_degree(terms)?;
        self.run_job(&[&"generator", sequence, &terms], sequence.base_field(), |engine| {
            solve::generator(engine, sequence, terms)
        })
    }
}
