//! The parameters of a step of PM-Basis, and their form in a checkpoint or in a task of a cluster.

use crate::Result;
use crate::algorithms::checkpoint::StepKind;
use crate::algorithms::placed::{Placed, Subproblem};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::Shift;
use crate::storage::wire;

/// What a search keeps small.
#[derive(Clone, Copy)]
pub(crate) enum Bound {
    /// Nothing. The basis does not depend on any threshold.
    None,
    /// Rows are dropped as soon as they pass this shifted degree. That changes no other row.
    Degree(Shift),
    /// A basis that would be much larger than its Popov form is replaced by that. Which basis comes out then depends
    /// on the thresholds.
    Size,
}

impl Bound {
    /// The basis that `compute` finds, unless a checkpoint has it or a worker of a cluster takes it over.
    pub(super) fn solve<M: Placed>(
        self,
        engine: Engine,
        f: M,
        orders: &[usize],
        shift: &[Shift],
        compute: impl FnOnce(Engine, M) -> Result<M>,
    ) -> Result<M> {
        let parameters = &|| vec![wire::list(orders), shift.to_vec(), self.to_list()];
        let reach = orders.iter().copied().max().unwrap_or(0);
        f.solve(engine, Subproblem { kind: StepKind::Approximants, reach, parameters }, compute)
    }

    /// Reads the parameters of a subproblem, with its orders and its shift.
    pub(super) fn from_lists(lists: Vec<Vec<i128>>) -> Result<(Self, Vec<usize>, Vec<Shift>)> {
        let [orders, shift, bound] = wire::exactly(lists)?;
        Ok((Self::from_list(&bound)?, wire::sizes(&orders)?, shift))
    }

    fn to_list(self) -> Vec<i128> {
        match self {
            Self::None => vec![0],
            Self::Degree(limit) => vec![1, limit],
            Self::Size => vec![2],
        }
    }

    fn from_list(list: &[i128]) -> Result<Self> {
        match *list {
            [0] => Ok(Self::None),
            [1, limit] => Ok(Self::Degree(limit)),
            [2] => Ok(Self::Size),
            _ => Err(wire::malformed()),
        }
    }
}
