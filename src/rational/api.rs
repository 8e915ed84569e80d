//! The operations over Q: each checks its arguments and calls one algorithm.

use super::bases::Module;
use super::forms::{self, Kind};
use super::matrix::QMatrix;
use super::{determinant, primes, product, rank, smith, systems, verify};
use crate::api::checks::{
    column_orders, ensure_conformable, ensure_constant, ensure_square, ensure_system, ensure_vectors_fit, ensure_whole,
};
use crate::domain::interface::Engine;
use crate::runtime::interrupt;
use crate::storage::fingerprint::Description;
use crate::{BasisOptions, Context, Error, Method, Nullspace, NullspaceOptions, RationalMatrix, Result, Verdict};

/// The operations of a [`Context`] over Q, with the same meanings.
///
/// Bases and forms are always the canonical ones, in Popov or Hermite form with monic pivots. Several primes are worked on
/// side by side, unless that would pass the memory limit. Where the size of the answer is not known beforehand, progress
/// only counts primes.
///
/// ```
/// use polmat::Context;
/// use polmat::rational::QMatrix;
///
/// let (context, a): (_, QMatrix) = (Context::new(), "[[x, 1/2], [2^70, x]]".parse()?);
/// assert_eq!(context.over_q().det(&a)?, "[[x^2 - 2^69]]".parse()?);
/// assert_eq!(context.over_q().hermite(&a)?, "[[1, x/2^70], [0, x^2 - 2^69]]".parse()?);
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct OverQ<'a>(&'a Context);

impl Context {
    /// The operations on matrices over Q.
    pub fn over_q(&self) -> OverQ<'_> {
        OverQ(self)
    }
}

impl OverQ<'_> {
    fn run<T>(self, operation: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        self.cancellable(|| self.0.run(primes::first(), operation))
    }

    /// Runs an operation as the job of a checkpoint, which these parts describe.
    fn run_job<T>(self, parts: Description, operation: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        self.cancellable(|| self.0.run_job(&[&"over Q", &parts], &primes::first().into(), operation))
    }

    /// Lets the arithmetic on big integers, which has no engine, see the context's flag of cancellation.
    fn cancellable<T>(self, work: impl FnOnce() -> T) -> T {
        match &self.0.settings.cancel {
            Some(flag) => interrupt::watching(flag, work),
            None => work(),
        }
    }

    /// The product a·b.
    pub fn mul(self, a: &QMatrix, b: &QMatrix) -> Result<QMatrix> {
        ensure_conformable(&a.shape(), &b.shape())?;
        self.run_job(&[&"mul", a, b], |engine| product::product(engine, a, b))
    }

    /// The rank over Q(x).
    pub fn rank(self, m: &QMatrix) -> Result<usize> {
        self.run_job(&[&"rank", m], |engine| rank::rank(engine, m))
    }

    /// The indices of the rows that do not depend on those before them.
    pub fn row_rank_profile(self, m: &QMatrix) -> Result<Vec<usize>> {
        self.column_rank_profile(&m.transpose()?)
    }

    /// The indices of the columns that do not depend on those before them.
    pub fn column_rank_profile(self, m: &QMatrix) -> Result<Vec<usize>> {
        self.run_job(&[&"profile", m], |engine| rank::column_profile(engine, m))
    }

    /// The rank of `m`, and the Popov basis of its nullspace. [`Method::Lifting`] is refused, as its basis is not canonical.
    pub fn nullspace(self, m: &QMatrix, options: &NullspaceOptions) -> Result<Nullspace<QMatrix>> {
        if options.method == Method::Lifting {
            return Err(Error::InvalidArgument("the lifting method is not offered over Q".into()));
        }
        let wanted = BasisOptions { max_degree: options.max_degree, ..options.basis.clone() };
        let kernel = self.run_job(&[&"nullspace", m, options], |engine| {
            Module::new(&m.transposed_if(options.right)?, None, &wanted)?.nullspace(engine)
        })?;
        Ok(Nullspace { basis: kernel.basis.transposed_if(options.right)?, ..kernel })
    }

    /// Checks that `basis` is a minimal basis of the nullspace of `m`, for the side, shift and form in `options`.
    pub fn verify_nullspace(self, m: &QMatrix, basis: &QMatrix, options: &NullspaceOptions) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        let (m, basis) = (m.transposed_if(options.right)?, basis.transposed_if(options.right)?);
        ensure_vectors_fit(&m.shape(), &basis.shape())?;
        self.run(|engine| verify::verify(engine, &m, None, &basis, &options.basis))
    }

    /// The Popov basis of the rows v with v·f ≡ 0, column j being taken modulo x^`orders[j]`. A single order holds for all.
    ///
    /// To guess an equation, give [`BasisOptions::max_degree`]: the other rows have huge coefficients.
    pub fn approximant_basis(self, f: &QMatrix, orders: &[usize], options: &BasisOptions) -> Result<QMatrix> {
        let orders = column_orders(&f.shape(), orders)?;
        self.run_job(&[&"approximant", f, &orders, options], |engine| {
            Module::new(f, Some(&orders), options)?.basis(engine)
        })
    }

    /// Checks that `basis` is a minimal approximant basis, for the shift and form in `options`.
    pub fn verify_approximant_basis(
        self,
        f: &QMatrix,
        orders: &[usize],
        basis: &QMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        ensure_vectors_fit(&f.shape(), &basis.shape())?;
        let orders = column_orders(&f.shape(), orders)?;
        self.run(|engine| verify::verify(engine, f, Some(&orders), basis, options))
    }

    /// The determinant, as a 1×1 matrix.
    pub fn det(self, a: &QMatrix) -> Result<QMatrix> {
        ensure_square(&a.shape())?;
        self.run_job(&[&"det", a], |engine| determinant::det(engine, a))
    }

    /// det(x·I − a) for a square matrix of degree 0, as a 1×1 matrix.
    pub fn charpoly(self, a: &QMatrix) -> Result<QMatrix> {
        ensure_square(&a.shape()).and_then(|()| ensure_constant(a.degree()))?;
        self.run_job(&[&"charpoly", a], |engine| determinant::charpoly(engine, a))
    }

    /// The solution of X·a = b over Q(x) that is zero outside the row rank profile of a, or `None` if there is none.
    pub fn solve_left(self, a: &QMatrix, b: &QMatrix) -> Result<Option<RationalMatrix<QMatrix>>> {
        ensure_system(&a.shape(), &b.shape(), false)?;
        self.run_job(&[&"solve", a, b], |engine| systems::left_solution(engine, a, b))
    }

    /// A solution of a·X = b, or `None` if there is none.
    pub fn solve_right(self, a: &QMatrix, b: &QMatrix) -> Result<Option<RationalMatrix<QMatrix>>> {
        ensure_system(&a.shape(), &b.shape(), true)?;
        let solution = self.solve_left(&a.transpose()?, &b.transpose()?)?;
        solution.map(|x| Ok(RationalMatrix { numerators: x.numerators.transpose()?, ..x })).transpose()
    }

    /// The inverse over Q(x), or [`Error::Singular`] with the rank.
    pub fn inverse(self, a: &QMatrix) -> Result<RationalMatrix<QMatrix>> {
        ensure_square(&a.shape())?;
        self.run_job(&[&"inverse", a], |engine| systems::inverse(engine, a))
    }

    /// The Popov form, without zero rows, for a shift on the columns.
    pub fn popov(self, m: &QMatrix, shift: Option<&[i64]>) -> Result<QMatrix> {
        self.run_job(&[&"popov", m, &shift], |engine| forms::form(engine, m, Kind::Popov(shift)))
    }

    /// The Hermite form, without zero rows.
    pub fn hermite(self, m: &QMatrix) -> Result<QMatrix> {
        self.run_job(&[&"hermite", m], |engine| forms::form(engine, m, Kind::Hermite))
    }

    /// The matrix of the same shape with the monic invariant factors on its diagonal.
    pub fn smith(self, m: &QMatrix) -> Result<QMatrix> {
        self.run_job(&[&"smith", m], |engine| smith::smith(engine, m))
    }
}
