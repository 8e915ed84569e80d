//! How the leader starts tasks, and what it learns of their results.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::checkpoint::ClusterCheckpoint;
use super::cuts::Machines;
use super::pieces::{Piece, RemoteBlock};
use super::remote::Remote;
use super::task::{Action, Operand, RowsAndColumns, Selection, Task};
use super::workers::{Handle, Workers};
use crate::algorithms::placed::{Placed, all};
use crate::domain::word::arithmetic::Arithmetic;
use crate::storage::wire::{Outline, malformed};
use crate::{Field, Result};

/// A source is sent as it is if a task needs this share of it. The worker then keeps it for later tasks.
const WHOLE: f64 = 0.75;

/// The workers of one operation.
pub(super) struct Cluster<'a> {
    pub workers: &'a dyn Workers,
    /// The leader's own, whose costs stand for those of the workers.
    pub arithmetic: Arc<Arithmetic>,
    pub machines: Cell<Machines>,
    pub checkpoint: OnceCell<ClusterCheckpoint>,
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

    /// The seat that has most of some matrices. If the seats of none are known, they take turns.
    pub fn best_seat(&self, matrices: &[&Remote]) -> usize {
        let held =
            |seat: usize| matrices.iter().map(|m| m.share_at(seat) * m.outline().size() as f64).sum::<f64>() as u64;
        (0..self.machines.get().count)
            .rev()
            .max_by_key(|&seat| held(seat))
            .filter(|&seat| held(seat) > 0)
            .unwrap_or_else(|| self.next_seat())
    }

    /// Has a task work on some matrices modulo x^reach at a seat. What that lacks is cut out where it is, and then sent.
    pub fn start(&self, matrices: &[&Remote], reach: usize, action: Action, seat: usize) -> Result<Handle> {
        let (mut operands, mut inputs) = (Vec::new(), Vec::new());
        for m in matrices {
            let (field, mut selections) = (m.outline().field(), Vec::new());
            for piece @ Piece { source, selection } in &m.pieces {
                if !source.is_at(seat) && m.is_small && piece.share(reach) >= WHOLE {
                    source.seats.borrow_mut().push(seat);
                }
                if source.is_at(seat) {
                    inputs.push(source.handle());
                    selections.push(selection.clone());
                } else {
                    inputs.push(self.on_piece(piece, field, reach, Action::View)?);
                    selections.push(Selection::whole(selection.places.clone()));
                }
            }
            operands.push(Operand { field, shape: [m.rows(), m.cols()], reach, selections });
        }
        self.workers.submit(Task { operands, action }.into_bytes(), &inputs, Some(seat))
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
