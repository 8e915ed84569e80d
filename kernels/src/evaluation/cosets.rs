//! Evaluation and interpolation at points of any field, in two small steps.
//!
//! The points are a·ζ^k, for a root of unity ζ whose order B divides p − 1 and some *leaders* a. A dense
//! matrix of the powers of y = a^B reduces a polynomial modulo each x^B − y, and a transform of size B
//! evaluates each remainder, once its coefficient j is *twisted* by a^j. For n points that costs about
//! n/B + B multiply-adds each, instead of n. Every odd prime has B = 2: the points ±a.
//!
//! A middle product transposes the first step, as the second is its own transpose at the inverted points.

use std::sync::Arc;

use crate::dispatch::routines::Walk;
use crate::gemm::linear_map::LinearMap;
use crate::ntt::roots::Roots;
use crate::{Digits, Factors, Kernel, Modulus, OutOfMemory, Prefetcher, Reading, Shape, Side};

type Matrix = Vec<Vec<u64>>;

pub struct Cosets {
    kernel: Kernel,
    order: usize,
    rows: usize,
    /// From the blocks of B coefficients of a left and of a right operand to its remainders.
    reductions: Factors<LinearMap>,
    /// From the remainders of a product to the blocks that are wanted.
    recovery: LinearMap,
    /// The coefficients of those blocks that are wanted.
    wanted: std::ops::Range<usize>,
    twists: Vec<Option<[u64; 2]>>,
    untwists: Vec<Option<[u64; 2]>>,
    inner: Inner,
}

/// The transform of size B.
enum Inner {
    None,
    Ntt(Arc<Roots>),
    Dense { forward: LinearMap, inverse: LinearMap },
}

impl Cosets {
    /// Needs `shape.rows` to be below p, and a multiple of `order`.
    pub fn new(kernel: &Kernel, shape: &Shape, order: usize, scale: u64) -> Result<Self, OutOfMemory> {
        let (m, count) = (kernel.modulus(), shape.rows / order);
        assert!(
            (m.get() - 1).is_multiple_of(order as u64) && shape.rows == count * order && (shape.rows as u64) < m.get()
        );
        let (leaders, nodes) = leaders(m, order, count);
        let inverted = inverses(m, &nodes);
        let pack = |matrix: Matrix| LinearMap::new(kernel.dot(), &matrix.iter().map(Vec::as_slice).collect::<Vec<_>>());

        let reduction = |side: Side| {
            let blocks = shape.lens[side].div_ceil(order);
            pack(if shape.reading == Reading::Middle(side) {
                lagrange(m, &inverted).into_iter().map(|row| row[..blocks].to_vec()).collect()
            } else {
                nodes.iter().map(|&y| powers(m, y, blocks)).collect()
            })
        };
        let blocks = shape.range.start / order..shape.range.end.div_ceil(order);
        // For each remainder, what it adds to each wanted block.
        let shares: Matrix = match shape.reading {
            Reading::Plain => lagrange(m, &nodes).into_iter().map(|row| row[blocks.clone()].to_vec()).collect(),
            Reading::Middle(_) => inverted.iter().map(|&y| powers(m, y, blocks.end).split_off(blocks.start)).collect(),
            Reading::Quotient => (lagrange(m, &nodes).into_iter().zip(&inverted))
                .map(|(row, &y)| scaled(m, &row[..blocks.len()], m.pow(y, blocks.start as u64)))
                .collect(),
        };
        // The inverse of the inner transform comes out times B.
        let scale = m.mul(scale, m.inv(order as u64));
        let recovery = (0..blocks.len()).map(|block| shares.iter().map(|row| m.mul(row[block], scale)).collect());

        let twists = |leaders: &[u64]| {
            let factors = leaders.iter().flat_map(|&a| powers(m, a, order));
            factors.map(|w| (w != 1).then(|| kernel.ring().constant(w))).collect()
        };
        let inner = match order {
            1 => Inner::None,
            _ if order.is_power_of_two() => Inner::Ntt(kernel.roots(order)?),
            _ => {
                let fourier = |root| pack(powers(m, root, order).into_iter().map(|x| powers(m, x, order)).collect());
                let root = root_of_order(m, order);
                Inner::Dense { forward: fourier(root)?, inverse: fourier(m.inv(root))? }
            }
        };
        Ok(Self {
            kernel: kernel.clone(),
            order,
            rows: shape.rows,
            reductions: Factors::new(reduction(Side::Left)?, reduction(Side::Right)?),
            recovery: pack(recovery.collect())?,
            wanted: shape.range.start - blocks.start * order..shape.range.end - blocks.start * order,
            twists: twists(&leaders),
            untwists: twists(&inverses(m, &leaders)),
            inner,
        })
    }

    /// The words of its tables.
    pub fn size(&self) -> usize {
        self.reductions.left.size() + self.reductions.right.size() + self.recovery.size() + 6 * self.rows
    }

    /// Two halves, each of which holds the input or the output of any step.
    pub fn work_rows(&self) -> usize {
        2 * self.rows.max(self.order * self.reductions.left.inputs.max(self.reductions.right.inputs))
    }

    pub fn forward<'a>(
        &self,
        side: Side,
        digits: Digits,
        width: usize,
        work: &'a mut [u64],
        prefetcher: &Prefetcher,
    ) -> &'a [u64] {
        let (ring, dot, row_words) = (self.kernel.ring(), self.kernel.dot(), width * self.kernel.words());
        let (reduction, (first, second)) = (&self.reductions[side], work.split_at_mut(work.len() / 2));
        let (blocks, remainders) =
            (&mut first[..reduction.inputs * self.order * row_words], &mut second[..self.rows * row_words]);
        ring.load(digits, blocks);
        blocks[digits.words.len() / digits.count..].fill(0);
        reduction.apply(dot, blocks, remainders, self.order * width, prefetcher);
        ring.scale_rows(remainders, width, &self.twists);
        match &self.inner {
            Inner::None => {}
            Inner::Ntt(roots) => {
                ring.walk(roots, Walk::Each { size: self.order, forward: true }, remainders, width, prefetcher)
            }
            Inner::Dense { forward, .. } => {
                forward.apply(dot, remainders, first, width, prefetcher);
                return &first[..remainders.len()];
            }
        }
        remainders
    }

    /// The values are at the start of `work`.
    pub fn inverse(&self, width: usize, work: &mut [u64], out: &mut [u64], prefetcher: &Prefetcher) {
        let (ring, dot, row_words) = (self.kernel.ring(), self.kernel.dot(), width * self.kernel.words());
        let (first, second) = work.split_at_mut(work.len() / 2);
        let (mut values, mut spare) = (&mut first[..self.rows * row_words], &mut second[..self.rows * row_words]);
        match &self.inner {
            Inner::None => {}
            Inner::Ntt(roots) => {
                ring.walk(roots, Walk::Each { size: self.order, forward: false }, values, width, prefetcher)
            }
            Inner::Dense { inverse, .. } => {
                inverse.apply(dot, values, spare, width, prefetcher);
                (values, spare) = (spare, values);
            }
        }
        ring.scale_rows(values, width, &self.untwists);
        self.recovery.apply(dot, values, spare, self.order * width, prefetcher);
        ring.extract(&spare[self.wanted.start * row_words..self.wanted.end * row_words], 1, out);
    }
}

/// The first elements whose powers of this order differ, and those powers.
fn leaders(m: Modulus, order: usize, count: usize) -> (Vec<u64>, Vec<u64>) {
    let (mut leaders, mut nodes) = (Vec::new(), Vec::new());
    for (a, y) in (1..).map(|a| (a, m.pow(a, order as u64))) {
        if leaders.len() == count {
            break;
        }
        if !nodes.contains(&y) {
            leaders.push(a);
            nodes.push(y);
        }
    }
    (leaders, nodes)
}

fn root_of_order(m: Modulus, order: usize) -> u64 {
    let candidates = (2..m.get()).map(|g| m.pow(g, (m.get() - 1) / order as u64));
    candidates.into_iter().find(|&root| !powers(m, root, order)[1..].contains(&1)).expect("the order divides p − 1")
}

fn powers(m: Modulus, x: u64, count: usize) -> Vec<u64> {
    let step = m.multiplier(x);
    std::iter::successors(Some(1), |&power| Some(m.mul_by(power, step))).take(count).collect()
}

fn scaled(m: Modulus, row: &[u64], factor: u64) -> Vec<u64> {
    let factor = m.multiplier(factor);
    row.iter().map(|&c| m.mul_by(c, factor)).collect()
}

fn inverses(m: Modulus, elements: &[u64]) -> Vec<u64> {
    elements.iter().map(|&x| m.inv(x)).collect()
}

/// Row t is the polynomial that is 1 at point t and 0 at the others.
fn lagrange(m: Modulus, points: &[u64]) -> Matrix {
    let n = points.len();
    let mut master = vec![0; n + 1];
    master[0] = 1;
    for (degree, &x) in points.iter().enumerate() {
        let x = m.multiplier(x);
        for j in (0..=degree + 1).rev() {
            master[j] = m.sub(if j > 0 { master[j - 1] } else { 0 }, m.mul_by(master[j], x));
        }
    }
    let basis = |&x: &u64| {
        // Synthetic division by the point's factor, and Horner's rule on the quotient.
        let (x, mut carry, mut value, mut row) = (m.multiplier(x), 0, 0, vec![0; n]);
        for j in (0..n).rev() {
            carry = m.add(master[j + 1], m.mul_by(carry, x));
            (row[j], value) = (carry, m.add(carry, m.mul_by(value, x)));
        }
        scaled(m, &row, m.inv(value))
    };
    points.iter().map(basis).collect()
}
