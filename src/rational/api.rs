//! The operations over Q: each checks its arguments and calls one algorithm.

use polmat_kernels::with_standard_floats;

use super::bases::Module;
use super::matrix::QMatrix;
use super::number::Rational;
use super::verify::{self, Condition};
use super::{dependencies, determinant, diophantine, division, forms, guess, multipliers, primes, product, rank};
use super::{relations, series, smith, systems, words};
use crate::algorithms::congruence::sequence_of_values;
use crate::api::checks::{
    column_orders, ensure_basis_fits, ensure_conformable, ensure_constant, ensure_modulus, ensure_rank_fits,
    ensure_square, ensure_system, ensure_vectors_fit, ensure_whole,
};
use crate::domain::interface::Engine;
use crate::runtime::interrupt;
use crate::runtime::limits::check_degree;
use crate::runtime::settings::Settings;
use crate::storage::fingerprint::Description;
use crate::{
    BasisOptions, Context, Error, Guess, GuessOptions, LeftFraction, Method, Nullspace, NullspaceOptions,
    RationalMatrix, Result, SmithDecomposition, Verdict,
};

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
    pub(super) fn run<T>(self, operation: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        self.cancellable(|| self.0.run(primes::first(), operation))
    }

    /// Runs an operation as the job of a checkpoint, which these parts describe.
    pub(super) fn run_job<T>(self, parts: Description, operation: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        self.cancellable(|| self.0.run_job(&[&"over Q", &parts], &primes::first().into(), operation))
    }

    /// Lets the arithmetic on big integers, which has no engine, see the context's flag of cancellation.
    fn cancellable<T>(self, work: impl FnOnce() -> T) -> T {
        match &self.0.settings.cancel {
            Some(flag) => interrupt::watching(flag, work),
            None => work(),
        }
    }

    /// What `tiny` gives without an engine, unless the context has something that an operation must attend to.
    #[inline]
    fn at_once<T>(self, tiny: impl FnOnce() -> Option<T>) -> Option<T> {
        let is_plain = matches!(self.0.settings, Settings { progress: None, cancel: None, checkpoint: None, .. });
        is_plain.then(tiny).flatten()
    }

    /// The product a·b.
    pub fn mul(self, a: &QMatrix, b: &QMatrix) -> Result<QMatrix> {
        ensure_conformable(&a.shape(), &b.shape())?;
        self.at_once(|| with_standard_floats(|| product::tiny(self.0.settings.backend, a, b)))
            .unwrap_or_else(|| self.run_job(&[&"mul", a, b], |engine| product::product(engine, a, b)))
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

    /// The rank of `m`, and the Popov basis of its nullspace or that of [`Method::Echelon`]. [`Method::Lifting`] is refused, as
    /// its basis is not canonical.
    pub fn nullspace(self, m: &QMatrix, options: &NullspaceOptions) -> Result<Nullspace<QMatrix>> {
        if options.method == Method::Lifting {
            return Err(Error::InvalidArgument("the lifting method is not offered over Q".into()));
        }
        options.check()?;
        let wanted = BasisOptions { max_degree: options.max_degree, ..options.basis.clone() };
        let kernel = self.run_job(&[&"nullspace", m, options], |engine| {
            let m = &m.transposed_if(options.right)?;
            if options.method != Method::Echelon {
                return Module::new(m, None, &wanted)?.nullspace(engine);
            }
            let basis = dependencies::echelon_nullspace(engine, m)?;
            Ok(Nullspace::of_echelon(basis.clone(), m.rows(), basis.row_degrees()))
        })?;
        Ok(Nullspace { basis: kernel.basis.transposed_if(options.right)?, ..kernel })
    }

    /// Checks that `basis` is a minimal basis of the nullspace of `m`, for the side, shift and form in `options`.
    pub fn verify_nullspace(self, m: &QMatrix, basis: &QMatrix, options: &NullspaceOptions) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        let (m, basis) = (m.transposed_if(options.right)?, basis.transposed_if(options.right)?);
        ensure_vectors_fit(&m.shape(), &basis.shape())?;
        self.run(|engine| verify::verify(engine, &m, Condition::Zero, &basis, &options.basis))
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
        self.run(|engine| verify::verify(engine, f, Condition::Orders(&orders), basis, options))
    }

    /// The Popov basis of the rows v with v·f ≡ 0 modulo ∏(x − a) over the `points`, which may repeat.
    pub fn interpolant_basis(self, f: &QMatrix, points: &[Rational], options: &BasisOptions) -> Result<QMatrix> {
        check_degree(points.len())?;
        self.run_job(&[&"interpolant", f, &points, options], |engine| {
            relations::interpolants(engine, f, points, options)
        })
    }

    /// The Popov basis of the rows whose value at each of the `points` is orthogonal to the given values there.
    pub fn interpolant_basis_of_values(
        self,
        values: &QMatrix,
        points: &[Rational],
        options: &BasisOptions,
    ) -> Result<QMatrix> {
        check_degree(points.len())?;
        self.run_job(&[&"interpolant of values", values, &points, options], |engine| {
            let values = values.with_coefficients_moved(|values| sequence_of_values(values, points.len()))?;
            relations::interpolants_of_values(engine, &values, points, options)
        })
    }

    /// An equation for the first `terms` coefficients of a 1×1 matrix, or else the orders and degrees that have none.
    ///
    /// ```
    /// use polmat::rational::QMatrix;
    /// use polmat::{Context, EquationKind, GuessOptions};
    ///
    /// let terms = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796];
    /// let options = GuessOptions::new().kind(EquationKind::Algebraic);
    /// let guess = Context::new().over_q().guess(&QMatrix::from_fn(1, 1, |_, _| terms)?, terms.len(), &options)?;
    /// // 1 − f + x·f² = 0.
    /// assert_eq!(guess.map(|equation| equation.row), Ok("[[1, -1, x]]".parse()?));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn guess(self, sequence: &QMatrix, terms: usize, options: &GuessOptions) -> Result<Guess<QMatrix>> {
        self.run_job(&[&"guess", sequence, &terms, options], |engine| guess::guess(engine, sequence, terms, options))
    }

    /// The Popov basis of the rows v for which v·f is a combination of the rows of `modulus`, which is square and regular.
    pub fn relation_basis(self, f: &QMatrix, modulus: &QMatrix, options: &BasisOptions) -> Result<QMatrix> {
        ensure_modulus(&f.shape(), &modulus.shape())?;
        self.run_job(&[&"relations", f, modulus, options], |engine| {
            systems::ensure_regular(engine, modulus)?;
            relations::basis(engine, f, modulus, options)
        })
    }

    /// Checks that `basis` is a minimal basis of relations, for the shift and form in `options`.
    pub fn verify_relation_basis(
        self,
        f: &QMatrix,
        modulus: &QMatrix,
        basis: &QMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        ensure_whole(options.max_degree)?;
        ensure_modulus(&f.shape(), &modulus.shape())?;
        ensure_vectors_fit(&f.shape(), &basis.shape())?;
        self.run(|engine| {
            systems::ensure_regular(engine, modulus)?;
            verify::verify(engine, f, Condition::Modulo(modulus), basis, options)
        })
    }

    /// The series b·a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    ///
    /// ```
    /// # use polmat::{Context, rational::QMatrix};
    /// let series = Context::new().over_q().expand(&"[[2 - x]]".parse()?, &"[[1]]".parse()?, 3)?;
    /// assert_eq!(series, "[[1/2 + x/4 + x^2/8]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn expand(self, a: &QMatrix, b: &QMatrix, order: usize) -> Result<QMatrix> {
        ensure_square(&a.shape())?;
        ensure_conformable(&b.shape(), &a.shape())?;
        check_degree(order)?;
        self.run_job(&[&"expand", a, b, &order], |engine| series::expand(engine, a, b, order))
    }

    /// The series a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    pub fn series_inverse(self, a: &QMatrix, order: usize) -> Result<QMatrix> {
        ensure_square(&a.shape())?;
        self.expand(a, &QMatrix::identity(a.rows())?, order)
    }

    /// The matrix m(x + `point`).
    pub fn taylor_shift(self, m: &QMatrix, point: &Rational) -> Result<QMatrix> {
        self.run_job(&[&"taylor shift", m, point], |engine| series::taylor_shift(engine, m, point))
    }

    /// The left fraction of least degrees with this series modulo x^order, if those terms single one out.
    pub fn reconstruct_fraction(self, series: &QMatrix, order: usize) -> Result<Option<LeftFraction<QMatrix>>> {
        check_degree(order)?;
        self.run_job(&[&"reconstruct", series, &order], |engine| series::left_fraction(engine, series, order))
    }

    /// The minimal left generator of the first coefficients of `sequence`, in Popov form.
    pub fn minimal_generator(self, sequence: &QMatrix, terms: usize) -> Result<QMatrix> {
        check_degree(terms)?;
        self.run_job(&[&"generator", sequence, &terms], |engine| series::generator(engine, sequence, terms))
    }

    /// The determinant, as a 1×1 matrix.
    pub fn det(self, a: &QMatrix) -> Result<QMatrix> {
        ensure_square(&a.shape())?;
        self.at_once(|| words::determinant(self.0.settings.backend, a))
            .unwrap_or_else(|| self.run_job(&[&"det", a], |engine| determinant::det(engine, a)))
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

    /// The quotient Q and the remainder R with a = Q·b + R and R·b⁻¹ strictly proper, for a regular b.
    pub fn div_rem(self, a: &QMatrix, b: &QMatrix) -> Result<(QMatrix, QMatrix)> {
        ensure_square(&b.shape())?;
        ensure_conformable(&a.shape(), &b.shape())?;
        self.run_job(&[&"divide", a, b], |engine| division::divide(engine, a, b))
    }

    /// The Popov form, without zero rows, for a shift on the columns.
    pub fn popov(self, m: &QMatrix, shift: Option<&[i64]>) -> Result<QMatrix> {
        self.run_job(&[&"popov", m, &shift], |engine| forms::popov(engine, m, shift))
    }

    /// The Hermite form, without zero rows.
    pub fn hermite(self, m: &QMatrix) -> Result<QMatrix> {
        self.run_job(&[&"hermite", m], |engine| forms::hermite(engine, m))
    }

    /// The matrix of the same shape with the monic invariant factors on its diagonal.
    pub fn smith(self, m: &QMatrix) -> Result<QMatrix> {
        self.run_job(&[&"smith", m], |engine| smith::smith(engine, m))
    }

    /// The Smith form with unimodular U and V such that U·m·V is the form. Their coefficients are at least as long as those of a
    /// Hermite form.
    pub fn smith_decomposition(self, m: &QMatrix) -> Result<SmithDecomposition<QMatrix>> {
        self.run_job(&[&"smith decomposition", m], |engine| multipliers::smith_decomposition(engine, m))
    }

    /// A basis of the module that the rows generate: those that are not zero if they are independent, and else the Popov form.
    pub fn row_basis(self, m: &QMatrix) -> Result<QMatrix> {
        self.run_job(&[&"row basis", m], |engine| forms::row_basis(engine, m))
    }

    /// A unimodular U such that U·m is `basis` above zero rows, where `basis` is any basis of the row space of `m`. The last rows
    /// of U are the Popov basis of the nullspace.
    ///
    /// ```
    /// # use polmat::{Context, rational::QMatrix};
    /// // Bézout's identity for x² and 2x + 1.
    /// let (context, m): (_, QMatrix) = (Context::new(), "[[x^2], [2*x + 1]]".parse()?);
    /// let u = context.over_q().transformation(&m, &context.over_q().hermite(&m)?)?;
    /// assert_eq!(u, "[[4, 1 - 2*x], [-2*x - 1, x^2]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn transformation(self, m: &QMatrix, basis: &QMatrix) -> Result<QMatrix> {
        ensure_basis_fits(&m.shape(), &basis.shape())?;
        self.run_job(&[&"transformation", m, basis], |engine| diophantine::transformation(engine, m, basis))
    }

    /// A random matrix of exactly this rank, fixed by the seed: the product of two matrices as from [`QMatrix::random`], whose
    /// degrees add up to `degree`.
    pub fn random_of_rank(self, rows: usize, cols: usize, degree: usize, rank: usize) -> Result<QMatrix> {
        ensure_rank_fits([rows, cols], degree, rank)?;
        self.run(|engine| {
            let mut random = engine.random();
            let mut factor = |shape, degree: usize| loop {
                let factor = QMatrix::draw(shape, degree + 1, &mut random)?;
                if rank::rank(engine.unreported(), &factor)? == rank {
                    break Ok::<_, Error>(factor);
                }
            };
            product::product(engine, &factor([rows, rank], degree / 2)?, &factor([rank, cols], degree - degree / 2)?)
        })
    }
}
