//! Evaluation and interpolation between strips and grids, and the products in between.
//!
//! Work space starts on a cache line, and widths are in vectors.

use std::ops::Range;
use std::sync::Arc;

use super::cosets::Cosets;
use crate::dispatch::routines::Walk;
use crate::ntt::block::Runs;
use crate::ntt::roots::Roots;
use crate::{Digits, Dims, Kernel, Lanewise, OutOfMemory, Place, Points, Pointwise, Prefetcher, Reading, Shape, Side};

/// A transform of one shape modulo one prime.
pub struct Transform {
    kernel: Kernel,
    shape: Shape,
    method: Method,
}

/// How far the rows of a right grid have been prepared for many products.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Preparation {
    /// They are as [`Transform::forward`] gives them.
    #[default]
    None,
    /// They have been through [`Transform::complete`].
    Completed,
    /// They are from [`Transform::pack`].
    Packed,
}

enum Method {
    Ntt { roots: Arc<Roots>, scale: u64 },
    Cosets(Box<Cosets>),
}

impl Transform {
    /// A transform whose products come out times `scale`. The prime must have the points.
    pub fn new(kernel: &Kernel, shape: Shape, scale: u64) -> Result<Self, OutOfMemory> {
        // The pointwise product divides by the radix.
        let (m, scale) = (kernel.modulus(), kernel.modulus().mul(scale, kernel.dot().radix()));
        let method = if let Points::Cosets { order } = shape.points {
            Method::Cosets(Box::new(Cosets::new(kernel, &shape, order, scale)?))
        } else {
            let size = shape.rows.next_power_of_two() * shape.points.run(kernel.lanes());
            // The size divides p − 1, so its inverse is −(p − 1)/size.
            Method::Ntt { roots: kernel.roots(size.max(2))?, scale: m.mul(scale, m.neg((m.get() - 1) >> size.ilog2())) }
        };
        Ok(Self { kernel: kernel.clone(), shape, method })
    }

    /// The words of its own tables.
    pub fn size(&self) -> usize {
        if let Method::Cosets(cosets) = &self.method { cosets.size() } else { 0 }
    }

    /// The rows of the strip that holds an operand with `len` coefficients.
    pub fn strip_rows(&self, len: usize) -> usize {
        len.div_ceil(self.shape.points.run(self.kernel.lanes())).max(1)
    }

    /// The rows of the strip that holds the wanted range.
    pub fn result_rows(&self) -> Range<usize> {
        let run = self.shape.points.run(self.kernel.lanes());
        self.shape.range.start / run..self.shape.range.end.div_ceil(run)
    }

    /// The rows of work space that it needs.
    pub fn work_rows(&self) -> usize {
        match &self.method {
            Method::Ntt { .. } => self.shape.rows.next_power_of_two(),
            Method::Cosets(cosets) => cosets.work_rows(),
        }
    }

    /// Evaluates a strip, and returns the rows of its values.
    pub fn forward<'a>(
        &self,
        side: Side,
        digits: Digits,
        width: usize,
        work: &'a mut [u64],
        prefetcher: &Prefetcher,
    ) -> &'a [u64] {
        let (ring, rows, row_words) = (self.kernel.ring(), self.shape.rows, width * self.kernel.words());
        let work = &mut work[..self.work_rows() * row_words];
        let roots = match &self.method {
            Method::Ntt { roots, .. } => roots,
            Method::Cosets(cosets) => return cosets.forward(side, digits, width, work, prefetcher),
        };
        ring.load(digits, work);
        let terms = (digits.words.len() / digits.count / row_words).min(self.work_rows());
        if self.shape.reading == Reading::Middle(side) && rows < self.work_rows() {
            work[terms * row_words..rows * row_words].fill(0);
            ring.walk(roots, Walk::DualForward { points: rows }, work, width, prefetcher);
        } else {
            ring.walk(roots, Walk::Forward { terms, points: rows }, work, width, prefetcher);
        }
        &work[..rows * row_words]
    }

    /// Interpolates some columns of a grid of products, and writes [`Self::result_rows`] as integer lanes.
    pub fn inverse(
        &self,
        grid: &[u64],
        stride: usize,
        place: Place,
        work: &mut [u64],
        out: &mut [u64],
        prefetcher: &Prefetcher,
    ) {
        let (ring, rows, width) = (self.kernel.ring(), self.shape.rows, place.width / self.kernel.words());
        let work = &mut work[..self.work_rows() * place.width];
        ring.read(grid, stride, place, &mut work[..rows * place.width]);
        let (roots, scale) = match &self.method {
            Method::Ntt { roots, scale } => (roots, *scale),
            Method::Cosets(cosets) => return cosets.inverse(width, work, out, prefetcher),
        };
        let dual = matches!(self.shape.reading, Reading::Middle(_));
        ring.walk(
            roots,
            if dual { Walk::DualInverse { points: rows } } else { Walk::Inverse { points: rows } },
            work,
            width,
            prefetcher,
        );
        let (mut first, mut rest) =
            (self.result_rows().start % self.work_rows(), &mut out[..self.result_rows().len() * place.width]);
        while !rest.is_empty() {
            let (values, part) = (&work[first * place.width..], rest.len().min(work.len() - first * place.width));
            ring.extract(values, scale, rest.split_off_mut(..part).expect("the part is within the rest"));
            first = 0;
        }
    }

    /// The words of work space that [`Self::multiply`] needs, for a left grid of this stride.
    pub fn multiply_len(&self, dims: Dims, stride: usize) -> usize {
        let Points::Blocks { vectors } = self.shape.points else {
            return if crate::gemm::pointwise::needs_spare(self.kernel.dot(), dims) { stride } else { 0 };
        };
        let right = Runs { node: 0, vectors, entries: dims.terms * dims.cols };
        (right.room() + dims.rows * dims.terms) * self.kernel.words()
    }

    /// Multiplies some rows of two grids, which start at the row `first`.
    pub fn multiply(&self, job: Pointwise, first: usize, right: Preparation, work: &mut [u64]) {
        match self.shape.points {
            Points::Blocks { vectors } => {
                self.multiply_blocks(job, vectors, first, right == Preparation::Completed, work)
            }
            _ => crate::gemm::pointwise::of_entries(self.kernel.dot(), job, right == Preparation::Packed, work),
        }
    }

    /// Packs a row of a right grid whose lanes are entries, into [`Kernel::packed_words`].
    pub fn pack(&self, dims: Dims, row: &[u64], panels: &mut [u64]) {
        assert!(!matches!(self.shape.points, Points::Blocks { .. }));
        crate::gemm::pointwise::pack_right(self.kernel.dot(), dims, row, panels);
    }

    /// Takes a row of a grid through the layers that [`Self::multiply`] would repeat for each product. The
    /// row has room for an even number of entries.
    pub fn complete(&self, row: &mut [u64], index: usize, entries: usize) {
        if let Points::Blocks { vectors } = self.shape.points {
            self.fused_layers(row, Runs { node: index, vectors, entries }, true, &Prefetcher::default());
        }
    }

    fn fused_layers(&self, row: &mut [u64], runs: Runs, forward: bool, prefetcher: &Prefetcher) {
        let Method::Ntt { roots, .. } = &self.method else { unreachable!("blocks are of roots of unity") };
        let block = &mut row[..runs.room() * self.kernel.words()];
        self.kernel.ring().walk(roots, Walk::Block { runs, forward }, block, 1, prefetcher);
    }

    /// Each block stays in cache from the last layers of both operands to the first ones of the result.
    fn multiply_blocks(&self, job: Pointwise, vectors: usize, first: usize, completed: bool, work: &mut [u64]) {
        let (Dims { rows, terms, cols }, run_words) = (job.dims, vectors * self.kernel.words());
        let (copy, spare) = work.split_at_mut((terms * cols).next_multiple_of(2) * run_words);
        let (right_words, mut prefetcher) = (terms * cols * run_words, Prefetcher::new(job.far));
        for (index, left) in job.left.chunks_exact_mut(job.left_stride).enumerate() {
            let runs = |entries| Runs { node: first + index, vectors, entries };
            let mut right = &job.right[index * job.right_stride..];
            prefetcher.clear();
            prefetcher.push_next(left, job.left_stride, rows * terms.max(cols) * run_words);
            prefetcher.push_next(right, job.right_stride, right_words);
            self.fused_layers(left, runs(rows * terms), true, &prefetcher);
            if !completed {
                copy[..right_words].copy_from_slice(&right[..right_words]);
                self.fused_layers(copy, runs(terms * cols), true, &prefetcher);
                right = copy;
            }
            crate::gemm::pointwise::of_vectors(
                self.kernel.dot(),
                Lanewise { dims: job.dims, vectors, left, right },
                spare,
                &prefetcher,
            );
            self.fused_layers(left, runs(rows * cols), false, &prefetcher);
        }
    }
}
