//! A scheme, made ready to run.

use std::sync::Arc;

use polmat_kernels::{Kernel, Side, Transform};

use super::grid::Grid;
use super::operand::Operand;
use super::strips::Strips;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::cost::{self, Phases};
use crate::domain::word::plan::{Problem, Scheme, Slots};
use crate::runtime::trace;
use crate::storage::poly_matrix::Entries;
use crate::{PolyMatrix, Result};

/// A scheme, with its tables.
pub(crate) struct Evaluator {
    /// As the scheme orients it.
    pub(super) problem: Problem,
    pub(super) scheme: Scheme,
    pub(super) phases: Phases,
    /// The kernel of the first prime. All primes have the same lanes.
    pub(super) kernel: Kernel,
    pub(super) slots: Slots,
    /// One for each prime.
    pub(super) transforms: Arc<[Transform]>,
}

impl Evaluator {
    pub fn new(engine: WordEngine, problem: Problem, scheme: Scheme) -> Result<Self> {
        let _section = trace::section("product: tables");
        let (arithmetic, problem) = (engine.arithmetic(), scheme.oriented(problem));
        let phases = cost::phases(arithmetic, &problem, &scheme);
        let shared = engine.tasks(2, phases.pointwise) > 1;
        Ok(Self {
            problem,
            scheme,
            // What another thread has written is as far as memory.
            phases: Phases { far: phases.far || shared, stream: phases.stream || (shared && phases.far), ..phases },
            kernel: arithmetic.routes[scheme.route].kernel.clone(),
            slots: scheme.slots(arithmetic),
            transforms: arithmetic.transforms(scheme.route, scheme.primes, scheme.shape())?,
        })
    }

    /// The part of a matrix that the scheme evaluates, if it stands on this side of the oriented product.
    pub(super) fn operand<'a>(&self, matrix: &'a PolyMatrix, side: Side) -> Operand<'a> {
        self.part(matrix.borrowed(), side)
    }

    /// Like [`Self::operand`], for entries that need not be in a matrix.
    pub(super) fn part<'a>(&self, entries: Entries<'a>, side: Side) -> Operand<'a> {
        Operand::new(entries, self.scheme.transposed, self.scheme.frame.coefficients(side))
    }

    /// Room for the values of this many entries, for some primes.
    pub(super) fn grid(&self, primes: usize, entries: usize) -> Result<Grid> {
        Grid::new(self.slots, primes, self.scheme.rows, entries)
    }

    /// The strips of this many entries, for a phase that takes this long.
    pub(super) fn strips(&self, engine: WordEngine, entries: usize, nanoseconds: f64) -> Strips {
        Strips::new(engine, self.slots, self.transforms[0].work_rows(), entries, nanoseconds)
    }
}
