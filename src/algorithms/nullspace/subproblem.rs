//! The parameters of a step of the deterministic nullspace, and their form in a checkpoint or in a task of a cluster.

use crate::Result;
use crate::algorithms::checkpoint::StepKind;
use crate::algorithms::placed::{Placed, Subproblem};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::Shift;
use crate::storage::wire;

/// What is known of a matrix's rank. The order is a stored format.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ColumnRank {
    /// The columns are independent.
    Independent,
    /// Nothing yet; an evaluation may tell.
    Untested,
    /// Evaluation has proved misleading, as it can be over a tiny field.
    Unknown,
}

/// The parameters of the recursion beside the matrix and the shift.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// Only rows of at most this shifted degree are wanted.
    pub limit: Option<Shift>,
    pub columns: ColumnRank,
    pub previous: Option<Orders>,
}

/// The order that a stage took, and the whole order that it expected to need.
#[derive(Clone, Copy)]
pub(super) struct Orders {
    pub taken: usize,
    pub needed: usize,
}

impl Search {
    /// The nullspace that `compute` finds, unless a checkpoint has it or a worker of a cluster takes it over.
    pub fn solve<M: Placed>(
        self,
        engine: Engine,
        f: M,
        shift: &[Shift],
        compute: impl FnOnce(Engine, M) -> Result<M>,
    ) -> Result<M> {
        let parameters = &|| self.to_lists(shift);
        f.solve(engine, Subproblem { kind: StepKind::Kernel, reach: usize::MAX, parameters }, compute)
    }

    fn to_lists(self, shift: &[Shift]) -> Vec<Vec<i128>> {
        let previous = self.previous.map_or(Vec::new(), |orders| wire::list(&[orders.taken, orders.needed]));
        vec![shift.to_vec(), self.limit.into_iter().collect(), vec![self.columns as i128], previous]
    }

    /// Reads the parameters of a subproblem, with its shift.
    pub fn from_lists(lists: Vec<Vec<i128>>) -> Result<(Self, Vec<Shift>)> {
        let [shift, limit, columns, previous] = wire::exactly(lists)?;
        let known = [ColumnRank::Independent, ColumnRank::Untested, ColumnRank::Unknown];
        let columns = known.into_iter().find(|&known| columns == [known as i128]).ok_or_else(wire::malformed)?;
        let previous = wire::sizes(&previous)?.first_chunk().map(|&[taken, needed]| Orders { taken, needed });
        Ok((Self { limit: limit.first().copied(), columns, previous }, shift))
    }
}
