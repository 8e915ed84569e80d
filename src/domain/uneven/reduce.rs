//! Products of matrices whose entries differ in length, at a cost that follows the average.
//!
//! Four devices reduce them to even products. Columns of the identity in the left factor only copy
//! rows. A few long columns on the left, rows on the right or scattered entries are multiplied apart. Zero blocks are
//! left out, tile by tile. Long rows on the left and long columns on the right are cut into chunks (partial
//! linearization).

use std::ops::Range;

use polmat_kernels::{Factors, Side};

use super::chunks::Chunks;
use super::shapes::{is_plain, problem_of};
use super::tiles::{self, Tile};
use super::{cuts, sparse};
use crate::domain::interface::{Engine, Window};
use crate::runtime::progress::Halves;
use crate::runtime::trace;
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

/// The lengths of the rows of a and of the columns of b, counting only the given terms.
fn outer_lens(a: &PolyMatrix, b: &PolyMatrix, terms: &[usize]) -> Factors<Vec<usize>> {
    let mut counts = vec![false; b.rows()];
    terms.iter().for_each(|&l| counts[l] = true);
    let rows = a.scan_rows(|i| terms.iter().map(|&l| a.len_at(i, l)).max().unwrap_or(0));
    let cols = b.scan_cols(0, |most, [l, _], len| *most = (len * usize::from(counts[l])).max(*most));
    Factors::new(rows, cols)
}

/// What is known of each term of the inner product: a column of a and a row of b.
struct Terms {
    /// Their coefficients.
    weights: Factors<Vec<usize>>,
    /// Where the column has its 1, if it is one of the identity.
    units: Vec<Option<usize>>,
    /// The terms in which neither is zero.
    live: Vec<usize>,
}

impl Terms {
    fn of(a: &PolyMatrix, b: &PolyMatrix) -> Self {
        let columns = a.scan_cols((0, 0), |(total, last_row), [i, _], len| {
            (*total, *last_row) = (*total + len, if len > 0 { i } else { *last_row });
        });
        let unit = |(l, &(total, i)): (usize, &(usize, usize))| (total == 1 && a.at(i, l).is_one()).then_some(i);
        let units = columns.iter().enumerate().map(unit).collect();
        let left: Vec<usize> = columns.iter().map(|&(total, _)| total).collect();
        let right: Vec<usize> = b.scan_rows(|l| b.lens(l).sum());
        let live = (0..b.rows()).filter(|&l| left[l] > 0 && right[l] > 0).collect();
        Self { weights: Factors::new(left, right), units, live }
    }

    /// For each row of the product, a row of b that is only copied to it, if enough are.
    fn copied_rows(&self, rows: usize) -> Option<Vec<Option<usize>>> {
        let mut copied = vec![None; rows];
        self.live.iter().for_each(|&l| self.units[l].iter().for_each(|&i| copied[i] = Some(l)));
        let count = copied.iter().flatten().count();
        (count > 0 && 4 * count >= self.live.len()).then_some(copied)
    }

    /// The terms that weigh well above the mean on one side, and the others.
    fn heavy_and_light(&self, side: Side) -> (Vec<usize>, Vec<usize>) {
        let weights = &self.weights[side];
        let total: usize = self.live.iter().map(|&l| weights[l]).sum();
        self.live.iter().partition(|&&l| 2 * weights[l] * self.live.len() > 3 * total)
    }
}

/// A window of a·b.
pub(crate) fn product(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let _section = trace::section("product: planning and cutting");
    reduce(engine, a, b, window, Zeros::Unseen)
}

/// Whether zero blocks have been looked for.
#[derive(Clone, Copy, PartialEq)]
enum Zeros {
    Unseen,
    LeftOut,
}

fn reduce(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window, zeros: Zeros) -> Result<PolyMatrix> {
    let Some(problem) = problem_of(a, b, window) else {
        return PolyMatrix::zero_over(engine.field(), a.rows(), b.cols());
    };
    let window = problem.window;
    if is_plain(a, b, &problem) {
        return engine.domain().even_product(engine, a, b, window);
    }

    let (a, b) = (&a.window(0..window.end)?, &b.window(0..window.end)?);
    let terms = Terms::of(a, b);
    if let Some(copied) = terms.copied_rows(a.rows()) {
        let rows = b.view([a.rows(), b.cols()], |i, j| copied[i].map(|l| (l, j)))?.window(window.start..window.end)?;
        let others = complement(a.cols(), &copied.into_iter().flatten().collect::<Vec<_>>());
        let rest = partial_product(engine, a, b, &others, window)?;
        return if rest.is_zero() { Ok(rows) } else { rest.add(&rows) };
    }

    let lens = outer_lens(a, b, &terms.live);
    let cuts = cuts::best_cuts(&lens, terms.live.len(), window);
    let cuts_of = |some: &[usize]| cuts::best_cuts(&outer_lens(a, b, some), some.len(), window);
    for (heavy, light) in [Side::Left, Side::Right].map(|side| terms.heavy_and_light(side)) {
        if !heavy.is_empty() && cuts::pays_to_split(cuts, cuts_of(&heavy), cuts_of(&light)) {
            let heavy = partial_product(engine.step(Halves::First), a, b, &heavy, window)?;
            return heavy.add(&partial_product(engine.step(Halves::Second), a, b, &light, window)?);
        }
    }
    let (a, b) = (&a.select_cols(&terms.live)?, &b.select_rows(&terms.live)?);
    if zeros == Zeros::Unseen
        && cuts::is_large(cuts)
        && let Some(product) = by_pattern(engine, a, b, window, cuts.cost)?
    {
        return Ok(product);
    }
    linearized(engine, a, b, &lens, cuts.steps, window)
}

/// The product in tiles, or with the long entries of a factor apart, if that beats the given cost.
fn by_pattern(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window, cost: f64) -> Result<Option<PolyMatrix>> {
    for side in [Side::Left, Side::Right] {
        let Some(parts) = sparse::long_and_short(Factors::new(a, b)[side])? else { continue };
        let [long, short] = parts.each_ref().map(|part| if side == Side::Left { (part, b) } else { (a, part) });
        let short_cuts = cuts::best_cuts(&Factors::new(short.0.row_lens(), short.1.col_lens()), a.cols(), window);
        if tiles::pays_to_tile(sparse::tiling(long.0, long.1)?.cost, cost) && short_cuts.cost < cost {
            let window = Window { divisible: false, ..window };
            let first = engine.domain().product(engine.step(Halves::First), long.0, long.1, window)?;
            return first
                .add(&engine.domain().product(engine.step(Halves::Second), short.0, short.1, window)?)
                .map(Some);
        }
    }
    if !sparse::has_many_zeros(a) && !sparse::has_many_zeros(b) {
        return Ok(None);
    }
    let tiling = sparse::tiling(a, b)?;
    let of_tile = |engine: Engine, tile: &Tile| {
        let (rows, terms, cols) = (&tile.lines.left, &tile.terms.members(), &tile.lines.right);
        reduce(engine, &a.select(rows, terms)?, &b.select(terms, cols)?, window, Zeros::LeftOut)
    };
    let pays = tiles::pays_to_tile(tiling.cost, cost);
    pays.then(|| sparse::assemble(engine, [a.rows(), b.cols()], &tiling.tiles, of_tile)).transpose()
}

/// The window of the sum of some terms of the inner product, which need not be divisible.
fn partial_product(
    engine: Engine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    terms: &[usize],
    window: Window,
) -> Result<PolyMatrix> {
    engine.domain().product(
        engine,
        &a.select_cols(terms)?,
        &b.select_rows(terms)?,
        Window { divisible: false, ..window },
    )
}

/// The product, with the rows of a and the columns of b, of the given lengths, cut by `steps`.
pub(super) fn linearized(
    engine: Engine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    lens: &Factors<Vec<usize>>,
    steps: Factors<usize>,
    window: Window,
) -> Result<PolyMatrix> {
    let both = Factors::new(&lens.left, &lens.right);
    let longest = both.map(|lens| lens.iter().copied().max().unwrap_or(0));
    if steps.left >= longest.left && steps.right >= longest.right {
        let Factors { left: rows, right: cols } =
            both.map(|lens| (0..lens.len()).filter(|&i| lens[i] > 0).collect::<Vec<_>>());
        let (product, shape) = (
            engine.domain().even_product(engine, &a.select_rows(&rows)?, &b.select_cols(&cols)?, window)?,
            [a.rows(), b.cols()],
        );
        return if [rows.len(), cols.len()] == shape { Ok(product) } else { product.spread(shape, &rows, &cols) };
    }
    let (chunks, inner) = cut(lens, longest, steps, window);
    let product = engine.domain().even_product(
        engine,
        &chunks.left.of_rows(a)?,
        &chunks.right.of_columns(b)?,
        Window::of(inner.clone()),
    )?;
    chunks.left.join(&chunks.right, &product, inner.start, window)
}

/// The chunks of both factors, and the coefficients of their products that reach the window.
fn cut(
    lens: &Factors<Vec<usize>>,
    longest: Factors<usize>,
    steps: Factors<usize>,
    window: Window,
) -> (Factors<Chunks>, Range<usize>) {
    // In a middle product, the chunks on the right can overlap instead of their products.
    let reach = longest.left.next_multiple_of(steps.left);
    if steps.right < longest.right && window.start + 1 >= reach {
        let overlap = steps.left - 1;
        let useful: Vec<usize> = lens.right.iter().map(|&len| len.min(window.end - overlap)).collect();
        let right = Chunks::new(&useful, window.start + 1 - reach, steps.right).overlapping(overlap);
        return (Factors::new(Chunks::new(&lens.left, 0, steps.left), right), overlap..overlap + steps.right);
    }
    // Coefficients below these cannot reach the window.
    let firsts = longest.swapped().map(|other| window.start.saturating_sub(other.saturating_sub(1)));
    let chunks = Factors::new(Side::Left, Side::Right).map(|side| Chunks::new(&lens[side], firsts[side], steps[side]));
    let start = window.start.saturating_sub(chunks.left.last_power() + chunks.right.last_power());
    (chunks, start..window.end.saturating_sub(firsts.sum()))
}
