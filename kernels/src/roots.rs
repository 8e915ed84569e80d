//! The tables of twiddle factors.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::Ahead;
use crate::ntt::{Tree, Twiddles};
use crate::ring::Ring;
use crate::simd::Lane;

/// Twiddle factors for transforms of up to `points` points, in the form of one ring.
pub(crate) struct Roots {
    pub points: usize,
    /// Values and companions of the factors, then of their inverses.
    tables: [Vec<u64>; 4],
    half: [u64; 2],
}

impl Roots {
    /// `root` is [`crate::Modulus::root_of_unity`].
    pub fn new<R: Ring>(r: R, root: u64, points: usize) -> Option<Self> {
        let (m, count) = (r.modulus(), points / 2);
        let root = m.pow(root, 1 << (m.two_adicity() - points.ilog2()));
        let mut tables = [const { Vec::new() }; 4];
        let mut powers = Vec::new();
        powers.try_reserve_exact(count).ok()?;
        for (pair, root) in tables.as_chunks_mut::<2>().0.iter_mut().zip([root, m.inv(root)]) {
            powers.clear();
            powers.push(1);
            while powers.len() < count {
                let step = m.multiplier(m.pow(root, (count / 2 / powers.len()) as u64));
                (0..powers.len()).for_each(|i| powers.push(m.mul_by(powers[i], step)));
            }
            let words = (count * size_of::<R::Lane>()).div_ceil(8);
            for table in pair.iter_mut() {
                table.try_reserve_exact(words).ok()?;
                table.resize(words, 0);
            }
            let [values, companions] = pair.each_mut().map(|table| cast_slice_mut::<u64, R::Lane>(table));
            for (i, &w) in powers.iter().enumerate() {
                [values[i], companions[i]] = r.constant(w);
            }
        }
        Some(Self { points, tables, half: r.constant(m.get().div_ceil(2)).map(Into::into) })
    }

    pub fn tree<'a, R: Ring>(&'a self, ring: R, width: usize, ahead: &'a Ahead) -> Tree<'a, R> {
        let [a, b, c, d] = self.tables.each_ref().map(|table| cast_slice(table));
        Tree {
            ring,
            forward: Twiddles([a, b]),
            inverse: Twiddles([c, d]),
            half: self.half.map(R::Lane::of),
            width,
            ahead,
        }
    }
}
