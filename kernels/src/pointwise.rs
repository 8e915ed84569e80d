//! The products at each point of an evaluation. They come out divided by the radix, as tight values.

use bytemuck::{Zeroable, cast_slice_mut};

use crate::Ahead;
use crate::dot::Dot;
use crate::gemm::{Blocking, FlatMut, Packed, Update};
use crate::pack::{self, Block, Flat};
use crate::panel::Dims;
use crate::ring::Ring;
use crate::simd::Simd;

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

fn blocking<D: Dot>(d: &D, dims: Dims) -> Blocking<true> {
    Blocking::new(d, Dims { cols: dims.cols.div_ceil(D::R::LANES), ..dims })
}

/// Whether [`of_entries`] needs room for a copy of a left operand, as that is not packed at once.
pub fn needs_spare<D: Dot>(d: &D, dims: Dims) -> bool {
    !blocking(d, dims).has_one_left_block()
}

/// Products whose entries are single lanes. `spare` is as long as a left row if [`needs_spare`] says so.
pub fn of_entries<D: Dot>(d: &D, job: Pointwise, spare: &mut [u64]) {
    let (Dims { rows, terms, cols }, blocking) = (job.dims, blocking(d, job.dims));
    let words_of = |entries: usize| entries.div_ceil(D::R::LANES) * <D::R as Ring>::S::WORDS;
    blocking.with_space::<D, _>(Ahead::new(job.far), |panels, space| {
        for (words, right) in job.left.chunks_exact_mut(job.left_stride).zip(job.right.chunks(job.right_stride)) {
            space.ahead.clear();
            space.ahead.push_next(words, job.left_stride, words_of(rows * terms.max(cols)));
            space.ahead.push_next(right, job.right_stride, words_of(terms * cols));
            let b = Flat { words: right, stride: cols };
            if blocking.has_one_left_block() {
                let block = Block { matrix: Flat { words, stride: terms }, first_row: 0, first_lane: 0 };
                pack::left::<D, Flat, true>(d, block, [rows, terms], 1, panels);
                let a = Packed { panels, first_row: 0, rows, first_term: 0, terms };
                blocking.multiply_packed(d, a, b, (&mut FlatMut { words, stride: cols }, Update::Set), space);
            } else {
                spare[..words.len()].copy_from_slice(words);
                let (a, c) = (Flat { words: spare, stride: terms }, &mut FlatMut { words, stride: cols });
                blocking.multiply(d, (a, 1), b, (c, Update::Set), (panels, space));
            }
            // The transforms take whole vectors, and need all of their lanes in range.
            let (lanes, end) = (cast_slice_mut::<u64, <D::R as Ring>::Lane>(words), rows * cols);
            lanes[end..end.next_multiple_of(D::R::LANES)].fill(Zeroable::zeroed());
        }
    });
}

/// Products whose entries are whole vectors, with a product in each lane. Each matrix is padded to an
/// even number of entries.
pub fn of_vectors<D: Dot>(d: &D, dims: Dims, left: &[u64], right: &[u64], result: &mut [u64], ahead: &Ahead) {
    let (Dims { rows, terms, cols }, blocking) = (dims, Blocking::<false>::new(d, dims));
    let (lanes, words) = (D::R::LANES, <D::R as Ring>::S::WORDS);
    let size = |entries: usize| entries.next_multiple_of(2) * words;
    blocking.with_space::<D, _>(ahead, |panels, space| {
        let operands = left.chunks(size(rows * terms)).zip(right.chunks(size(terms * cols)));
        for ((left, right), result) in operands.zip(result.chunks_mut(size(rows * cols))) {
            let (a, b) = (Flat { words: left, stride: terms * lanes }, Flat { words: right, stride: cols * lanes });
            result[rows * cols * words..].fill(0);
            let c = &mut FlatMut { words: result, stride: cols * lanes };
            blocking.multiply(d, (a, 1), b, (c, Update::Set), (panels, space));
        }
    });
}
