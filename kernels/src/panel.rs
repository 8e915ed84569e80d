//! The product of packed panels: the inner loops of every matrix product.
//!
//! A *panel* is one vector for each term of the inner product. The right operand is a sequence of
//! panels, one for each vector of columns. The result is row-major, in vectors.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::grid::{Fence, Pointwise};
use crate::ring::{Dot, Operand, Ring};
use crate::simd::Simd;

/// What the lanes of a vector hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Neighbouring entries at one point: rows on the left, columns on the right and in the result.
    /// Left entries are broadcast. Best for large matrices.
    Entries,
    /// One entry at neighbouring points, so that each row and column is a panel. Fits any shape.
    Points,
    /// Entries in row-major order during the transforms, and points in the product. Fits any shape,
    /// and is faster than `Points` for short polynomials.
    Mixed,
}

/// Which factor of a product an operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The left factor.
    Left,
    /// The right factor.
    Right,
}

/// The bytes of the right operand that stay in the second-level cache while the left one passes.
const RIGHT_BLOCK_BYTES: usize = 256 << 10;
const MAX_RIGHT_PANELS: usize = 32;
/// The most rows that a tile or a vector has.
const MAX_ROWS: usize = 16;

/// How many right panels of `terms` vectors to keep in cache.
pub fn right_block<D: Dot>(terms: usize) -> usize {
    (RIGHT_BLOCK_BYTES / size_of::<Operand<D>>() / terms).clamp(2, MAX_RIGHT_PANELS) & !1
}

/// Rows, terms of the inner product, and vectors of columns.
pub type Dims = [usize; 3];

/// Where results go: vector j of row i is at `(i * width + j) * step`.
struct Out<'a, V> {
    vectors: &'a mut [V],
    width: usize,
    step: usize,
    stream: bool,
}

/// c = a·b / radix as tight values, row-major, in the layout `Entries`.
pub fn multiply<D: Dot>(d: &D, dims: Dims, a: &[Operand<D>], b: &[Operand<D>], c: &mut [Operand<D>]) {
    let (operands, out) = ([(cast_slice(a), 0), (cast_slice(b), 0)], cast_slice_mut(c));
    pointwise(
        d,
        Pointwise {
            layout: Layout::Entries,
            dims,
            points: 1,
            operands,
            out,
            stride: <D::R as Ring>::S::WORDS,
            stream: false,
        },
    );
}

/// The products divided by the radix, as tight values.
pub fn pointwise<D: Dot>(d: &D, job: Pointwise) {
    let ([rows, terms, width], s, _fence) = (job.dims, d.ring().simd(), Fence(job.stream));
    // The trick halves the products, but costs a pass over each operand.
    let pairs = D::PAIRS && rows >= 6 && terms >= 8 && (job.layout == Layout::Entries || width >= 6);
    match job.layout {
        Layout::Entries if D::PAIRS && pairs => vectorized!(s, each_point::<D, true, true>(*d, job)),
        _ if D::PAIRS && pairs => vectorized!(s, each_point::<D, false, true>(*d, job)),
        Layout::Entries => vectorized!(s, each_point::<D, true, false>(*d, job)),
        _ => vectorized!(s, each_point::<D, false, false>(*d, job)),
    }
}

#[inline(always)]
fn each_point<D: Dot, const SPLAT: bool, const PAIRS: bool>(dot: D, job: Pointwise) {
    let words = <D::R as Ring>::S::WORDS;
    let [(a, a_stride), (b, b_stride)] = job.operands;
    let (a, b, vectors) = (cast_slice(a), cast_slice(b), cast_slice_mut(job.out));
    let (block, zero) = (right_block::<D>(job.dims[1]), dot.ring().simd().zero());
    let mut space = ([zero; MAX_ROWS], [zero; MAX_RIGHT_PANELS]);
    for point in 0..job.points {
        let out =
            Out { vectors: &mut vectors[point..], width: job.dims[2], step: job.stride / words, stream: job.stream };
        let (a, b) = (&a[point * (a_stride / words)..], &b[point * (b_stride / words)..]);
        blocks::<D, SPLAT, PAIRS>(dot, job.dims, block, (a, b), (&mut space.0, &mut space.1), out);
    }
}

/// Rows of the left operand and a block of right panels, with their corrections if terms are paired.
#[derive(Clone, Copy)]
struct Tile<'a, D: Dot, const SPLAT: bool, const PAIRS: bool> {
    dot: D,
    terms: usize,
    left: &'a [Operand<D>],
    right: &'a [Operand<D>],
    left_corrections: &'a [Operand<D>],
    right_corrections: &'a [Operand<D>],
}

#[inline(always)]
fn blocks<D: Dot, const SPLAT: bool, const PAIRS: bool>(
    dot: D,
    [rows, terms, width]: Dims,
    block: usize,
    (a, b): (&[Operand<D>], &[Operand<D>]),
    (left_corrections, right_corrections): (&mut [Operand<D>], &mut [Operand<D>]),
    out: Out<Operand<D>>,
) {
    let panel_rows = if SPLAT { D::R::LANES } else { 1 };
    let group = panel_rows.max(D::TILE.0);
    let mut first_column = 0;
    while first_column < width {
        let columns = block.min(width - first_column);
        let right = &b[first_column * terms..][..columns * terms];
        if PAIRS {
            corrections(dot, right, terms, &mut right_corrections[..columns]);
        }
        for first_row in (0..rows).step_by(group) {
            let count = group.min(rows - first_row);
            let panels = count.div_ceil(panel_rows);
            let left = &a[first_row / panel_rows * terms..][..panels * terms];
            if PAIRS {
                corrections(dot, left, terms, &mut left_corrections[..panels]);
            }
            let (left_corrections, right_corrections) = (&left_corrections[..], &right_corrections[..]);
            let tile = Tile::<D, SPLAT, PAIRS> { dot, terms, left, right, left_corrections, right_corrections };
            let out = &mut Out { vectors: &mut out.vectors[(first_row * width + first_column) * out.step..], ..out };
            let row = tile.rows::<8>(0..count, columns, out);
            let row = tile.rows::<4>(row..count, columns, out);
            let row = tile.rows::<2>(row..count, columns, out);
            tile.rows::<1>(row..count, columns, out);
        }
        first_column += columns;
    }
}

/// Winograd's trick: (a₀ + b₁)(a₁ + b₀) = a₀b₀ + a₁b₁ + a₀a₁ + b₀b₁. This gives −Σ x₀x₁ for each panel.
#[inline(always)]
fn corrections<D: Dot>(d: D, panels: &[Operand<D>], terms: usize, out: &mut [Operand<D>]) {
    let (r, s) = (d.ring(), d.ring().simd());
    let unscale = s.splat64(r.modulus().neg(d.radix_squared()));
    for (index, out) in out.iter_mut().enumerate() {
        let mut total = s.zero();
        for part in panels[index * terms..][..terms].chunks(512) {
            // Two sums hide the latency of the multiplier.
            let (mut even, mut odd) = (d.empty(), d.empty());
            let (quads, rest) = part.as_chunks::<4>();
            for x in quads {
                (even, odd) = (d.mac::<false>(even, x[0], x[1]), d.mac::<false>(odd, x[2], x[3]));
            }
            if let [x, y, ..] = rest {
                even = d.mac::<false>(even, *x, *y);
            }
            total = r.add_tight(total, r.add_tight(d.finish(even, 256), d.finish(odd, 256)));
        }
        *out = d.finish(d.mac::<true>(d.empty(), unscale, total), 1);
    }
}

impl<D: Dot, const SPLAT: bool, const PAIRS: bool> Tile<'_, D, SPLAT, PAIRS> {
    /// Computes as many of `rows` as make whole tiles of height `M`, and returns the next row.
    #[inline(always)]
    fn rows<const M: usize>(self, rows: Range<usize>, columns: usize, out: &mut Out<Operand<D>>) -> usize {
        let mut row = rows.start;
        while M <= D::TILE.0 && row + M <= rows.end {
            let mut column = 0;
            while D::TILE.1 == 2 && column + 2 <= columns {
                self.compute::<M, 2>(row, column, out);
                column += 2;
            }
            while column < columns {
                self.compute::<M, 1>(row, column, out);
                column += 1;
            }
            row += M;
        }
        row
    }

    #[inline(always)]
    fn compute<const M: usize, const N: usize>(self, row: usize, column: usize, out: &mut Out<Operand<D>>) {
        let (d, terms) = (self.dot, self.terms);
        let mut sums = [[d.empty(); N]; M];
        if PAIRS {
            for i in 0..M {
                let left = if SPLAT {
                    d.ring().splat(cast_slice(self.left_corrections)[row + i])
                } else {
                    self.left_corrections[row + i]
                };
                for j in 0..N {
                    sums[i][j] = d.start(d.pair(left, self.right_corrections[column + j]));
                }
            }
        }
        let mut done = 0;
        loop {
            let end = terms.min(done + (d.capacity() << u32::from(PAIRS)));
            self.accumulate(&mut sums, row, column, done..end);
            done = end;
            if done == terms {
                break;
            }
            for i in 0..M {
                for j in 0..N {
                    sums[i][j] = d.fold(sums[i][j]);
                }
            }
        }
        for i in 0..M {
            for j in 0..N {
                let slot = &mut out.vectors[((row + i) * out.width + column + j) * out.step];
                // SAFETY: `pointwise` fences, and nothing here reads the result.
                unsafe { d.ring().simd().put(slot, d.finish(sums[i][j], terms), out.stream) };
            }
        }
    }

    /// Adds a range of terms to the tile at `row`, a multiple of `M`, and `column`.
    #[inline(always)]
    fn accumulate<const M: usize, const N: usize>(
        self,
        sums: &mut [[D::Sum; N]; M],
        row: usize,
        column: usize,
        range: Range<usize>,
    ) {
        let (d, terms, lanes) = (self.dot, self.terms, D::R::LANES);
        let panel_rows = if SPLAT { lanes } else { 1 };
        assert!(range.end <= terms && row.is_multiple_of(M));
        let left = self.left[row / panel_rows * terms..][..M.div_ceil(panel_rows) * terms].as_ptr();
        let right = self.right[column * terms..][..N * terms].as_ptr();
        macro_rules! left {
            ($i:expr, $t:expr) => {
                // SAFETY: `left` spans the panels of M rows, and t < terms. M and the lanes are
                // powers of two and M divides `row`, so the lane is within its vector.
                unsafe {
                    let vector = left.add($i / panel_rows * terms + $t);
                    if SPLAT {
                        d.ring().splat(*vector.cast::<<D::R as Ring>::Lane>().add(row % lanes + $i % lanes))
                    } else {
                        *vector
                    }
                }
            };
        }
        macro_rules! right {
            ($t:expr) => {{
                let mut vectors = [d.ring().simd().zero(); N];
                for j in 0..N {
                    // SAFETY: `right` spans N panels, and t < terms.
                    vectors[j] = unsafe { *right.add(j * terms + $t) };
                }
                vectors
            }};
        }
        let mut t = range.start;
        while PAIRS && t + 2 <= range.end {
            let (b0, b1) = (right!(t), right!(t + 1));
            for i in 0..M {
                let (a0, a1) = (left!(i, t), left!(i, t + 1));
                for j in 0..N {
                    sums[i][j] = d.mac::<false>(sums[i][j], d.pair(a0, b1[j]), d.pair(a1, b0[j]));
                }
            }
            t += 2;
        }
        while t < range.end {
            let b = right!(t);
            for i in 0..M {
                let a = left!(i, t);
                for j in 0..N {
                    sums[i][j] = d.mac::<SPLAT>(sums[i][j], a, b[j]);
                }
            }
            t += 1;
        }
    }
}

/// Runs the inner loop alone, on operands in the first-level cache and with no reduction, and
/// returns the number of multiply-adds. Its rate is the peak of this kind of product.
pub fn inner_loop<D: Dot>(d: &D, rounds: usize) -> usize {
    #[inline(always)]
    fn run<D: Dot, const PAIRS: bool, const M: usize, const N: usize>(dot: D, rounds: usize) -> usize {
        let operands = [dot.ring().simd().zero(); 256];
        let (terms, mut sums) = std::hint::black_box((32, [[dot.empty(); N]; M]));
        for _ in 0..rounds {
            let left = std::hint::black_box(&operands[..]);
            let tile =
                Tile::<D, true, PAIRS> { dot, terms, left, right: left, left_corrections: &[], right_corrections: &[] };
            tile.accumulate(&mut sums, 0, 0, 0..terms);
        }
        std::hint::black_box(sums);
        rounds * terms * M * N * D::R::LANES * D::GROUP
    }
    #[inline(always)]
    fn shaped<D: Dot, const PAIRS: bool>(dot: D, rounds: usize) -> usize {
        match D::TILE {
            (8, 2) => run::<D, PAIRS, 8, 2>(dot, rounds),
            (8, _) => run::<D, PAIRS, 8, 1>(dot, rounds),
            (4, 2) => run::<D, PAIRS, 4, 2>(dot, rounds),
            (4, _) => run::<D, PAIRS, 4, 1>(dot, rounds),
            _ => run::<D, PAIRS, 2, 1>(dot, rounds),
        }
    }
    vectorized!(d.ring().simd(), if D::PAIRS { shaped::<D, true>(*d, rounds) } else { shaped::<D, false>(*d, rounds) })
}
