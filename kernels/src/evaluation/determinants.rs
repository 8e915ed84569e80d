//! The determinants of a matrix at a block of points, with one point in each lane.
//!
//! The elimination is Crout's, so each entry of L and of U is one inner product with one reduction. The lanes cannot choose
//! their own pivots. A point at which a leading minor vanishes is therefore left to the caller.
//!
//! Further rows B below the matrix A = L·U take part in the elimination, which leaves B·U⁻¹ in their place. A back substitution
//! makes that B·A⁻¹, and with the determinant the numerators of Cramer's rule.

use crate::convert::digits::LaneScaling;
use crate::gemm::linear_map::LinearMap;
use crate::gemm::runs::{InnerProducts, LineFormat, Lines, Steps};
use crate::{Buffer, Coefficients, CoefficientsMut, Kernel, Multiplier, OutOfMemory, Prefetcher, Side};

/// The coefficients of all entries of a matrix, packed for evaluation by a constant product.
pub struct PackedEntries(LinearMap);

impl PackedEntries {
    /// Packs polynomials of one length, whose coefficients are below p.
    pub fn new(kernel: &Kernel, entries: &[&[u64]]) -> Result<Self, OutOfMemory> {
        LinearMap::new(kernel.dot(), entries).map(Self)
    }
}

/// The values of a square matrix at a block of points modulo an odd prime, and the room to eliminate them.
pub struct Determinants<'k> {
    kernel: &'k Kernel,
    n: usize,
    /// With those below the square matrix.
    rows: usize,
    format: LineFormat,
    /// A run of vectors for each entry, in row-major order.
    grid: Buffer,
    /// The packed rows of −L, and then the packed columns of U.
    packed: Buffer,
    /// Two words for each point.
    words: Buffer,
    failed: Vec<usize>,
}

impl<'k> Determinants<'k> {
    /// Room for a matrix of n columns and at least as many rows, at this many vectors of points.
    pub fn new(kernel: &'k Kernel, [rows, n]: [usize; 2], vectors: usize) -> Result<Self, OutOfMemory> {
        let format = LineFormat::new(kernel.dot().geometry(), vectors, n);
        let grid = Buffer::scratch(rows * n * vectors * kernel.words())?;
        let packed = Buffer::scratch((rows + n) * format.words)?;
        let words = Buffer::scratch(2 * vectors * kernel.lanes())?;
        Ok(Self { kernel, n, rows, format, grid, packed, words, failed: Vec::new() })
    }

    /// The words that a matrix of this shape takes for each vector of points.
    pub fn words_per_vector(kernel: &Kernel, [rows, n]: [usize; 2]) -> usize {
        rows * n * kernel.words() + (rows + n) * LineFormat::new(kernel.dot().geometry(), 1, n).words
    }

    fn points(&self) -> usize {
        self.format.vectors * self.kernel.lanes()
    }

    fn run_words(&self) -> usize {
        self.format.vectors * self.kernel.words()
    }

    /// Evaluates all entries at no more points than the block has.
    pub fn evaluate(&mut self, entries: &PackedEntries, points: &[u64]) -> Result<(), OutOfMemory> {
        let (len, vectors, run_words, count) = (entries.0.inputs, self.format.vectors, self.run_words(), self.points());
        let (mut powers, words) = (Buffer::scratch(len * run_words)?, &mut self.words[..count]);
        words.fill(1);
        self.kernel.to_lanes(words, &mut powers[..run_words]);
        words[..points.len()].copy_from_slice(points);
        let job = LaneScaling { factors: words, runs: &mut powers, count: len - 1, stride: vectors, is_chain: true };
        self.kernel.ring().scale_lanes(job);
        entries.0.apply(self.kernel.dot(), &powers, &mut self.grid, vectors, &Prefetcher::default());
        Ok(())
    }

    /// Sets the values of the entry with this row-major index. Those that are not given are zero.
    pub fn set_values(&mut self, index: usize, values: Coefficients) {
        let (run_words, words) = (self.run_words(), &mut self.words[..values.len()]);
        CoefficientsMut::from(&mut *words).copy_from(values);
        self.kernel.to_lanes(words, &mut self.grid[index * run_words..][..run_words]);
    }

    /// Fills `out` with the determinants at the first points, and returns the places at which a pivot was zero. The values
    /// of the matrix are lost.
    pub fn eliminate(&mut self, out: &mut [u64]) -> &[usize] {
        let (p, n, run_words, points) = (self.kernel.modulus(), self.n, self.run_words(), self.points());
        // Each pivot is taken as a factor in Montgomery's form.
        out.fill(p.pow(p.multiplier(1).0, n as u64));
        self.failed.clear();
        for step in 0..n {
            if step > 0 {
                self.finish_entries([step, step], [1, n - step], step);
                self.finish_entries([step + 1, step], [self.rows - step - 1, 1], step);
            }
            let pivots = &mut self.words[..points];
            self.kernel.to_words(&self.grid[step * (n + 1) * run_words..][..run_words], pivots);
            out.iter_mut().zip(&*pivots).for_each(|(det, &pivot)| *det = p.mul_by(*det, Multiplier(pivot)));
            if step + 1 < self.rows {
                self.divide_column(step, out.len());
                self.pack_term(step, step + 1);
            }
        }
        self.failed.sort_unstable();
        self.failed.dedup();
        &self.failed
    }

    /// After [`Self::eliminate`] has found these determinants, makes −B·adj(A) of the rows B below the square matrix A.
    pub fn substitute(&mut self, determinants: &[u64]) {
        let (p, n, extra, run_words) = (self.kernel.modulus(), self.n, self.rows - self.n, self.run_words());
        // With rows and columns in reverse, the terms come in the order in which they are packed.
        let (square, below) = self.grid.split_at_mut(n * n * run_words);
        reverse_runs(square, run_words);
        below.chunks_exact_mut(n * run_words).for_each(|row| reverse_runs(row, run_words));
        for step in 1..n {
            self.pack_term(step - 1, n);
            self.finish_entries([n, step], [extra, 1], step);
        }
        // The rows still have the sign and the radix that `divide_column` gave them.
        let (unscale, points) = (p.multiplier(p.inv(self.kernel.dot().radix())), self.points());
        let factors = &mut self.words[..points];
        factors.iter_mut().zip(determinants).for_each(|(factor, &det)| *factor = p.mul_by(det, unscale));
        let (runs, stride) = (&mut self.grid[n * n * run_words..], self.format.vectors);
        self.kernel.ring().scale_lanes(LaneScaling { factors, runs, count: extra * n, stride, is_chain: false });
    }

    /// Fills `out` with an entry of the result of [`Self::substitute`], at all points of the block.
    pub fn numerators(&self, row: usize, col: usize, out: &mut [u64]) {
        let index = (self.n + row) * self.n + (self.n - 1 - col);
        self.kernel.to_words(&self.grid[index * self.run_words()..][..self.run_words()], out);
    }

    /// Subtracts the first terms of L·U from a block of entries, given by its corner and its size.
    fn finish_entries(&mut self, [row, col]: [usize; 2], counts: [usize; 2], terms: usize) {
        if counts[0] == 0 {
            return;
        }
        let (format, n, start) = (self.format, self.n, (row * self.n + col) * self.run_words());
        let (left, right) = (&self.packed[row * format.words..], &self.packed[(self.rows + col) * format.words..]);
        let (out, out_steps) = (&mut self.grid[start..], Steps { line: n * format.vectors, entry: format.vectors });
        self.kernel.dot().inner_products(InnerProducts {
            format,
            left,
            right,
            counts,
            terms,
            out,
            out_steps,
            adds: true,
        });
    }

    /// Makes the entries below the pivots a column of −L, times the radix by which an inner product divides.
    fn divide_column(&mut self, step: usize, used: usize) {
        let (p, n, points, run_words) = (self.kernel.modulus(), self.n, self.points(), self.run_words());
        let (pivots, room) = self.words.split_at_mut(points);
        for (place, pivot) in pivots[..used].iter_mut().enumerate().filter(|(_, pivot)| **pivot == 0) {
            self.failed.push(place);
            *pivot = 1;
        }
        p.divide_by_each(p.neg(self.kernel.dot().radix()), &mut pivots[..used], room);
        let (runs, stride) = (&mut self.grid[((step + 1) * n + step) * run_words..], n * self.format.vectors);
        self.kernel.ring().scale_lanes(LaneScaling {
            factors: pivots,
            runs,
            count: self.rows - step - 1,
            stride,
            is_chain: false,
        });
    }

    /// Packs the new column of −L from a row on, and the new row of U.
    fn pack_term(&mut self, step: usize, first_row: usize) {
        let (format, n, next, run_words) = (self.format, self.n, step + 1, self.run_words());
        if next == n {
            return;
        }
        let (dot, vectors) = (self.kernel.dot(), format.vectors);
        let (values, steps) = (&self.grid[first_row * n * run_words..], Steps { line: n * vectors, entry: vectors });
        let rows = Lines { values, steps, count: self.rows - first_row, terms: step..next };
        dot.pack_lines(Side::Left, rows, format, &mut self.packed[first_row * format.words..]);
        let (values, steps) = (&self.grid[next * run_words..], Steps { line: vectors, entry: n * vectors });
        let cols = Lines { values, steps, count: n - next, terms: step..next };
        dot.pack_lines(Side::Right, cols, format, &mut self.packed[(self.rows + next) * format.words..]);
    }
}

/// Reverses the order of some runs of words, each of which stays as it is.
fn reverse_runs(words: &mut [u64], run_words: usize) {
    let mut runs = words.chunks_exact_mut(run_words);
    while let (Some(first), Some(last)) = (runs.next(), runs.next_back()) {
        first.swap_with_slice(last);
    }
}
