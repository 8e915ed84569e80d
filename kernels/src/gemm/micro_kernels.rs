//! The parts of a matrix product that are compiled for each class of primes and each back end.

use bytemuck::{cast_slice, cast_slice_mut};

use super::dot::Dot;
use super::pack::{self, Flat, InLanes, Operand, Origin, VectorRows};
use super::panel::{self, Geometry, Out};
use super::runs::{self, InnerProducts, LineFormat, Lines};
use super::write_back::{Destination, Update, write_back};
use crate::{Dims, Prefetcher, Side};

/// Packing, the product of packed panels, and writing back. Slices of words start on a vector.
pub trait MicroKernels: Send + Sync {
    fn geometry(&self) -> &'static Geometry;
    /// The factor by which each product is divided.
    fn radix(&self) -> u64;
    /// The terms that a sum takes before it must be folded or finished.
    fn capacity(&self) -> usize;
    /// Packs `[rows, terms]` of a left operand, times `scale`.
    fn pack_left(&self, matrix: &Operand, origin: Origin, size: [usize; 2], scale: u64, panels: &mut [u64]);
    /// Packs `[terms, vectors]` of a right operand.
    fn pack_right(&self, matrix: &Operand, origin: Origin, size: [usize; 2], panels: &mut [u64]);
    /// Multiplies left by right panels. `splat` is false if they were packed from [`Operand::Spaced`].
    fn multiply(&self, splat: bool, dims: Dims, panels: [&[u64]; 2], out: Out<u64>, prefetcher: &Prefetcher);
    /// Updates `c`, from `[row, vector]` on, by a result whose rows have `cols` vectors.
    fn write_back(&self, result: &[u64], cols: usize, c: &mut Destination, place: [usize; 2], update: Update);
    /// Packs lines of runs for [`Self::inner_products`].
    fn pack_lines(&self, side: Side, lines: Lines, format: LineFormat, out: &mut [u64]);
    fn inner_products(&self, job: InnerProducts);
    /// Runs the inner loop alone, and returns the number of multiply-adds.
    fn inner_loop(&self, rounds: usize) -> usize;
}

impl<D: Dot> MicroKernels for D {
    fn geometry(&self) -> &'static Geometry {
        const { &Geometry::of::<D>() }
    }

    fn radix(&self) -> u64 {
        Dot::radix(*self)
    }

    fn capacity(&self) -> usize {
        Dot::capacity(*self) * D::GROUP
    }

    fn pack_left(&self, matrix: &Operand, origin: Origin, size: [usize; 2], scale: u64, panels: &mut [u64]) {
        match *matrix {
            Operand::Words(rows) => pack::left::<D, _, true>(self, rows, origin, size, scale, panels),
            Operand::Lanes(InLanes::Flat { words, stride }) => {
                pack::left::<D, _, true>(self, Flat(words, stride), origin, size, scale, panels)
            }
            Operand::Lanes(InLanes::Rows(_)) | Operand::Panels(_) => unreachable!("this is a right operand"),
            Operand::Spaced(runs) => pack::left::<D, _, false>(self, runs, origin, size, scale, panels),
        }
    }

    fn pack_right(&self, matrix: &Operand, origin: Origin, size: [usize; 2], panels: &mut [u64]) {
        match *matrix {
            Operand::Words(rows) => pack::right::<D, _, true>(self, rows, origin, size, panels),
            Operand::Lanes(InLanes::Flat { words, stride }) => {
                pack::right::<D, _, true>(self, Flat(words, stride), origin, size, panels)
            }
            Operand::Lanes(InLanes::Rows(rows)) => {
                pack::right::<D, _, true>(self, VectorRows(rows), origin, size, panels)
            }
            Operand::Spaced(runs) => pack::right::<D, _, false>(self, runs, origin, size, panels),
            Operand::Panels(_) => unreachable!("panels are not packed again"),
        }
    }

    fn multiply(&self, splat: bool, dims: Dims, [left, right]: [&[u64]; 2], out: Out<u64>, prefetcher: &Prefetcher) {
        let out = Out { vectors: cast_slice_mut(out.vectors), stride: out.stride, step: out.step };
        if splat {
            panel::multiply::<D, true>(self, dims, left, right, out, prefetcher);
        } else {
            panel::multiply::<D, false>(self, dims, left, right, out, prefetcher);
        }
    }

    fn write_back(&self, result: &[u64], cols: usize, c: &mut Destination, place: [usize; 2], update: Update) {
        write_back(&self.ring(), cast_slice(result), cols, c, place, update);
    }

    fn pack_lines(&self, side: Side, lines: Lines, format: LineFormat, out: &mut [u64]) {
        runs::pack(self, side, lines, format, out);
    }

    fn inner_products(&self, job: InnerProducts) {
        runs::inner_products(self, job);
    }

    fn inner_loop(&self, rounds: usize) -> usize {
        panel::inner_loop(self, rounds)
    }
}
