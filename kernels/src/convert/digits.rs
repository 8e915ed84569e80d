//! Between words and the lanes of a ring.
//!
//! Integers that are wider than a lane are cut into *digits* once, and then reduced for each prime.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{Ring, Vector, store_lanes};
use crate::simd::{Lane, Simd};

/// Integers that [`Kernel::gather`](crate::Kernel::gather) has cut: for each vector of them, `count` vectors of digits.
#[derive(Clone, Copy)]
pub struct Digits<'a> {
    pub(crate) words: &'a [u64],
    pub(crate) count: usize,
    /// The integers are below it.
    pub(crate) bound: u64,
}

/// Cuts words below `bound` into digits, in place. They fill whole vectors of the ring.
pub fn split<'a, S: Simd, L: Lane>(s: S, words: &'a mut [u64], bound: u64) -> Digits<'a> {
    let count = ((bound - 1).max(1).ilog2() / L::BITS + 1).next_power_of_two() as usize;
    let (all, parts) = (cast_slice_mut::<u64, S::V>(words), (64 / L::BITS) as usize);
    let positions = all.len() / parts;
    if const { L::BITS < 64 } {
        vectorized!(s, {
            for position in 0..positions {
                let source = &all[position * parts..][..parts];
                let [low, high] = s.unzip::<u32>(source[0], source[1]);
                let mut digits = [low, high, low, high];
                if const { L::BITS == 16 } {
                    let later = s.unzip::<u32>(source[2], source[3]);
                    let ([d0, d1], [d2, d3]) = (s.unzip::<u16>(low, later[0]), s.unzip::<u16>(high, later[1]));
                    // Several digits are reduced by a signed dot product.
                    let signs = s.splat(0x8000_u16);
                    [digits[0], digits[1]] =
                        if count == 1 { [d0; 2] } else { s.weave(s.xor(d0, signs), s.xor(d1, signs)) };
                    [digits[2], digits[3]] = s.weave(s.xor(d2, signs), s.xor(d3, signs));
                }
                match count {
                    1 => all[position] = digits[0],
                    2 => all[2 * position..][..2].copy_from_slice(&digits[..2]),
                    _ => all[4 * position..][..4].copy_from_slice(&digits),
                }
            }
        });
    }
    Digits { words: &words[..positions * count * S::WORDS], count, bound }
}

/// Reduces integers to loose values. Those beyond the end of `out` wrap around, and are added.
pub fn load<R: Ring>(r: &R, digits: Digits, out: &mut [u64]) {
    #[inline(always)]
    fn all<R: Ring, const N: usize, const REDUCE: bool>(r: R, digits: &[Vector<R>], out: &mut [Vector<R>]) {
        let (first, beyond) = digits.as_chunks::<N>().0.split_at((digits.len() / N).min(out.len()));
        for (x, digits) in out.iter_mut().zip(first) {
            *x = if REDUCE { r.reduce(*digits) } else { r.lift(digits[0]) };
        }
        for lap in beyond.chunks(out.len()) {
            for (x, digits) in out.iter_mut().zip(lap) {
                *x = r.add(r.tighten(*x), r.tighten(if REDUCE { r.reduce(*digits) } else { r.lift(digits[0]) }));
            }
        }
    }
    vectorized!(r.simd(), {
        let (r, source, out) = (*r, cast_slice(digits.words), cast_slice_mut(out));
        match digits.count {
            1 if digits.bound <= r.loose_bound() => all::<R, 1, false>(r, source, out),
            2 if const { R::Lane::BITS < 64 } => all::<R, 2, true>(r, source, out),
            4 if const { R::Lane::BITS < 32 } => all::<R, 4, true>(r, source, out),
            _ => all::<R, 1, true>(r, source, out),
        }
    })
}

/// Writes tight values times `scale` as integer lanes in `[0, p)`.
pub fn extract<R: Ring>(r: &R, values: &[u64], scale: u64, out: &mut [u64]) {
    vectorized!(r.simd(), {
        let (r, factor) = (*r, r.factor(r.constant(scale)));
        for (slot, x) in cast_slice_mut::<u64, Vector<R>>(out).iter_mut().zip(cast_slice(values)) {
            *slot = r.canonical(if scale == 1 { *x } else { r.mul(*x, factor) });
        }
    })
}

/// Writes integer lanes as words.
pub fn widen<S: Simd, L: Lane>(s: S, lanes: &[u64], out: &mut [u64]) {
    vectorized!(s, {
        for (words, x) in out.chunks_exact_mut(size_of::<S::V>() / size_of::<L>()).zip(cast_slice(lanes)) {
            store_lanes::<S, L>(s, words, *x);
        }
    })
}

/// Multiplies each row of loose values by its factor from [`Ring::constant`], giving tight values.
/// Rows whose factor is `None` stay as they are.
pub fn scale_rows<R: Ring>(r: &R, rows: &mut [u64], width: usize, factors: &[Option<[u64; 2]>]) {
    vectorized!(r.simd(), {
        let (r, mut rest) = (*r, cast_slice_mut::<u64, Vector<R>>(rows));
        for factor in factors {
            let row;
            (row, rest) = rest.split_at_mut(width);
            if let Some([w, companion]) = *factor {
                let factor = r.factor([R::Lane::of(w), R::Lane::of(companion)]);
                for x in row {
                    *x = r.mul(*x, factor);
                }
            }
        }
    })
}

/// Multiplies runs of loose values lane by lane, each by the same words below p. The products are tight.
pub struct LaneScaling<'a> {
    /// One for each lane of a run.
    pub factors: &'a [u64],
    /// From the first run on.
    pub runs: &'a mut [u64],
    pub count: usize,
    /// The vectors between runs.
    pub stride: usize,
    /// Whether each product becomes the next run, and not the run itself. That gives powers.
    pub is_chain: bool,
}

pub fn scale_lanes<R: Ring>(r: &R, job: LaneScaling) {
    vectorized!(r.simd(), {
        let (r, runs, ahead) = (*r, cast_slice_mut::<u64, Vector<R>>(job.runs), usize::from(job.is_chain) * job.stride);
        for (vector, words) in job.factors.chunks_exact(R::LANES).enumerate() {
            let mut factor = [r.simd().zero(); 2];
            let lanes = cast_slice_mut::<_, R::Lane>(&mut factor);
            for (lane, &word) in words.iter().enumerate() {
                [lanes[lane], lanes[R::LANES + lane]] = r.constant(word);
            }
            for index in (0..job.count).map(|run| run * job.stride + vector) {
                runs[index + ahead] = r.mul(runs[index], factor);
            }
        }
    })
}
