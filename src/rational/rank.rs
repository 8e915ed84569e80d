//! The rank and the rank profile.
//!
//! Columns that are independent modulo a prime are so over Q. If more were, a minor of one size more would vanish modulo each
//! prime that was tried, and their product is above Hadamard's bound on it. A small nullspace is a shorter proof.

use super::bases::Module;
use super::bounds::Minors;
use super::lift;
use super::matrix::QMatrix;
use super::primes::{self, Primes};
use super::request::{PrimeWork, Request, Work};
use crate::domain::interface::Engine;
use crate::{BasisOptions, Context, Field, Result};

/// A nullspace may take one in this many of the primes that the bound asks for.
const NULLSPACE_SHARE: f64 = 6.0;

fn nonzero_rows(m: &QMatrix) -> Vec<usize> {
    m.row_degrees().iter().enumerate().filter_map(|(i, degree)| degree.map(|_| i)).collect()
}

/// The matrix without zero rows and columns, with coprime integers in each, and the columns that it keeps.
fn condensed(m: &QMatrix) -> Result<(QMatrix, Vec<usize>)> {
    let cols = nonzero_rows(&m.transpose()?);
    let m = m.submatrix(nonzero_rows(m), cols.iter().copied())?;
    Ok((m.primitive()?.transpose()?.primitive()?.transpose()?, cols))
}

fn is_initial(profile: &[usize]) -> bool {
    profile.iter().copied().eq(0..profile.len())
}

/// Some independent columns of a matrix.
#[derive(Clone, Copy)]
pub(super) enum Profile<'a> {
    /// Only their number counts, so they are given as the first ones.
    OfRank(&'a QMatrix),
    OfColumns(&'a QMatrix),
}

impl PrimeWork for Profile<'_> {
    type Image = Vec<usize>;

    fn modulo(&self, context: &Context, field: Field) -> Result<Vec<usize>> {
        match self {
            Self::OfRank(m) => Ok((0..context.rank(&m.reduce(field)?)?).collect()),
            Self::OfColumns(m) => context.column_rank_profile(&m.reduce(field)?),
        }
    }

    fn request(&self) -> Request {
        match self {
            Self::OfRank(m) => Request::about(Work::Rank, &[m]),
            Self::OfColumns(m) => Request::about(Work::Profile, &[m]),
        }
    }
}

/// The first in lexicographic order among the profiles modulo enough primes, where one that has ended comes last.
fn earliest(engine: Engine, profile: Profile) -> Result<Vec<usize>> {
    let (name, m) = match profile {
        Profile::OfRank(m) => ("rank", m),
        Profile::OfColumns(m) => ("profile", m),
    };
    let (minors, mut primes) = (Minors::of(m)?, Primes::new(engine, &[&name, m]));
    let (mut best, mut bits, mut used) = (Vec::new(), 0.0, 0);
    let is_full = |best: &[usize]| best.len() == m.rows().min(m.cols()) && is_initial(best);
    while !is_full(&best) && !primes::exceed(bits, minors.bound(best.len() + 1)) {
        let fields = primes.round(used)?;
        for found in primes.map(engine.unreported(), &fields, &profile)? {
            if found.iter().chain([&usize::MAX]).lt(best.iter().chain([&usize::MAX])) {
                best = found;
            }
        }
        (bits, used) = (bits + fields.iter().copied().map(primes::bits).sum::<f64>(), used + fields.len());
        engine.items(0..bits as usize, minors.bound(best.len() + 1) as usize).report();
    }
    Ok(best)
}

/// The rank of a condensed matrix, which is at least `least`.
fn at_least(engine: Engine, m: &QMatrix, least: usize) -> Result<usize> {
    if least == m.rows().min(m.cols()) {
        return Ok(least);
    }
    let budget = (Minors::of(m)?.bound(least + 1) / f64::from(primes::BITS) / NULLSPACE_SHARE) as usize;
    // Either side of a nearly square matrix may be the one with small vectors.
    let sides = [m.clone(), m.transpose()?];
    for side in sides.iter().filter(|side| budget > 1 && side.rows() <= 2 * side.cols()) {
        let module = Module::new(side, None, &BasisOptions::new())?;
        if let Some(kernel) = lift::lift_within(engine.unreported(), &module, budget)? {
            return Ok(side.rows() - kernel.parts[0].rows());
        }
    }
    Ok(earliest(engine, Profile::OfRank(m))?.len())
}

pub(super) fn rank(engine: Engine, m: &QMatrix) -> Result<usize> {
    let (m, _) = condensed(m)?;
    at_least(engine, &m, primes::context(engine).rank(&m.reduce(primes::first())?)?)
}

pub(super) fn column_profile(engine: Engine, m: &QMatrix) -> Result<Vec<usize>> {
    let (m, cols) = condensed(m)?;
    let mut profile = primes::context(engine).column_rank_profile(&m.reduce(primes::first())?)?;
    if !is_initial(&profile) || at_least(engine, &m, profile.len())? > profile.len() {
        profile = earliest(engine, Profile::OfColumns(&m))?;
    }
    Ok(profile.into_iter().map(|j| cols[j]).collect())
}
