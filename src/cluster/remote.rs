//! A matrix whose coefficients are on the workers.

use std::cell::Cell;

use polmat_kernels::Span;

use super::pieces::Piece;
use super::task::{MatrixQuery, RowsAndColumns, Task};
use super::tiles;
use super::workers::{Handle, Workers};
use crate::algorithms::checkpoint::Saved;
use crate::algorithms::placed::{Placed, Subproblem, all};
use crate::domain::interface::{Engine, Transformed, Window};
use crate::runtime::limits::{packed, zeroed};
use crate::storage::base_field::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Shift;
use crate::storage::wire::{Message, Outline, malformed};
use crate::{Field, PolyMatrix, Result};

/// The workers, and about the bytes that a task may take from one matrix.
#[derive(Clone, Copy)]
pub(super) struct Cluster<'a> {
    pub workers: &'a dyn Workers,
    pub task_size: usize,
    /// The number of places on workers that have been dealt out.
    pub seats: &'a Cell<usize>,
}

#[derive(Clone)]
pub(super) struct Remote<'a> {
    pub cluster: Cluster<'a>,
    outline: PolyMatrix,
    /// They do not overlap, and the matrix is zero outside them.
    pieces: Vec<Piece>,
}

/// A matrix on a worker that is finished, with its place in a whole.
pub(super) struct RemoteBlock {
    pub handle: Handle,
    pub outline: Outline,
    pub places: RowsAndColumns,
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

impl<'a> Cluster<'a> {
    /// The seat whose turn it is.
    pub fn next_seat(self) -> usize {
        self.seats.replace(self.seats.get() + 1)
    }

    pub fn outlines(self, matrices: &[Handle]) -> Result<Vec<Outline>> {
        self.workers
            .ask(MatrixQuery::Outline.to_bytes(), matrices)?
            .iter()
            .map(|bytes| Outline::read(&mut &bytes[..]))
            .collect()
    }

    /// Waits for the results of some tasks, each of which has its place in a whole.
    fn finish(self, results: Vec<(Handle, RowsAndColumns)>) -> Result<Vec<RemoteBlock>> {
        let outlines = self.outlines(&results.iter().map(|(handle, _)| handle.clone()).collect::<Vec<_>>())?;
        Ok(results
            .into_iter()
            .zip(outlines)
            .map(|((handle, places), outline)| RemoteBlock { handle, outline, places })
            .collect())
    }

    /// Runs one task for each band, as many at a time as there are workers: what waits for a worker would take memory.
    pub fn in_turns(
        self,
        bands: &[Vec<usize>],
        start: impl Fn(&[usize]) -> Result<(Handle, RowsAndColumns)>,
    ) -> Result<Vec<RemoteBlock>> {
        let mut blocks = Vec::new();
        for turn in bands.chunks(self.workers.count().max(1)) {
            blocks.extend(self.finish(turn.iter().map(|band| start(band)).collect::<Result<_>>()?)?);
        }
        Ok(blocks)
    }

    /// The matrix that has these blocks, and zeros elsewhere.
    pub fn join(self, field: Field, [rows, cols]: [usize; 2], blocks: Vec<RemoteBlock>) -> Result<Remote<'a>> {
        let (mut lens, mut longest, mut pieces) = (zeroed([rows, cols])?, 0, Vec::new());
        for RemoteBlock { handle, outline, places } in blocks {
            if (outline.field, outline.shape) != (field, places.each_ref().map(Vec::len)) {
                return Err(malformed());
            }
            let mut own_longest = 0;
            for ((own_i, &i), (own_j, &j)) in
                places[0].iter().enumerate().flat_map(|row| places[1].iter().enumerate().map(move |col| (row, col)))
            {
                lens[i * cols + j] = outline.span(own_i, own_j).len;
                own_longest = own_longest.max(lens[i * cols + j] as usize);
            }
            longest = longest.max(own_longest);
            pieces.extend((own_longest > 0).then(|| Piece::new(handle, places)));
        }
        let outline = outline_of(field, [rows, cols], longest, |i, j| lens[i * cols + j] as usize)?;
        Ok(Remote { cluster: self, outline, pieces })
    }
}

impl Remote<'_> {
    fn shape(&self) -> [usize; 2] {
        [self.rows(), self.cols()]
    }

    fn moved(&self, outline: PolyMatrix, moves: [Vec<Option<usize>>; 2]) -> Self {
        let pieces = self.pieces.iter().filter_map(|piece| piece.moved([&moves[0], &moves[1]])).collect();
        Self { cluster: self.cluster, outline, pieces }
    }

    /// The whole matrix modulo x^reach, on one worker.
    pub fn gathered(&self, reach: usize, seat: usize) -> Result<Handle> {
        let (workers, reach) = (self.cluster.workers, Some(reach).filter(|&reach| reach < self.outline.len()));
        if let [piece] = &self.pieces[..]
            && let Some(source) = piece.as_source().filter(|_| reach.is_none() && piece.places == self.shape().map(all))
        {
            return Ok(source.clone());
        }
        let inputs: Vec<Handle> =
            self.pieces.iter().map(|piece| piece.extract(workers, reach)).collect::<Result<_>>()?;
        let places = self.pieces.iter().map(|piece| piece.places.clone()).collect();
        workers.submit(
            Task::Assemble { field: self.outline.field(), shape: self.shape(), places }.into_bytes(),
            &inputs,
            Some(seat),
        )
    }

    /// What a task makes of this matrix modulo x^reach, and of some more, on the next worker.
    fn start(&self, task: &[u8], reach: usize, more: Option<&Handle>) -> Result<Handle> {
        let seat = self.cluster.next_seat();
        let inputs: Vec<Handle> = [self.gathered(reach, seat)?].into_iter().chain(more.cloned()).collect();
        self.cluster.workers.submit(task.to_vec(), &inputs, Some(seat))
    }

    /// The constants that each entry gives for a query, which is zero for a zero entry.
    fn constants(&self, query: MatrixQuery) -> Result<Matrix> {
        let (workers, mut constants) = (self.cluster.workers, Matrix::zero(self.rows(), self.cols())?);
        let inputs: Vec<Handle> =
            self.pieces.iter().map(|piece| piece.extract(workers, None)).collect::<Result<_>>()?;
        for (bytes, Piece { places: [rows, cols], .. }) in
            workers.ask(query.to_bytes(), &inputs)?.iter().zip(&self.pieces)
        {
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

    /// The matrix of what a task makes of each band of rows.
    fn by_rows(&self, task: Task) -> Result<Self> {
        let (cluster, task) = (self.cluster, task.into_bytes());
        let bands = tiles::bands_within(&tiles::row_bytes(&self.outline, usize::MAX), cluster.task_size);
        let blocks = cluster.in_turns(&bands, |rows| {
            Ok((self.select_rows(rows)?.start(&task, usize::MAX, None)?, [rows.to_vec(), all(self.cols())]))
        })?;
        cluster.join(self.outline.field(), self.shape(), blocks)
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
        let source = (!other.is_zero())
            .then(|| self.cluster.workers.submit(Task::Given(other).into_bytes(), &[], None))
            .transpose()?;
        let pieces = source.into_iter().map(|source| Piece::new(source, shape.map(all))).collect();
        Ok(Self { cluster: self.cluster, outline, pieces })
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
        Ok(Self { cluster: self.cluster, outline: self.outline.transpose()?, pieces })
    }

    fn above(self, below: Self) -> Result<Self> {
        let (top, shape) = (self.rows(), [self.rows() + below.rows(), self.cols()]);
        let [upper, lower] = [&self.outline, &below.outline];
        let len = |i: usize, j| i.checked_sub(top).map_or_else(|| upper.len_at(i, j), |i| lower.len_at(i, j));
        let outline = outline_of(upper.field(), shape, upper.len().max(lower.len()), len)?;
        let mut joined = below.moved(outline, [(top..shape[0]).map(Some).collect(), (0..shape[1]).map(Some).collect()]);
        joined.pieces.extend(self.pieces);
        Ok(joined)
    }

    fn cut_columns_at(&self, orders: &[usize]) -> Result<Self> {
        self.by_rows(Task::CutColumns(orders.to_vec()))
    }

    fn reverse_columns(&self, lens: &[usize]) -> Result<Self> {
        self.by_rows(Task::ReverseColumns(lens.to_vec()))
    }

    fn value_at(&self, point: &Element) -> Result<Matrix> {
        self.constants(MatrixQuery::Value(point.word()))
    }

    fn leading(&self, shift: &[Shift]) -> Result<Matrix> {
        // The outline has a 1 where an entry leads.
        let (leads, last) = (self.outline.leading(shift)?, self.constants(MatrixQuery::Last)?);
        Matrix::from_fn(self.rows(), self.cols(), |i, j| leads[(i, j)] * last[(i, j)])
    }

    fn vanishes(&self, row: usize, _: usize) -> bool {
        self.outline.lens(row).all(|len| len == 0)
    }

    fn times(&self, engine: Engine, b: &Self, window: Window, _: Option<&mut Option<Transformed>>) -> Result<Self> {
        let (cluster, task, mut blocks) = (self.cluster, Task::Product(window).into_bytes(), Vec::new());
        let [mut left, right] = tiles::of_product(
            &self.outline,
            &b.outline.transpose()?,
            window,
            cluster.task_size,
            cluster.workers.count().max(1),
        );
        left.retain(|rows| rows.iter().any(|&i| !self.vanishes(i, usize::MAX)));
        for (index, cols) in right.iter().enumerate().filter(|_| !left.is_empty()) {
            let band = b.select_cols(cols)?;
            if !band.outline.is_zero() {
                let band = band.gathered(window.end, cluster.next_seat())?;
                blocks.extend(cluster.in_turns(&left, |rows| {
                    engine.check()?;
                    Ok((self.select_rows(rows)?.start(&task, window.end, Some(&band))?, [rows.to_vec(), cols.clone()]))
                })?);
            }
            engine.items(index..index + 1, right.len()).report();
        }
        cluster.join(self.outline.field(), [self.rows(), b.cols()], blocks)
    }

    fn left_mul(&self, engine: Engine, c: &Self, _: Option<Transformed>) -> Result<Self> {
        c.times(engine, self, Window::ALL, None)
    }

    fn solve(
        self,
        engine: Engine,
        problem: Subproblem,
        solve: impl FnOnce(Engine, Self) -> Result<Self>,
    ) -> Result<Self> {
        let (cluster, field) = (self.cluster, self.outline.field());
        // An order of 1 cannot be halved.
        if tiles::subproblem_bytes(&self.outline, problem.reach) > cluster.task_size && problem.reach > 1 {
            return solve(engine, self);
        }
        engine.check()?;
        let task = Task::Solve(problem.kind as i128, (problem.parameters)()).into_bytes();
        let handle = self.start(&task, problem.reach, None)?;
        drop(self);
        let outline = cluster.outlines(std::slice::from_ref(&handle))?.pop().ok_or_else(malformed)?;
        engine.report();
        cluster.join(field, outline.shape, vec![RemoteBlock { handle, places: outline.shape.map(all), outline }])
    }
}
