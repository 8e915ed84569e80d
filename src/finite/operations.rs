//! The operations over any finite field.

use std::ops::Range;

use super::field::FiniteField;
use super::matrix::FiniteMatrix;
use super::number::Number;
use crate::{
    BasisOptions, Context, Guess, GuessOptions, LeftFraction, Nullspace, NullspaceOptions, RationalMatrix, Result,
    SmithDecomposition, Verdict,
};

/// The operations of a [`Context`] on matrices over any finite field. The method of the same name there defines each.
#[derive(Clone, Copy, Debug)]
pub struct OverFinite<'a>(&'a Context);

impl Context {
    /// The operations on matrices over any finite field.
    pub fn over_finite(&self) -> OverFinite<'_> {
        OverFinite(self)
    }
}

impl OverFinite<'_> {
    /// The product a·b.
    pub fn mul(self, a: &FiniteMatrix, b: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.mul(&a.0, &b.0).map(FiniteMatrix)
    }

    /// The coefficients of a·b in `range`, moved down to start at x^0.
    pub fn mul_range(self, a: &FiniteMatrix, b: &FiniteMatrix, range: Range<usize>) -> Result<FiniteMatrix> {
        self.0.mul_range(&a.0, &b.0, range).map(FiniteMatrix)
    }

    /// The certified rank of `m`, and a basis of its nullspace.
    pub fn nullspace(self, m: &FiniteMatrix, options: &NullspaceOptions) -> Result<Nullspace<FiniteMatrix>> {
        self.0.nullspace(&m.0, options).map(|kernel| kernel.map(FiniteMatrix))
    }

    /// The certified rank.
    pub fn rank(self, m: &FiniteMatrix) -> Result<usize> {
        self.0.rank(&m.0)
    }

    /// Checks that `basis` is a minimal basis of the nullspace of `m`.
    pub fn verify_nullspace(
        self,
        m: &FiniteMatrix,
        basis: &FiniteMatrix,
        options: &NullspaceOptions,
    ) -> Result<Verdict> {
        self.0.verify_nullspace(&m.0, &basis.0, options)
    }

    /// A minimal basis of the rows v with v·f ≡ 0, column j being taken modulo x^`orders[j]`.
    pub fn approximant_basis(self, f: &FiniteMatrix, orders: &[usize], options: &BasisOptions) -> Result<FiniteMatrix> {
        self.0.approximant_basis(&f.0, orders, options).map(FiniteMatrix)
    }

    /// Checks that `basis` is a minimal approximant basis.
    pub fn verify_approximant_basis(
        self,
        f: &FiniteMatrix,
        orders: &[usize],
        basis: &FiniteMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        self.0.verify_approximant_basis(&f.0, orders, &basis.0, options)
    }

    /// A minimal basis of the rows v for which v·f is a combination of the rows of `modulus`.
    pub fn relation_basis(
        self,
        f: &FiniteMatrix,
        modulus: &FiniteMatrix,
        options: &BasisOptions,
    ) -> Result<FiniteMatrix> {
        self.0.relation_basis(&f.0, &modulus.0, options).map(FiniteMatrix)
    }

    /// Checks that `basis` is a minimal basis of relations.
    pub fn verify_relation_basis(
        self,
        f: &FiniteMatrix,
        modulus: &FiniteMatrix,
        basis: &FiniteMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        self.0.verify_relation_basis(&f.0, &modulus.0, &basis.0, options)
    }

    /// The series b·a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    pub fn expand(self, a: &FiniteMatrix, b: &FiniteMatrix, order: usize) -> Result<FiniteMatrix> {
        self.0.expand(&a.0, &b.0, order).map(FiniteMatrix)
    }

    /// The series a⁻¹ mod x^order.
    pub fn series_inverse(self, a: &FiniteMatrix, order: usize) -> Result<FiniteMatrix> {
        self.0.series_inverse(&a.0, order).map(FiniteMatrix)
    }

    /// The left fraction of least degrees with this series modulo x^order, if those terms single one out.
    pub fn reconstruct_fraction(
        self,
        series: &FiniteMatrix,
        order: usize,
    ) -> Result<Option<LeftFraction<FiniteMatrix>>> {
        self.0.reconstruct_fraction(&series.0, order).map(|fraction| Some(fraction?.map(FiniteMatrix)))
    }

    /// The minimal left generator of the first coefficients of `sequence`, in Popov form.
    pub fn minimal_generator(self, sequence: &FiniteMatrix, terms: usize) -> Result<FiniteMatrix> {
        self.0.minimal_generator(&sequence.0, terms).map(FiniteMatrix)
    }

    /// The determinant, as a 1×1 matrix.
    pub fn det(self, a: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.det(&a.0).map(FiniteMatrix)
    }

    /// det(x·I − a) for a square matrix of degree 0, as a 1×1 matrix.
    pub fn charpoly(self, a: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.charpoly(&a.0).map(FiniteMatrix)
    }

    /// A solution of X·a = b over K(x), or `None` if there is none.
    pub fn solve_left(self, a: &FiniteMatrix, b: &FiniteMatrix) -> Result<Option<RationalMatrix<FiniteMatrix>>> {
        self.0.solve_left(&a.0, &b.0).map(|solution| Some(solution?.map(FiniteMatrix)))
    }

    /// A solution of a·X = b over K(x), or `None` if there is none.
    pub fn solve_right(self, a: &FiniteMatrix, b: &FiniteMatrix) -> Result<Option<RationalMatrix<FiniteMatrix>>> {
        self.0.solve_right(&a.0, &b.0).map(|solution| Some(solution?.map(FiniteMatrix)))
    }

    /// The inverse over K(x).
    pub fn inverse(self, a: &FiniteMatrix) -> Result<RationalMatrix<FiniteMatrix>> {
        self.0.inverse(&a.0).map(|inverse| inverse.map(FiniteMatrix))
    }

    /// The quotient Q and the remainder R with a = Q·b + R and R·b⁻¹ strictly proper.
    pub fn div_rem(self, a: &FiniteMatrix, b: &FiniteMatrix) -> Result<(FiniteMatrix, FiniteMatrix)> {
        self.0.div_rem(&a.0, &b.0).map(|(quotient, remainder)| (FiniteMatrix(quotient), FiniteMatrix(remainder)))
    }

    /// A basis of the row space in ordered weak Popov form.
    pub fn weak_popov(self, m: &FiniteMatrix, shift: Option<&[i64]>) -> Result<FiniteMatrix> {
        self.0.weak_popov(&m.0, shift).map(FiniteMatrix)
    }

    /// The Popov form, without zero rows.
    pub fn popov(self, m: &FiniteMatrix, shift: Option<&[i64]>) -> Result<FiniteMatrix> {
        self.0.popov(&m.0, shift).map(FiniteMatrix)
    }

    /// The Hermite form, without zero rows.
    pub fn hermite(self, m: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.hermite(&m.0).map(FiniteMatrix)
    }

    /// The Smith form.
    pub fn smith(self, m: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.smith(&m.0).map(FiniteMatrix)
    }

    /// The Smith form with unimodular U and V such that U·m·V is the form.
    pub fn smith_decomposition(self, m: &FiniteMatrix) -> Result<SmithDecomposition<FiniteMatrix>> {
        self.0.smith_decomposition(&m.0).map(|smith| smith.map(FiniteMatrix))
    }

    /// Independent rows that generate the same module as those of `m`.
    pub fn row_basis(self, m: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.row_basis(&m.0).map(FiniteMatrix)
    }

    /// The indices of the rows that do not depend on those before them.
    pub fn row_rank_profile(self, m: &FiniteMatrix) -> Result<Vec<usize>> {
        self.0.row_rank_profile(&m.0)
    }

    /// The indices of the columns that do not depend on those before them.
    pub fn column_rank_profile(self, m: &FiniteMatrix) -> Result<Vec<usize>> {
        self.0.column_rank_profile(&m.0)
    }

    /// A unimodular U such that U·m is `basis` above zero rows.
    pub fn transformation(self, m: &FiniteMatrix, basis: &FiniteMatrix) -> Result<FiniteMatrix> {
        self.0.transformation(&m.0, &basis.0).map(FiniteMatrix)
    }

    /// A minimal basis of the rows v with v·f ≡ 0 modulo ∏(x − a) over the `points`, which may repeat.
    pub fn interpolant_basis(
        self,
        f: &FiniteMatrix,
        points: &[Number],
        options: &BasisOptions,
    ) -> Result<FiniteMatrix> {
        let points = points.iter().map(|point| f.field().element(point.words())).collect::<Result<Vec<_>>>()?;
        self.0.interpolant_basis_at(&f.0, &points, options).map(FiniteMatrix)
    }

    /// A minimal basis of the rows whose value at each of the `points` is orthogonal to the given values there.
    pub fn interpolant_basis_of_values(
        self,
        values: &FiniteMatrix,
        points: &[Number],
        options: &BasisOptions,
    ) -> Result<FiniteMatrix> {
        let points = points.iter().map(|point| values.field().element(point.words())).collect::<Result<Vec<_>>>()?;
        self.0.interpolant_basis_of_values_at(&values.0, &points, options).map(FiniteMatrix)
    }

    /// An equation for the first `terms` coefficients of a 1×1 matrix, or else the orders and degrees that have none.
    pub fn guess(self, sequence: &FiniteMatrix, terms: usize, options: &GuessOptions) -> Result<Guess<FiniteMatrix>> {
        Ok(self.0.guess(&sequence.0, terms, options)?.map(|equation| equation.map(FiniteMatrix)))
    }

    /// The matrix m(x + `point`).
    pub fn taylor_shift(self, m: &FiniteMatrix, point: impl Into<Number>) -> Result<FiniteMatrix> {
        self.0.taylor_shift_by(&m.0, &m.field().element(point.into().words())?).map(FiniteMatrix)
    }

    /// A random matrix of exactly this rank, fixed by the seed.
    pub fn random_of_rank(
        self,
        field: &FiniteField,
        rows: usize,
        cols: usize,
        degree: usize,
        rank: usize,
    ) -> Result<FiniteMatrix> {
        self.0.random_of_rank_over(&field.0, [rows, cols], degree, rank).map(FiniteMatrix)
    }
}
