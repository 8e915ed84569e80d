//! The truncated additive FFT over GF(2^64) (Cantor, 1989; Lin, Chung and Han, 2014).
//!
//! Cantor's basis has β₀ = 1 and βᵢ² + βᵢ = βᵢ₋₁, and point k is the sum of the βᵢ for the bits i of k. The polynomial sₗ that vanishes
//! at the first 2^l points is then x² + x composed l times, and maps βᵢ to βᵢ₋ₗ. A polynomial is first written in the products of the sₗ,
//! by additions alone. Each layer of butterflies then takes one sₗ out, which is constant on each block of 2^l points.
//!
//! A transform is a list of elementary operations on rows, each of which has one value of several polynomials. So its transpose,
//! which gives middle products, is the same list read backwards.

use std::ops::Range;
use std::sync::LazyLock;

use super::field::BinaryModulus;
use super::lanes::{Lanes, portable_product};

/// t^64 + t^4 + t^3 + t + 1.
pub const TRANSFORM_FIELD: BinaryModulus = BinaryModulus::new(64, 0x1b);
/// The rows of a block that stays in the cache through all its layers.
const BLOCK_ROWS: usize = 128;

/// The sums β₁ + … + βᵢ₊₁, by which point 2b + 2 differs from point 2b if b ends in i ones.
static INCREMENTS: LazyLock<[u64; 63]> = LazyLock::new(|| {
    let fold = |x: u128| u128::from(x as u64) ^ portable_product((x >> 64) as u64, TRANSFORM_FIELD.top_power() as u64);
    // For each highest bit, a value of x² + x, and its argument in the low word.
    let mut images = [0_u128; 64];
    let reduced = |images: &[u128; 64], both: u128| {
        (0..64).rev().fold(both, |both, top| both ^ (images[top] * (both >> (64 + top) & 1)))
    };
    for x in (1..64).map(|bit| 1_u64 << bit) {
        let both = reduced(&images, (fold(fold(portable_product(x, x))) ^ u128::from(x)) << 64 | u128::from(x));
        images[both.ilog2() as usize - 64] = both;
    }
    let (mut beta, mut sum) = (1, 0);
    std::array::from_fn(|_| {
        beta = reduced(&images, u128::from(beta) << 64) as u64;
        sum ^= beta;
        sum
    })
});

#[derive(Clone, Copy, Debug)]
enum Operation {
    /// target += source.
    Add,
    /// target += c·source.
    AddMultiple,
    /// target += c·source, and then source += target.
    Butterfly,
    /// source += target, and then target += c·source.
    InverseButterfly,
}

/// One operation on two ranges of rows, which is repeated in some blocks that follow each other. Its factor c for block number b is
/// point 2b.
#[derive(Clone, Debug)]
struct Step {
    operation: Operation,
    /// Where the ranges start in a block.
    target: usize,
    source: usize,
    len: usize,
    block_rows: usize,
    blocks: Range<usize>,
}

/// A linear map on the first rows of a table. The other rows must start as zeros, and are work space.
#[derive(Clone, Debug, Default)]
pub struct AdditiveTransform {
    steps: Vec<Step>,
}

impl AdditiveTransform {
    /// From so many coefficients to the values at the first points, which are no fewer. The table has the next power of two as rows.
    pub fn evaluation(len: usize, points: usize) -> Self {
        let mut transform = Self::default();
        transform.convert(len, 0..len.next_power_of_two().ilog2());
        transform.evaluate(0, points.next_power_of_two(), points, len);
        transform
    }

    /// From the values at the first points to as many coefficients.
    pub fn interpolation(points: usize) -> Self {
        let (mut transform, mut conversion) = (Self::default(), Self::default());
        transform.interpolate(0, points.next_power_of_two(), points, true);
        conversion.convert(points, 0..points.next_power_of_two().ilog2());
        transform.steps.extend(conversion.steps.into_iter().rev());
        transform
    }

    /// The transposed map.
    #[must_use]
    pub fn transposed(mut self) -> Self {
        self.steps.reverse();
        for step in &mut self.steps {
            (step.target, step.source) = (step.source, step.target);
            step.operation = match step.operation {
                Operation::Butterfly => Operation::InverseButterfly,
                Operation::InverseButterfly => Operation::Butterfly,
                operation => operation,
            };
        }
        self
    }

    fn push(&mut self, mut step: Step) {
        // The factor of the first block is zero, so at most an addition is left of its operation.
        if step.blocks.contains(&0) && !matches!(step.operation, Operation::Add) {
            if !matches!(step.operation, Operation::AddMultiple) {
                let (target, source) = (step.source, step.target);
                self.push(Step { operation: Operation::Add, target, source, blocks: 0..1, ..step });
            }
            step.blocks.start = 1;
        }
        self.steps.extend(Some(step).filter(|step| step.len > 0 && !step.blocks.is_empty()));
    }

    /// An operation on the same rows of both halves of some blocks. An addition goes to the high half, and all else to the low one.
    fn between_halves(&mut self, operation: Operation, block_rows: usize, blocks: Range<usize>, rows: Range<usize>) {
        let [low, high] = [rows.start, block_rows / 2 + rows.start];
        let [target, source] = if matches!(operation, Operation::Add) { [high, low] } else { [low, high] };
        self.push(Step { operation, target, source, len: rows.len(), block_rows, blocks });
    }

    /// Changes the basis within these bits of the index of a coefficient, by a Taylor expansion at sₖ = x^(2^k) + x for a power of two k.
    fn convert(&mut self, len: usize, bits: Range<u32>) {
        let Some(k) = (bits.len() as u32).saturating_sub(1).checked_ilog2().map(|power| 1 << power) else { return };
        for bit in (bits.start + k..bits.end).rev() {
            // Each block is divided by x^half + x^lower, from the top down.
            let (half, lower) = (1 << bit, 1 << (bit - k));
            for sources in [2 * half - lower..2 * half, half..2 * half - lower] {
                let (whole, target, source) = (len / (2 * half), sources.start - half + lower, sources.start);
                let step = Step {
                    operation: Operation::Add,
                    target,
                    source,
                    len: sources.len(),
                    block_rows: 2 * half,
                    blocks: 0..whole,
                };
                self.push(step.clone());
                self.push(Step {
                    len: (source..sources.end.min(len % (2 * half))).len(),
                    blocks: whole..whole + 1,
                    ..step
                });
            }
        }
        self.convert(len, bits.start + k..bits.end);
        self.convert(len, bits.start..bits.start + k);
    }

    /// The layers of one block, from the largest down.
    fn layers(block: usize, size: usize) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
        (0..size.ilog2()).map(move |depth| (size >> depth, block << depth..(block + 1) << depth))
    }

    /// Gives a block its first values. Only its first rows are `filled`, and the others are zero.
    fn evaluate(&mut self, block: usize, size: usize, needed: usize, filled: usize) {
        if size <= BLOCK_ROWS && needed == size && filled == size {
            return Self::layers(block, size)
                .for_each(|(rows, blocks)| self.between_halves(Operation::Butterfly, rows, blocks, 0..rows / 2));
        }
        let (half, own) = (size / 2, block..block + 1);
        let (both, filled) = (filled.saturating_sub(half), filled.min(half));
        if needed <= half {
            self.between_halves(Operation::AddMultiple, size, own, 0..both);
        } else {
            self.between_halves(Operation::Butterfly, size, own.clone(), 0..both);
            self.between_halves(Operation::Add, size, own, both..filled);
            self.evaluate(2 * block + 1, half, needed - half, filled);
        }
        self.evaluate(2 * block, half, needed.min(half), filled);
    }

    /// Gives a block its coefficients, from its first values and its other coefficients. Those may be known to be zero.
    fn interpolate(&mut self, block: usize, size: usize, known: usize, has_zeros: bool) {
        let (half, own) = (size / 2, block..block + 1);
        if size <= BLOCK_ROWS && known == size {
            let layers = Self::layers(block, size).rev();
            layers
                .for_each(|(rows, blocks)| self.between_halves(Operation::InverseButterfly, rows, blocks, 0..rows / 2));
        } else if known >= half.max(1) {
            self.interpolate(2 * block, half, half, false);
            self.between_halves(Operation::Add, size, own.clone(), known - half..half);
            self.interpolate(2 * block + 1, half, known - half, false);
            self.between_halves(Operation::InverseButterfly, size, own, 0..if has_zeros { known - half } else { half });
        } else if known > 0 {
            self.between_halves(Operation::AddMultiple, size, own.clone(), known..half);
            self.interpolate(2 * block, half, known, false);
            self.between_halves(Operation::AddMultiple, size, own, 0..half);
        }
    }
}

/// The products with a constant in [`TRANSFORM_FIELD`].
#[inline(always)]
fn times<L: Lanes>(l: L, a: L::V, factor: L::V) -> L::V {
    let (even, odd) = (l.mul::<0x00>(a, factor), l.mul::<0x11>(a, factor));
    // The high word has 63 bits. What its product with t^64 = (t + 1)·(t³ + 1) has beyond 64 bits is added to it first.
    let high = l.highs(even, odd);
    let high = l.xor(high, l.xor(l.shr(high, 60), l.shr(high, 61)));
    let high = l.xor(high, l.shl(high, 1));
    l.xor(l.lows(even, odd), l.xor(high, l.shl(high, 3)))
}

/// Applies a transform to a table whose rows have this many words, which are whole vectors.
pub fn apply<L: Lanes>(l: L, transform: &AdditiveTransform, table: &mut [u64], width: usize) {
    let increments = &*INCREMENTS;
    carryless!(l, {
        for step in &transform.steps {
            // A bit of the Gray code stands for all the lower bits of the number.
            let (mut point, mut code, len) = (0, step.blocks.start ^ step.blocks.start >> 1, step.len * width);
            while code > 0 {
                (point, code) = (point ^ increments[code.trailing_zeros() as usize], code & (code - 1));
            }
            macro_rules! each {
                (|$factor:pat_param, $target:ident, $source:ident| $body:expr) => {
                    for block in step.blocks.clone() {
                        let (start, $factor) = (block * step.block_rows, l.splat(point));
                        let ranges =
                            [step.target, step.source].map(|row| (start + row) * width).map(|word| word..word + len);
                        let [targets, sources] = table.get_disjoint_mut(ranges).expect("the table has these rows");
                        for (targets, sources) in
                            targets.chunks_exact_mut(L::WORDS).zip(sources.chunks_exact_mut(L::WORDS))
                        {
                            let ($target, $source) = (l.load(targets), l.load(sources));
                            let (target, source): (L::V, Option<L::V>) = $body;
                            l.store(targets, target);
                            if let Some(source) = source {
                                l.store(sources, source);
                            }
                        }
                        point ^= increments[block.trailing_ones() as usize];
                    }
                };
            }
            match step.operation {
                Operation::Add => each!(|_, target, source| (l.xor(target, source), None)),
                Operation::AddMultiple => each!(|c, target, source| (l.xor(target, times(l, source, c)), None)),
                Operation::Butterfly => each!(|c, target, source| {
                    let target = l.xor(target, times(l, source, c));
                    (target, Some(l.xor(source, target)))
                }),
                Operation::InverseButterfly => each!(|c, target, source| {
                    let source = l.xor(source, target);
                    (l.xor(target, times(l, source, c)), Some(source))
                }),
            }
        }
    })
}
