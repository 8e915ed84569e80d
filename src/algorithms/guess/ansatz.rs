//! The linear conditions on the coefficients of an equation, and their solutions.
//!
//! A differential or an algebraic equation is an approximant of the derivatives or of the powers of the series. A recurrence is
//! an interpolant of the shifted terms at the indices. Each takes one row for each order.
//!
//! A recurrence is also Σⱼ qⱼ(S)·(nʲ·aₙ) = 0 for the shift S, which takes one row for each degree. So no basis needs more than about √N
//! rows for N terms.

use super::options::{EquationKind, GuessOptions};
use crate::algorithms::forms::Wanted;
use crate::algorithms::{approximant, congruence};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::{check_degree, check_room};
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly_matrix::{Poly, Shift, argsort};
use crate::{PolyMatrix, Result};

/// By default so many conditions are spare, and they have so many bits together.
const SPARE: usize = 4;
const SPARE_BITS: f64 = 30.0;
/// The spare conditions of a system that takes only the first terms.
const PREFIX_MARGIN: usize = 48;

/// About the bytes of the lists of indices and of sums, for each term.
const LIST_BYTES: usize = 192;

/// What the rows of a system stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    ByOrder,
    /// Only for recurrences.
    ByDegree,
}

/// Bounds on an equation, and how it is solved for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub order: usize,
    pub degree: usize,
    pub layout: Layout,
}

/// The terms, and what an equation for them must satisfy.
#[derive(Clone)]
pub(crate) struct Ansatz {
    pub(super) kind: EquationKind,
    /// The terms as coefficients, and their number. Those of a series start at x^0.
    pub(super) terms: Poly,
    pub(super) count: usize,
    /// The index of the first term that was given.
    pub(super) first: i64,
    /// The zeros before the first term that is not zero, if there is one.
    pub(super) valuation: usize,
    pub(super) spare: usize,
    pub(super) max_degree: Option<usize>,
}

impl Ansatz {
    /// The terms are the first `count` coefficients of a 1×1 matrix.
    pub fn new(kind: EquationKind, terms: &PolyMatrix, count: usize, options: &GuessOptions) -> Result<Self> {
        let (rows, cols) = (terms.rows(), terms.cols());
        ensure_shape!(
            (rows, cols) == (1, 1),
            "the terms are the coefficients of a 1×1 matrix, not of a {rows}×{cols} one"
        )?;
        let leading_zeros = if kind == EquationKind::Recurrence { 0 } else { options.first.unsigned_abs() as usize };
        check_degree(count.saturating_add(leading_zeros))?;
        check_room((count + leading_zeros).saturating_mul(LIST_BYTES))?;
        if options.first.checked_add(count as i64).is_none() {
            return Err(crate::Error::InvalidArgument("the indices of the terms do not fit 64 bits".into()));
        }
        let terms = terms.truncate(count)?.times_power_of_x(leading_zeros)?;
        let for_bits = (SPARE_BITS / f64::from(terms.base_field().size().ilog2())).ceil() as usize;
        let valuation = support(&terms, 0, 0).next().unwrap_or(0);
        Ok(Self {
            kind,
            count: count + leading_zeros,
            first: options.first,
            valuation,
            spare: options.spare.unwrap_or(SPARE.max(for_bits)),
            max_degree: options.max_degree,
            terms,
        })
    }

    pub fn field(&self) -> &BaseField {
        self.terms.base_field()
    }

    pub(super) fn characteristic(&self) -> usize {
        usize::try_from(self.field().characteristic()).unwrap_or(usize::MAX)
    }

    /// The indices of the first so many terms of a recurrence, as elements.
    pub(super) fn indices(&self, count: usize) -> Vec<Element> {
        (0..count as i64).map(|k| self.field().integer(self.first + k)).collect()
    }

    /// The distinct elements among the indices of some terms, which are counted from the first.
    pub(super) fn distinct_indices(&self, places: impl IntoIterator<Item = usize>) -> Vec<Element> {
        let mut classes: Vec<usize> = places.into_iter().map(|k| k % self.characteristic()).collect();
        classes.sort_unstable();
        classes.dedup();
        classes.into_iter().map(|k| self.field().integer(self.first + k as i64)).collect()
    }

    /// The number of linear conditions on an equation of this order.
    pub(super) fn conditions(&self, order: usize) -> usize {
        if self.kind == EquationKind::Algebraic { self.count } else { self.count.saturating_sub(order) }
    }

    /// The greatest degree that is allowed, and that leaves enough spare conditions at this order.
    pub(super) fn most_degree(&self, order: usize) -> Option<usize> {
        let (rows, p) = (order.checked_add(1)?, self.characteristic());
        let room = |conditions: usize, spare: usize| (conditions.checked_sub(spare)? / rows).checked_sub(1);
        let degree = match self.kind {
            // nᵖ − n is zero at all indices.
            EquationKind::Recurrence => room(self.conditions(order), self.spare)?.min(p - 1),
            // The p-th derivative of any series is zero. From the order p/2 on, an operator can be zero on so many residue
            // classes of the powers that only the others give evidence.
            EquationKind::Differential => {
                let spare = if rows > p / 2 { self.spare.saturating_mul(rows) } else { self.spare };
                room(self.count.checked_sub(order.max(self.valuation))?, spare).filter(|_| order < p)?
            }
            // The last power must start well before the series ends.
            EquationKind::Algebraic => {
                let after_last = self.count.checked_sub(order.saturating_mul(self.valuation))?;
                room(self.count, self.spare)?.min(after_last.checked_sub(self.spare.saturating_add(1))?)
            }
        };
        Some(degree.min(self.max_degree.unwrap_or(usize::MAX)))
    }

    /// The greatest order of a recurrence that leaves enough spare conditions at this degree.
    pub(super) fn most_order(&self, degree: usize) -> Option<usize> {
        Some(self.count.checked_sub(self.spare)?.checked_sub(degree + 1)? / (degree + 2))
    }

    /// The ansatz on as few terms as an equation within these bounds needs, if those are far fewer than all.
    pub(super) fn prefix(&self, order: usize, degree: usize) -> Result<Option<Self>> {
        let leading = self.valuation * if self.kind == EquationKind::Algebraic { order } else { 1 };
        let count = ((order + 1) * (degree + 2) + leading + PREFIX_MARGIN).saturating_add(self.spare);
        if count > self.count * 2 / 3 {
            return Ok(None);
        }
        Ok(Some(Self { terms: self.terms.truncate(count)?, count, ..self.clone() }))
    }

    /// The column of the shifted terms, of the derivatives or of the powers, up to this order.
    pub(super) fn column_by_order(&self, engine: Engine, order: usize) -> Result<PolyMatrix> {
        let power = |f: &Poly| multiply::windowed(engine, f, &self.terms, Window::of(0..self.count));
        match self.kind {
            EquationKind::Recurrence => self.terms.pieces([order + 1, 1], |i, _| (0, 0, i..self.count)),
            EquationKind::Differential => iterates(self.terms.clone(), order, derivative),
            EquationKind::Algebraic => iterates(Poly::number(self.field(), &Element::ONE)?, order, power),
        }
    }

    /// The rows up to an order of a minimal basis of the approximants of 1 and of the series Σ nʲ·aₙ·x^(n − first) up to this
    /// degree, and the shift of that basis.
    ///
    /// An approximant of shifted degree r has the reversals of the qⱼ of a recurrence of order r. Its first entry, of lower degree,
    /// takes up the coefficients that have fewer than r + 1 terms.
    pub(super) fn basis_by_degree(
        &self,
        engine: Engine,
        degree: usize,
        order: usize,
    ) -> Result<(PolyMatrix, Vec<Shift>)> {
        let (field, indices) = (self.field(), self.indices(self.terms.len()));
        let times_index = |f: &Poly| {
            let term = |_, _, k: usize| field.scalars().mul(&f.coefficient_at(0, 0, k), &indices[k]);
            PolyMatrix::from_elements(field, [1, 1], |_, _| f.len(), term)
        };
        let column = Poly::number(field, &Element::ONE)?.stack(&iterates(self.terms.clone(), degree, times_index)?)?;
        let shift: Vec<Shift> = (0..degree + 2).map(|row| Shift::from(row == 0)).collect();
        Ok((approximant::basis(engine, &column, &[self.count], &shift, Some(order as Shift))?, shift))
    }

    /// Up to so many rows (p₀, …, p_r) that satisfy the conditions of a shape, with p_r not zero. They are the lowest rows of a
    /// minimal basis, in ascending order. The first is unique up to a constant.
    pub(super) fn solutions(&self, engine: Engine, shape: Shape, most: usize) -> Result<Vec<PolyMatrix>> {
        let (basis, shift) = match shape.layout {
            Layout::ByOrder => (self.basis_by_order(engine, shape.order, shape.degree)?, vec![0; shape.order + 1]),
            Layout::ByDegree => self.basis_by_degree(engine, shape.degree, shape.order)?,
        };
        let degrees = basis.pivots(&shift).0;
        let solution = |i: usize| {
            let row = basis.select_rows(&[i])?;
            let row = if shape.layout == Layout::ByOrder { row } else { self.by_order(&row, degrees[i] as usize)? };
            row.block(0..1, 0..(0..row.cols()).rfind(|&j| row.len_at(0, j) > 0).map_or(0, |last| last + 1))
        };
        argsort(&degrees).into_iter().take(most).map(solution).collect()
    }

    /// The rows up to a degree of a minimal basis of the solutions of this order.
    pub(super) fn basis_by_order(&self, engine: Engine, order: usize, degree: usize) -> Result<PolyMatrix> {
        if self.kind == EquationKind::Recurrence && order == 0 {
            // p₀(n)·aₙ = 0 says that p₀ has a root at each index whose term is not zero.
            let roots = self.distinct_indices(support(&self.terms, 0, 0));
            if roots.len() > degree {
                return PolyMatrix::zero_over(self.field(), 0, 1);
            }
            return congruence::vanishing_at(engine.unreported(), &roots);
        }
        let (conditions, shift, limit) = (self.conditions(order), &vec![0; order + 1], Some(degree as Shift));
        let column = self.column_by_order(engine.unreported(), order)?.truncate(conditions)?;
        if self.kind != EquationKind::Recurrence {
            return approximant::basis(engine, &column, &[conditions], shift, limit);
        }
        let wanted = Wanted { shift, popov: false, limit };
        congruence::interpolants_of_values(engine, &column, &self.indices(conditions), wanted)
    }

    /// The recurrence of an approximant of [`Self::basis_by_degree`]: pᵢ(n) is Σⱼ (n + i)ʲ times the coefficient of Sⁱ in qⱼ.
    fn by_order(&self, approximant: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        let (field, len) = (self.field(), approximant.cols() - 1);
        let entry = |i: usize| {
            let mut p: Vec<Element> = (1..=len).map(|j| approximant.coefficient_at(0, j, order - i)).collect();
            let offset = field.integer(i as i64);
            for k in (0..len).flat_map(|low| (low..len - 1).rev()) {
                p[k] = field.scalars().mul_add(&p[k + 1], &offset, &p[k]);
            }
            p
        };
        let entries: Vec<Vec<Element>> = (0..=order).map(entry).collect();
        PolyMatrix::from_elements(field, [1, order + 1], |_, _| len, |_, i, power| entries[i][power].clone())
    }
}

/// The powers whose coefficients in an entry are not zero.
pub(super) fn support(m: &PolyMatrix, i: usize, j: usize) -> impl Iterator<Item = usize> {
    (0..m.len_at(i, j)).filter(move |&power| !m.coefficient_at(i, j, power).is_zero())
}

/// The column of a polynomial and of so many iterates of a map on it.
fn iterates(start: Poly, count: usize, next: impl Fn(&Poly) -> Result<Poly>) -> Result<PolyMatrix> {
    let mut all = vec![start];
    for last in 0..count {
        all.push(next(&all[last])?);
    }
    PolyMatrix::stack_all(&all)
}

/// The derivative of each entry.
pub(super) fn derivative(m: &PolyMatrix) -> Result<PolyMatrix> {
    let field = m.base_field();
    let term = |i, j, k: usize| field.scalars().mul(&m.coefficient_at(i, j, k + 1), &field.integer(k as i64 + 1));
    PolyMatrix::from_elements(field, [m.rows(), m.cols()], |i, j| m.len_at(i, j).saturating_sub(1), term)
}
