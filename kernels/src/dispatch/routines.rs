//! The generic algorithms with their types erased, so that what is built on them is compiled once.

use bytemuck::cast_slice_mut;

use crate::convert::digits::{self, Digits, LaneScaling};
use crate::convert::grid::{self, Place, Writer};
use crate::convert::strip::{self, Polys, Strip};
use crate::elimination::{gauss_jordan, row_operations};
use crate::ntt::block::{self, Runs};
use crate::ntt::roots::Roots;
use crate::ring::Ring;
use crate::simd::{Lane, Simd, range};
use crate::{ChosenRows, CoefficientsMut, OutOfMemory, Prefetcher, RowSubtraction};

/// A transform of [`crate::ntt::tree`] on a power of two of rows.
#[derive(Clone, Copy)]
pub enum Walk {
    Forward {
        terms: usize,
        points: usize,
    },
    Inverse {
        points: usize,
    },
    DualForward {
        points: usize,
    },
    DualInverse {
        points: usize,
    },
    /// All points of each of several polynomials of `size` rows, or back.
    Each {
        size: usize,
        forward: bool,
    },
    /// All points of a block, down into the lanes of its vectors, or back.
    Block {
        runs: Runs,
        forward: bool,
    },
}

/// What depends only on the ring. Slices start on a vector, and widths are in vectors.
pub trait RingRoutines: Send + Sync {
    fn lanes(&self) -> usize;
    fn words(&self) -> usize;
    fn constant(&self, w: u64) -> [u64; 2];
    fn one(&self) -> [u8; 8];
    fn are_below(&self, rows: &mut dyn Iterator<Item = &[u64]>) -> bool;
    fn roots(&self, root: u64, points: usize) -> Result<Roots, OutOfMemory>;
    fn walk(&self, roots: &Roots, walk: Walk, x: &mut [u64], width: usize, prefetcher: &Prefetcher);
    fn split<'a>(&self, words: &'a mut [u64], bound: u64) -> Digits<'a>;
    fn load(&self, digits: Digits, out: &mut [u64]);
    fn extract(&self, values: &[u64], scale: u64, out: &mut [u64]);
    fn widen(&self, lanes: &[u64], out: &mut [u64]);
    fn scale_rows(&self, rows: &mut [u64], width: usize, factors: &[Option<[u64; 2]>]);
    fn scale_lanes(&self, job: LaneScaling);
    fn gather(&self, strip: Strip, polys: Polys, words: &mut [u64]);
    fn scatter(&self, strip: Strip, words: &[u64], skip: usize, len: usize, out: CoefficientsMut);
    fn write(&self, to: &mut Writer, place: Place, values: &[u64]);
    fn read(&self, grid: &[u64], stride: usize, place: Place, values: &mut [u64]);
    fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>);
    fn to_lanes(&self, words: &[u64], out: &mut [u64]);
    fn to_words(&self, vectors: &[u64], out: &mut [u64]);
    fn read_columns(&self, rows: ChosenRows, first: usize, lanes: &[usize], out: &mut [u64], stride: usize);
    fn subtract_multiples(&self, job: RowSubtraction);
}

impl<R: Ring> RingRoutines for R {
    fn lanes(&self) -> usize {
        R::LANES
    }

    fn words(&self) -> usize {
        R::S::WORDS
    }

    fn constant(&self, w: u64) -> [u64; 2] {
        Ring::constant(*self, w).map(Into::into)
    }

    fn one(&self) -> [u8; 8] {
        let mut bytes = [0; 8];
        bytes[..size_of::<R::Lane>()].copy_from_slice(bytemuck::bytes_of(&R::Lane::of(R::ONE)));
        bytes
    }

    fn are_below(&self, rows: &mut dyn Iterator<Item = &[u64]>) -> bool {
        range::are_below(self.simd(), rows, self.modulus().get())
    }

    fn roots(&self, root: u64, points: usize) -> Result<Roots, OutOfMemory> {
        Roots::new(*self, root, points)
    }

    fn walk(&self, roots: &Roots, walk: Walk, x: &mut [u64], width: usize, prefetcher: &Prefetcher) {
        let (tree, x) = (roots.tree(*self, width, prefetcher), cast_slice_mut(x));
        let size = x.len() / width;
        match walk {
            Walk::Forward { terms, points } => tree.forward(x, size, 0, terms, points),
            Walk::Inverse { points } => tree.inverse(x, size, 0, points),
            Walk::DualForward { points } => tree.dual_forward(x, size, 0, points),
            Walk::DualInverse { points } => tree.dual_inverse(x, size, 0, points, points),
            Walk::Each { size, forward } => {
                for x in x.chunks_exact_mut(size * width) {
                    if forward { tree.forward_full(x, size, 0) } else { tree.inverse_full(x, size, 0) }
                }
            }
            Walk::Block { runs, forward: true } => block::transform::<R, true>(&tree, x, runs),
            Walk::Block { runs, forward: false } => block::transform::<R, false>(&tree, x, runs),
        }
    }

    fn split<'a>(&self, words: &'a mut [u64], bound: u64) -> Digits<'a> {
        digits::split::<_, R::Lane>(self.simd(), words, bound)
    }

    fn load(&self, digits: Digits, out: &mut [u64]) {
        digits::load(self, digits, out);
    }

    fn extract(&self, values: &[u64], scale: u64, out: &mut [u64]) {
        digits::extract(self, values, scale, out);
    }

    fn widen(&self, lanes: &[u64], out: &mut [u64]) {
        digits::widen::<_, R::Lane>(self.simd(), lanes, out);
    }

    fn scale_rows(&self, rows: &mut [u64], width: usize, factors: &[Option<[u64; 2]>]) {
        digits::scale_rows(self, rows, width, factors);
    }

    fn scale_lanes(&self, job: LaneScaling) {
        digits::scale_lanes(self, job);
    }

    fn gather(&self, strip: Strip, polys: Polys, words: &mut [u64]) {
        strip::gather(self.simd(), strip, polys, words);
    }

    fn scatter(&self, strip: Strip, words: &[u64], skip: usize, len: usize, out: CoefficientsMut) {
        strip::scatter(self.simd(), strip, words, skip, len, out);
    }

    fn write(&self, to: &mut Writer, place: Place, values: &[u64]) {
        grid::write(self.simd(), to, place, values);
    }

    fn read(&self, grid: &[u64], stride: usize, place: Place, values: &mut [u64]) {
        grid::read(self.simd(), grid, stride, place, values);
    }

    fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>) {
        gauss_jordan::eliminate(self, rows, pivots, determinant);
    }

    fn to_lanes(&self, words: &[u64], out: &mut [u64]) {
        row_operations::to_lanes(self, words, out);
    }

    fn to_words(&self, vectors: &[u64], out: &mut [u64]) {
        row_operations::to_words(self, vectors, out);
    }

    fn read_columns(&self, rows: ChosenRows, first: usize, lanes: &[usize], out: &mut [u64], stride: usize) {
        row_operations::read_columns(self, rows, first, lanes, out, stride);
    }

    fn subtract_multiples(&self, job: RowSubtraction) {
        row_operations::subtract_multiples(self, job);
    }
}
