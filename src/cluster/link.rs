//! How the leader starts tasks, and what it learns of their results.

use std::cell::Cell;
use std::sync::Arc;

use super::cuts::Machines;
use super::pieces::{Piece, RemoteBlock};
use super::task::{Action, Operand, RowsAndColumns, Selection, Task};
use super::workers::{Handle, Workers};
use crate::algorithms::placed::all;
use crate::domain::interface::Domain;
use crate::storage::wire::{Outline, malformed};
use crate::{Field, Result};

/// The workers of one operation.
pub(super) struct Cluster<'a> {
    pub workers: &'a dyn Workers,
    pub field: Field,
    /// The leader's own, whose costs stand for those of the workers.
    pub domain: Arc<dyn Domain>,
    pub machines: Cell<Machines>,
    /// The number of turns that have been dealt out to tasks which could run anywhere.
    pub turns: Cell<usize>,
}

/// A task that makes some lines of a whole.
pub(super) struct Started {
    pub handle: Handle,
    pub seat: usize,
    pub places: RowsAndColumns,
}

/// The outline of each matrix, unless a task has refused to make one.
pub(super) fn outlines(workers: &dyn Workers, matrices: &[Handle]) -> Result<Option<Vec<Outline>>> {
    let ask = |handle| workers.submit(Task::from(Action::Outline).into_bytes(), std::slice::from_ref(handle), None);
    let answers = workers.fetch(&matrices.iter().map(ask).collect::<Result<Vec<_>>>()?)?;
    answers.iter().map(|bytes| (!bytes.is_empty()).then(|| Outline::read(&mut &bytes[..])).transpose()).collect()
}

/// The error for a refusal where none can be made up for.
pub(super) fn lost() -> crate::Error {
    std::io::Error::other(
        "a worker has died, and what it had cannot be made again: a file of the checkpoint is lost, or the CPUs differ",
    )
    .into()
}

impl Cluster<'_> {
    pub fn submit(&self, action: Action, inputs: &[Handle], seat: Option<usize>) -> Result<Handle> {
        self.workers.submit(Task::from(action).into_bytes(), inputs, seat)
    }

    /// The seat whose turn it is.
    pub fn next_seat(&self) -> usize {
        self.turns.replace(self.turns.get() + 1) % self.machines.get().count
    }

    /// Has a task work on just the entries of a piece modulo x^reach, where they are.
    pub fn on_piece(&self, piece: &Piece, field: Field, reach: usize, action: Action) -> Result<Handle> {
        let shape = piece.selection.shape();
        let operand = Operand {
            field,
            shape,
            reach,
            selections: vec![Selection { places: shape.map(all), ..piece.selection.clone() }],
        };
        self.workers.submit(Task { operands: vec![operand], action }.into_bytes(), &[piece.source.handle()], None)
    }

    /// Waits for some tasks, any of which may refuse.
    pub fn try_finish(&self, started: Vec<Started>) -> Result<Option<Vec<RemoteBlock>>> {
        let outlines = outlines(self.workers, &started.iter().map(|task| task.handle.clone()).collect::<Vec<_>>())?;
        let block = |(Started { handle, seat, places }, outline)| RemoteBlock {
            handle,
            seat: Some(seat),
            outline,
            selection: Selection::whole(places),
        };
        Ok(outlines.map(|outlines| started.into_iter().zip(outlines).map(block).collect()))
    }

    pub fn finish(&self, started: Vec<Started>) -> Result<Vec<RemoteBlock>> {
        self.try_finish(started)?.ok_or_else(lost)
    }

    /// Runs one task for each band, as many at a time as there are workers: what waits for a worker would take memory.
    pub fn in_turns(
        &self,
        bands: &[Vec<usize>],
        start: impl Fn(&[usize], usize) -> Result<(Handle, RowsAndColumns)>,
    ) -> Result<Vec<RemoteBlock>> {
        let mut blocks = Vec::new();
        for turn in bands.chunks(self.machines.get().count) {
            let begin = |band: &Vec<usize>| {
                let seat = self.next_seat();
                start(band, seat).map(|(handle, places)| Started { handle, seat, places })
            };
            blocks.extend(self.finish(turn.iter().map(begin).collect::<Result<_>>()?)?);
        }
        Ok(blocks)
    }

    /// The answers of some tasks that cannot refuse.
    pub fn answers(&self, tasks: &[Handle]) -> Result<Vec<Vec<u8>>> {
        let answers = self.workers.fetch(tasks)?;
        if answers.len() != tasks.len() {
            Err(malformed())
        } else if answers.iter().any(Vec::is_empty) {
            Err(lost())
        } else {
            Ok(answers)
        }
    }
}
