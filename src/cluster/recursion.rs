//! What the recursion of an algorithm does with a remote matrix.

use std::cell::RefCell;
use std::rc::Rc;

use super::checkpoint::ClusterCheckpoint;
use super::link::{Cluster, lost, outlines};
use super::pieces::{Piece, RemoteBlock, Source};
use super::remote::{Remote, outline_of};
use super::task::{Action, Selection};
use super::{bands, cuts, product};
use crate::algorithms::checkpoint::StepKind;
use crate::algorithms::placed::{Placed, Subproblem, all};
use crate::domain::interface::{Engine, Transformed, Window};
use crate::runtime::checkpoint::Key;
use crate::storage::element::Element;
use crate::storage::fingerprint::fingerprint;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Shift;
use crate::storage::wire;
use crate::{PolyMatrix, Result};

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
        Ok(Self { outline, pieces, is_small: true, ..*self })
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
        by_rows(self, || Action::CutColumns(orders.to_vec()))
    }

    fn reverse_columns(&self, lens: &[usize]) -> Result<Self> {
        by_rows(self, || Action::ReverseColumns(lens.to_vec()))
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
        let Some(checkpoint) = self.checkpoint.get() else { return product::product(engine, self, b, window) };
        let key = question(StepKind::Product, &[self, b], window.end, &[wire::list(&[window.start, window.end])])?;
        resume_or_run(engine, checkpoint, key, self.clone(), |a| product::product(engine, &a, b, window))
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
        let compute = |m: Self| {
            if is_for_one_worker(&m, problem.reach) {
                solve_on_one_worker(engine, m, &problem)
            } else {
                solve(engine, m)
            }
        };
        let Some(checkpoint) = self.checkpoint.get() else { return compute(self) };
        let key = question(problem.kind, &[&self], problem.reach, &(problem.parameters)())?;
        resume_or_run(engine, checkpoint, key, self, compute)
    }
}

/// The new place of each of `count` lines, if those that are listed are kept in that order.
fn places_of(count: usize, kept: &[usize]) -> Vec<Option<usize>> {
    let mut places = vec![None; count];
    kept.iter().enumerate().for_each(|(place, &line)| places[line] = Some(place));
    places
}

/// The matrix of what an action makes of each band of rows.
fn by_rows<'a>(m: &Remote<'a>, action: impl Fn() -> Action) -> Result<Remote<'a>> {
    let bands = bands::bands_within(&bands::row_bytes(&m.outline, usize::MAX), m.cluster.machines.get().task_size);
    let start = |rows: &[usize], seat| {
        Ok((Remote::start(&[&m.select_rows(rows)?], usize::MAX, action(), seat)?, [rows.to_vec(), all(m.cols())]))
    };
    m.sibling(m.shape(), m.cluster.in_turns(&bands, start)?)
}

/// Whether a subproblem goes to one worker.
fn is_for_one_worker(m: &Remote, reach: usize) -> bool {
    let Cluster { domain, machines, .. } = m.cluster;
    let fits = bands::subproblem_bytes(&m.outline, reach) <= machines.get().task_size;
    // An order of 1 cannot be halved.
    reach <= 1 || (fits && !cuts::pays_to_share(&**domain, machines.get(), &m.outline, reach))
}

fn solve_on_one_worker<'a>(engine: Engine, m: Remote<'a>, problem: &Subproblem) -> Result<Remote<'a>> {
    engine.check()?;
    let (cluster, checkpoint, seat) = (m.cluster, m.checkpoint, Remote::best_seat(&[&m]));
    let handle =
        Remote::start(&[&m], problem.reach, Action::Solve(problem.kind as i128, (problem.parameters)()), seat)?;
    drop(m);
    let outline =
        outlines(cluster.workers, std::slice::from_ref(&handle))?.and_then(|mut one| one.pop()).ok_or_else(lost)?;
    engine.report();
    let (shape, selection) = (outline.shape, Selection::whole(outline.shape.map(all)));
    Remote::join(cluster, checkpoint, shape, vec![RemoteBlock { handle, seat: Some(seat), outline, selection }])
}

/// What tells a step on some matrices modulo x^reach from all others.
fn question(kind: StepKind, operands: &[&Remote], reach: usize, lists: &[Vec<i128>]) -> Result<Key> {
    let hashes: Vec<u128> = operands.iter().map(|m| m.fingerprint(reach)).collect::<Result<_>>()?;
    let shapes: Vec<usize> = operands.iter().flat_map(|m| m.shape()).collect();
    Ok(Key { label: kind as u64, fingerprint: fingerprint(&[&(kind as u64), &lists, &shapes, &hashes]) })
}

/// The saved answer of a step, or else the one that `compute` finds from m.
fn resume_or_run<'a>(
    engine: Engine,
    checkpoint: &ClusterCheckpoint,
    key: Key,
    m: Remote<'a>,
    compute: impl FnOnce(Remote<'a>) -> Result<Remote<'a>>,
) -> Result<Remote<'a>> {
    let cluster = m.cluster;
    if let Some(answer) = checkpoint.recall(cluster, key, |shape, blocks| m.sibling(shape, blocks))? {
        engine.report();
        return Ok(answer);
    }
    let outer = checkpoint.enter(key);
    let answer = compute(m)?;
    checkpoint.leave(outer, key, answer.shape(), &answer.pieces);
    checkpoint.save_if_due(cluster).map(|()| answer)
}
