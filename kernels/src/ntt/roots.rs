//! The tables of twiddle factors.

use bytemuck::{cast_slice, cast_slice_mut};

use super::tree::{Tree, Twiddles};
use crate::ring::Ring;
use crate::simd::Lane;
use crate::{Buffer, OutOfMemory, Prefetcher};

/// Twiddle factors for transforms of up to `points` points, in the form of one ring.
pub(crate) struct Roots {
    pub points: usize,
    forward: Table,
    inverse: Table,
    half: [u64; 2],
}

/// The two parts of [`Ring::constant`], for each power of a root in bit-reversed order.
struct Table {
    values: Buffer,
    companions: Buffer,
}

impl Table {
    fn new<R: Ring>(r: R, root: u64, count: usize) -> Result<Self, OutOfMemory> {
        let (m, mut powers) = (r.modulus(), Buffer::scratch(count)?);
        powers[0] = 1;
        for known in (0..count.ilog2()).map(|level| 1 << level) {
            let step = m.multiplier(m.pow(root, (count / 2 / known) as u64));
            (0..known).for_each(|i| powers[known + i] = m.mul_by(powers[i], step));
        }
        let lanes = || Buffer::zeroed((count * size_of::<R::Lane>()).div_ceil(8));
        let mut table = Self { values: lanes()?, companions: lanes()? };
        let (values, companions) = (cast_slice_mut(&mut table.values), cast_slice_mut(&mut table.companions));
        for (i, &w) in powers.iter().enumerate() {
            [values[i], companions[i]] = r.constant(w);
        }
        Ok(table)
    }

    fn twiddles<R: Ring>(&self) -> Twiddles<'_, R> {
        Twiddles { values: cast_slice(&self.values), companions: cast_slice(&self.companions) }
    }
}

impl Roots {
    /// `root` is [`crate::Modulus::root_of_unity`].
    pub fn new<R: Ring>(r: R, root: u64, points: usize) -> Result<Self, OutOfMemory> {
        let (m, count) = (r.modulus(), points / 2);
        let root = m.pow(root, 1 << (m.two_adicity() - points.ilog2()));
        let (forward, inverse) = (Table::new(r, root, count)?, Table::new(r, m.inv(root), count)?);
        Ok(Self { points, forward, inverse, half: r.constant(m.get().div_ceil(2)).map(Into::into) })
    }

    pub fn tree<'a, R: Ring>(&'a self, ring: R, width: usize, prefetcher: &'a Prefetcher) -> Tree<'a, R> {
        Tree {
            ring,
            forward: self.forward.twiddles(),
            inverse: self.inverse.twiddles(),
            half: self.half.map(R::Lane::of),
            width,
            prefetcher,
        }
    }
}
