//! Products by evaluation and interpolation.
//!
//! For each prime, both operands are transformed into grids, with one row for each point, and the
//! rows are multiplied. Then each strip of the result is interpolated for all primes, recombined
//! and written out while it is in cache. A product whose grids would be large works in tiles.

use std::ops::Range;
use std::sync::Arc;

use polmat_kernels::{Buffer, Column, ColumnMut, Kernel, Layout, Ntt, NttShape, Side};

use super::Window;
use super::cost::{self, Phases};
use super::plan::{Kind, Plan, Problem, Scheme};
use super::points::Maps;
use crate::engine::Engine;
use crate::limits::scratch;
use crate::{Error, PolyMatrix, Result};

/// Grids may always take this many words; beyond, a share of what operands and result take.
const FREE_WORDS: usize = 12 << 20;
const MEMORY_SHARE: f64 = 0.7;

/// The values of a matrix at all points.
pub(super) struct Grid {
    words: Buffer,
    stride: usize,
}

impl Grid {
    fn new(rows: usize, width: usize) -> Result<Self> {
        // An odd number of cache lines spreads a column over all sets of the cache.
        let stride = (width.div_ceil(8) | 1) * 8;
        Ok(Self { words: scratch([rows, stride])?, stride })
    }

    fn row(&self, index: usize) -> &[u64] {
        &self.words[index * self.stride..][..self.stride]
    }
}

enum Transform {
    /// One for each prime.
    Ntt(Vec<Ntt>),
    Dense(Arc<Maps>),
}

/// A scheme, with its tables.
pub(super) struct Evaluator {
    problem: Problem,
    scheme: Scheme,
    phases: Phases,
    kernels: Vec<Kernel>,
    transform: Transform,
    /// The entries that are transformed together.
    width: usize,
    /// The coefficients of one entry in a row of a grid.
    per_row: usize,
}

impl Evaluator {
    pub fn new(engine: Engine, plan: &Plan, scheme: Scheme) -> Result<Self> {
        let arithmetic = engine.arithmetic();
        let route = &arithmetic.routes[scheme.route];
        let kernels = route
            .family
            .as_ref()
            .map_or(std::slice::from_ref(&route.kernel), |family| &family.kernels[..scheme.primes]);
        let transform = if scheme.ntt {
            let dual = if let Kind::Middle(side) = scheme.frame.kind { Some(side) } else { None };
            let shape = NttShape { layout: scheme.layout, rows: scheme.rows, dual };
            let ntt = |(index, kernel)| {
                let scale =
                    route.family.as_ref().map_or(1, |family| family.combiner(arithmetic, scheme.primes).scale(index));
                Ntt::new(kernel, shape, engine.field().modulus(), scale)
                    .ok_or_else(|| Error::Limit("out of memory for the roots of unity".into()))
            };
            Transform::Ntt(kernels.iter().enumerate().map(ntt).collect::<Result<_>>()?)
        } else {
            Transform::Dense(arithmetic.maps.get(&route.kernel, scheme.frame)?)
        };
        let (lanes, phases) = (route.kernel.lanes(), cost::phases(arithmetic, &plan.problem, &scheme));
        let (width, per_row) = if scheme.layout == Layout::Entries { (lanes, 1) } else { (1, lanes) };
        Ok(Self { problem: plan.problem, scheme, phases, kernels: kernels.to_vec(), transform, width, per_row })
    }

    /// The grids of a right operand, one for each prime.
    pub fn transform_right(&self, engine: Engine, b: &PolyMatrix) -> Result<Vec<Grid>> {
        (0..self.kernels.len()).map(|prime| self.forward(engine, prime, b, Side::Right, 0..b.cols())).collect()
    }

    /// The window of a·b. `kept` is from [`Self::transform_right`].
    pub fn product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, kept: Option<&[Grid]>) -> Result<PolyMatrix> {
        let operands = a.size() + b.size();
        let budget =
            FREE_WORDS.max((MEMORY_SHARE * (operands + a.rows() * b.cols() * self.problem.len()) as f64) as usize);
        self.product_within(engine, a, b, kept, budget)
    }

    /// [`Self::product`], with grids of about `budget` words at most.
    pub fn product_within(
        &self,
        engine: Engine,
        a: &PolyMatrix,
        b: &PolyMatrix,
        kept: Option<&[Grid]>,
        budget: usize,
    ) -> Result<PolyMatrix> {
        let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), self.problem.len());
        let mut out = scratch([m, n, len])?;
        let [height, width] = self.tile([m, k, n], kept.is_some(), budget);
        let tiles = (m.div_ceil(height) * n.div_ceil(width)) as f64;
        let mut done = 0.0;
        for (index, band) in out.chunks_mut(height * n * len).enumerate() {
            let rows = index * height..m.min((index + 1) * height);
            for cols in (0..n).step_by(width).map(|first| first..n.min(first + width)) {
                let product = |prime| {
                    let left = self.forward(engine, prime, a, Side::Left, rows.clone())?;
                    let dims = [rows.len(), k, cols.len().div_ceil(self.width)];
                    match kept {
                        Some(grids) => self.pointwise(engine, prime, dims, &left, &grids[prime]),
                        None => self.pointwise(
                            engine,
                            prime,
                            dims,
                            &left,
                            &self.forward(engine, prime, b, Side::Right, cols.clone())?,
                        ),
                    }
                };
                let grids = (0..self.kernels.len()).map(product).collect::<Result<Vec<Grid>>>()?;
                let lines = band.chunks_mut(n * len).map(|row| &mut row[cols.start * len..cols.end * len]);
                self.inverse(engine, &grids, lines.flat_map(|line| line.chunks_mut(self.width * len)).collect())?;
                done += 1.0;
                engine.part(0.0, done / tiles).report();
            }
        }
        if self.scheme.frame.kind == Kind::Wrapped {
            self.unwrap(engine, a, b, &mut out)?;
        }
        PolyMatrix::from_padded(engine.field(), [m, n], len, out)
    }

    /// The rows and columns of the largest tile within the budget. A kept operand is not cut.
    fn tile(&self, [m, k, n]: [usize; 3], kept: bool, budget: usize) -> [usize; 2] {
        let entries = budget / (self.scheme.rows * self.kernels[0].words()) * self.width;
        let mut parts = [1, 1];
        loop {
            let [h, w] = [m.div_ceil(parts[0]), n.div_ceil(parts[1])].map(|size| size.next_multiple_of(self.width));
            let cut_columns = !kept && w > h;
            if h * k + usize::from(!kept) * k * w + self.kernels.len() * h * w <= entries
                || (if cut_columns { w } else { h }) == self.width
            {
                return [h, w];
            }
            parts[usize::from(cut_columns)] += 1 + parts[usize::from(cut_columns)] / 8;
        }
    }

    fn work(&self) -> Result<Buffer> {
        scratch([match &self.transform {
            Transform::Ntt(ntts) => ntts[0].work_len(),
            Transform::Dense(maps) => {
                maps.evaluations.iter().chain([&maps.interpolation]).map(|map| map.work_len()).max().unwrap_or(0)
            }
        }])
    }

    /// Transforms some rows of a left operand, or some columns of a right one, into panels.
    fn forward(
        &self,
        engine: Engine,
        prime: usize,
        matrix: &PolyMatrix,
        side: Side,
        lines: Range<usize>,
    ) -> Result<Grid> {
        let (kernel, which) = (&self.kernels[prime], usize::from(side == Side::Right));
        let (skip, len, terms) = (self.scheme.frame.skips[which], self.scheme.frame.lens[which], self.problem.dims[1]);
        let entry = |line: usize, term: usize| {
            let entry = if side == Side::Left { matrix.at(line, term) } else { matrix.at(term, line) };
            &entry[skip.min(entry.len())..entry.len().min(skip + len)]
        };
        let strips = lines.len().div_ceil(self.width) * terms;
        let mut grid = Grid::new(self.scheme.rows, strips * kernel.words())?;
        // Tasks own whole cache lines.
        let size =
            strips.div_ceil(engine.tasks(strips, self.phases.forward[which])).next_multiple_of(8 / kernel.words());
        let mut tasks: Vec<Vec<&mut [u64]>> =
            (0..strips.div_ceil(size)).map(|_| Vec::with_capacity(self.scheme.rows)).collect();
        for row in grid.words.chunks_exact_mut(grid.stride) {
            tasks.iter_mut().zip(row.chunks_mut(size * kernel.words())).for_each(|(task, part)| task.push(part));
        }
        engine.for_each(tasks.into_iter().enumerate(), |(task, mut rows)| {
            let (mut work, mut strip) =
                (self.work()?, if self.per_row == 1 { scratch([len, self.width])? } else { Buffer::default() });
            for index in 0..size.min(strips - task * size) {
                engine.check()?;
                let (panel, term) = ((task * size + index) / terms, (task * size + index) % terms);
                let first = lines.start + panel * self.width;
                let coefficients = if self.width == 1 {
                    entry(first, term)
                } else {
                    let (mut entries, count, mut longest) = ([&[][..]; 16], self.width.min(lines.end - first), 0);
                    for (i, slot) in entries[..count].iter_mut().enumerate() {
                        *slot = entry(first + i, term);
                        longest = longest.max(slot.len());
                    }
                    kernel.gather(&entries[..count], &mut strip[..longest * self.width]);
                    &strip[..longest * self.width]
                };
                let to = ColumnMut { rows: &mut rows, index, side };
                match &self.transform {
                    Transform::Ntt(ntts) => ntts[prime].forward(coefficients, &mut work, to),
                    Transform::Dense(maps) => maps.evaluations[which].forward(coefficients, &mut work, to),
                }
            }
            Ok(())
        })?;
        Ok(grid)
    }

    fn pointwise(&self, engine: Engine, prime: usize, dims: [usize; 3], left: &Grid, right: &Grid) -> Result<Grid> {
        let (kernel, rows) = (&self.kernels[prime], self.scheme.rows);
        let mut grid = Grid::new(rows, dims[0] * dims[2] * kernel.words())?;
        let (size, stride) = (rows.div_ceil(engine.tasks(rows, self.phases.pointwise)), grid.stride);
        engine.for_each(grid.words.chunks_mut(size * stride).enumerate(), |(task, part)| {
            for (row, out) in (task * size..).zip(part.chunks_exact_mut(stride)) {
                engine.check()?;
                kernel.multiply(self.scheme.layout, dims, left.row(row), right.row(row), out);
            }
            Ok(())
        })?;
        Ok(grid)
    }

    /// Interpolates each column of the grids into the entries of the result that it stands for.
    fn inverse(&self, engine: Engine, grids: &[Grid], mut targets: Vec<&mut [u64]>) -> Result<()> {
        let (arithmetic, frame, primes) = (engine.arithmetic(), &self.scheme.frame, grids.len());
        let combiner =
            arithmetic.routes[self.scheme.route].family.as_ref().map(|family| family.combiner(arithmetic, primes));
        let vectors = frame.start / self.per_row..frame.end.div_ceil(self.per_row);
        let (offset, stride) =
            (frame.start % self.per_row, (vectors.len() * self.kernels[0].lanes()).next_multiple_of(8));
        let strip_len = self.problem.len() * self.width;
        let size = targets.len().div_ceil(engine.tasks(targets.len(), primes as f64 * self.phases.inverse));
        engine.for_each(targets.chunks_mut(size).enumerate(), |(task, targets)| {
            let (mut work, mut space) = (self.work()?, scratch([primes + 1, stride])?);
            let (residues, combined) = space.split_at_mut(primes * stride);
            for (index, out) in (task * size..).zip(targets) {
                engine.check()?;
                for (prime, (grid, residues)) in grids.iter().zip(residues.chunks_exact_mut(stride)).enumerate() {
                    let from = Column { grid: &grid.words, stride: grid.stride, index };
                    match &self.transform {
                        Transform::Ntt(ntts) => ntts[prime].inverse(from, &mut work, vectors.clone(), residues),
                        Transform::Dense(maps) => maps.interpolation.inverse(from, &mut work, residues),
                    }
                }
                match (combiner, self.width) {
                    (None, 1) => out.copy_from_slice(&residues[offset..][..strip_len]),
                    (Some(combiner), 1) => combiner.combine(&residues[offset..], stride, out),
                    (None, _) => self.kernels[0].scatter(&residues[..strip_len], out),
                    (Some(combiner), _) => {
                        combiner.combine(residues, stride, &mut combined[..strip_len]);
                        self.kernels[0].scatter(&combined[..strip_len], out);
                    }
                }
            }
            Ok(())
        })
    }

    /// Computes the coefficients from x^n on, and takes them back out of the product modulo x^n − 1.
    fn unwrap(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, out: &mut [u64]) -> Result<()> {
        let (p, size, len) = (engine.modulus(), self.scheme.frame.points, self.problem.len());
        let first = self.problem.window.start + size;
        let top = engine.aside().even_product(a, b, Window::of(first..self.problem.window.end))?;
        for (i, row) in out.chunks_exact_mut(b.cols() * len).enumerate() {
            for (j, entry) in row.chunks_exact_mut(len).enumerate() {
                let top = top.at(i, j);
                for t in 0..len - size {
                    entry[size + t] = top.get(t).copied().unwrap_or(0);
                    entry[t] = p.sub(entry[t], entry[size + t]);
                }
            }
        }
        Ok(())
    }
}
