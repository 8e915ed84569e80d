//! Normal forms and row bases.

use super::checks::ensure_basis_fits;
use crate::algorithms::forms::{self, SmithDecomposition};
use crate::algorithms::{probe, row_space};
use crate::storage::poly_matrix::widen;
use crate::{Context, PolyMatrix, Result};

impl Context {
    /// A basis of the row space in ordered weak Popov form, for a shift on the columns.
    /// [`BasisOptions`](crate::BasisOptions) defines the forms.
    pub fn weak_popov(&self, m: &PolyMatrix, shift: Option<&[i64]>) -> Result<PolyMatrix> {
        let shift = widen(shift, m.cols())?;
        self.run(m.base_field(), |engine| forms::weak_popov(engine, m, &shift)?.compact())
    }

    /// The Popov form, without zero rows, for a shift on the columns.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let (context, m): (_, PolyMatrix) = (Context::new(), "modulus 97 [[x^2 + 1, x], [x^3, x^2], [0, 0]]".parse()?);
    /// let form = context.popov(&m, None)?;
    /// assert_eq!(form, "modulus 97 [[x, 0], [1, x]]".parse()?);
    /// let u = context.transformation(&m, &form)?;
    /// assert_eq!(u.mul(&m)?, form.stack(&PolyMatrix::zero(m.field(), 1, 2)?)?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn popov(&self, m: &PolyMatrix, shift: Option<&[i64]>) -> Result<PolyMatrix> {
        let shift = widen(shift, m.cols())?;
        self.run(m.base_field(), |engine| forms::popov(engine, m, &shift)?.compact())
    }

    /// The Hermite form, without zero rows: upper echelon, and each row's first entry is monic and of
    /// higher degree than the entries above it.
    pub fn hermite(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        self.run(m.base_field(), |engine| forms::hermite(engine, m)?.compact())
    }

    /// The Smith form: the matrix of the same shape with the monic invariant factors on its diagonal.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let m: PolyMatrix = "modulus 97 [[x, 0, 0], [0, x + 1, 0]]".parse()?;
    /// assert_eq!(Context::new().smith(&m)?, "modulus 97 [[1, 0, 0], [0, x^2 + x, 0]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn smith(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        self.run(m.base_field(), |engine| forms::smith(engine, m))
    }

    /// The Smith form with unimodular U and V such that U·m·V is the form.
    ///
    /// For rank r and degree d, neither has a degree above r·d. Over a tiny field, a few more may be needed.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let m: PolyMatrix = "modulus 97 [[x, 0, 0], [0, x + 1, 0]]".parse()?;
    /// let smith = Context::new().smith_decomposition(&m)?;
    /// assert_eq!(*smith.form(), "modulus 97 [[1, 0, 0], [0, x^2 + x, 0]]".parse()?);
    /// assert_eq!(smith.u().mul(&m)?.mul(smith.v())?, *smith.form());
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn smith_decomposition(&self, m: &PolyMatrix) -> Result<SmithDecomposition> {
        self.run(m.base_field(), |engine| forms::smith_decomposition(engine, m))
    }

    /// Independent rows that generate the same K\[x\]-module as those of `m`, of no higher degree.
    pub fn row_basis(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        self.run(m.base_field(), |engine| forms::row_basis(engine, m)?.compact())
    }

    /// The indices of the rows that do not depend on those before them.
    pub fn row_rank_profile(&self, m: &PolyMatrix) -> Result<Vec<usize>> {
        self.column_rank_profile(&m.transpose()?)
    }

    /// The indices of the columns that do not depend on those before them.
    pub fn column_rank_profile(&self, m: &PolyMatrix) -> Result<Vec<usize>> {
        self.run(m.base_field(), |engine| row_space::column_profile(engine, m))
    }

    /// A unimodular U such that U·m is `basis` above zero rows, where `basis` is any basis of the row
    /// space of `m`, such as one of its normal forms. The last rows of U are a minimal nullspace basis.
    pub fn transformation(&self, m: &PolyMatrix, basis: &PolyMatrix) -> Result<PolyMatrix> {
        ensure_basis_fits(m, basis)?;
        self.run(m.base_field(), |engine| forms::transformation(engine, m, basis))
    }
}

impl PolyMatrix {
    /// Whether the [leading matrix](Self::leading_matrix) has full row rank. No zero row is allowed,
    /// here or in the other forms.
    pub fn is_reduced(&self, shift: Option<&[i64]>) -> Result<bool> {
        let shift = widen(shift, self.cols())?;
        Context::new().run(self.base_field(), |engine| probe::is_reduced(engine, self, &shift))
    }
}
