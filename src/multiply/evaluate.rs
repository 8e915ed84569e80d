//! Products by evaluation and interpolation.
//!
//! For each prime, both operands are transformed into grids, with one row for each point, and the
//! rows are multiplied. Then each strip of the result is interpolated for all primes, recombined
//! and written out while it is in cache. A product whose grids would be large works in tiles.

use std::ops::Range;
use std::sync::Arc;

use polmat_kernels::{Buffer, Columns, Kernel, Layout, Ntt, NttShape, Pointwise, Side, Values, memory_available};

use super::Window;
use super::cost::{self, Phases};
use super::plan::{Kind, Plan, Problem, Scheme};
use super::points::Maps;
use crate::engine::Engine;
use crate::limits::scratch;
use crate::matrix::{Rows, split_rows};
use crate::{Error, PolyMatrix, Result};

/// Grids may take this many words, or a share of what operands and result take, if the memory limit
/// allows. Tiles cost repeated transforms, so they are for large products only.
const FREE_WORDS: usize = 48 << 20;
/// Products that are smaller need not ask for the limit.
const SMALL_WORDS: usize = 1 << 12;
const MEMORY_SHARE: f64 = 0.7;
/// The nanoseconds of pointwise products between checks for cancellation.
const BATCH: f64 = 1e6;

/// The values of an operand: for each point, a vector for each strip.
pub(super) struct Grid {
    words: Buffer,
    stride: usize,
}

/// The values of a product: for each task, and for each strip, a vector for each of the task's points.
struct Product {
    words: Buffer,
    points: usize,
    /// Words between strips, and between tasks.
    strides: [usize; 2],
}

/// At least this many words. An odd number of cache lines spreads scattered stores over the cache.
fn padded(words: usize) -> usize {
    (words.div_ceil(8) | 1) * 8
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
        let (width, per_row) = if scheme.layout == Layout::Points { (1, lanes) } else { (lanes, 1) };
        Ok(Self { problem: plan.problem, scheme, phases, kernels: kernels.to_vec(), transform, width, per_row })
    }

    /// The grids of a right operand, one for each prime.
    pub fn transform_right(&self, engine: Engine, b: &PolyMatrix) -> Result<Vec<Grid>> {
        (0..self.kernels.len()).map(|prime| self.forward(engine, prime, b, Side::Right, 0..b.cols())).collect()
    }

    /// The window of a·b. `kept` is from [`Self::transform_right`].
    pub fn product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, kept: Option<&[Grid]>) -> Result<PolyMatrix> {
        let result = a.rows() * b.cols() * self.problem.len();
        let mut budget = FREE_WORDS.max((MEMORY_SHARE * (a.size() + b.size() + result) as f64) as usize);
        if a.size() + b.size() + result > SMALL_WORDS {
            budget = budget.min((memory_available() / 8).saturating_sub(result) / 3 * 2);
        }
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
                    let dims = [rows.len(), k, cols.len()];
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
                let grids = (0..self.kernels.len()).map(product).collect::<Result<Vec<Product>>>()?;
                let strip = self.width * len;
                let targets = if self.scheme.layout == Layout::Mixed {
                    band.chunks_mut(strip).collect()
                } else {
                    band.chunks_mut(n * len)
                        .flat_map(|row| row[cols.start * len..cols.end * len].chunks_mut(strip))
                        .collect()
                };
                self.inverse(engine, &grids, targets)?;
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
            // Mixed strips run on from one row of the result to the next.
            let cut_columns = !kept && w > h && self.scheme.layout != Layout::Mixed;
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
        let ((rows, columns), words) = (self.scheme.grid(self.width), kernel.words());
        let strips = self.scheme.strips([lines.len(), terms, 0], self.width)[0];
        let stride = padded(strips * columns * words);
        let mut grid = Grid { words: scratch([rows, stride])?, stride };
        // Tasks own whole cache lines.
        let size = strips.div_ceil(engine.tasks(strips, self.phases.forward[which])).next_multiple_of(8 / words);
        let tasks = Columns::split(&mut grid.words, stride, strips * columns * words, size * columns * words);
        engine.for_each(tasks.enumerate(), |(task, part)| {
            let (mut work, mut strip) =
                (self.work()?, if self.width > 1 { scratch([len, self.width])? } else { Buffer::default() });
            let own = task * size..strips.min((task + 1) * size);
            part.fill(side, self.phases.streams[0], |to| {
                let mut transform = |index: usize, entries: &[&[u64]]| {
                    let coefficients = if self.width == 1 {
                        entries[0]
                    } else {
                        let strip =
                            &mut strip[..entries.iter().map(|entry| entry.len()).max().unwrap_or(0) * self.width];
                        kernel.gather(entries, strip);
                        strip
                    };
                    match &self.transform {
                        Transform::Ntt(ntts) => ntts[prime].forward(coefficients, &mut work, to, index - own.start),
                        Transform::Dense(maps) => maps.evaluations[which].forward(
                            self.scheme.layout,
                            coefficients,
                            &mut work,
                            to,
                            index - own.start,
                        ),
                    }
                    engine.check()
                };
                let mut entries = [&[][..]; 16];
                if self.scheme.layout != Layout::Entries {
                    let (mut line, mut term) =
                        (lines.start + own.start * self.width / terms, own.start * self.width % terms);
                    return own.clone().try_for_each(|index| {
                        let count = self.width.min(lines.len() * terms - index * self.width);
                        for slot in &mut entries[..count] {
                            *slot = entry(line, term);
                            (line, term) = if term + 1 == terms { (line + 1, 0) } else { (line, term + 1) };
                        }
                        transform(index, &entries[..count])
                    });
                }
                // The matrix is read row by row; on the right, as many rows at a time as fill a cache line.
                let step = if side == Side::Left { terms } else { 8 / words };
                for (first, panel) in (0..terms)
                    .step_by(step)
                    .flat_map(|first| (own.start / terms..own.end.div_ceil(terms)).map(move |panel| (first, panel)))
                {
                    let line = lines.start + panel * self.width;
                    let entries = &mut entries[..self.width.min(lines.end - line)];
                    for term in (first..terms.min(first + step)).filter(|term| own.contains(&(panel * terms + term))) {
                        entries.iter_mut().zip(line..).for_each(|(slot, line)| *slot = entry(line, term));
                        transform(panel * terms + term, entries)?;
                    }
                }
                Ok(())
            })
        })?;
        Ok(grid)
    }

    fn pointwise(&self, engine: Engine, prime: usize, dims: [usize; 3], left: &Grid, right: &Grid) -> Result<Product> {
        let (kernel, words, (rows, columns)) =
            (&self.kernels[prime], self.kernels[prime].words(), self.scheme.grid(self.width));
        let all_columns = self.scheme.strips(dims, self.width)[2] * columns;
        let dims =
            if self.scheme.layout == Layout::Entries { [dims[0], dims[1], dims[2].div_ceil(self.width)] } else { dims };
        // Tasks take bands of rows of a large matrix. Otherwise they take points, and few at a time would
        // make interpolation read scattered memory.
        let time = self.phases.pointwise;
        let (bands, parts) = match engine.tasks(dims[0] / 128, time) {
            bands if bands > 1 && rows < 64 => (bands, 1),
            _ => (1, engine.tasks(rows / 32, time).max(engine.few_tasks(rows, time))),
        };
        let (height, points) = (dims[0].div_ceil(bands).next_multiple_of(self.width), rows.div_ceil(parts));
        let panel_rows = if self.scheme.layout == Layout::Entries { self.width } else { 1 };
        let stride = if points * words < 8 { points * words } else { padded(points * words) };
        let strides = [stride, (all_columns * stride).next_multiple_of(8)];
        let mut product = scratch([rows.div_ceil(points), strides[1]])?;
        let batch = ((BATCH * rows as f64 / self.phases.pointwise) as usize).max(1);
        let used = dims[0] * dims[2] * stride;
        let tasks = product.chunks_mut(strides[1]).enumerate().flat_map(|(part, words)| {
            words[..used]
                .chunks_mut(height * dims[2] * stride)
                .enumerate()
                .map(move |(band, words)| (part * points, band * height, words))
        });
        engine.for_each(tasks.collect::<Rows<_>>().into_iter(), |(first_point, first_row, part)| {
            let (own, dims) =
                (first_point..rows.min(first_point + points), [height.min(dims[0] - first_row), dims[1], dims[2]]);
            for first in own.clone().step_by(batch) {
                engine.check()?;
                let operands = [(left, first_row / panel_rows * dims[1] * words), (right, 0)]
                    .map(|(grid, skip)| (&grid.words[first * grid.stride + skip..], grid.stride));
                let (layout, points, out) =
                    (self.scheme.layout, batch.min(own.end - first), &mut part[(first - own.start) * words..]);
                kernel.multiply(Pointwise {
                    layout,
                    dims,
                    points,
                    operands,
                    out,
                    stride,
                    stream: self.phases.streams[1],
                });
            }
            Ok(())
        })?;
        // The last mixed strip has lanes beyond the entries, and the transforms need them in range.
        product.chunks_mut(strides[1]).for_each(|part| part[used..].fill(0));
        Ok(Product { words: product, points, strides })
    }

    /// Interpolates each strip of the products into the entries of the result that it stands for.
    fn inverse(&self, engine: Engine, grids: &[Product], mut targets: Vec<&mut [u64]>) -> Result<()> {
        let (arithmetic, frame, primes) = (engine.arithmetic(), &self.scheme.frame, grids.len());
        let combiner =
            arithmetic.routes[self.scheme.route].family.as_ref().map(|family| family.combiner(arithmetic, primes));
        let vectors = frame.start / self.per_row..frame.end.div_ceil(self.per_row);
        let (offset, stride) =
            (frame.start % self.per_row, (vectors.len() * self.kernels[0].lanes()).next_multiple_of(8));
        let in_place = combiner.is_none() && self.width == 1 && offset == 0;
        let strip_len = self.problem.len() * self.width;
        let size = targets.len().div_ceil(engine.tasks(targets.len(), primes as f64 * self.phases.inverse));
        engine.for_each(targets.chunks_mut(size).enumerate(), |(task, targets)| {
            let (mut work, mut space) = (self.work()?, scratch([primes + 1, stride])?);
            let (residues, combined) = space.split_at_mut(primes * stride);
            for (index, out) in (task * size..).zip(targets) {
                engine.check()?;
                for (prime, (grid, residues)) in grids.iter().zip(residues.chunks_exact_mut(stride)).enumerate() {
                    let residues = if in_place { &mut **out } else { residues };
                    let words = &grid.words[index * self.scheme.grid(self.width).1 * grid.strides[0]..];
                    let from = Values { words, rows: grid.points, strides: grid.strides };
                    match &self.transform {
                        Transform::Ntt(ntts) => ntts[prime].inverse(from, &mut work, vectors.clone(), residues),
                        Transform::Dense(maps) => {
                            maps.interpolation.inverse(self.scheme.layout, from, &mut work, residues)
                        }
                    }
                }
                match (combiner, self.width) {
                    _ if in_place => {}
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
        engine.each_row(&mut split_rows(out, a.rows(), b.cols() * len), |i, row| {
            for (j, entry) in row.chunks_exact_mut(len).enumerate() {
                let top = top.at(i, j);
                for t in 0..len - size {
                    entry[size + t] = top.get(t).copied().unwrap_or(0);
                    entry[t] = p.sub(entry[t], entry[size + t]);
                }
            }
        })
    }
}
