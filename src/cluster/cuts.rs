//! How the workers share a product: by tiles of its result, or by evaluation points.
//!
//! A tile needs a whole band of each factor. So with g×g tiles each factor is sent and evaluated g times, but nothing else moves.
//! By points, each entry is evaluated once, and its values are sent once, whatever the number of workers. Those are two to six
//! times as large as its coefficients. So tiles suit few workers, and points many, or products that need many tiles to fit in
//! memory. Times are in nanoseconds.

use std::any::Any;

use polmat_kernels::{Dims, Factors};

use super::bands::{self, ENTRY};
use crate::PolyMatrix;
use crate::domain::interface::{Domain, Window};
use crate::domain::problem::Problem;
use crate::domain::uneven::{is_plain, tight_problem_of};
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::multiply::Phases;

/// The time of a worker for a byte that it sends or receives, and for one of values that it only copies.
const SENT_BYTE: f64 = 0.8;
const COPIED_BYTE: f64 = 0.4;
/// The time of one more step that the leader waits for, and that of the scheduler for each task.
const STEP: f64 = 6e6;
const TASK: f64 = 0.7e6;
/// By points, a worker keeps the values on the right while those on the left pass. They may take this many times the size of a task.
const KEPT_TASKS: usize = 4;
/// A subproblem stays with the leader if a product in it takes this long on one worker.
const WORTH_SHARING: f64 = 150e6;

/// Which ways to share a product may be chosen. All but the first are for measurements and tests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cutting {
    /// The one of least estimated time.
    Fastest,
    /// Never by points.
    Tiles,
    /// By points and on all workers, wherever the factors allow that.
    Points,
}

/// What the planner knows of the workers.
#[derive(Clone, Copy)]
pub(super) struct Machines {
    pub count: usize,
    /// Of each.
    pub threads: usize,
    /// About the bytes that a task may take from one matrix.
    pub task_size: usize,
    pub cutting: Cutting,
}

/// The bands of rows on the left and of columns on the right, and the workers that take part.
pub(super) struct Cut {
    pub rows: Vec<Vec<usize>>,
    pub cols: Vec<Vec<usize>>,
    pub workers: usize,
    /// Present if the product is shared by points. Otherwise each pair of bands is one task.
    pub by_points: Option<Problem>,
}

/// The numbers of a cut, and its time.
#[derive(Clone, Copy)]
struct Estimate {
    bands: [usize; 2],
    workers: usize,
    by_points: Option<Problem>,
    time: f64,
}

/// What moving a byte of values costs, in the time of one thread of a worker.
pub(super) fn value_byte_time(threads: usize) -> f64 {
    COPIED_BYTE + 2.0 * SENT_BYTE * threads as f64
}

fn mean_len(m: &PolyMatrix, reach: usize) -> usize {
    m.size().div_ceil((m.rows() * m.cols()).max(1)).clamp(1, reach.max(1))
}

/// Whether the workers should share the products in a subproblem on this matrix, which reads so many coefficients of each entry.
pub(super) fn pays_to_share(domain: &dyn Domain, machines: Machines, m: &PolyMatrix, reach: usize) -> bool {
    let (rows, cols, len) = (m.rows(), m.cols(), mean_len(m, reach));
    // The base case of a σ-basis is faster than any recursion below it.
    machines.count > 1 && rows * cols > 0 && len > 2 * domain.leaf_order([rows, cols], rows) && {
        let time =
            domain.product_time(Dims::new(rows, rows, cols.min(rows)), Factors::new(len / 4, len / 2), Window::ALL);
        time > WORTH_SHARING * machines.threads as f64
    }
}

/// A product of two outlines, neither of which is zero.
pub(super) struct Product<'a> {
    pub domain: &'a dyn Domain,
    pub machines: Machines,
    pub factors: Factors<&'a PolyMatrix>,
    pub window: Window,
    /// The share of each factor that the first seat has, when that is given the first of so many bands of rows and of columns.
    pub local_shares: &'a dyn Fn([usize; 2]) -> Result<[f64; 2], crate::Error>,
}

impl Product<'_> {
    pub fn best_cut(&self) -> crate::Result<Cut> {
        let (Machines { count, cutting, .. }, Factors { left: a, right: b }) = (self.machines, self.factors);
        let weights = [bands::row_bytes(a, self.window.end), bands::row_bytes(&b.transpose()?, self.window.end)];
        let bytes = weights.each_ref().map(|weights| weights.iter().sum::<usize>());
        let teams = || (0..=count.ilog2()).map(|halvings| count >> halvings);
        let mut estimates = Vec::new();
        for workers in teams() {
            for rows in (1..=workers).filter(|&rows| workers % rows == 0 || rows == workers.isqrt()) {
                estimates.push(self.by_tiles([rows, workers / rows], bytes)?);
            }
        }
        let problem =
            tight_problem_of(a, b, self.window).filter(|problem| cutting != Cutting::Tiles && is_plain(a, b, problem));
        let teams = teams().filter(|&workers| workers == count || (workers > 1 && cutting == Cutting::Fastest));
        estimates.extend(teams.filter_map(|workers| self.by_points(problem?, workers)));
        let key =
            |estimate: &Estimate| (cutting == Cutting::Points && estimate.by_points.is_none(), estimate.time as u64);
        let Estimate { bands, workers, by_points, .. } =
            estimates.into_iter().min_by_key(key).expect("tiles are always possible");
        let [rows, cols] = [0, 1].map(|side| bands::bands(&weights[side], bands[side]));
        Ok(Cut { rows, cols, workers, by_points })
    }

    /// With a grid of workers, and more tiles where those would be too large. The inner dimension is not cut, as that would
    /// make sums of whole results.
    fn by_tiles(&self, grid: [usize; 2], bytes: [usize; 2]) -> crate::Result<Estimate> {
        let (Factors { left: a, right: b }, size, workers) = (self.factors, self.machines.task_size, grid[0] * grid[1]);
        let (lens, lines) = (self.factors.map(|m| mean_len(m, self.window.end)), [a.rows(), b.cols()]);
        let len = lens.sum().min(self.window.end).saturating_sub(self.window.start);
        let result = (lines[0] * lines[1]).saturating_mul(ENTRY + len * a.field().width().bytes());
        let mut bands =
            [0, 1].map(|side| bytes[side].div_ceil(size).max(1).next_multiple_of(grid[side]).min(lines[side]));
        while result / bands[0] / bands[1] > size && bands != lines {
            let side =
                usize::from(bands[0] == lines[0] || (bands[1] < lines[1] && bytes[0] / bands[0] < bytes[1] / bands[1]));
            bands[side] = lines[side].min(bands[side] + grid[side]);
        }
        let dims = Dims::new(lines[0].div_ceil(bands[0]), a.cols(), lines[1].div_ceil(bands[1]));
        let work = self.domain.product_time(dims, lens, self.window) / self.machines.threads as f64;
        let (tiles, local) = (bands[0] * bands[1], (self.local_shares)(bands)?);
        let [left, right] = [0, 1].map(|side| (1.0 - local[side]) * (bytes[side] / bands[side]) as f64);
        // A band on the right serves all tiles of a worker beside it.
        let received = left + right / bands[0].div_ceil(workers) as f64;
        let time =
            tiles.div_ceil(workers) as f64 * (work + 2.0 * SENT_BYTE * received + STEP) + 3.0 * TASK * tiles as f64;
        Ok(Estimate { bands, workers, by_points: None, time })
    }

    /// In each round, every worker has a band of rows. The rounds are repeated for each band of columns. Only the domain of odd
    /// primes has these phases.
    fn by_points(&self, problem: Problem, workers: usize) -> Option<Estimate> {
        let arithmetic = (self.domain as &dyn Any).downcast_ref::<Arithmetic>()?;
        let (Machines { threads, task_size, .. }, Dims { rows, terms, cols }) = (self.machines, problem.dims);
        let (_, entry) = Phases::plan(arithmetic, problem, value_byte_time(threads))?;
        let col_bands =
            (terms * cols).saturating_mul(entry).div_ceil(task_size.saturating_mul(KEPT_TASKS * workers)).min(cols);
        let width = cols.div_ceil(col_bands);
        let rounds = (rows * terms.max(width))
            .saturating_mul(entry)
            .div_ceil(task_size.saturating_mul(workers))
            .min(rows.div_ceil(workers));
        let problem = Problem { dims: Dims::new(rows, terms, width), ..problem };

        let remote_share = 1.0 - 1.0 / workers as f64;
        let byte_time = COPIED_BYTE + 2.0 * SENT_BYTE * remote_share * threads as f64;
        let work = Phases::plan(arithmetic, problem, byte_time)?.0.nanoseconds / (workers * threads) as f64;
        // Each round joins and packs the right factor anew.
        let repeated = ((rounds - 1) * terms * width) as f64 * entry as f64 * COPIED_BYTE / (workers * threads) as f64;
        let steps = (2 * rounds + 1) as f64 * (2.0 * STEP + TASK * (workers * (workers + 2)) as f64);
        let bands = [rounds * workers, col_bands];
        Some(Estimate { bands, workers, by_points: Some(problem), time: col_bands as f64 * (work + repeated + steps) })
    }
}
