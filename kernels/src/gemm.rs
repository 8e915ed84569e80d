//! The cache-blocked product of constant matrices, each given as a list of rows.

use crate::ring::{Dot, Operand, Ring};
use crate::simd::Simd;
use crate::{panel, scratch, strip};

/// What a product does to its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// c = a·b.
    Set,
    /// c = c + a·b.
    Add,
    /// c = c − a·b.
    Subtract,
}

/// Terms of the inner product in one block.
const TERM_BLOCK: usize = 512;
/// Rows packed together; each such block packs the right operand anew.
const ROW_BLOCK: usize = 512;
/// Rows whose results are written back together.
const RESULT_ROWS: usize = 64;

/// Updates `c` by a·b. Rows of `a` and `b` may be shorter than their matrix is wide, and then end
/// in zeros; the rows of `c` have one length.
pub fn gemm<D: Dot>(d: &D, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
    assert_eq!(a.len(), c.len());
    let (lanes, words) = (D::R::LANES, <D::R as Ring>::S::WORDS);
    let width = c.first().map_or(0, |row| row.len());
    if b.is_empty() || width == 0 {
        if update == Update::Set {
            c.iter_mut().for_each(|row| row.fill(0));
        }
        return;
    }
    // Scaling the left operand makes up for the radix, and carries the sign.
    let (ring, radix) = (d.ring(), d.radix());
    let scale = ring.constant(if update == Update::Subtract { ring.modulus().neg(radix) } else { radix });

    let most_terms = b.len().min(TERM_BLOCK);
    let most_steps = most_terms.div_ceil(D::GROUP);
    let block = panel::right_block::<D>(most_steps.max(256)).min(width.div_ceil(lanes));
    let sizes = [
        most_terms * lanes,
        a.len().min(ROW_BLOCK).div_ceil(lanes) * most_steps * words,
        block * most_steps * words,
        a.len().min(RESULT_ROWS) * block * words,
    ];
    scratch::with(sizes, |[staging, left, right, result]| {
        let [left, right, result] = [left, right, result].map(bytemuck::cast_slice_mut::<u64, Operand<D>>);
        for (index, b) in b.chunks(TERM_BLOCK).enumerate() {
            let (steps, add) = (b.len().div_ceil(D::GROUP), update != Update::Set || index > 0);
            for (a, c) in a.chunks(ROW_BLOCK).zip(c.chunks_mut(ROW_BLOCK)) {
                for (index_of_panel, rows) in a.chunks(lanes).enumerate() {
                    let staging = &mut staging[..b.len() * lanes];
                    strip::gather(ring.simd(), lanes, rows, index * TERM_BLOCK, staging);
                    pack_left(d, staging, scale, &mut left[index_of_panel * steps..][..steps]);
                }
                for column in (0..width).step_by(block * lanes) {
                    let vectors = block.min((width - column).div_ceil(lanes));
                    pack_right(d, b, column, vectors, right);
                    for (group, c) in c.chunks_mut(RESULT_ROWS).enumerate() {
                        let left = &left[group * (RESULT_ROWS / lanes) * steps..];
                        panel::multiply(d, [c.len(), steps, vectors], left, right, result);
                        write_back(d, result, vectors, c, column, add);
                    }
                }
            }
        }
    });
}

/// Puts operand `t` into its part of a lane that `GROUP` terms share.
#[inline(always)]
fn place<D: Dot>(d: D, slot: &mut Operand<D>, t: usize, x: Operand<D>) {
    let s = d.ring().simd();
    *slot = if t.is_multiple_of(D::GROUP) { x } else { s.or(*slot, s.shl32(x, (t % D::GROUP * 32 / D::GROUP) as u32)) };
}

/// Makes a left panel of a strip, times `scale`.
pub fn pack_left<D: Dot>(d: &D, strip: &[u64], scale: [<D::R as Ring>::Lane; 2], panel: &mut [Operand<D>]) {
    vectorized!(d.ring().simd(), {
        let (d, r) = (*d, d.ring());
        let scale = r.factor(scale);
        for (t, row) in strip.chunks_exact(D::R::LANES).enumerate() {
            place(d, &mut panel[t / D::GROUP], t, d.left(r.mul(r.load(row), scale)));
        }
    })
}

fn pack_right<D: Dot>(d: &D, b: &[&[u64]], column: usize, vectors: usize, panels: &mut [Operand<D>]) {
    vectorized!(d.ring().simd(), {
        let (d, r, lanes, steps) = (*d, d.ring(), D::R::LANES, b.len().div_ceil(D::GROUP));
        for (t, row) in b.iter().enumerate() {
            let mut rest = row.get(column..).unwrap_or(&[]);
            for j in 0..vectors {
                let x = match rest.split_at_checked(lanes) {
                    Some((whole, tail)) => {
                        rest = tail;
                        r.load(whole)
                    }
                    None => r.load(std::mem::take(&mut rest)),
                };
                place(d, &mut panels[j * steps + t / D::GROUP], t, d.right(x));
            }
        }
    })
}

fn write_back<D: Dot>(d: &D, result: &[Operand<D>], vectors: usize, c: &mut [&mut [u64]], column: usize, add: bool) {
    #[inline(always)]
    fn write<R: Ring>(r: R, words: &mut [u64], x: crate::ring::Vector<R>, add: bool) {
        let x = if add { r.add_tight(r.load(words), x) } else { x };
        r.store(words, x);
    }
    vectorized!(d.ring().simd(), {
        let (r, lanes) = (d.ring(), D::R::LANES);
        for (i, row) in c.iter_mut().enumerate() {
            let (row, result) = (&mut row[column..], &result[i * vectors..][..vectors]);
            let whole = vectors.min(row.len() / lanes);
            for (words, x) in row.chunks_exact_mut(lanes).zip(result) {
                write(r, words, *x, add);
            }
            if whole < vectors {
                write(r, &mut row[whole * lanes..], result[whole], add);
            }
        }
    })
}
