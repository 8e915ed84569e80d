//! A matrix whose coefficients are on the workers.

use std::cell::RefCell;
use std::rc::Rc;

use polmat_kernels::Span;

use super::link::{Cluster, lost, outlines};
use super::pieces::{Piece, RemoteBlock, Source};
use super::task::{Action, Selection};
use super::{bands, cuts, product};
use crate::algorithms::checkpoint::{Saved, StepKind};
use crate::algorithms::placed::{Placed, Subproblem, all};
use crate::domain::interface::{Engine, Transformed, Window};
use crate::runtime::limits::{packed, zeroed};
use crate::storage::base_field::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Shift;
use crate::storage::wire::{self, Message, malformed};
use crate::{Field, PolyMatrix, Result};

/// Workers keep copies of the pieces of a matrix that takes at most this many times the size of a task.
const COPIED_TASKS: usize = 2;

#[derive(Clone)]
pub(super) struct Remote<'a> {
    pub cluster: &'a Cluster<'a>,
    outline: PolyMatrix,
    /// They do not overlap, and the matrix is zero outside them.
    pub pieces: Vec<Piece>,
    /// Whether the matrix that it was taken from is small enough to be on several workers.
    pub is_small: bool,
}

/// The matrix of entries of these lengths, whose coefficients are all 1.
fn outline_of(
    field: Field,
    shape: [usize; 2],
    longest: usize,
    len: impl Fn(usize, usize) -> usize + Sync,
) -> Result<PolyMatrix> {
    let mut ones = packed(field.width(), [longest])?;
    (0..longest).for_each(|power| ones.all_mut().set(power, 1));
    PolyMatrix::from_spans(field, shape, ones, |i, j| Span::new(0, len(i, j)))
}

/// The new place of each of `count` lines, if those that are listed are kept in that order.
fn places_of(count: usize, kept: &[usize]) -> Vec<Option<usize>> {
    let mut places = vec![None; count];
    kept.iter().enumerate().for_each(|(place, &line)| places[line] = Some(place));
    places
}

impl RemoteBlock {
    /// Writes the lengths of the entries that it gives to a whole of this shape, and returns the longest.
    fn write_lens(&self, [rows, cols]: [usize; 2], lens: &mut [u64]) -> Result<usize> {
        let Selection { transposed, lines, places } = &self.selection;
        let own = if *transposed { [self.outline.shape[1], self.outline.shape[0]] } else { self.outline.shape };
        let fits = |lines: &[Vec<usize>; 2], shape: [usize; 2]| {
            (0..2).all(|side| lines[side].iter().all(|&line| line < shape[side]))
        };
        if !fits(lines, own) || !fits(places, [rows, cols]) || self.selection.shape() != places.each_ref().map(Vec::len)
        {
            return Err(malformed());
        }
        let mut longest = 0;
        for (&row, &i) in lines[0].iter().zip(&places[0]) {
            for (&col, &j) in lines[1].iter().zip(&places[1]) {
                let len = if *transposed { self.outline.span(col, row) } else { self.outline.span(row, col) }.len;
                (lens[i * cols + j], longest) = (len, len.max(longest));
            }
        }
        Ok(longest as usize)
    }
}

impl<'a> Remote<'a> {
    /// The matrix that has these blocks, and zeros elsewhere.
    pub fn join(cluster: &'a Cluster<'a>, field: Field, shape: [usize; 2], blocks: Vec<RemoteBlock>) -> Result<Self> {
        let (mut lens, mut longest, mut pieces) = (zeroed(shape)?, 0, Vec::new());
        for block in blocks {
            field.ensure_same(block.outline.field)?;
            let len = block.write_lens(shape, &mut lens)?;
            let (handle, seats) = (RefCell::new(block.handle), RefCell::new(block.seat.into_iter().collect()));
            let source = Rc::new(Source { handle, seats, shape: block.outline.shape, len });
            pieces.extend((len > 0).then_some(Piece { source, selection: block.selection }));
            longest = longest.max(len);
        }
        let outline = outline_of(field, shape, longest, |i, j| lens[i * shape[1] + j] as usize)?;
        let is_small = outline.size() * field.width().bytes() / COPIED_TASKS <= cluster.machines.get().task_size;
        Ok(Self { cluster, outline, pieces, is_small })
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
        [self.rows(), self.cols()]
    }

    fn moved(&self, outline: PolyMatrix, moves: [Vec<Option<usize>>; 2]) -> Self {
        let pieces = self.pieces.iter().filter_map(|piece| piece.moved([&moves[0], &moves[1]])).collect();
        Self { outline, pieces, ..*self }
    }

    /// The constants that each entry gives for a point, or else its leading coefficient.
    fn constants(&self, point: Option<u64>) -> Result<Matrix> {
        let ask = |piece| self.cluster.on_piece(piece, self.outline.field(), usize::MAX, Action::Constants(point));
        let answers = self.cluster.answers(&self.pieces.iter().map(ask).collect::<Result<Vec<_>>>()?)?;
        let mut constants = Matrix::zero(self.rows(), self.cols())?;
        for (bytes, [rows, cols]) in answers.iter().zip(self.pieces.iter().map(|piece| &piece.selection.places)) {
            let answer = PolyMatrix::from_message(Message::read(&mut &bytes[..])?)?;
            for (own, &i) in rows.iter().enumerate() {
                answer
                    .entries(own, 0..answer.cols())
                    .zip(cols)
                    .for_each(|(entry, &j)| constants[(i, j)] = entry.get(0));
            }
        }
        Ok(constants)
    }

    /// The matrix of what an action makes of each band of rows.
    fn by_rows(&self, action: impl Fn() -> Action) -> Result<Self> {
        let bands =
            bands::bands_within(&bands::row_bytes(&self.outline, usize::MAX), self.cluster.machines.get().task_size);
        let blocks = self.cluster.in_turns(&bands, |rows, seat| {
            Ok((
                self.cluster.start(&[&self.select_rows(rows)?], usize::MAX, action(), seat)?,
                [rows.to_vec(), all(self.cols())],
            ))
        })?;
        Self::join(self.cluster, self.outline.field(), self.shape(), blocks)
    }

    /// Whether a subproblem goes to one worker.
    fn is_for_one_worker(&self, reach: usize) -> bool {
        let Cluster { arithmetic, machines, .. } = self.cluster;
        let fits = bands::subproblem_bytes(&self.outline, reach) <= machines.get().task_size;
        // An order of 1 cannot be halved.
        reach <= 1 || (fits && !cuts::pays_to_share(arithmetic, machines.get(), &self.outline, reach))
    }

    fn solve_on_one_worker(self, engine: Engine, problem: &Subproblem) -> Result<Self> {
        engine.check()?;
        let (cluster, field, seat) = (self.cluster, self.outline.field(), self.cluster.best_seat(&[&self]));
        let handle = cluster.start(
            &[&self],
            problem.reach,
            Action::Solve(problem.kind as i128, (problem.parameters)()),
            seat,
        )?;
        drop(self);
        let outline =
            outlines(cluster.workers, std::slice::from_ref(&handle))?.and_then(|mut one| one.pop()).ok_or_else(lost)?;
        engine.report();
        let (shape, selection) = (outline.shape, Selection::whole(outline.shape.map(all)));
        Self::join(cluster, field, shape, vec![RemoteBlock { handle, seat: Some(seat), outline, selection }])
    }
}

impl Placed for Remote<'_> {
    fn outline(&self) -> &PolyMatrix {
        &self.outline
    }

    fn local(&self) -> Option<&PolyMatrix> {
        None
    }

    fn place(&self, other: PolyMatrix) -> Result<Self> {
        let shape = [other.rows(), other.cols()];
        let outline = outline_of(other.field(), shape, other.len(), |i, j| other.len_at(i, j))?;
        let (seat, len, mut pieces) = (self.cluster.next_seat(), other.len(), Vec::new());
        if len > 0 {
            let handle = RefCell::new(self.cluster.submit(Action::Given(other), &[], Some(seat))?);
            let source = Rc::new(Source { handle, seats: RefCell::new(vec![seat]), shape, len });
            pieces.push(Piece { source, selection: Selection::whole(shape.map(all)) });
        }
        Ok(Self { cluster: self.cluster, outline, pieces, is_small: true })
    }

    fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        Ok(self.moved(self.outline.select(rows, cols)?, [places_of(self.rows(), rows), places_of(self.cols(), cols)]))
    }

    fn spread(&self, shape: [usize; 2], rows: &[usize], cols: &[usize]) -> Result<Self> {
        let moves = [rows, cols].map(|places| places.iter().copied().map(Some).collect());
        Ok(self.moved(self.outline.spread(shape, rows, cols)?, moves))
    }

    fn transpose(&self) -> Result<Self> {
        let pieces = self.pieces.iter().cloned().map(Piece::transpose).collect();
        Ok(Self { outline: self.outline.transpose()?, pieces, ..*self })
    }

    fn above(self, below: Self) -> Result<Self> {
        let (top, shape) = (self.rows(), [self.rows() + below.rows(), self.cols()]);
        let [upper, lower] = [&self.outline, &below.outline];
        let len = |i: usize, j| i.checked_sub(top).map_or_else(|| upper.len_at(i, j), |i| lower.len_at(i, j));
        let outline = outline_of(upper.field(), shape, upper.len().max(lower.len()), len)?;
        let mut joined = below.moved(outline, [(top..shape[0]).map(Some).collect(), (0..shape[1]).map(Some).collect()]);
        joined.pieces.extend(self.pieces);
        Ok(Self { is_small: self.is_small && below.is_small, ..joined })
    }

    fn cut_columns_at(&self, orders: &[usize]) -> Result<Self> {
        self.by_rows(|| Action::CutColumns(orders.to_vec()))
    }

    fn reverse_columns(&self, lens: &[usize]) -> Result<Self> {
        self.by_rows(|| Action::ReverseColumns(lens.to_vec()))
    }

    fn value_at(&self, point: &Element) -> Result<Matrix> {
        self.constants(Some(point.word()))
    }

    fn leading(&self, shift: &[Shift]) -> Result<Matrix> {
        // The outline has a 1 where an entry leads.
        let (leads, last) = (self.outline.leading(shift)?, self.constants(None)?);
        Matrix::from_fn(self.rows(), self.cols(), |i, j| leads[(i, j)] * last[(i, j)])
    }

    fn vanishes(&self, row: usize, _: usize) -> bool {
        self.outline.lens(row).all(|len| len == 0)
    }

    fn times(&self, engine: Engine, b: &Self, window: Window, _: Option<&mut Option<Transformed>>) -> Result<Self> {
        let Some(checkpoint) = self.cluster.checkpoint.get() else { return product::product(engine, self, b, window) };
        let question = checkpoint.question(
            StepKind::Product,
            &[self, b],
            window.end,
            &[wire::list(&[window.start, window.end])],
        )?;
        checkpoint.resume_or_run(engine, self.cluster, question, || product::product(engine, self, b, window))
    }

    fn left_mul(&self, engine: Engine, c: &Self, _: Option<Transformed>) -> Result<Self> {
        product::product(engine, c, self, Window::ALL)
    }

    fn solve(
        self,
        engine: Engine,
        problem: Subproblem,
        solve: impl FnOnce(Engine, Self) -> Result<Self>,
    ) -> Result<Self> {
        let cluster = self.cluster;
        let compute = |m: Self| {
            if m.is_for_one_worker(problem.reach) { m.solve_on_one_worker(engine, &problem) } else { solve(engine, m) }
        };
        let Some(checkpoint) = cluster.checkpoint.get() else { return compute(self) };
        let question = checkpoint.question(problem.kind, &[&self], problem.reach, &(problem.parameters)())?;
        checkpoint.resume_or_run(engine, cluster, question, || compute(self))
    }
}
