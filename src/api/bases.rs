//! Bases of approximants, interpolants and relations.

use super::checks::{column_orders, ensure_modulus, ensure_vectors_fit, ensure_whole};
use crate::algorithms::approximant::BasisOptions;
use crate::algorithms::forms::{self, Wanted};
use crate::algorithms::nullspace::{self, Verdict};
use crate::algorithms::{congruence, normalize, solve};
use crate::runtime::limits::check_degree;
use crate::storage::element::Element;
use crate::storage::poly_matrix::widen;
use crate::{Context, PolyMatrix, Result};

impl Context {
    /// A minimal basis of the rows v with v·f ≡ 0, column j being taken modulo x^`orders[j]`. A
    /// single order holds for all columns.
    ///
    /// ```
    /// use polmat::{BasisOptions, Context, PolyMatrix};
    ///
    /// // A Padé approximant: (x² + x − 1)·f + 1 ≡ 0 for the Fibonacci series f.
    /// let f: PolyMatrix = "modulus 97 [[1], [1 + x + 2x^2 + 3x^3 + 5x^4 + 8x^5]]".parse()?;
    /// let basis = Context::new().approximant_basis(&f, &[6], &BasisOptions::new().popov(true))?;
    /// assert_eq!(basis.submatrix([1], 0..2)?, "modulus 97 [[1, x^2 + x - 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn approximant_basis(&self, f: &PolyMatrix, orders: &[usize], options: &BasisOptions) -> Result<PolyMatrix> {
        let (orders, shift) = (column_orders(f, orders)?, widen(options.shift.as_deref(), f.rows())?);
        self.run_job(&[&"approximant", f, &orders, options], f.base_field(), |engine| {
            normalize::approximants(engine, f, &orders, &shift, options)?.compact()
        })
    }

    /// A minimal basis of the rows v with v·f ≡ 0 modulo ∏(x − a) over the `points`, which may repeat.
    ///
    /// ```
    /// # use polmat::{BasisOptions, Context, PolyMatrix};
    /// let f: PolyMatrix = "modulus 97 [[x]]".parse()?;
    /// let basis = Context::new().interpolant_basis(&f, &[0, 0, 1], &BasisOptions::new().popov(true))?;
    /// assert_eq!(basis, "modulus 97 [[x^2 - x]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn interpolant_basis(&self, f: &PolyMatrix, points: &[u64], options: &BasisOptions) -> Result<PolyMatrix> {
        self.interpolant_basis_at(
            f,
            &points.iter().map(|&point| f.base_field().point(point)).collect::<Vec<_>>(),
            options,
        )
    }

    pub(crate) fn interpolant_basis_at(
        &self,
        f: &PolyMatrix,
        points: &[Element],
        options: &BasisOptions,
    ) -> Result<PolyMatrix> {
        check_degree(points.len())?;
        let shift = widen(options.shift.as_deref(), f.rows())?;
        let wanted = Wanted { shift: &shift, popov: options.popov, limit: options.limit() };
        self.run(f.base_field(), |engine| congruence::interpolants(engine, f, points, wanted)?.compact())
    }

    /// A minimal basis of the rows v with v(aₖ)·Fₖ = 0 for each of the `points` aₖ. If a point repeats, each of its Fₖ counts.
    ///
    /// Fₖ is column k of `values` if that is a constant matrix with a column for each point, and otherwise its coefficient of x^k.
    ///
    /// ```
    /// # use polmat::{BasisOptions, Context, PolyMatrix};
    /// // The values 1, 1/2, 1/3 and 1/4 at 0, 1, 2 and 3 are those of 1/(x + 1).
    /// let values: PolyMatrix = "modulus 97 [[1, 1, 1, 1], [1, 1/2, 1/3, 1/4]]".parse()?;
    /// let options = BasisOptions::new().popov(true).max_degree(1);
    /// let basis = Context::new().interpolant_basis_of_values(&values, &[0, 1, 2, 3], &options)?;
    /// assert_eq!(basis, "modulus 97 [[-1, x + 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn interpolant_basis_of_values(
        &self,
        values: &PolyMatrix,
        points: &[u64],
        options: &BasisOptions,
    ) -> Result<PolyMatrix> {
        let points: Vec<Element> = points.iter().map(|&point| values.base_field().point(point)).collect();
        self.interpolant_basis_of_values_at(values, &points, options)
    }

    pub(crate) fn interpolant_basis_of_values_at(
        &self,
        values: &PolyMatrix,
        points: &[Element],
        options: &BasisOptions,
    ) -> Result<PolyMatrix> {
        check_degree(points.len())?;
        let (values, shift) =
            (congruence::sequence_of_values(values, points.len())?, widen(options.shift.as_deref(), values.rows())?);
        let wanted = Wanted { shift: &shift, popov: options.popov, limit: options.limit() };
        self.run(values.base_field(), |engine| {
            congruence::interpolants_of_values(engine, &values, points, wanted)?.compact()
        })
    }

    /// A minimal basis of the rows v for which v·f is a combination of the rows of `modulus`. That must be square, and
    /// regular, or the error is [`Error::Singular`](crate::Error::Singular).
    ///
    /// ```
    /// # use polmat::{BasisOptions, Context, PolyMatrix};
    /// // x is its own inverse modulo x² − 1.
    /// let (f, modulus): (PolyMatrix, PolyMatrix) = ("modulus 97 [[1], [x]]".parse()?, "modulus 97 [[x^2 - 1]]".parse()?);
    /// let (context, options) = (Context::new(), BasisOptions::new().popov(true));
    /// let basis = context.relation_basis(&f, &modulus, &options)?;
    /// assert_eq!(basis, "modulus 97 [[x, -1], [-1, x]]".parse()?);
    /// assert_eq!(context.verify_relation_basis(&f, &modulus, &basis, &options)?, Ok(()));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn relation_basis(&self, f: &PolyMatrix, modulus: &PolyMatrix, options: &BasisOptions) -> Result<PolyMatrix> {
        ensure_modulus(f, modulus)?;
        let shift = widen(options.shift.as_deref(), f.rows())?;
        let wanted = Wanted { shift: &shift, popov: options.popov, limit: options.limit() };
        self.run(f.base_field(), |engine| {
            solve::ensure_regular(engine, modulus)?;
            forms::relations(engine, f, modulus, wanted)?.compact()
        })
    }

    /// Checks that `basis` is what [`Context::relation_basis`] promises for these arguments, except that any reduced
    /// basis passes where no Popov form is asked for.
    pub fn verify_relation_basis(
        &self,
        f: &PolyMatrix,
        modulus: &PolyMatrix,
        basis: &PolyMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        ensure_modulus(f, modulus)?;
        ensure_vectors_fit(f, basis)?;
        let shift = widen(options.shift.as_deref(), f.rows())?;
        self.run(f.base_field(), |engine| {
            congruence::verify_relations(engine, f, modulus, basis, &shift, options.popov)
        })
    }

    /// Checks that `basis` is what [`Context::approximant_basis`] promises for these arguments, except
    /// that any reduced basis passes where no Popov form is asked for.
    pub fn verify_approximant_basis(
        &self,
        f: &PolyMatrix,
        orders: &[usize],
        basis: &PolyMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        ensure_vectors_fit(f, basis)?;
        let (orders, shift) = (column_orders(f, orders)?, widen(options.shift.as_deref(), f.rows())?);
        self.run(f.base_field(), |engine| {
            nullspace::verify_approximants(engine, f, &orders, basis, &shift, options.popov)
        })
    }
}
