//! Storjohann and Villard, *Computing the rank and a small nullspace basis of a polynomial matrix* (2005).
//!
//! Its three algorithms stand here in its order, with its letters and steps: a matrix has n + p rows, n columns
//! and degree d. Each is Las Vegas, and returns `None` when its random choices fail a certificate.
//! `docs/algorithms.md` lists the departures from the text.

use rand::RngCore;

use super::conditioning::{Conditioner, random_profile};
use crate::algorithms::checkpoint::{CheckpointedStep, StepKind};
use crate::algorithms::thresholds::{ATTEMPTS, PASS_ROWS, compression_pays, likely_degree};
use crate::algorithms::{approximant, lifting, probe};
use crate::domain::interface::{Engine, Window};
use crate::domain::{constant, multiply};
use crate::runtime::progress::steps;
use crate::storage::element::Element;
use crate::storage::poly_matrix::{Shift, argsort, complement, pick};
use crate::{PolyMatrix, Result};

steps! {
    Pass { MeanDegree: 70, BoundDegree: 10, Later: 20 }
    MinimalVectors { Expansion: 45, Approximants: 45, Certificate: 10 }
}

/// *Nullspace minimal vectors* (section 6): the rows of degree at most δ of a minimal basis, for a matrix of full
/// column rank. With `try_zero`, the point 0 spares the Taylor shifts if it can.
pub(super) fn minimal_vectors(
    engine: Engine,
    m: &PolyMatrix,
    delta: usize,
    try_zero: bool,
    random: &mut dyn RngCore,
) -> Result<Option<PolyMatrix>> {
    let (field, unreported) = (engine.field(), engine.unreported());
    let (n, p, d) = (m.cols(), m.rows() - m.cols(), m.len().max(2) - 1);

    // (a) M := Q·M. Only the compression needs the last columns to dominate. Without it, Q must only make A regular.
    let compress = compression_pays(n, p);
    let is_ready = !compress && try_zero && probe::is_regular_at(unreported, &m.block(0..n, 0..n)?, &Element::ZERO)?;
    let q = if is_ready { Conditioner::identity(field, n, p)? } else { Conditioner::random(field, n, p, random)? };

    // (b) M := M(x + x₀), whose top block A must be regular at 0.
    let x0 = if is_ready { Some(Element::ZERO) } else { q.regular_point(unreported, m, try_zero, random)? };
    let Some(x0) = x0 else { return Ok(None) };
    let a = lifting::taylor_shift(unreported, &q.top_block(unreported, m)?, &x0)?;
    let b = lifting::taylor_shift(unreported, &m.block(n..n + p, 0..n)?, &x0)?;
    let eta = delta + d + if compress { (n * d).div_ceil(p) } else { 1 };

    // (c) H := B·A⁻¹ mod x^η.
    let expansion = CheckpointedStep::about(engine, StepKind::Expansion, &[&a, &b], &[eta])?;
    let h = expansion
        .resume_or_run(engine.step(MinimalVectors::Expansion), |engine| lifting::expand(engine, &a, &b, eta))?;

    // (d) Hₚ := H·P. Our shifts are added, so t is the paper's, negated.
    let (hp, degree_of_p) = if compress {
        let big_p = PolyMatrix::draw(field, [n, p], d, random)?;
        (multiply::windowed(unreported, &h, &big_p, Window::of(0..eta))?, d - 1)
    } else {
        (h.clone(), 0)
    };
    let width = hp.cols();
    let t = [vec![-(degree_of_p as Shift); width], vec![0; p]].concat();

    // (e), (f) The κ rows of t-degree at most δ of a σ-basis L of I above Hₚ, and their last columns S.
    let g = PolyMatrix::stack_all(&[PolyMatrix::identity_over(field, width)?, hp])?;
    let l =
        approximant::basis(engine.step(MinimalVectors::Approximants), &g, &vec![eta; width], &t, Some(delta as Shift))?;
    let (kappa, degrees) = (l.rows(), l.pivots(&t).0);
    if kappa > p {
        return Ok(None);
    }
    let s = l.block(0..kappa, width..width + p)?;

    // (g) N := [−S·H | S](x − x₀)·Q.
    let back = |block: &PolyMatrix| lifting::taylor_shift(unreported, block, &field.scalars().neg(&x0));
    if !compress {
        // The degrees prove (h): N·M = L·[I; H]·A is a multiple of x^η, and has degree at most δ + d < η. And (i)
        // holds as it does for the rows of any σ-basis.
        engine.report();
        return q.apply_on_right(unreported, &back(&l.block(0..kappa, 0..n)?)?, &back(&s)?).map(Some);
    }
    // Each row is cut at its degree, so that passing (h) and (i) proves it minimal.
    let left = multiply::windowed(unreported, &s.neg()?, &h, Window::of(0..s.len()))?;
    let left = left.pieces([kappa, n], |i, j| (i, j, 0..(degrees[i] + 1).max(0) as usize))?;
    let vectors = q.apply_on_right(unreported, &back(&left)?, &back(&s)?)?;

    // (h) N·M = 0 certifies κ, and (i) a reduced N the minimality.
    let certified = multiply::product(engine.step(MinimalVectors::Certificate), &vectors, m)?.is_zero()
        && probe::is_reduced(engine, &vectors, &vec![0; n + p])?;
    Ok(certified.then_some(vectors))
}

/// *Nullspace_2n* (section 7.1): a vector for each of the `open` rows, which are no more than the columns. Each pass
/// gives a block of the answer, with at least half of the vectors that are missing.
fn nullspace_2n(
    mut engine: Engine,
    m: &FullRank,
    mut open: Vec<usize>,
    random: &mut dyn RngCore,
) -> Result<Option<Vec<PolyMatrix>>> {
    let nd = m.matrix.col_lens().iter().map(|len| len - 1).sum();
    let mut blocks = Vec::new();
    while !open.is_empty() {
        // (a) to (f) The mean degree is enough for most matrices, and δ = 2nd/p for all.
        let (p, mean) = (open.len(), likely_degree(engine.field(), nd, open.len()));
        let mut found = m.vectors(engine.step(Pass::MeanDegree), &open, mean, random)?;
        if found.as_ref().is_some_and(|found| 2 * found.rows() < p) {
            found = m.vectors(engine.step(Pass::BoundDegree), &open, 2 * nd / p, random)?;
        }
        let Some(found) = found else { return Ok(None) };

        // (g) to (i)
        open = m.still_open(engine, &found, &open, &open)?;
        blocks.push(found);
        engine = engine.step(Pass::Later);
    }
    Ok(Some(blocks))
}

/// *Nullspace* (section 7.2). With a threshold, its steps (c) and (d) give way to one call of *Nullspace minimal
/// vectors*.
pub(super) fn nullspace(
    engine: Engine,
    m: &PolyMatrix,
    threshold: Option<usize>,
    random: &mut dyn RngCore,
) -> Result<Option<Vectors>> {
    let mut refuted = None;
    for _ in 0..ATTEMPTS {
        // (a), (b) The r₀ columns and rows that are independent at a random point.
        let (point, profile) = random_profile(engine, m, random)?;
        let (rank, others) = (profile.rank(), m.select_cols(&complement(m.cols(), &profile.cols))?);
        if refuted.is_some_and(|refuted| rank <= refuted) {
            continue;
        }
        let open = complement(m.rows(), &profile.rows);
        let tilde = FullRank { matrix: m.select_cols(&profile.cols)?, regular: profile.rows, point };

        // (c), (d)
        let blocks = match threshold {
            _ if open.is_empty() || rank == 0 => {
                Some(vec![PolyMatrix::identity_over(engine.field(), open.len())?.spread_cols(m.rows(), &open)?])
            }
            Some(delta) => tilde.vectors(engine, &open, delta, random)?.map(|block| vec![block]),
            None => all_vectors(engine, &tilde, open, random)?,
        };
        let Some(blocks) = blocks else { return Ok(None) };
        let basis = PolyMatrix::stack_all(&blocks)?;

        // (e) N·M = 0 on the other columns certifies the rank.
        if multiply::product(engine.unreported(), &basis, &others)?.is_zero() {
            return Ok(Some(Vectors { basis, rank, minimal: blocks.len() == 1 }));
        }
        refuted = Some(rank);
    }
    Ok(None)
}

/// Steps (c) and (d) of *Nullspace*: a vector for each of the `open` rows.
fn all_vectors(
    engine: Engine,
    m: &FullRank,
    mut open: Vec<usize>,
    random: &mut dyn RngCore,
) -> Result<Option<Vec<PolyMatrix>>> {
    let (r, d, total) = (m.matrix.cols(), m.matrix.len() - 1, open.len());
    let mut blocks = Vec::new();
    // (c) Of any number of vectors, fewer than r have a degree above d. Most matrices have enough at the mean degree.
    while open.len() > r {
        let (batch, done) = (&open[..open.len().min(PASS_ROWS * r)], total - open.len());
        let pass = engine.items(done..done + batch.len() / 2, total);
        let mean = likely_degree(engine.field(), r * d, batch.len()).min(d);
        let mut found = m.vectors(pass.step(Pass::MeanDegree), batch, mean, random)?;
        if mean < d && found.as_ref().is_some_and(|found| 2 * found.rows() < batch.len()) {
            found = m.vectors(pass.onward(Pass::BoundDegree), batch, d, random)?;
        }
        let Some(mut found) = found else { return Ok(None) };
        if found.rows() < open.len() {
            // The bound on the degrees needs r rows left for the last step.
            let lowest = argsort(&found.row_lens());
            found = found.select_rows(&lowest[..lowest.len().min(open.len() - r)])?;
        }
        open = m.still_open(engine, &found, batch, &open)?;
        blocks.push(found);
    }

    // (d)
    let last = nullspace_2n(engine.items(total - open.len()..total, total), m, open, random)?;
    Ok(last.map(|last| [blocks, last].concat()))
}

/// Independent vectors of the nullspace.
pub(super) struct Vectors {
    pub basis: PolyMatrix,
    /// A lower bound on the rank. It is the rank if the vectors are as many as it leaves room for.
    pub rank: usize,
    pub minimal: bool,
}

/// A matrix of full column rank, with rows that make a regular block at a point.
struct FullRank {
    matrix: PolyMatrix,
    regular: Vec<usize>,
    point: Element,
}

impl FullRank {
    /// Steps (c) to (f) of *Nullspace_2n*: the minimal vectors, up to degree δ, of the regular rows and some more.
    fn vectors(
        &self,
        engine: Engine,
        more: &[usize],
        delta: usize,
        random: &mut dyn RngCore,
    ) -> Result<Option<PolyMatrix>> {
        let rows = [&self.regular, more].concat();
        let m = self.matrix.select_rows(&rows)?;
        let delta = delta.min(m.cols() * (m.len() - 1));
        for attempt in 0..ATTEMPTS {
            if let Some(found) = minimal_vectors(engine, &m, delta, attempt < ATTEMPTS / 2, random)? {
                return found.spread_cols(self.matrix.rows(), &rows).map(Some);
            }
        }
        Ok(None)
    }

    /// Steps (g) and (h) of *Nullspace_2n*: closes one row of `batch` for each vector, such that the vectors are
    /// regular in those columns. Later vectors are zero there, and so independent of these.
    fn still_open(&self, engine: Engine, found: &PolyMatrix, batch: &[usize], open: &[usize]) -> Result<Vec<usize>> {
        let closed =
            pick(batch, &constant::rank_profile(engine, found.select_cols(batch)?.value_at(&self.point)?)?.cols);
        Ok(open.iter().copied().filter(|row| closed.binary_search(row).is_err()).collect())
    }
}
