//! The operations on a matrix that is a grid of blocks on the workers.

use std::cell::{Cell, OnceCell};

use super::bands;
use super::checkpoint::ClusterCheckpoint;
use super::cuts::{Cutting, Machines};
use super::link::{Cluster, outlines};
use super::pieces::RemoteBlock;
use super::remote::Remote;
use super::task::{Action, Selection};
use super::workers::{Handle, Workers};
use crate::algorithms::placed::Placed;
use crate::algorithms::{normalize, nullspace};
use crate::api::checks::column_orders;
use crate::domain::choose::domain_of;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_shape;
use crate::storage::base_field::BaseField;
use crate::storage::fingerprint::Description;
use crate::storage::poly_matrix::widen;
use crate::storage::wire::{exactly, malformed};
use crate::{BasisOptions, Context, Field, Nullspace, NullspaceOptions, Result};

/// A task takes about one part in so many of a worker's share of the whole problem, and at least so many bytes.
const TASKS_PER_WORKER: usize = 4;
const LEAST_TASK: usize = 32 << 20;

/// The rows of a grid.
pub type Blocks = Vec<Vec<Handle>>;

/// The process that runs the recursion. It takes the blocks of its input, and lets go of them once they have served.
pub struct Leader<'a> {
    context: &'a Context,
    workers: &'a dyn Workers,
    task_size: Option<usize>,
    cutting: Cutting,
}

/// The rows in each row of a grid, and the columns in each of its columns.
type Bands = [Vec<Vec<usize>>; 2];

/// The lines of consecutive bands of these sizes.
fn bands_of(sizes: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut lines = 0..;
    sizes.map(|size| lines.by_ref().take(size).collect()).collect()
}

impl<'a> Leader<'a> {
    /// The context is for its own work on constant matrices, for progress, cancellation and the checkpoint. A task takes about
    /// `task_size` bytes from one matrix, if that is given.
    pub fn new(context: &'a Context, workers: &'a dyn Workers, task_size: Option<usize>) -> Self {
        Self { context, workers, task_size, cutting: Cutting::Fastest }
    }

    /// Limits the ways in which products are shared.
    #[must_use]
    pub fn cutting(self, cutting: Cutting) -> Self {
        Self { cutting, ..self }
    }

    /// Runs an operation on the matrix of a grid.
    fn on_grid<T>(&self, blocks: Blocks, operation: impl FnOnce(Remote, Bands) -> Result<T>) -> Result<T> {
        let width = blocks.first().map_or(0, Vec::len);
        ensure_shape!(width > 0 && blocks.iter().all(|row| row.len() == width), "the blocks make no grid")?;
        let handles: Vec<Handle> = blocks.into_iter().flatten().collect();
        let outlines = outlines(self.workers, &handles)?.ok_or_else(malformed)?;
        let (field, shapes) =
            (outlines[0].field.clone(), outlines.iter().map(|outline| outline.shape).collect::<Vec<_>>());
        let [heights, widths]: [Vec<usize>; 2] = [
            shapes.iter().step_by(width).map(|shape| shape[0]).collect(),
            shapes[..width].iter().map(|shape| shape[1]).collect(),
        ];
        let shape = [heights.iter().sum(), widths.iter().sum()];
        check_shape(shape[0], shape[1])?;

        let (bands, mut placed) = ([&heights, &widths].map(|sizes| bands_of(sizes.iter().copied())), Vec::new());
        for (index, (handle, outline)) in handles.into_iter().zip(outlines).enumerate() {
            let (i, j, [rows, cols]) = (index / width, index % width, outline.shape);
            field.ensure_same(&outline.field)?;
            let (height, width) = (heights[i], widths[j]);
            ensure_shape!(
                (rows, cols) == (height, width),
                "block ({i}, {j}) is {rows}×{cols}, but its place is {height}×{width}"
            )?;
            let selection = Selection::whole([bands[0][i].clone(), bands[1][j].clone()]);
            placed.push(RemoteBlock { handle, seat: None, outline, selection });
        }
        let (cluster, checkpoint) = (self.cluster(word_prime(&field)?)?, OnceCell::new());
        operation(Remote::join(&cluster, &checkpoint, shape, placed)?, bands)
    }

    fn cluster(&self, field: Field) -> Result<Cluster<'a>> {
        let mut machines =
            Machines { count: self.workers.count().max(1), threads: 1, task_size: 0, cutting: self.cutting };
        let cluster = Cluster {
            workers: self.workers,
            field,
            domain: domain_of(self.context.settings.backend, &field.into()),
            machines: Cell::new(machines),
            turns: Cell::new(0),
        };
        let [threads] = exactly(cluster.answers(&[cluster.submit(Action::Threads, &[], None)?])?)?;
        machines.threads = u64::from_le_bytes(exactly(threads)?).max(1) as usize;
        cluster.machines.set(machines);
        Ok(cluster)
    }

    /// Sizes the tasks for a job that reads this many coefficients of each entry, and opens its checkpoint. `parts` describe it
    /// beside the matrix.
    fn begin(&self, m: &Remote, reach: usize, parts: Description) -> Result<()> {
        let machines = m.cluster.machines.get();
        let share = bands::subproblem_bytes(m.outline(), reach) / (TASKS_PER_WORKER * machines.count);
        // Halving the order leaves the number of entries as it is, so that no smaller size could be reached.
        let least = LEAST_TASK.max(3 * bands::entry_bytes(m.outline()));
        m.cluster.machines.set(Machines { task_size: self.task_size.unwrap_or(share.max(least)).max(1), ..machines });
        if let Some(store) = &self.context.settings.checkpoint {
            let (modulus, content) = (m.outline().field().modulus(), m.fingerprint(usize::MAX)?);
            let checkpoint = ClusterCheckpoint::begin(store, &[&parts, &modulus, &m.rows(), &m.cols(), &content])?;
            m.checkpoint.get_or_init(|| checkpoint);
        }
        Ok(())
    }

    /// [`Context::nullspace`] by the deterministic method. The vectors are cut as the matrix is, so that their product can
    /// be taken.
    pub fn nullspace(&self, m: Blocks, options: &NullspaceOptions) -> Result<Nullspace<Blocks>> {
        self.on_grid(m, |mut m, bands| {
            if options.right {
                m = m.transpose()?;
            }
            let shift = widen(options.basis.shift.as_deref(), m.rows())?;
            self.begin(&m, usize::MAX, &[&"nullspace", options])?;
            let kernel = self
                .context
                .run(m.outline().field(), |engine| nullspace::by_approximants(engine, m, &shift, options))?;
            let Nullspace { basis, rank, degrees, minimal, method } = kernel;
            let basis = in_blocks(&basis, &bands[usize::from(options.right)], options.right)?;
            Ok(Nullspace { basis, rank, degrees, minimal, method })
        })
    }

    /// [`Context::rank`].
    pub fn rank(&self, m: Blocks) -> Result<usize> {
        self.on_grid(m, |m, _| {
            // Its nullspace is on the shorter side.
            let m = if m.rows() > m.cols() { m.transpose()? } else { m };
            self.begin(&m, usize::MAX, &[&"rank"])?;
            self.context.run(m.outline().field(), |engine| nullspace::rank(engine, &m))
        })
    }

    /// [`Context::approximant_basis`].
    pub fn approximant_basis(&self, f: Blocks, orders: &[usize], options: &BasisOptions) -> Result<Blocks> {
        self.on_grid(f, |f, [bands, _]| {
            let (orders, shift) = (column_orders(f.outline(), orders)?, widen(options.shift.as_deref(), f.rows())?);
            self.begin(&f, orders.iter().copied().max().unwrap_or(0), &[&"approximant", &orders, options])?;
            let basis = self
                .context
                .run(f.outline().field(), |engine| normalize::approximants(engine, &f, &orders, &shift, options))?;
            in_blocks(&basis, &bands, false)
        })
    }
}

/// A basis as a grid with these bands of columns, or its transpose.
fn in_blocks(basis: &Remote, columns: &[Vec<usize>], transposed: bool) -> Result<Blocks> {
    let (cluster, weights) = (basis.cluster, bands::row_bytes(basis.outline(), usize::MAX));
    let vectors = bands::bands_within(&weights, cluster.machines.get().task_size.saturating_mul(columns.len()));
    let (basis, rows, cols) =
        if transposed { (basis.transpose()?, columns, &vectors[..]) } else { (basis.clone(), &vectors[..], columns) };
    let row_of = |rows: &Vec<usize>| {
        let start = |cols: &[usize], seat| {
            Ok((
                Remote::start(&[&basis.select(rows, cols)?], usize::MAX, Action::Keep, seat)?,
                [rows.clone(), cols.to_vec()],
            ))
        };
        Ok(cluster.in_turns(cols, start)?.into_iter().map(|block| block.handle).collect())
    };
    rows.iter().map(row_of).collect()
}

/// Workers take only matrices over a word-size prime.
fn word_prime(field: &BaseField) -> Result<Field> {
    let BaseField::Prime(field) = field else {
        return Err(crate::Error::InvalidArgument(format!(
            "a cluster needs a prime below 2^64, but the blocks are over {field}"
        )));
    };
    Ok(*field)
}
