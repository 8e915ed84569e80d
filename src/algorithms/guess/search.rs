//! The search for the least order, and then the least degree, that has an equation.

use super::ansatz::{Ansatz, Layout, Shape};
use super::options::{EquationKind, GuessOptions};
use super::outcome::{Equation, EquationKeys, Guess, Region, RuledOut};
use super::scan::{self, Degrees};
use super::{evidence, operators};
use crate::algorithms::congruence::vanishing_at;
use crate::algorithms::univariate;
use crate::domain::interface::Engine;
use crate::{PolyMatrix, Result};

/// Up to this order, a recurrence is solved for by order even where its degree is lower.
pub(super) const LOW_ORDER: usize = 15;
/// The least order up to which differential and algebraic equations are tried by default.
const DEFAULT_ORDER: usize = 64;
/// The most equations of one shape that go into a common right divisor.
const MOST_MULTIPLES: usize = 4;
/// The neighbouring shapes that are searched for a second equation.
const NEIGHBOURS: usize = 2;

/// How an equation has been found, which is enough to find it modulo another prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Recipe {
    shapes: Vec<Shape>,
    /// Whether it is the common right divisor of the equations of the shapes. Otherwise it is the lowest one of the only shape.
    is_divisor: bool,
}

/// The first equation that `attempt` finds for one of the kinds that are asked for.
pub(crate) fn of_each_kind<M>(
    engine: Engine,
    terms: usize,
    options: &GuessOptions,
    attempt: impl Fn(Engine, EquationKind) -> Result<Result<Equation<M>, Region>>,
) -> Result<Guess<M>> {
    let (kinds, mut ruled_out) = (options.kinds()?, RuledOut { terms, kinds: Vec::new() });
    for (index, &kind) in kinds.iter().enumerate() {
        match attempt(engine.items(index..index + 1, kinds.len()), kind)? {
            Ok(equation) => return Ok(Ok(equation)),
            Err(region) => ruled_out.kinds.push(region),
        }
    }
    Ok(Err(ruled_out))
}

/// The equation of least order and degree that the terms show, or what they rule out.
pub(crate) fn search(
    engine: Engine,
    ansatz: &Ansatz,
    options: &GuessOptions,
) -> Result<Result<(Equation, Recipe), Region>> {
    let is_recurrence = ansatz.kind == EquationKind::Recurrence;
    let usual = if is_recurrence { usize::MAX } else { DEFAULT_ORDER.max(ansatz.count.isqrt()) };
    let mut search = Search {
        ansatz,
        max_order: options.max_order.unwrap_or(usual.max(options.min_order)),
        region: Region { kind: ansatz.kind, corners: Vec::new(), has_refused: false },
    };
    let low = options.min_order.max(usize::from(ansatz.kind == EquationKind::Algebraic));
    let is_by_order = |&order: &usize| {
        ansatz.most_degree(order).is_some_and(|degree| !is_recurrence || order <= degree.max(LOW_ORDER))
    };
    let end = (low..=search.max_order).take_while(is_by_order).last().map_or(low, |last| last + 1);
    let steps = if is_recurrence { 2 } else { 1 };
    let mut found = search.by_order(engine.items(0..1, steps), low..end)?;
    if found.is_none() && is_recurrence {
        found = search.by_degree(engine.items(1..2, steps), end)?;
    }
    Ok(found.ok_or(search.region))
}

struct Search<'a> {
    ansatz: &'a Ansatz,
    max_order: usize,
    region: Region,
}

/// The least and the greatest of some degrees that are at most a bound.
fn extremes(degrees: &Degrees, bound: usize) -> Option<[usize; 2]> {
    let within = || degrees.iter().map(|&degree| degree as usize).filter(|&degree| degree <= bound);
    Some([within().min()?, within().max()?])
}

/// The last of the orders from `low` on, and below `end`, that are scanned together.
fn last_of_range(ansatz: &Ansatz, low: usize, end: usize) -> usize {
    let is_recurrence = ansatz.kind == EquationKind::Recurrence;
    if is_recurrence && ansatz.characteristic() < ansatz.count {
        // Indices repeat in this field.
        low
    } else if 7 * low / 4 >= end {
        // A short last range would cost almost as much as a whole one.
        end - 1
    } else if is_recurrence && low == 1 {
        // At these orders a range costs little more than its interpolation.
        2.min(end - 1)
    } else {
        low + low / 2
    }
}

impl Search<'_> {
    /// Tries the orders from the least up, in ranges that grow by half.
    fn by_order(&mut self, engine: Engine, orders: std::ops::Range<usize>) -> Result<Option<(Equation, Recipe)>> {
        let (ansatz, mut low) = (self.ansatz, orders.start);
        let most_degree = |order| ansatz.most_degree(order).expect("only such orders are tried");
        while low < orders.end {
            let high = last_of_range(ansatz, low, orders.end);
            let (prefix, limit) = (ansatz.prefix(high, most_degree(low))?, most_degree(low));
            let share = engine.items(low.pow(2)..(high + 1).pow(2), orders.end.pow(2));
            for (order, degrees) in
                (low..).zip(scan::by_order(share, prefix.as_ref().unwrap_or(ansatz), low..=high, limit)?)
            {
                let Some([least, degree]) = extremes(&degrees, most_degree(order)) else {
                    self.region.corners.push([order, most_degree(order)]);
                    continue;
                };
                self.region.corners.extend(least.checked_sub(1).map(|below| [order, below]));
                // The first terms alone may have solutions that hide the degree of the equation.
                let degree = if prefix.is_some() { most_degree(order) } else { degree };
                if let Some(found) =
                    self.examine(engine.unreported(), Shape { order, degree, layout: Layout::ByOrder })?
                {
                    return Ok(Some(found));
                }
            }
            low = high + 1;
        }
        Ok(None)
    }

    /// Tries the recurrences from this order on.
    fn by_degree(&mut self, engine: Engine, low: usize) -> Result<Option<(Equation, Recipe)>> {
        let Some(highest) = self.ansatz.most_degree(low).filter(|_| low <= self.max_order) else { return Ok(None) };
        let most_order = |degree| self.most_order(degree).expect("the degree is allowed at the least order");
        let (mut shapes, mut corners) = (Vec::new(), Vec::new());
        for (degree, orders) in scan::by_degree(engine, self.ansatz, highest, most_order(0))?.iter().enumerate() {
            let Some([least, order]) = extremes(orders, most_order(degree)) else {
                corners.push([most_order(degree), degree]);
                continue;
            };
            corners.extend(least.checked_sub(1).map(|below| [below, degree]));
            shapes.push((least, Shape { order, degree, layout: Layout::ByDegree }));
        }
        self.region.corners.extend(corners);
        shapes.sort_by_key(|&(least, _)| least);
        shapes.into_iter().find_map(|(_, shape)| self.examine(engine.unreported(), shape).transpose()).transpose()
    }

    fn most_order(&self, degree: usize) -> Option<usize> {
        self.ansatz.most_order(degree).map(|order| order.min(self.max_order))
    }

    /// The best equation that comes from a shape whose conditions have solutions.
    fn examine(&mut self, engine: Engine, shape: Shape) -> Result<Option<(Equation, Recipe)>> {
        let (ansatz, mut shapes) = (self.ansatz, vec![shape]);
        let mut rows = equations(engine, ansatz, shape, MOST_MULTIPLES)?;
        let Some(lowest) = rows.first().cloned() else {
            // Any zero term gives a solution of order 0, which is not worth a word.
            self.region.has_refused |= shape.order > 0;
            return Ok(None);
        };
        if rows.len() == 1 {
            for neighbour in self.neighbours(shape) {
                let more = equations(engine, ansatz, neighbour, MOST_MULTIPLES)?;
                shapes.extend(more.first().map(|_| neighbour));
                rows.extend(more);
            }
        }
        if let Some(divisor) = common_divisor(engine, ansatz, &rows)? {
            return Ok(Some((divisor, Recipe { shapes, is_divisor: true })));
        }
        let exact = match shape.layout {
            Layout::ByOrder => Shape { degree: lowest.len() - 1, ..shape },
            Layout::ByDegree => shape,
        };
        let equation = described(engine, ansatz, &lowest, &lowest)?;
        Ok(Some((equation, Recipe { shapes: vec![exact], is_divisor: false })))
    }

    /// The shapes in which the only equation of this one may have companions.
    ///
    /// The left multiples of an operator that have one order have about one degree. So unless a shape is as large as the terms
    /// allow, a single equation in it is no such multiple.
    fn neighbours(&self, shape: Shape) -> Vec<Shape> {
        let ansatz = self.ansatz;
        let by_order = |order| Some(Shape { order, degree: ansatz.most_degree(order)?, ..shape });
        let by_degree = |degree| Some(Shape { order: self.most_order(degree)?, degree, ..shape });
        match shape.layout {
            _ if ansatz.kind == EquationKind::Algebraic || ansatz.max_degree == Some(shape.degree) => Vec::new(),
            Layout::ByOrder if by_order(shape.order) == Some(shape) => {
                (shape.order + 1..=self.max_order).take(NEIGHBOURS).filter_map(by_order).collect()
            }
            Layout::ByDegree if by_degree(shape.degree) == Some(shape) => {
                (0..shape.degree).rev().take(NEIGHBOURS).filter_map(by_degree).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The lowest solutions of a shape, as far as they are significant equations for all terms.
fn equations(engine: Engine, ansatz: &Ansatz, shape: Shape, most: usize) -> Result<Vec<PolyMatrix>> {
    // Fewer terms have at least as many solutions. So if all of theirs are equations, no others are to be found.
    if let Some(prefix) = ansatz.prefix(shape.order, shape.degree)? {
        let solutions = prefix.solutions(engine, shape, most)?;
        if leading_equations(engine, ansatz, &solutions)? == solutions.len() {
            return Ok(solutions);
        }
    }
    let mut solutions = ansatz.solutions(engine, shape, most)?;
    solutions.truncate(leading_equations(engine, ansatz, &solutions)?);
    Ok(solutions)
}

/// How many rows come before the first that is not a significant equation for all terms.
fn leading_equations(engine: Engine, ansatz: &Ansatz, rows: &[PolyMatrix]) -> Result<usize> {
    for (index, row) in rows.iter().enumerate() {
        if !(evidence::is_significant(engine, ansatz, row)? && evidence::holds(engine, ansatz, row)?) {
            return Ok(index);
        }
    }
    Ok(rows.len())
}

/// The greatest common right divisor of some equations, if it is an allowed equation of lower order than the first.
fn common_divisor(engine: Engine, ansatz: &Ansatz, rows: &[PolyMatrix]) -> Result<Option<Equation>> {
    if rows.len() < 2 {
        return Ok(None);
    }
    let mut divisor = operators::right_gcd(engine, ansatz.kind, rows)?;
    if !(2..rows[0].cols()).contains(&divisor.cols()) {
        return Ok(None);
    }
    if ansatz.kind == EquationKind::Recurrence {
        // It has lost the factors that make a recurrence hold at exceptional terms.
        let points = ansatz.distinct_indices(evidence::failures(engine, ansatz, &divisor)?);
        divisor = univariate::times(engine, &divisor, &vanishing_at(engine, &points)?)?;
    }
    let is_allowed = ansatz.max_degree.is_none_or(|most| divisor.len() - 1 <= most);
    if is_allowed && evidence::holds(engine, ansatz, &divisor)? {
        return described(engine, ansatz, &divisor, &rows[0]).map(Some);
    }
    Ok(None)
}

/// The monic multiple of an equation with its keys, if it comes from the solution `source`.
fn described(engine: Engine, ansatz: &Ansatz, row: &PolyMatrix, source: &PolyMatrix) -> Result<Equation> {
    let spare = |row: &PolyMatrix| ansatz.conditions(row.cols() - 1).saturating_sub(row.cols() * row.len());
    let (kind, order) = (ansatz.kind, row.cols() - 1);
    let skipped = if kind == EquationKind::Recurrence { evidence::skipped(engine, ansatz, row)? } else { Vec::new() };
    let keys = EquationKeys {
        kind,
        order,
        degree: row.len() - 1,
        spare: spare(row).max(spare(source)),
        first: ansatz.first,
        skipped: skipped.into_iter().map(|k| ansatz.first + k as i64).collect(),
    };
    Ok(Equation { row: row.monic_at(order)?.compact()?, keys })
}

#[cfg(feature = "rational")]
impl Recipe {
    /// The equation that it gives for other terms, if any.
    pub fn follow(&self, engine: Engine, ansatz: &Ansatz) -> Result<Option<Equation>> {
        let (most, mut rows) = (if self.is_divisor { MOST_MULTIPLES } else { 1 }, Vec::new());
        for &shape in &self.shapes {
            rows.extend(equations(engine, ansatz, shape, most)?);
        }
        if self.is_divisor {
            return common_divisor(engine, ansatz, &rows);
        }
        rows.first().map(|row| described(engine, ansatz, row, row)).transpose()
    }

    /// The numbers by which a worker or a checkpoint knows it.
    pub fn to_numbers(&self) -> Vec<i64> {
        let numbers =
            |shape: &Shape| [shape.order as i64, shape.degree as i64, (shape.layout == Layout::ByDegree).into()];
        [self.is_divisor.into()].into_iter().chain(self.shapes.iter().flat_map(numbers)).collect()
    }

    pub fn from_numbers(numbers: &[i64]) -> Option<Self> {
        let (&is_divisor, shapes) = numbers.split_first()?;
        let shape = |&[order, degree, is_by_degree]: &[i64; 3]| {
            let layout = if is_by_degree == 1 { Layout::ByDegree } else { Layout::ByOrder };
            Some(Shape { order: order.try_into().ok()?, degree: degree.try_into().ok()?, layout })
        };
        Some(Self {
            shapes: shapes.as_chunks().0.iter().map(shape).collect::<Option<_>>()?,
            is_divisor: is_divisor == 1,
        })
    }
}
