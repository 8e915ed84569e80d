//! Products of matrices whose entries differ in length, at a cost that follows the average.
//!
//! Three devices reduce them to even products. Columns of the identity in the left factor only copy
//! rows. A few long columns on the left, or rows on the right, are multiplied apart. Long rows on the
//! left and long columns on the right are cut into chunks (partial linearization).

use super::{Problem, Window};
use crate::engine::Engine;
use crate::poly::overlap_add;
use crate::poly_matrix::complement;
use crate::{PolyMatrix, Result};

/// A transform costs about this many multiply-adds for each entry and point.
const TRANSFORM: f64 = 40.0;
/// Setting up one more product, in multiply-adds.
const OVERHEAD: f64 = 30_000.0;

/// How the rows of the left factor and the columns of the right one are cut.
#[derive(Clone, Copy, Debug)]
struct Cuts {
    steps: [usize; 2],
    /// In multiply-adds.
    cost: f64,
}

/// The lengths of the rows of a and of the columns of b, counting only the given terms.
fn outer_lens(a: &PolyMatrix, b: &PolyMatrix, terms: &[usize]) -> [Vec<usize>; 2] {
    let rows = (0..a.rows()).map(|i| terms.iter().map(|&l| a.at(i, l).len()).max().unwrap_or(0)).collect();
    let mut cols = vec![0; b.cols()];
    for &l in terms {
        cols.iter_mut().zip(b.lens(l)).for_each(|(most, len)| *most = len.max(*most));
    }
    [rows, cols]
}

/// Chunk lengths worth trying, each with the number of chunks that it makes.
fn ladder(lens: &[usize]) -> Vec<(usize, f64)> {
    let mut sorted: Vec<usize> = lens.iter().copied().filter(|&len| len > 0).collect();
    sorted.sort_unstable();
    let halves = std::iter::successors(sorted.last().copied(), |&step| (step > 4).then(|| step.div_ceil(2)));
    let quantiles = [2, 3].into_iter().filter_map(|quarter| sorted.get(sorted.len() * quarter / 4).copied());
    halves
        .chain(quantiles)
        .map(|step| (step, sorted.iter().map(|len| len.div_ceil(step)).sum::<usize>() as f64))
        .collect()
}

/// Whether chunks of the right factor can overlap instead of their products, given the longest row.
fn saves_overlap(longest: usize, step: usize, window: Window) -> bool {
    window.start + 1 >= longest.next_multiple_of(step)
}

fn best_cuts(lens: &[Vec<usize>; 2], terms: usize, window: Window) -> Cuts {
    let (left, right, k) = (ladder(&lens[0]), ladder(&lens[1]), terms as f64);
    let mut best = Cuts { steps: [1, 1], cost: 0.0 };
    let (Some(&(la, _)), Some(&(lb, _))) = (left.first(), right.first()) else { return best };
    let Some(whole) = Problem::new([1; 3], [la, lb], window) else { return best };
    best.cost = f64::INFINITY;
    for &(alpha, m) in &left {
        for &(beta, n) in &right {
            let uncut = (alpha, beta) == (la, lb);
            let points =
                if uncut { whole.frames().map(|frame| frame.points).min().unwrap_or(0) } else { alpha + beta - 1 };
            // Cutting pays for a pass over the result, and for the work of each entry.
            let (transform, entry) = if uncut { (TRANSFORM, 0.0) } else { (1.15 * TRANSFORM, 4.0 * TRANSFORM) };
            let entries = m * k + k * n + m * n;
            let cost = points as f64 * (m * k * n + transform * entries)
                + (entry + 2.0 * TRANSFORM) * entries
                + if uncut { 0.0 } else { OVERHEAD };
            if cost < best.cost {
                best = Cuts { steps: [alpha, beta], cost };
            }
        }
    }
    best
}

/// Whether the entries fill most of the array that holds the longest.
fn is_even(a: &PolyMatrix) -> bool {
    4 * (a.size() + a.rows() * a.cols() / 2) >= 3 * a.rows() * a.cols() * a.len() && 2 * a.size() >= a.rows() * a.cols()
}

/// Whether a product is best treated as even.
pub(super) fn is_plain(a: &PolyMatrix, b: &PolyMatrix, problem: &Problem) -> bool {
    let ([m, k, n], [la, lb]) = (problem.dims, problem.trimmed().lens);
    let work = (la + lb) as f64 * (m as f64 * k as f64 * n as f64 + TRANSFORM * (m * k + k * n + m * n) as f64);
    // Cutting even operands pays when the short one is the larger matrix.
    let lopsided = (lb > 4 * la && m > n) || (la > 4 * lb && n > m) || la.max(lb) > 32 * la.min(lb);
    work < 2.0 * OVERHEAD || (is_even(a) && is_even(b) && !lopsided)
}

impl Engine<'_> {
    /// A window of a·b.
    pub fn product(self, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        let (m, k, n) = (a.rows(), a.cols(), b.cols());
        let Some(problem) = Problem::new([m, k, n], [a.len(), b.len()], window) else {
            return PolyMatrix::zero(self.field(), m, n);
        };
        let window = problem.window;
        if is_plain(a, b, &problem) {
            return self.even_product(a, b, window);
        }

        let (a, b) = (&a.window(0..window.end)?, &b.window(0..window.end)?);
        let (mut weights, mut units) = ([vec![0; k], vec![0; k]], vec![None; k]);
        for i in 0..m {
            for (l, len) in a.lens(i).enumerate().filter(|&(_, len)| len > 0) {
                weights[0][l] += len;
                units[l] = (weights[0][l] == 1 && a.at(i, l) == [1]).then_some(i);
            }
        }
        (0..k).for_each(|l| weights[1][l] = b.lens(l).sum());
        let terms: Vec<usize> = (0..k).filter(|&l| weights[0][l] > 0 && weights[1][l] > 0).collect();

        let mut copied = vec![None; m];
        terms.iter().for_each(|&l| units[l].iter().for_each(|&i| copied[i] = Some(l)));
        let copies: Vec<usize> = copied.iter().flatten().copied().collect();
        if 4 * copies.len() >= terms.len() && !copies.is_empty() {
            let rows = b.view([m, n], |i, j| copied[i].map(|l| (l, j)))?.window(window.start..window.end)?;
            let rest = self.partial_product(a, b, &complement(k, &copies), window)?;
            return if rest.is_zero() { Ok(rows) } else { PolyMatrix::sum_shifted(&[(&rest, 0), (&rows, 0)]) };
        }

        let lens = outer_lens(a, b, &terms);
        let cuts = best_cuts(&lens, terms.len(), window);
        for weight in &weights {
            let total: usize = terms.iter().map(|&l| weight[l]).sum();
            let (heavy, light): (Vec<usize>, Vec<usize>) =
                terms.iter().partition(|&&l| 2 * weight[l] * terms.len() > 3 * total);
            let cost = |terms: &[usize]| best_cuts(&outer_lens(a, b, terms), terms.len(), window).cost + OVERHEAD;
            if !heavy.is_empty() && 1.15 * (cost(&heavy) + cost(&light)) < cuts.cost {
                let heavy = self.part(0.0, 0.5).partial_product(a, b, &heavy, window)?;
                let light = self.part(0.5, 1.0).partial_product(a, b, &light, window)?;
                return PolyMatrix::sum_shifted(&[(&heavy, 0), (&light, 0)]);
            }
        }
        if terms.len() == k {
            return self.linearized(a, b, &lens, cuts.steps, window);
        }
        self.linearized(&a.select_cols(&terms)?, &b.select_rows(&terms)?, &lens, cuts.steps, window)
    }

    /// The window of the sum of some terms of the inner product, which need not be divisible.
    fn partial_product(self, a: &PolyMatrix, b: &PolyMatrix, terms: &[usize], window: Window) -> Result<PolyMatrix> {
        self.product(&a.select_cols(terms)?, &b.select_rows(terms)?, Window { divisible: false, ..window })
    }

    /// The product, with the rows of a and the columns of b, of the given lengths, cut by `steps`.
    pub(super) fn linearized(
        self,
        a: &PolyMatrix,
        b: &PolyMatrix,
        lens: &[Vec<usize>; 2],
        steps: [usize; 2],
        window: Window,
    ) -> Result<PolyMatrix> {
        let [la, lb] = [0, 1].map(|side| lens[side].iter().copied().max().unwrap_or(0));
        let shape = [a.rows(), b.cols()];
        if steps[0] >= la && steps[1] >= lb {
            let [rows, cols] = [0, 1].map(|side| (0..shape[side]).filter(|&i| lens[side][i] > 0).collect::<Vec<_>>());
            let product = self.even_product(&a.select_rows(&rows)?, &b.select_cols(&cols)?, window)?;
            return if [rows.len(), cols.len()] == shape { Ok(product) } else { product.spread(shape, &rows, &cols) };
        }
        // Coefficients below these cannot reach the window.
        let firsts =
            [window.start.saturating_sub(lb.saturating_sub(1)), window.start.saturating_sub(la.saturating_sub(1))];
        let (left, right, inner) = if steps[1] < lb && saves_overlap(la, steps[0], window) {
            let (first, overlap) = (window.start + 1 - la.next_multiple_of(steps[0]), steps[0] - 1);
            let reach: Vec<usize> = lens[1].iter().map(|&len| len.min(window.end - overlap)).collect();
            let right = Chunks::new(&reach, first, steps[1]);
            (
                Chunks::new(&lens[0], 0, steps[0]),
                Chunks { len: steps[1] + overlap, ..right },
                overlap..overlap + steps[1],
            )
        } else {
            let [left, right] = [0, 1].map(|side| Chunks::new(&lens[side], firsts[side], steps[side]));
            let inner = window.start.saturating_sub(left.last_power() + right.last_power())
                ..window.end.saturating_sub(firsts[0] + firsts[1]);
            (left, right, inner)
        };
        let product = self.even_product(&left.of_rows(a)?, &right.of_columns(b)?, Window::of(inner.clone()))?;
        left.join(&right, &product, inner.start, window)
    }
}

/// The chunks of the rows or columns of a matrix.
pub(super) struct Chunks {
    /// For each chunk, its line and its first power.
    pieces: Vec<(usize, usize)>,
    /// Where the chunks of each line start, and where the last ones end.
    starts: Vec<usize>,
    len: usize,
}

impl Chunks {
    /// Chunks of `step` coefficients from the power `first` on, for lines of the given lengths.
    pub fn new(lens: &[usize], first: usize, step: usize) -> Self {
        let (mut pieces, mut starts) = (Vec::new(), vec![0]);
        for (line, &len) in lens.iter().enumerate() {
            pieces.extend((first..len).step_by(step).map(|power| (line, power)));
            starts.push(pieces.len());
        }
        Self { pieces, starts, len: step }
    }

    fn last_power(&self) -> usize {
        self.pieces.iter().map(|&(_, power)| power).max().unwrap_or(0)
    }

    pub fn of_rows(&self, a: &PolyMatrix) -> Result<PolyMatrix> {
        a.pieces([self.pieces.len(), a.cols()], |i, j| {
            (self.pieces[i].0, j, self.pieces[i].1..self.pieces[i].1 + self.len)
        })
    }

    fn of_columns(&self, b: &PolyMatrix) -> Result<PolyMatrix> {
        b.pieces([b.rows(), self.pieces.len()], |i, j| {
            (i, self.pieces[j].0, self.pieces[j].1..self.pieces[j].1 + self.len)
        })
    }

    /// The window of the whole product, from the products of these chunks by those of `right`, whose
    /// coefficients start at the power `offset`.
    pub fn join(&self, right: &Self, product: &PolyMatrix, offset: usize, window: Window) -> Result<PolyMatrix> {
        // Each part of entry (i, j) that falls in the window, with its place there.
        let parts = |i: usize, j: usize| {
            let pairs = (self.starts[i]..self.starts[i + 1])
                .flat_map(move |r| (right.starts[j]..right.starts[j + 1]).map(move |c| (r, c)));
            pairs.filter_map(|(r, c)| {
                let (entry, power) = (product.at(r, c), self.pieces[r].1 + right.pieces[c].1 + offset);
                let part =
                    entry.get(window.start.saturating_sub(power)..entry.len().min(window.end.saturating_sub(power)))?;
                (!part.is_empty()).then_some((power.saturating_sub(window.start), part))
            })
        };
        let len = |i, j| parts(i, j).map(|(place, part)| place + part.len()).max().unwrap_or(0);
        PolyMatrix::build(product.field(), [self.starts.len() - 1, right.starts.len() - 1], len, |i, j, out| {
            let mut end = 0;
            parts(i, j).for_each(|(place, part)| overlap_add(product.field().0, out, &mut end, place, part));
        })
    }
}
