//! The product of packed panels: the inner loops of every matrix product.
//!
//! The left operand has a *panel* for each row, and the right one for each vector of columns. A panel
//! holds the steps of the inner product, once for each pass.
//!
//! With `SPLAT`, the lanes are neighbouring columns of one product, and left entries are broadcast.
//! Without, each lane has a product of its own.

use std::mem::MaybeUninit;
use std::ops::Range;

use bytemuck::{cast, cast_slice};

use super::dot::{Dot, MAX_PASSES, Value};
use crate::ring::Ring;
use crate::simd::Simd;
use crate::{Dims, Prefetcher};

/// From this many terms on, Winograd's trick saves more than its corrections cost.
const WINOGRAD_TERMS: usize = 12;
/// The most sums in a tile.
const MAX_SUMS: usize = 16;
/// A tile fetches one line for this many of its vector steps, but no more than the CPU can wait for at once.
const STEPS_PER_LINE: usize = 12;
const MAX_LINES: usize = 20;

/// How the panels of one operand lie in memory, in words.
#[derive(Clone, Copy)]
pub struct Spacing {
    pub pass: usize,
    pub panel: usize,
}

/// The panels for inner products of one length.
#[derive(Clone, Copy)]
pub struct PanelFormat {
    pub steps: usize,
    /// Whether Winograd's trick is used: (a₀ + b₁)(a₁ + b₀) = a₀b₀ + a₁b₁ + a₀a₁ + b₀b₁. Each panel
    /// is then followed by its *correction*, a vector with Σ x₀x₁ over the radix.
    pub paired: bool,
    pub left: Spacing,
    pub right: Spacing,
}

/// Sizes that guard raw pointers must not wrap around.
#[inline(always)]
pub fn times(a: usize, b: usize) -> usize {
    a.checked_mul(b).expect("the size of a panel fits a word")
}

/// Hides a number from the optimizer. That keeps a loop rolled, or an offset in a register of its own.
#[inline(always)]
fn opaque(mut _x: usize) -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: it is no instruction at all.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) _x, options(pure, nomem, nostack, preserves_flags));
    }
    _x
}

/// The constants of a class of inner products, for code that is compiled once for all classes. All counts but that
/// of the passes are powers of two.
#[derive(Clone, Copy)]
pub struct Geometry {
    /// The residues in a vector.
    pub lanes: usize,
    /// The words in a vector.
    pub words: usize,
    /// [`Dot::GROUP`].
    pub group: usize,
    /// [`Dot::PASSES`].
    pub passes: usize,
    /// [`Dot::FOLDS`].
    pub folds: bool,
    /// The size of a [`Dot::Unit`].
    pub unit_bytes: usize,
    units_words: usize,
    /// The size of a [`Dot::Operand`].
    pub operand_words: usize,
    winograd: bool,
}

impl Geometry {
    pub const fn of<D: Dot>() -> Self {
        assert!(D::GROUP.is_power_of_two() && size_of::<D::Unit>().is_power_of_two());
        Self {
            lanes: D::R::LANES,
            words: <D::R as Ring>::S::WORDS,
            group: D::GROUP,
            passes: D::PASSES,
            folds: D::FOLDS,
            unit_bytes: size_of::<D::Unit>(),
            units_words: size_of::<D::Units>() / 8,
            operand_words: size_of::<D::Operand>() / 8,
            winograd: D::WINOGRAD,
        }
    }

    /// The vectors that this many residues take.
    #[inline(always)]
    pub fn vectors(&self, residues: usize) -> usize {
        div_ceil_by_power_of_two(residues, self.lanes)
    }

    /// The steps that this many terms take.
    #[inline(always)]
    pub fn steps(&self, terms: usize) -> usize {
        div_ceil_by_power_of_two(terms, self.group)
    }

    /// The panels for inner products of this many terms.
    #[inline(always)]
    pub fn format(&self, terms: usize, splat: bool) -> PanelFormat {
        let steps = self.steps(terms);
        let paired = self.winograd && splat && terms >= WINOGRAD_TERMS;
        let right = self.spacing(times(steps, self.operand_words), paired);
        let left = if splat { self.spacing(times(self.vectors(terms), self.units_words), paired) } else { right };
        PanelFormat { steps, paired, left, right }
    }

    #[inline(always)]
    fn spacing(&self, pass: usize, paired: bool) -> Spacing {
        let used = times(pass, self.passes);
        // The correction goes here. Otherwise the gap keeps panels from sharing a set of the cache.
        let gap = if paired || used.is_multiple_of(64) { 8 } else { 0 };
        Spacing { pass, panel: used.checked_add(gap).expect("the size of a panel fits a word") }
    }
}

/// A division by a number that is known only at run time would take longer than a tiny product.
#[inline(always)]
fn div_ceil_by_power_of_two(count: usize, divisor: usize) -> usize {
    (count >> divisor.trailing_zeros()) + usize::from(count & (divisor - 1) != 0)
}

impl PanelFormat {
    #[inline(always)]
    pub fn new<D: Dot, const SPLAT: bool>(terms: usize) -> Self {
        const { Geometry::of::<D>() }.format(terms, SPLAT)
    }
}

/// Packed operands. Their fields are what makes the raw pointers of [`Tiles`] valid.
#[derive(Clone, Copy)]
struct Tiles<'a, D: Dot, const SPLAT: bool, const PAIRED: bool> {
    dot: D,
    /// From [`PanelFormat::new`] for this class and layout.
    format: PanelFormat,
    left: &'a [u64],
    right: &'a [u64],
    prefetcher: &'a Prefetcher,
}

/// Where results go: vector j of row i is at `i * stride + j * step`. With `SPLAT` the step is 1. Code that does not
/// know the type of a vector holds the slice as words.
pub struct Out<'a, V> {
    pub vectors: &'a mut [V],
    pub stride: usize,
    pub step: usize,
}

/// Writes the products divided by the radix, as tight values. The columns are counted in vectors.
pub fn multiply<D: Dot, const SPLAT: bool>(
    d: &D,
    dims: Dims,
    left: &[u64],
    right: &[u64],
    out: Out<Value<D>>,
    prefetcher: &Prefetcher,
) {
    let format = PanelFormat::new::<D, SPLAT>(dims.terms);
    assert!(D::FOLDS || format.steps <= d.capacity());
    assert!(left.as_ptr().cast::<Value<D>>().is_aligned() && right.as_ptr().cast::<Value<D>>().is_aligned());
    let s = d.ring().simd();
    if const { D::WINOGRAD && SPLAT } && format.paired {
        vectorized!(s, Tiles::<D, SPLAT, true> { dot: *d, format, left, right, prefetcher }.all(dims, out))
    } else {
        vectorized!(s, Tiles::<D, SPLAT, false> { dot: *d, format, left, right, prefetcher }.all(dims, out))
    }
}

/// [`Dot::finish`] for a class with one pass.
#[inline(always)]
fn finished<D: Dot>(d: D, sum: D::Sum, steps: usize) -> Value<D> {
    optimized_once!(d.ring().simd(), d.finish(&[sum], steps))
}

impl<D: Dot, const SPLAT: bool, const PAIRED: bool> Tiles<'_, D, SPLAT, PAIRED> {
    /// The full tile. Without `SPLAT` each left operand takes registers of its own.
    const ROWS: usize = match (SPLAT, D::SUM_REGISTERS == 1) {
        (true, _) => D::TILE.rows,
        (false, true) => 4,
        (false, false) => 2,
    };
    const VECTORS: usize = if SPLAT || D::SUM_REGISTERS > 2 { D::TILE.vectors } else { 2 };

    #[inline(always)]
    fn all(self, dims: Dims, mut out: Out<Value<D>>) {
        let (mut row, out) = (0, &mut out);
        while row < dims.rows {
            // Two tiles of 4 rows beat one of 6 and two single rows.
            row += match dims.rows - row {
                8.. if const { Self::ROWS == 8 } => self.band::<8>(row, dims.cols, out),
                6 | 7 | 9.. if const { Self::ROWS == 6 } => self.band::<6>(row, dims.cols, out),
                4.. if const { Self::ROWS >= 4 } => self.band::<4>(row, dims.cols, out),
                2.. if const { Self::ROWS == 2 || !SPLAT } => self.band::<2>(row, dims.cols, out),
                _ => self.band::<1>(row, dims.cols, out),
            };
        }
    }

    /// Computes `M` rows, and returns that number.
    #[inline(always)]
    fn band<const M: usize>(self, row: usize, cols: usize, out: &mut Out<Value<D>>) -> usize {
        let mut column = 0;
        while column < cols {
            if const { Self::VECTORS == 2 } && column + 2 <= cols {
                self.tile::<M, 2>(row, column, out);
                column += 2;
            } else {
                self.tile::<M, 1>(row, column, out);
                column += 1;
            }
        }
        M
    }

    #[inline(always)]
    fn tile<const M: usize, const N: usize>(self, row: usize, column: usize, out: &mut Out<Value<D>>) {
        let (d, r, PanelFormat { steps, left, right, .. }) = (self.dot, self.dot.ring(), self.format);
        let tile = Self {
            left: &self.left[times(row, left.panel)..][..times(M, left.panel)],
            right: &self.right[times(column, right.panel)..][..times(N, right.panel)],
            ..self
        };
        let step = if SPLAT { 1 } else { out.step };
        let slots = &mut out.vectors[row * out.stride + column * step..];
        let mut prefetcher = self.prefetcher.cursor();
        for _ in 0..(M * N * D::PASSES * steps / STEPS_PER_LINE).min(MAX_LINES) {
            prefetcher.fetch::<1>();
        }
        drop(prefetcher);
        if const { D::PASSES > 1 } {
            return tile.passes::<M, N>(Out { vectors: slots, stride: out.stride, step });
        }
        let sums = tile.sums::<M, N>(0);
        let correction = |panels: &[u64], spacing: Spacing, index: usize| -> Value<D> {
            cast_slice(&panels[index * spacing.panel + spacing.pass..][..<D::R as Ring>::S::WORDS])[0]
        };
        // A loop of this length is not always unrolled, and would then keep the sums in memory.
        macro_rules! finish_rows {
            ($($i:literal)*) => {$(
                if const { $i < M } {
                    let slots = &mut slots[$i * out.stride..][..(N - 1) * step + 1];
                    for j in 0..N {
                        slots[j * step] = finished(d, sums[$i % M][j], steps);
                        if const { PAIRED } {
                            let both = r.add_tight(correction(tile.left, left, $i), correction(tile.right, right, j));
                            slots[j * step] = r.sub_tight(slots[j * step], both);
                        }
                    }
                }
            )*};
        }
        finish_rows!(0 1 2 3 4 5 6 7);
    }

    /// All passes over the first panels. Their sums wait in memory, and are joined and finished in separate
    /// loops: in one, each chain of latencies would be too long for the CPU to overlap it with the next.
    #[inline(always)]
    fn passes<const M: usize, const N: usize>(self, out: Out<Value<D>>) {
        let mut waiting = [[MaybeUninit::<D::Sum>::uninit(); MAX_PASSES]; MAX_SUMS];
        for pass in 0..opaque(D::PASSES) {
            let sums = self.sums::<M, N>(pass);
            for place in 0..M * N {
                waiting[place][pass].write(sums[place / N][place % N]);
            }
        }
        /// # Safety
        /// The first `passes` sums are written.
        unsafe fn written<T>(sums: &mut [MaybeUninit<T>], passes: usize) -> &mut [T] {
            // SAFETY: `MaybeUninit<T>` has the layout of `T`, and the caller vouches for the values.
            unsafe { &mut *(std::ptr::from_mut(&mut sums[..passes]) as *mut [T]) }
        }
        for sums in &mut waiting[..opaque(M * N)] {
            // SAFETY: the loop above has written each pass of each of these places.
            self.dot.join(unsafe { written(sums, D::PASSES) });
        }
        for (place, sums) in waiting[..opaque(M * N)].iter_mut().enumerate() {
            // SAFETY: as above.
            out.vectors[place / N * out.stride + place % N * out.step] =
                self.dot.finish(unsafe { written(sums, D::PASSES) }, self.format.steps);
        }
    }

    /// One pass over the first `M` panels on the left and the first `N` on the right.
    #[inline(always)]
    fn sums<const M: usize, const N: usize>(self, pass: usize) -> [[D::Sum; N]; M] {
        let (d, steps) = (self.dot, self.format.steps);
        let (mut sums, mut done) = ([[d.empty(); N]; M], 0);
        loop {
            let end = if D::FOLDS { steps.min(done + d.capacity_of_pass(pass)) } else { steps };
            self.accumulate(&mut sums, pass, done..end);
            done = end;
            if done == steps {
                return sums;
            }
            for i in 0..M {
                for j in 0..N {
                    sums[i][j] = d.fold(sums[i][j]);
                }
            }
        }
    }

    #[inline(always)]
    fn accumulate<const M: usize, const N: usize>(self, sums: &mut [[D::Sum; N]; M], pass: usize, steps: Range<usize>) {
        let (d, PanelFormat { left, right, .. }) = (self.dot, self.format);
        assert!(steps.end <= self.format.steps && pass < D::PASSES);
        assert!(self.left.len() >= times(M, left.panel) && self.right.len() >= times(N, right.panel));
        // Left to itself, the optimizer finds each row from the one before, in every step.
        let mut rows = [self.left.as_ptr(); M];
        for i in 0..M {
            rows[i] = rows[i].wrapping_add(i * left.panel + pass * left.pass).map_addr(opaque);
        }
        macro_rules! left {
            ($i:expr, $step:expr) => {
                // SAFETY: the slice has M whole panels, each pass of which has a unit or an operand for each
                // step. It starts on a vector, and the spacing is in whole vectors.
                unsafe {
                    let start = rows[$i];
                    if SPLAT {
                        d.broadcast(&*start.cast::<D::Unit>().add($step))
                    } else {
                        *start.cast::<D::Operand>().add($step)
                    }
                }
            };
        }
        macro_rules! right {
            ($step:expr) => {{
                let mut operands = [<D::Operand as bytemuck::Zeroable>::zeroed(); N];
                for j in 0..N {
                    // SAFETY: as on the left, with N panels.
                    operands[j] = unsafe {
                        *self.right.as_ptr().add(j * right.panel + pass * right.pass).cast::<D::Operand>().add($step)
                    };
                }
                operands
            }};
        }
        let mut step = steps.start;
        while const { PAIRED } && step + 2 <= steps.end {
            let (b0, b1) = (right!(step), right!(step + 1));
            for i in 0..M {
                let (a0, a1) = (left!(i, step), left!(i, step + 1));
                for j in 0..N {
                    let (first, second) = (d.pair(cast(a0), cast(b1[j])), d.pair(cast(a1), cast(b0[j])));
                    sums[i][j] = d.mac::<false>(sums[i][j], cast(first), cast(second));
                }
            }
            step += 2;
        }
        while const { D::UNROLLS } && step + 2 <= steps.end {
            let (b0, b1) = (right!(step), right!(step + 1));
            for i in 0..M {
                let (a0, a1) = (left!(i, step), left!(i, step + 1));
                for j in 0..N {
                    sums[i][j] = d.mac::<SPLAT>(d.mac::<SPLAT>(sums[i][j], a0, b0[j]), a1, b1[j]);
                }
            }
            step += 2;
        }
        while step < steps.end {
            let b = right!(step);
            for i in 0..M {
                let a = left!(i, step);
                for j in 0..N {
                    sums[i][j] = d.mac::<SPLAT>(sums[i][j], a, b[j]);
                }
            }
            step += 1;
        }
    }
}

/// Runs the inner loop alone, on operands in the first-level cache and with no reduction, and
/// returns the number of multiply-adds. Its rate is the peak of this kind of product.
pub fn inner_loop<D: Dot>(d: &D, rounds: usize) -> usize {
    const TERMS: usize = 64;
    #[inline(always)]
    fn run<D: Dot, const PAIRED: bool, const M: usize, const N: usize>(dot: D, zeros: &[u64], rounds: usize) -> usize {
        let (format, mut sums) = std::hint::black_box((PanelFormat::new::<D, true>(TERMS), [[dot.empty(); N]; M]));
        let prefetcher = &Prefetcher::default();
        for round in 0..rounds * D::PASSES {
            let left = std::hint::black_box(zeros);
            let tiles = Tiles::<D, true, PAIRED> { dot, format, left, right: left, prefetcher };
            tiles.accumulate(&mut sums, round % D::PASSES, 0..format.steps);
        }
        std::hint::black_box(sums);
        rounds * TERMS * M * N * D::R::LANES
    }
    let format = PanelFormat::new::<D, true>(TERMS);
    crate::storage::scratch::with([(D::TILE.rows * format.left.panel).max(2 * format.right.panel)], |[zeros]| {
        zeros.fill(0);
        vectorized!(d.ring().simd(), {
            macro_rules! shapes {
                ($(($paired:literal, $rows:literal, $vectors:literal))*) => {$(
                    if const { D::WINOGRAD == $paired && D::TILE.rows == $rows && D::TILE.vectors == $vectors } {
                        return run::<D, $paired, $rows, $vectors>(*d, zeros, rounds);
                    }
                )*};
            }
            shapes!((false, 8, 2)(false, 6, 2)(false, 6, 1)(false, 4, 2)(false, 4, 1)(false, 2, 1)(true, 4, 2)(
                true, 4, 1
            ));
            unreachable!("each tile is listed")
        })
    })
}
