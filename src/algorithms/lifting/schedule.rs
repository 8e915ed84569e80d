//! How a series B·A⁻¹ is expanded: the length of a digit, and the levels of high-order lifting.

use std::ops::Range;

use crate::domain::interface::{Dims, Domain, Factors, Window};

/// High-order lifting is not even estimated if plain lifting takes less than so many levels and nanoseconds.
const CHEAP_LEVELS: f64 = 4.0;
const CHEAP: f64 = 1e5;
/// The residues are doubled in number this often at most, as more only add entries.
const MAX_DOUBLINGS: u32 = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub digit: usize,
    /// Absent for plain lifting.
    pub levels: Option<Levels>,
}

/// Residues are found 2^top·d coefficients apart one by one, then doubled in number until they are 2^bottom·d apart,
/// a multiple of the digit. From there, plain lifting advances them all together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Levels {
    pub top: u32,
    pub bottom: u32,
}

/// The sizes of an expansion: A is n×n of degree d, and B has p rows.
pub(crate) struct Expansion<'a> {
    pub domain: &'a dyn Domain,
    pub n: usize,
    pub d: usize,
    pub p: usize,
    /// The coefficients of B.
    pub len: usize,
    pub order: usize,
}

impl Expansion<'_> {
    fn product(&self, rows: usize, left: usize, right: usize, range: Range<usize>) -> f64 {
        self.domain.product_time(Dims::new(rows, self.n, self.n), Factors::new(left, right), Window::of(range))
    }

    /// The first terms of the inverse.
    fn newton(&self, len: usize) -> f64 {
        let (n, d, half) = (self.n, self.d, len / 2);
        2.0 * (self.product(n, d + 1, half, half..len) + self.product(n, half, d, 0..half))
    }

    /// One digit of this many rows, and their next residues.
    fn step(&self, rows: usize, digit: usize) -> f64 {
        let dims = Dims::new(rows, self.n, self.n);
        let fixed = |lens, range| self.domain.prepared_product_time(dims, lens, Window::of(range));
        fixed(Factors::new(self.d, digit), 0..digit) + fixed(Factors::new(digit, self.d + 1), digit..usize::MAX)
    }

    /// The digits that B itself still feeds.
    fn feeding(&self, digit: usize) -> f64 {
        let to_digit = self.product(self.p, digit.min(self.len), digit, 0..digit);
        self.len.div_ceil(digit) as f64 * (to_digit + self.product(self.p, digit, self.d + 1, digit..usize::MAX))
    }

    /// The digits after those.
    fn steps(&self, digit: usize) -> usize {
        self.order.div_ceil(digit) - self.len.div_ceil(digit)
    }

    /// One component of high-order lifting.
    fn level(&self) -> f64 {
        2.0 * self.product(2 * self.n, self.d, self.d + 1, 0..self.d)
    }

    /// Adds the schedules of high-order lifting with this digit, whose lowest level is at least `lowest`.
    fn add_high_order(&self, digit: usize, lowest: u32, candidates: &mut Vec<(f64, Schedule)>) {
        let (d, p, terms) = (self.d, self.p, self.steps(digit) * digit);
        let (level, jump, levels) = (self.level(), self.step(p, d), (terms / d).max(1).ilog2());
        for bottom in lowest.max(levels.saturating_sub(MAX_DOUBLINGS))..levels {
            let (count, steps) = (terms.div_ceil(d << bottom), (d << bottom) / digit);
            let plain =
                self.newton(digit.max(2 * d)) + self.feeding(digit) + steps as f64 * self.step(p * count, digit);
            let doubling = self.step(p * count / 2, d);
            for top in bottom.max(1)..levels {
                let jumps = (count >> (top - bottom)) as f64;
                let spreading = f64::from(top) * level + jumps * jump + f64::from(top - bottom) * doubling;
                candidates.push((plain + spreading, Schedule { digit, levels: Some(Levels { top, bottom }) }));
            }
        }
    }

    /// The schedule of least estimated time. `high_order` overrules the estimates on that one choice.
    pub fn schedule(&self, high_order: Option<bool>) -> Schedule {
        let digits =
            std::iter::successors(Some(self.d), |&digit| (digit < self.order).then(|| self.order.min(2 * digit)));
        let (mut candidates, cheap) = (Vec::new(), CHEAP_LEVELS * self.level() + CHEAP);
        for (doublings, digit) in (0..).zip(digits) {
            // A slightly longer digit spares a last one that is short.
            let longer = self.order.div_ceil((self.order / digit).max(1));
            for digit in std::iter::once(digit).chain((longer > digit).then_some(longer)) {
                let plain =
                    self.newton(digit) + self.feeding(digit) + self.steps(digit) as f64 * self.step(self.p, digit);
                candidates.push((plain, Schedule { digit, levels: None }));
            }
            if high_order.is_some() || candidates.iter().all(|&(time, _)| time >= cheap) {
                self.add_high_order(digit, doublings, &mut candidates);
            }
        }
        let unwanted = |schedule: &Schedule| high_order.is_some_and(|wanted| wanted != schedule.levels.is_some());
        let order =
            |(s, a): &(f64, Schedule), (t, b): &(f64, Schedule)| unwanted(a).cmp(&unwanted(b)).then(s.total_cmp(t));
        let (_, best) = candidates.into_iter().min_by(order).expect("plain lifting is a candidate");
        best
    }
}
