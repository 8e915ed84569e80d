//! Determinants, linear systems and division.

use super::checks::{ensure_conformable, ensure_constant, ensure_square, ensure_system};
use crate::algorithms::solve::{self, RationalMatrix};
use crate::{Context, PolyMatrix, Result};

impl Context {
    /// The determinant, as a 1×1 matrix.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let a: PolyMatrix = "modulus 97 [[x, 1], [2, x]]".parse()?;
    /// assert_eq!(*Context::new().det(&a)?.entry(0, 0).unwrap(), [95, 0, 1]);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn det(&self, a: &PolyMatrix) -> Result<PolyMatrix> {
        ensure_square(a)?;
        self.run_job(&[&"det", a], a.base_field(), |engine| solve::det(engine, a)?.compact())
    }

    /// det(x·I − a) for a square matrix of degree 0, as a 1×1 matrix.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let a: PolyMatrix = "modulus 97 [[0, 1], [1, 1]]".parse()?;
    /// assert_eq!(Context::new().charpoly(&a)?, "modulus 97 [[x^2 - x - 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn charpoly(&self, a: &PolyMatrix) -> Result<PolyMatrix> {
        ensure_square(a).and_then(|()| ensure_constant(a.degree()))?;
        self.run(a.base_field(), |engine| solve::charpoly(engine, &a.coefficient(0)?)?.compact())
    }

    /// A solution of X·a = b over K(x), or `None` if there is none. The matrix a may have any shape
    /// and rank; X is zero in the columns outside its row rank profile.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let a: PolyMatrix = "modulus 97 [[x, x^2], [0, 0]]".parse()?;
    /// let x = Context::new().solve_left(&a, &"modulus 97 [[1, x]]".parse()?)?.unwrap();
    /// assert_eq!((x.numerators(), x.denominator()), (&"modulus 97 [[1, 0]]".parse()?, &"modulus 97 [[x]]".parse()?));
    /// assert_eq!(Context::new().solve_left(&a, &"modulus 97 [[1, 1]]".parse()?)?, None);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn solve_left(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<RationalMatrix>> {
        ensure_system(a, b, false)?;
        self.run(a.base_field(), |engine| solve::left_solution(engine, a, b))
    }

    /// A solution of a·X = b over K(x), or `None` if there is none: [`Self::solve_left`], transposed.
    pub fn solve_right(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<RationalMatrix>> {
        ensure_system(a, b, true)?;
        let solution = self.solve_left(&a.transpose()?, &b.transpose()?)?;
        solution.map(|x| Ok(RationalMatrix { numerators: x.numerators.transpose()?, ..x })).transpose()
    }

    /// The inverse over K(x), or [`Error::Singular`](crate::Error::Singular) with the rank.
    pub fn inverse(&self, a: &PolyMatrix) -> Result<RationalMatrix> {
        ensure_square(a)?;
        self.run(a.base_field(), |engine| solve::inverse(engine, a))
    }

    /// The quotient Q and the remainder R with a = Q·b + R and R·b⁻¹ strictly proper, for a regular b.
    /// If b is column reduced, each column of R then has a lower degree than that of b.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let (a, b): (PolyMatrix, PolyMatrix) = ("modulus 97 [[x^2, 3]]".parse()?, "modulus 97 [[x, 1], [0, x]]".parse()?);
    /// let (q, r) = Context::new().div_rem(&a, &b)?;
    /// assert_eq!((q, r), ("modulus 97 [[x, -1]]".parse()?, "modulus 97 [[0, 3]]".parse()?));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn div_rem(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<(PolyMatrix, PolyMatrix)> {
        ensure_square(b)?;
        ensure_conformable(a, b)?;
        self.run(a.base_field(), |engine| solve::divide(engine, a, b))
    }
}
