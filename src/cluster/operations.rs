//! The operations on a matrix that is a grid of blocks on the workers.

use std::cell::Cell;

use super::remote::{Cluster, Remote, RemoteBlock};
use super::tiles;
use super::workers::{Handle, Workers};
use crate::algorithms::placed::Placed;
use crate::algorithms::{normalize, nullspace};
use crate::api::checks::column_orders;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_shape;
use crate::storage::poly_matrix::widen;
use crate::{BasisOptions, Context, Nullspace, NullspaceOptions, Result};

/// A task takes about one part in so many of a worker's share of the whole problem, and at least so many bytes.
const TASKS_PER_WORKER: usize = 4;
const LEAST_TASK: usize = 8 << 20;

/// The rows of a grid.
pub type Blocks = Vec<Vec<Handle>>;

/// The process that runs the recursion. It takes the blocks of its input, and lets go of them once they have served.
pub struct Leader<'a> {
    context: &'a Context,
    workers: &'a dyn Workers,
    task_size: Option<usize>,
    seats: Cell<usize>,
}

/// A matrix, and its lines in each row and in each column of its grid.
struct Grid<'a> {
    matrix: Remote<'a>,
    bands: [Vec<Vec<usize>>; 2],
}

/// The lines of consecutive bands of these sizes.
fn bands_of(sizes: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut lines = 0..;
    sizes.map(|size| lines.by_ref().take(size).collect()).collect()
}

impl<'a> Leader<'a> {
    /// The context is for its own work on constant matrices, for progress and for cancellation. A task takes about
    /// `task_size` bytes from one matrix, if that is given.
    pub fn new(context: &'a Context, workers: &'a dyn Workers, task_size: Option<usize>) -> Self {
        Self { context, workers, task_size, seats: Cell::new(0) }
    }

    fn grid(&self, blocks: Blocks) -> Result<Grid<'_>> {
        let width = blocks.first().map_or(0, Vec::len);
        ensure_shape!(width > 0 && blocks.iter().all(|row| row.len() == width), "the blocks make no grid")?;
        let (cluster, handles) =
            (Cluster { workers: self.workers, task_size: LEAST_TASK, seats: &self.seats }, blocks.concat());
        let outlines = cluster.outlines(&handles)?;
        let (field, shapes) = (outlines[0].field, outlines.iter().map(|outline| outline.shape).collect::<Vec<_>>());
        let [heights, widths]: [Vec<usize>; 2] = [
            shapes.iter().step_by(width).map(|shape| shape[0]).collect(),
            shapes[..width].iter().map(|shape| shape[1]).collect(),
        ];
        let shape = [heights.iter().sum(), widths.iter().sum()];
        check_shape(shape[0], shape[1])?;

        let (bands, mut placed) = ([&heights, &widths].map(|sizes| bands_of(sizes.iter().copied())), Vec::new());
        for (index, (handle, outline)) in handles.into_iter().zip(outlines).enumerate() {
            let (i, j, [rows, cols]) = (index / width, index % width, outline.shape);
            field.ensure_same(outline.field)?;
            let (height, width) = (heights[i], widths[j]);
            ensure_shape!(
                (rows, cols) == (height, width),
                "block ({i}, {j}) is {rows}×{cols}, but its place is {height}×{width}"
            )?;
            placed.push(RemoteBlock { handle, outline, places: [bands[0][i].clone(), bands[1][j].clone()] });
        }
        Ok(Grid { matrix: cluster.join(field, shape, placed)?, bands })
    }

    /// Sizes the tasks for a problem that reads this many coefficients of each entry.
    fn sized<'b>(&self, mut m: Remote<'b>, reach: usize) -> Remote<'b> {
        let share = tiles::subproblem_bytes(m.outline(), reach) / (TASKS_PER_WORKER * self.workers.count().max(1));
        // Halving the order leaves the number of entries as it is, so that no smaller size could be reached.
        let least = LEAST_TASK.max(3 * tiles::entry_bytes(m.outline()));
        m.cluster.task_size = self.task_size.unwrap_or(share.max(least)).max(1);
        m
    }

    /// [`Context::nullspace`] by the deterministic method. The vectors are cut as the matrix is, so that their product can
    /// be taken.
    pub fn nullspace(&self, m: Blocks, options: &NullspaceOptions) -> Result<Nullspace<Blocks>> {
        let Grid { matrix: mut m, bands } = self.grid(m)?;
        if options.right {
            m = m.transpose()?;
        }
        let m = self.sized(m, usize::MAX);
        let shift = widen(options.basis.shift.as_deref(), m.rows())?;
        let kernel =
            self.context.run(m.outline().field(), |engine| nullspace::by_approximants(engine, m, &shift, options))?;
        let Nullspace { basis, rank, degrees, minimal, method } = kernel;
        Ok(Nullspace {
            basis: in_blocks(&basis, &bands[usize::from(options.right)], options.right)?,
            rank,
            degrees,
            minimal,
            method,
        })
    }

    /// [`Context::rank`].
    pub fn rank(&self, m: Blocks) -> Result<usize> {
        // Its nullspace is on the shorter side.
        let m = self.grid(m)?.matrix;
        let m = self.sized(if m.rows() > m.cols() { m.transpose()? } else { m }, usize::MAX);
        self.context.run(m.outline().field(), |engine| nullspace::rank(engine, &m))
    }

    /// [`Context::approximant_basis`].
    pub fn approximant_basis(&self, f: Blocks, orders: &[usize], options: &BasisOptions) -> Result<Blocks> {
        let Grid { matrix, bands: [bands, _] } = self.grid(f)?;
        let (orders, shift) =
            (column_orders(matrix.outline(), orders)?, widen(options.shift.as_deref(), matrix.rows())?);
        let f = self.sized(matrix, orders.iter().copied().max().unwrap_or(0));
        let basis = self
            .context
            .run(f.outline().field(), |engine| normalize::approximants(engine, &f, &orders, &shift, options))?;
        in_blocks(&basis, &bands, false)
    }
}

/// A basis as a grid with these bands of columns, or its transpose.
fn in_blocks(basis: &Remote, columns: &[Vec<usize>], transposed: bool) -> Result<Blocks> {
    let (cluster, weights) = (basis.cluster, tiles::row_bytes(basis.outline(), usize::MAX));
    let vectors = tiles::bands_within(&weights, cluster.task_size.saturating_mul(columns.len()));
    let (basis, rows, cols) =
        if transposed { (basis.transpose()?, columns, &vectors[..]) } else { (basis.clone(), &vectors[..], columns) };
    let row_of = |rows: &Vec<usize>| {
        let start = |cols: &[usize]| {
            Ok((basis.select(rows, cols)?.gathered(usize::MAX, cluster.next_seat())?, [rows.clone(), cols.to_vec()]))
        };
        Ok(cluster.in_turns(cols, start)?.into_iter().map(|block| block.handle).collect())
    };
    rows.iter().map(row_of).collect()
}
