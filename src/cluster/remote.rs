//! A matrix whose coefficients are on the workers.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use polmat_kernels::Span;

use super::checkpoint::ClusterCheckpoint;
use super::link::Cluster;
use super::pieces::{Piece, RemoteBlock, Source};
use super::task::{Action, Operand, Selection, Task};
use super::workers::Handle;
use crate::algorithms::checkpoint::Saved;
use crate::runtime::limits::{packed, zeroed};
use crate::storage::matrix::Matrix;
use crate::storage::wire::{self, Message};
use crate::{Field, PolyMatrix, Result};

/// Workers keep copies of the pieces of a matrix that takes at most this many times the size of a task.
const COPIED_TASKS: usize = 2;

/// A source is sent as it is if a task needs this share of it. The worker then keeps it for later tasks.
const WHOLE: f64 = 0.75;

#[derive(Clone)]
pub(super) struct Remote<'a> {
    pub cluster: &'a Cluster<'a>,
    /// That of the job, once it has begun with one.
    pub checkpoint: &'a OnceCell<ClusterCheckpoint>,
    pub outline: PolyMatrix,
    /// They do not overlap, and the matrix is zero outside them.
    pub pieces: Vec<Piece>,
    /// Whether the matrix that it was taken from is small enough to be on several workers.
    pub is_small: bool,
}

/// The matrix of entries of these lengths, whose coefficients are all 1.
pub(super) fn outline_of(
    field: Field,
    shape: [usize; 2],
    longest: usize,
    len: impl Fn(usize, usize) -> usize + Sync,
) -> Result<PolyMatrix> {
    let mut ones = packed(field.width(), [longest])?;
    (0..longest).for_each(|power| ones.all_mut().set(power, 1));
    PolyMatrix::from_spans(field, shape, ones, |i, j| Span::new(0, len(i, j)))
}

impl<'a> Remote<'a> {
    /// The matrix that has these blocks, and zeros elsewhere.
    pub fn join(
        cluster: &'a Cluster<'a>,
        checkpoint: &'a OnceCell<ClusterCheckpoint>,
        shape: [usize; 2],
        blocks: Vec<RemoteBlock>,
    ) -> Result<Self> {
        let field = cluster.field;
        let (mut lens, mut longest, mut pieces) = (zeroed(shape)?, 0, Vec::new());
        for block in blocks {
            cluster.domain.field().ensure_same(&block.outline.field)?;
            let len = block.write_lens(shape, &mut lens)?;
            let (handle, seats) = (RefCell::new(block.handle), RefCell::new(block.seat.into_iter().collect()));
            let source = Rc::new(Source { handle, seats, shape: block.outline.shape, len });
            pieces.extend((len > 0).then_some(Piece { source, selection: block.selection }));
            longest = longest.max(len);
        }
        let outline = outline_of(field, shape, longest, |i, j| lens[i * shape[1] + j] as usize)?;
        let is_small = outline.size() * field.width().bytes() / COPIED_TASKS <= cluster.machines.get().task_size;
        Ok(Self { cluster, checkpoint, outline, pieces, is_small })
    }

    /// Another matrix of the same job, from its blocks.
    pub fn sibling(&self, shape: [usize; 2], blocks: Vec<RemoteBlock>) -> Result<Self> {
        Self::join(self.cluster, self.checkpoint, shape, blocks)
    }

    /// The share of its entries that a seat most likely has.
    pub fn share_at(&self, seat: usize) -> f64 {
        let entries = |only_local: bool| {
            self.pieces
                .iter()
                .filter(|piece| !only_local || piece.source.is_at(seat))
                .map(Piece::entries)
                .sum::<usize>()
        };
        entries(true) as f64 / entries(false).max(1) as f64
    }

    /// A hash of its coefficients below x^reach, whatever its pieces are.
    pub fn fingerprint(&self, reach: usize) -> Result<u128> {
        let ask = |piece: &Piece| {
            self.cluster.on_piece(
                piece,
                self.outline.field(),
                reach,
                Action::Fingerprint(piece.selection.places.clone()),
            )
        };
        let answers = self.cluster.answers(&self.pieces.iter().map(ask).collect::<Result<Vec<_>>>()?)?;
        let add = |sum: u128, bytes: Vec<u8>| Ok(sum.wrapping_add(u128::from_le_bytes(wire::exactly(bytes)?)));
        answers.into_iter().try_fold(0, add)
    }

    pub fn shape(&self) -> [usize; 2] {
        [self.outline.rows(), self.outline.cols()]
    }

    pub fn moved(&self, outline: PolyMatrix, moves: [Vec<Option<usize>>; 2]) -> Self {
        let pieces = self.pieces.iter().filter_map(|piece| piece.moved([&moves[0], &moves[1]])).collect();
        Self { outline, pieces, ..*self }
    }

    /// The constants that each entry gives for a point, or else its leading coefficient.
    pub fn constants(&self, point: Option<u64>) -> Result<Matrix> {
        let ask = |piece| self.cluster.on_piece(piece, self.outline.field(), usize::MAX, Action::Constants(point));
        let answers = self.cluster.answers(&self.pieces.iter().map(ask).collect::<Result<Vec<_>>>()?)?;
        let mut constants = Matrix::zero(self.outline.rows(), self.outline.cols())?;
        for (bytes, [rows, cols]) in answers.iter().zip(self.pieces.iter().map(|piece| &piece.selection.places)) {
            let answer = PolyMatrix::from_message(Message::read(&mut &bytes[..])?)?;
            for (own, &i) in rows.iter().enumerate() {
                answer
                    .entries(own, 0..answer.cols())
                    .zip(cols)
                    .for_each(|(entry, &j)| constants.set(i, j, &[entry.get(0)]));
            }
        }
        Ok(constants)
    }

    /// The seat that has most of some matrices. If the seats of none are known, they take turns.
    pub fn best_seat(matrices: &[&Self]) -> usize {
        let cluster = matrices[0].cluster;
        let held =
            |seat: usize| matrices.iter().map(|m| m.share_at(seat) * m.outline.size() as f64).sum::<f64>() as u64;
        (0..cluster.machines.get().count)
            .rev()
            .max_by_key(|&seat| held(seat))
            .filter(|&seat| held(seat) > 0)
            .unwrap_or_else(|| cluster.next_seat())
    }

    /// The matrix modulo x^reach, for tasks at a seat. What that lacks is cut out where it is, and is sent once.
    pub fn brought_to(&self, seat: usize, reach: usize) -> Result<Self> {
        let bring = |piece @ Piece { source, selection }: &Piece| {
            if !source.is_at(seat) && self.is_small && piece.share(reach) >= WHOLE {
                source.seats.borrow_mut().push(seat);
            }
            if source.is_at(seat) {
                return Ok(piece.clone());
            }
            let handle = RefCell::new(self.cluster.on_piece(piece, self.outline.field(), reach, Action::View)?);
            let (seats, shape, len) = (RefCell::new(vec![seat]), selection.shape(), source.len.min(reach));
            Ok(Piece {
                source: Rc::new(Source { handle, seats, shape, len }),
                selection: Selection::whole(selection.places.clone()),
            })
        };
        Ok(Self {
            outline: self.outline.clone(),
            pieces: self.pieces.iter().map(bring).collect::<Result<_>>()?,
            ..*self
        })
    }

    /// Has a task work on some matrices modulo x^reach at a seat.
    pub fn start(matrices: &[&Self], reach: usize, action: Action, seat: usize) -> Result<Handle> {
        let (mut operands, mut inputs) = (Vec::new(), Vec::new());
        for m in matrices {
            let pieces = m.brought_to(seat, reach)?.pieces;
            inputs.extend(pieces.iter().map(|piece| piece.source.handle()));
            let selections = pieces.into_iter().map(|piece| piece.selection).collect();
            operands.push(Operand { field: m.outline.field(), shape: m.shape(), reach, selections });
        }
        matrices[0].cluster.workers.submit(Task { operands, action }.into_bytes(), &inputs, Some(seat))
    }
}
