//! The rank and the nullspace.

use super::checks::{ensure_rank_fits, ensure_vectors_fit, ensure_whole};
use crate::algorithms::nullspace::{self, Method, Nullspace, NullspaceOptions, Verdict};
use crate::algorithms::solve;
use crate::storage::base_field::BaseField;
use crate::storage::poly_matrix::widen;
use crate::{Context, Field, PolyMatrix, Result};

impl Context {
    /// The certified rank of `m`, and a basis of its nullspace.
    ///
    /// ```
    /// use polmat::{Context, NullspaceOptions, PolyMatrix};
    ///
    /// let m: PolyMatrix = "modulus 97 [[1, x, x^2]]".parse()?;
    /// let kernel = Context::new().nullspace(&m, &NullspaceOptions::new().right(true).popov(true))?;
    /// assert_eq!(kernel.rank(), Some(1));
    /// assert_eq!(*kernel.basis(), "modulus 97 [[x, 0], [-1, x], [0, -1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn nullspace(&self, m: &PolyMatrix, options: &NullspaceOptions) -> Result<Nullspace> {
        options.check()?;
        let m = options.orient(m)?;
        let shift = widen(options.basis.shift.as_deref(), m.rows())?;
        self.run_job(&[&"nullspace", &m, options], m.base_field(), |engine| {
            if options.method != Method::Echelon {
                return nullspace::certified(engine, &m, &shift, options);
            }
            let basis = solve::echelon_nullspace(engine, &m)?.compact()?;
            Ok(Nullspace::of_echelon(options.orient(&basis)?, m.rows(), basis.row_degrees()))
        })
    }

    /// Another name for [`Self::nullspace`].
    pub fn kernel(&self, m: &PolyMatrix, options: &NullspaceOptions) -> Result<Nullspace> {
        self.nullspace(m, options)
    }

    /// The rank over K(x), certified.
    ///
    /// It returns at once if one evaluation proves full rank. Otherwise a nullspace basis is the proof.
    pub fn rank(&self, m: &PolyMatrix) -> Result<usize> {
        self.run_job(&[&"rank", m], m.base_field(), |engine| nullspace::rank(engine, m))
    }

    /// A random matrix of exactly this rank, fixed by the seed: the product of two random matrices
    /// whose degrees add up to `degree`.
    pub fn random_of_rank(
        &self,
        field: Field,
        rows: usize,
        cols: usize,
        degree: usize,
        rank: usize,
    ) -> Result<PolyMatrix> {
        self.random_of_rank_over(&field.into(), [rows, cols], degree, rank)
    }

    pub(crate) fn random_of_rank_over(
        &self,
        field: &BaseField,
        [rows, cols]: [usize; 2],
        degree: usize,
        rank: usize,
    ) -> Result<PolyMatrix> {
        ensure_rank_fits([rows, cols], degree, rank)?;
        self.run(field, |engine| nullspace::random_of_rank(engine, [rows, cols], degree, rank))
    }

    /// Checks that `basis` is a minimal basis of the nullspace of `m`, for the side, shift and form
    /// in `options`.
    ///
    /// ```
    /// use polmat::{Context, Defect, NullspaceOptions, PolyMatrix};
    ///
    /// let m: PolyMatrix = "modulus 97 [[1], [x]]".parse()?;
    /// let check = |basis: &str| Context::new().verify_nullspace(&m, &basis.parse()?, &NullspaceOptions::new());
    /// assert_eq!(check("modulus 97 [[x, -1]]")?, Ok(()));
    /// assert_eq!(check("modulus 97 [[x^2, -x]]")?, Err(Defect::NotGenerating));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn verify_nullspace(&self, m: &PolyMatrix, basis: &PolyMatrix, options: &NullspaceOptions) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        let (m, basis) = (options.orient(m)?, options.orient(basis)?);
        ensure_vectors_fit(&m, &basis)?;
        let shift = widen(options.basis.shift.as_deref(), m.rows())?;
        self.run(m.base_field(), |engine| nullspace::verify_basis(engine, &m, &basis, &shift, options.basis.popov))
    }
}

impl PolyMatrix {
    /// [`Context::nullspace`], with the default context and options.
    pub fn nullspace(&self) -> Result<Nullspace> {
        Context::new().nullspace(self, &NullspaceOptions::new())
    }

    /// [`Context::rank`], with the default context.
    pub fn rank(&self) -> Result<usize> {
        Context::new().rank(self)
    }
}
