//! Series expansions of B·A⁻¹: Newton iteration, x^d-adic lifting and high-order lifting.
//!
//! A *digit* is a block of D ≥ deg A coefficients. After k digits, what is left of the expansion is
//! x^(kD)·R·A⁻¹ for a *residue* R of degree below deg A.

mod high_order;
mod taylor;

use crate::engine::Engine;
use crate::error::ensure_shape;
use crate::limits::check_degree;
use crate::multiply::{Fixed, Window, ensure_conformable};
use crate::{Context, Error, PolyMatrix, Result};

/// How to expand: the length of a digit, and the levels of high-order lifting.
#[derive(Clone, Copy, Debug)]
struct Schedule {
    digit: usize,
    /// Residues are found 2^top·d coefficients apart one by one, then doubled in number until they are
    /// 2^bottom·d apart, a multiple of the digit. From there, plain lifting advances them all together.
    levels: Option<(u32, u32)>,
}

pub(crate) fn ensure_square(a: &PolyMatrix) -> Result<()> {
    ensure_shape!(a.rows() == a.cols(), "the matrix must be square, but is {}×{}", a.rows(), a.cols())
}

impl Context {
    /// The series b·a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let (a, b): (PolyMatrix, PolyMatrix) = ("modulus 97 [[1 - x - x^2]]".parse()?, "modulus 97 [[x]]".parse()?);
    /// assert_eq!(*Context::new().expand(&a, &b, 7)?.entry(0, 0).unwrap(), [0, 1, 1, 2, 3, 5, 8]);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn expand(&self, a: &PolyMatrix, b: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        ensure_square(a)?;
        ensure_conformable(b, a)?;
        check_degree(order)?;
        self.run(a.field(), |engine| engine.expand(a, b, order)?.compact())
    }

    /// The series a⁻¹ mod x^order, for a square matrix a that is regular at x = 0.
    pub fn series_inverse(&self, a: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        ensure_square(a)?;
        self.expand(a, &PolyMatrix::identity(a.field(), a.rows())?, order)
    }
}

impl Engine<'_> {
    /// a⁻¹ mod x^order by Newton iteration: from X with a·X = I + x^h·R, the next is X − x^h·X·R.
    pub fn series_inverse(self, a: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        if order <= 1 || a.len() <= 1 {
            let inverse = self
                .matrix_inverse(&a.coefficient(0)?)?
                .map_err(|rank| Error::SingularAtZero { rank, size: a.rows() })?;
            return PolyMatrix::constant(self.field(), inverse)?.window(0..order);
        }
        let half = order.div_ceil(2);
        let low = self.part(0.0, 0.5).series_inverse(a, half)?;
        let error = self.part(0.5, 0.75).product(a, &low, Window::of(half..order))?;
        let high = self.part(0.75, 1.0).product(&low, &error.neg()?, Window::of(0..order - half))?;
        PolyMatrix::sum_shifted(&[(&low, 0), (&high, half)])
    }

    /// b·a⁻¹ mod x^order.
    pub fn expand(self, a: &PolyMatrix, b: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
        let (a, b) = (a.window(0..order.max(1))?, b.window(0..order)?);
        if a.len() <= 1 || b.is_zero() {
            return self.mul(&b, &self.series_inverse(&a, 1)?);
        }
        self.expand_by(&a, &b, order, self.schedule(&a, &b, order))
    }

    fn expand_by(self, a: &PolyMatrix, b: &PolyMatrix, order: usize, schedule: Schedule) -> Result<PolyMatrix> {
        let Schedule { digit, levels } = schedule;
        let (p, d, digits) = (b.rows(), a.len() - 1, order.div_ceil(digit));
        let inverse = self
            .part(0.0, 0.2)
            .series_inverse(a, if levels.is_some() { digit.max(2 * d) } else { digit.min(order) })?;
        let (first_digit, negated) = (inverse.window(0..digit)?, a.neg()?);
        let (low, high) = (Window::of(0..digit.min(order)), Window::of(digit..usize::MAX));

        // The digits that b itself still feeds.
        let fed = b.len().div_ceil(digit);
        let mut head = Vec::new();
        let mut residues = PolyMatrix::zero(self.field(), p, a.rows())?;
        let quiet = self.aside();
        for index in 0..fed {
            let input =
                PolyMatrix::sum_shifted(&[(&residues, 0), (&b.window(index * digit..(index + 1) * digit)?, 0)])?;
            head.push(quiet.product(&input, &first_digit, low)?);
            if index + 1 < digits {
                residues = quiet.product(&head[index], &negated, high)?;
            }
            self.part(0.2, 0.2 + 0.8 * (index + 1) as f64 / digits as f64).report();
        }

        let mut steps = digits - fed;
        if let Some((top, bottom)) = levels {
            residues = self.part(0.2, 0.6).spread_residues(
                a,
                inverse.window(0..2 * d)?,
                residues,
                steps * digit / d,
                top,
                bottom,
            )?;
            steps = steps.min((d << bottom) / digit);
        }
        let mut tail = Vec::new();
        if steps > 0 {
            let to_digit = Fixed::new(quiet, &first_digit, residues.rows(), d, low)?;
            let to_residue = Fixed::new(quiet, &negated, residues.rows(), digit, high)?;
            let start = if levels.is_some() { 0.6 } else { 0.2 };
            while tail.len() < steps && !residues.is_zero() {
                tail.push(to_digit.times(quiet, &residues)?);
                if tail.len() < steps {
                    residues = to_residue.times(quiet, &tail[tail.len() - 1])?;
                }
                self.part(start, start + (1.0 - start) * tail.len() as f64 / steps as f64).report();
            }
        }

        // Block r of the rows of tail[s] is digit fed + r·steps + s.
        let blocks = residues.rows() / p;
        let parts = |i: usize, j: usize| {
            let tail = &tail;
            let later = (0..blocks).flat_map(move |r| {
                tail.iter().zip(fed + r * steps..).map(move |(c, index)| (index, c.at(r * p + i, j)))
            });
            let all = head.iter().map(move |c| c.at(i, j)).enumerate().chain(later);
            all.filter(|(index, part)| *index < digits && !part.is_empty()).map(|(index, part)| (index * digit, part))
        };
        let len = if tail.len() < steps && blocks == 1 { (fed + tail.len()) * digit } else { order }.min(order);
        PolyMatrix::build(
            self.field(),
            [p, a.rows()],
            |_, _| len,
            |i, j, out| {
                for (power, part) in parts(i, j) {
                    let count = part.len().min(len - power);
                    out[power..power + count].copy_from_slice(&part[..count]);
                }
            },
        )
    }

    /// The schedule of least estimated time.
    fn schedule(self, a: &PolyMatrix, b: &PolyMatrix, order: usize) -> Schedule {
        let (arithmetic, n, p, d) = (self.arithmetic(), a.rows(), b.rows(), a.len() - 1);
        let product = |rows, lens, range| arithmetic.product_time([rows, n, n], lens, Window::of(range));
        let newton =
            |len: usize| 2.0 * (product(n, [d + 1, len / 2], len / 2..len) + product(n, [len / 2, d], 0..len / 2));
        let step = |rows, digit| {
            let fixed = |lens, range| arithmetic.fixed_product_time([rows, n, n], lens, Window::of(range));
            fixed([d, digit], 0..digit) + fixed([digit, d + 1], digit..usize::MAX)
        };
        let start = |digit: usize| {
            let fed = product(p, [digit.min(b.len()), digit], 0..digit) + product(p, [digit, d + 1], digit..usize::MAX);
            (b.len().div_ceil(digit) as f64 * fed, order.div_ceil(digit) - b.len().div_ceil(digit))
        };
        let (level, jump) = (2.0 * product(2 * n, [d, d + 1], 0..d), step(p, d));
        let mut candidates: Vec<(f64, Schedule)> = Vec::new();
        for (doublings, digit) in
            (0..).zip(std::iter::successors(Some(d), |&digit| (digit < order).then(|| order.min(2 * digit))))
        {
            let (fed, steps) = start(digit);
            candidates.push((newton(digit) + fed + steps as f64 * step(p, digit), Schedule { digit, levels: None }));
            if self.high_order().is_none() && candidates.iter().any(|candidate| candidate.0 < 4.0 * level + 1e5) {
                continue;
            }
            // From 2 to 64 residues are worth trying, as more only add entries.
            let levels = (steps * digit / d).max(1).ilog2();
            for bottom in doublings.max(levels.saturating_sub(6))..levels {
                let count = (steps * digit).div_ceil(d << bottom);
                let plain = newton(digit.max(2 * d)) + fed + ((d << bottom) / digit) as f64 * step(p * count, digit);
                let doubling = step(p * count / 2, d);
                for top in bottom.max(1)..levels {
                    let spreading = f64::from(top) * level
                        + (count >> (top - bottom)) as f64 * jump
                        + f64::from(top - bottom) * doubling;
                    candidates.push((plain + spreading, Schedule { digit, levels: Some((top, bottom)) }));
                }
            }
        }
        let unwanted =
            |schedule: &Schedule| self.high_order().is_some_and(|wanted| wanted != schedule.levels.is_some());
        let best = candidates.into_iter().min_by(|a, b| unwanted(&a.1).cmp(&unwanted(&b.1)).then(a.0.total_cmp(&b.0)));
        best.expect("plain lifting is a candidate").1
    }
}

#[cfg(test)]
mod tests;
