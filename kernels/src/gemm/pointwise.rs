//! The products at each point of an evaluation. They come out divided by the radix, as tight values.

use bytemuck::cast_slice_mut;

use super::driver::{Blocking, Workspace};
use super::micro_kernels::MicroKernels;
use super::pack::{InLanes, Operand, Spaced};
use super::runs::{InnerProducts, LineFormat, Lines, Steps};
use super::write_back::{Destination, InLanesMut, Update};
use crate::storage::scratch;
use crate::{Dims, Prefetcher, Side};

/// The words of packed runs that are multiplied together: a part of the first-level cache.
const RUN_WORDS: usize = 2048;
/// Tiles gain nothing up to this many terms in each sum, or up to this many in all.
const TINY_TERMS: usize = 2;
const TINY_PRODUCTS: usize = 128;

/// Products of row-major matrices, one for each of some rows of two grids. Each result takes the place
/// of its left operand.
pub struct Pointwise<'a> {
    /// Of the matrices.
    pub dims: Dims,
    /// Whole rows, each with room for one vector beyond the operand and beyond the result.
    pub left: &'a mut [u64],
    /// The words between left operands.
    pub left_stride: usize,
    /// At least as many rows, each with room for one vector beyond the operand.
    pub right: &'a [u64],
    /// The words between right operands.
    pub right_stride: usize,
    /// Whether the grids are far enough for the next rows to be fetched during a product.
    pub far: bool,
}

/// Products of row-major matrices whose entries are runs of vectors, with a product in each lane. The result takes
/// the place of the left operand.
pub struct Lanewise<'a> {
    /// Of the matrices.
    pub dims: Dims,
    /// In a run.
    pub vectors: usize,
    /// With room for the result.
    pub left: &'a mut [u64],
    /// The right operand.
    pub right: &'a [u64],
}

impl Lanewise<'_> {
    /// Whether a product is too small for tiles, and takes its runs as a whole.
    pub fn is_tiny(dims: Dims) -> bool {
        dims.terms <= TINY_TERMS || dims.results() * dims.terms <= TINY_PRODUCTS
    }
}

fn blocking(kernels: &dyn MicroKernels, dims: Dims) -> Blocking<'_> {
    Blocking::new(kernels, Dims { cols: kernels.geometry().vectors(dims.cols), ..dims })
}

/// Whether [`of_entries`] needs room for a copy of a left operand, as that is not packed at once.
pub fn needs_spare(kernels: &dyn MicroKernels, dims: Dims) -> bool {
    !blocking(kernels, dims).has_one_left_block()
}

/// The words of a right operand of [`of_entries`] once it is packed. The rows on the left do not matter.
pub fn packed_words(kernels: &dyn MicroKernels, dims: Dims) -> usize {
    blocking(kernels, dims).right_words()
}

/// Packs a right operand of [`of_entries`] for many products.
pub fn pack_right(kernels: &dyn MicroKernels, dims: Dims, words: &[u64], panels: &mut [u64]) {
    blocking(kernels, dims).pack_whole_right(&Operand::Lanes(InLanes::Flat { words, stride: dims.cols }), panels);
}

/// Products whose entries are single lanes. With `packed`, the right operands are from [`pack_right`]. `spare` is as long as a
/// left row if [`needs_spare`] says so.
pub fn of_entries(kernels: &dyn MicroKernels, job: Pointwise, packed: bool, spare: &mut [u64]) {
    let (Dims { rows, terms, cols }, blocking, geometry) = (job.dims, blocking(kernels, job.dims), kernels.geometry());
    let words_of = |entries: usize| geometry.vectors(entries) * geometry.words;
    // The bytes between the end of a result and the end of its last vector.
    let padding = rows * cols * (8 * geometry.words / geometry.lanes)..8 * words_of(rows * cols);
    let mut prefetcher = Prefetcher::new(job.far);
    blocking.with_room(|panels, mut room| {
        for (words, right) in job.left.chunks_exact_mut(job.left_stride).zip(job.right.chunks(job.right_stride)) {
            prefetcher.clear();
            prefetcher.push_next(words, job.left_stride, words_of(rows * terms.max(cols)));
            let b = if packed {
                // Panels are read in order, which the CPU foresees.
                Operand::Panels(right)
            } else {
                prefetcher.push_next(right, job.right_stride, words_of(terms * cols));
                Operand::Lanes(InLanes::Flat { words: right, stride: cols })
            };
            let space = &mut Workspace::new(&mut room, &prefetcher);
            if blocking.has_one_left_block() {
                let a = blocking.pack_whole(&Operand::Lanes(InLanes::Flat { words, stride: terms }), panels);
                let c = &mut Destination::Lanes(InLanesMut::Flat { words, stride: cols });
                blocking.multiply_packed(a, &b, (c, Update::Set), space);
            } else {
                spare[..words.len()].copy_from_slice(words);
                let a = Operand::Lanes(InLanes::Flat { words: spare, stride: terms });
                let c = &mut Destination::Lanes(InLanesMut::Flat { words, stride: cols });
                blocking.multiply((&a, 1), &b, (c, Update::Set), panels, space);
            }
            // The transforms take whole vectors, and need all of their lanes in range.
            cast_slice_mut::<u64, u8>(words)[padding.clone()].fill(0);
        }
    });
}

/// Products whose entries are runs of vectors. `spare` has a vector for each entry on the left.
pub fn of_vectors(kernels: &dyn MicroKernels, job: Lanewise, spare: &mut [u64], prefetcher: &Prefetcher) {
    if Lanewise::is_tiny(job.dims) {
        return of_whole_runs(kernels, job);
    }
    let (Dims { rows, terms, cols }, step, blocking) = (job.dims, job.vectors, Blocking::lanewise(kernels, job.dims));
    let words = kernels.geometry().words;
    blocking.with_room(|panels, mut room| {
        let space = &mut Workspace::new(&mut room, prefetcher);
        for first in (0..step).map(|vector| vector * words) {
            let left = &mut job.left[first..];
            let b = Operand::Spaced(Spaced { vectors: &job.right[first..], step, stride: cols * step });
            if blocking.has_one_left_block() {
                let a =
                    blocking.pack_whole(&Operand::Spaced(Spaced { vectors: left, step, stride: terms * step }), panels);
                let c = &mut Destination::Spaced(Spaced { vectors: left, step, stride: cols * step });
                blocking.multiply_packed(a, &b, (c, Update::Set), space);
            } else {
                for (slot, run) in spare.chunks_exact_mut(words).zip(left.chunks(step * words)).take(rows * terms) {
                    slot.copy_from_slice(&run[..words]);
                }
                let a = Operand::Spaced(Spaced { vectors: spare, step: 1, stride: terms });
                let c = &mut Destination::Spaced(Spaced { vectors: left, step, stride: cols * step });
                blocking.multiply((&a, 1), &b, (c, Update::Set), panels, space);
            }
        }
    });
}

/// Multiplies as many vectors of each run at a time as stay in the cache.
fn of_whole_runs(kernels: &dyn MicroKernels, job: Lanewise) {
    let (Dims { rows, terms, cols }, run, geometry) = (job.dims, job.vectors, kernels.geometry());
    let mut format = LineFormat::new(geometry, run, terms);
    while format.vectors.is_multiple_of(2) && (rows + cols) * format.words > RUN_WORDS {
        format = LineFormat::new(geometry, format.vectors / 2, terms);
    }
    scratch::with([rows * format.words, cols * format.words], |[left, right]| {
        let mut done = 0;
        while done < run {
            let (values, others) = (&mut job.left[done * geometry.words..], &job.right[done * geometry.words..]);
            let steps = Steps { line: terms * run, entry: run };
            kernels.pack_lines(Side::Left, Lines { values, steps, count: rows, terms: 0..terms }, format, left);
            let steps = Steps { line: run, entry: cols * run };
            kernels.pack_lines(
                Side::Right,
                Lines { values: others, steps, count: cols, terms: 0..terms },
                format,
                right,
            );
            let (counts, out_steps) = ([rows, cols], Steps { line: cols * run, entry: run });
            kernels.inner_products(InnerProducts {
                format,
                left,
                right,
                counts,
                terms,
                out: values,
                out_steps,
                adds: false,
            });
            done += format.vectors;
        }
    });
}
