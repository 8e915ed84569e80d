//! Constant matrices and single polynomials.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::elimination::{self, Unknowns, ensure_result};
use super::range::refuse;
use super::view::{MatMut, MatRef};
use crate::domain::binary::{BinaryDomain, bits};
use crate::domain::choose::domain_of;
use crate::domain::constant;
use crate::domain::interface::{Domain, Engine};
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::plan::cost;
use crate::domain::word::{gemm, multiply};
use crate::runtime::engine;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_degree;
use crate::runtime::settings::Settings;
use crate::{Context, Error, Field, Result};

/// What a product does to its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Update {
    /// C = A·B. The old words of C may be anything.
    Set,
    /// C = C + A·B.
    Add,
    /// C = C − A·B.
    Subtract,
}

/// The kernels of one prime for constant matrices and single polynomials. Results come first in each method.
///
/// Large calls use the threads of the context, and any threads may share a value. Work space is kept from call to call,
/// so a call that is repeated on one thread allocates nothing while that space fits the pool of 256 MB. The products and
/// [`Self::echelon`] work in place, and may leave any words in their result if they are cancelled or run out of memory.
/// Every other failure changes nothing.
///
/// ```
/// use polmat::Field;
/// use polmat::kernels::{MatMut, MatRef, Modular, Update};
///
/// let gf = Modular::new(Field::new(97)?);
/// // The left half of a 2×4 matrix.
/// let a = MatRef::strided(&[1, 2, 50, 50, 3, 4, 50, 50], 2, 2, 4)?;
/// let mut words = [0; 4];
/// gf.inverse(&mut MatMut::new(&mut words, 2, 2)?, &a)?;
/// assert_eq!((gf.det(&a)?, words), (95, [95, 1, 50, 48]));
///
/// let mut c = [1, 0, 0, 1];
/// gf.gemm(Update::Subtract, &mut MatMut::new(&mut c, 2, 2)?, &a, &MatRef::new(&words, 2, 2)?)?;
/// assert_eq!(c, [0; 4]);
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Modular {
    settings: Settings,
    arithmetic: Arc<Arithmetic>,
    /// That arithmetic, except over GF(2).
    domain: Arc<dyn Domain>,
}

impl Modular {
    /// With the settings of [`Context::new`].
    pub fn new(field: Field) -> Self {
        Self::with_context(&Context::new(), field)
    }

    /// With the back end, threads and cancellation of a context.
    pub fn with_context(context: &Context, field: Field) -> Self {
        let backend = context.settings.backend;
        Self {
            settings: context.settings.clone(),
            arithmetic: Arithmetic::of(backend, field),
            domain: domain_of(backend, &field.into()),
        }
    }

    /// The field.
    pub fn field(&self) -> Field {
        self.arithmetic.field
    }

    /// Updates `c` by a·b.
    pub fn gemm(&self, update: Update, c: &mut MatMut, a: &MatRef, b: &MatRef) -> Result<()> {
        if update != Update::Set {
            self.check(c.rows.iter().map(|row| &**row))?;
        }
        self.check(a.rows.iter().chain(&*b.rows).copied())?;
        self.gemm_unchecked(update, c, a, b)
    }

    /// Like [`Self::gemm`], but without the test of each word, which is costly beside small products. A word that is
    /// not
    /// below p is then like an integer overflow: the result is wrong, and a debug build may panic.
    pub fn gemm_unchecked(&self, update: Update, c: &mut MatMut, a: &MatRef, b: &MatRef) -> Result<()> {
        let (m, k, terms, n) = (a.rows(), a.cols, b.rows(), b.cols);
        ensure_shape!(k == terms, "cannot multiply a {m}×{k} matrix by a {terms}×{n} one")?;
        ensure_result(c, (m, n))?;
        let (a, b, c, arithmetic) = (&*a.rows, &*b.rows, &mut *c.rows, &*self.arithmetic);
        self.run(&[], |engine| match update {
            Update::Set if self.field() == Field::TWO => self.domain.gemm(engine, polmat_kernels::Update::Set, a, b, c),
            Update::Set => gemm::strassen(engine.over(arithmetic), a, b, c, cost::strassen_from(arithmetic)),
            Update::Add => self.domain.gemm(engine, polmat_kernels::Update::Add, a, b, c),
            Update::Subtract => self.domain.gemm(engine, polmat_kernels::Update::Subtract, a, b, c),
        })
    }

    /// Brings `a` to its reduced row echelon form in place, and returns the rank. Each row starts with a 1, further right
    /// than the row above, in a column that is otherwise zero. Zero rows come last.
    pub fn echelon(&self, a: &mut MatMut) -> Result<usize> {
        self.check(a.rows.iter().map(|row| &**row))?;
        self.run(&[], |engine| elimination::echelon(engine, a))
    }

    /// The rank. This and the methods below leave their operands as they are, and so eliminate in work space.
    pub fn rank(&self, a: &MatRef) -> Result<usize> {
        self.run(&[a], |engine| elimination::rank(engine, a))
    }

    /// The determinant of a square matrix.
    pub fn det(&self, a: &MatRef) -> Result<u64> {
        ensure_square(a)?;
        self.run(&[a], |engine| constant::determinant(engine, elimination::side_by_side(Unknowns::Right, &[a])?))
            .map(|det| det.word())
    }

    /// The inverse of a square matrix, or [`Error::Singular`].
    pub fn inverse(&self, inverse: &mut MatMut, a: &MatRef) -> Result<()> {
        ensure_square(a).and_then(|()| ensure_result(inverse, (a.cols, a.cols)))?;
        let solved = self.run(&[a], |engine| constant::solve_identity(engine, &a.rows))?;
        if solved.rank() < a.cols {
            return Err(Error::Singular { rank: solved.rank(), size: a.cols });
        }
        inverse.fill_with(|i, j| solved.solution(i, j).word());
        Ok(())
    }

    /// Writes a basis of the rows v with v·a = 0 to the first rows of `basis`, and zeros to the others. It returns their
    /// number, and too few rows are an error; as many as `a` has are always enough.
    ///
    /// Each vector ends in a 1, further on than the vector before, where the others are 0.
    pub fn nullspace_left(&self, basis: &mut MatMut, a: &MatRef) -> Result<usize> {
        self.run(&[a], |engine| elimination::nullspace(engine, Unknowns::Left, basis, a))
    }

    /// Like [`Self::nullspace_left`], for the columns v with a·v = 0, which become the first columns of `basis`.
    pub fn nullspace_right(&self, basis: &mut MatMut, a: &MatRef) -> Result<usize> {
        self.run(&[a], |engine| elimination::nullspace(engine, Unknowns::Right, basis, a))
    }

    /// Whether x·a = b has a solution, for any shape and rank. If so, `x` becomes the one that uses no row of `a` which
    /// depends on earlier rows.
    pub fn solve_left(&self, x: &mut MatMut, a: &MatRef, b: &MatRef) -> Result<bool> {
        self.run(&[a, b], |engine| elimination::solve(engine, Unknowns::Left, x, a, b))
    }

    /// Whether a·x = b has a solution. If so, `x` becomes the one that uses no column of `a` which depends on earlier
    /// columns.
    pub fn solve_right(&self, x: &mut MatMut, a: &MatRef, b: &MatRef) -> Result<bool> {
        self.run(&[a, b], |engine| elimination::solve(engine, Unknowns::Right, x, a, b))
    }

    /// Writes the product of two polynomials, all from the constant term up, and then zeros. `product` needs one word
    /// less than both factors together, or none if one is empty.
    ///
    /// ```
    /// # use polmat::{Field, kernels::Modular};
    /// let mut product = [0; 3];
    /// Modular::new(Field::new(7)?).poly_mul(&mut product, &[1, 1], &[6, 1])?;
    /// assert_eq!(product, [6, 0, 1]);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn poly_mul(&self, product: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        let (len, room) = (if a.is_empty() || b.is_empty() { 0 } else { a.len() + b.len() - 1 }, product.len());
        ensure_shape!(len <= room, "the product has {len} coefficients, but there is room for {room}")?;
        check_degree(len.saturating_sub(1)).and_then(|()| self.check([a, b].into_iter()))?;
        product[len..].fill(0);
        if len == 0 {
            Ok(())
        } else if let Some(domain) = (&*self.domain as &dyn Any).downcast_ref::<BinaryDomain>() {
            self.run(&[], |engine| bits::single::of_slices(engine.over(domain), a, b, &mut product[..len]))
        } else {
            self.run(&[], |engine| multiply::of_slices(engine.over(&*self.arithmetic), a, b, &mut product[..len]))
        }
    }

    fn check<'a>(&self, rows: impl Iterator<Item = &'a [u64]> + Clone) -> Result<()> {
        let are_below = self.arithmetic.native().kernel.are_below(rows.clone());
        if are_below { Ok(()) } else { refuse(self.field(), rows.flatten().copied()) }
    }

    /// Runs an operation, after a check of these operands.
    fn run<T>(&self, operands: &[&MatRef], operation: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        operands.iter().try_for_each(|operand| self.check(operand.rows.iter().copied()))?;
        engine::run::<dyn Domain, T>(&self.settings, &*self.domain, operation)
    }
}

fn ensure_square(a: &MatRef) -> Result<()> {
    ensure_shape!(a.rows() == a.cols, "the matrix must be square, not {}×{}", a.rows(), a.cols)
}

impl fmt::Debug for Modular {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Modular").field("field", &self.field()).finish_non_exhaustive()
    }
}
