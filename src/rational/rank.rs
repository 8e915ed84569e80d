//! The rank and the rank profile.
//!
//! Columns that are independent modulo a prime are so over Q. If more were, a minor of one size more would vanish modulo each
//! prime that was tried, and their product is above Hadamard's bound on it. A small nullspace is a shorter proof.

use std::time::Duration;

use super::bases::Module;
use super::bounds::{Minors, condensed};
use super::dependencies;
use super::matrix::QMatrix;
use super::primes::{self, Primes};
use super::request::{Image, Work};
use crate::domain::interface::Engine;
use crate::{BasisOptions, Result};

/// A nullspace may take one in this many of the primes that the bound asks for.
const NULLSPACE_SHARE: f64 = 6.0;
/// The primes of the first search for a nullspace, which comes before the bound is known, and the factor by which they grow.
const FIRST_BUDGET: usize = 2;
const GROWTH: usize = 4;

/// The signature is the column rank profile.
pub(super) static PROFILE: Work =
    Work { name: "profile", image: |context, m, _| Image::of(context.column_rank_profile(&m[0])?, []) };

/// Only the number of independent columns counts, so the signature gives them as the first ones.
pub(super) static RANK: Work =
    Work { name: "rank", image: |context, m, _| Image::of((0..context.rank(&m[0])?).collect(), []) };

fn is_initial(profile: &[usize]) -> bool {
    profile.iter().copied().eq(0..profile.len())
}

/// The first in lexicographic order among the profiles of an integer matrix modulo enough primes, where one that has ended comes
/// last.
fn earliest(engine: Engine, work: &'static Work, m: &QMatrix) -> Result<Vec<usize>> {
    let (minors, request) = (Minors::of(m), work.on(&[m]));
    let (mut primes, mut best, mut bits, mut used) = (Primes::new(engine, &request), Vec::new(), 0.0, 0);
    let is_full = |best: &[usize]| best.len() == m.rows().min(m.cols()) && is_initial(best);
    while !is_full(&best) && !primes::exceed(bits, minors.bound(best.len() + 1)) {
        let fields = primes.round(used, Duration::ZERO)?;
        for found in primes.map(engine.unreported(), &fields)?.into_iter().flatten() {
            if found.signature.iter().chain([&usize::MAX]).lt(best.iter().chain([&usize::MAX])) {
                best = found.signature;
            }
        }
        (bits, used) = (bits + fields.iter().copied().map(primes::bits).sum::<f64>(), used + fields.len());
        engine.items(0..bits as usize, minors.bound(best.len() + 1) as usize).report();
    }
    Ok(best)
}

/// The profile of a matrix of at least this rank. It is what `by_relations` finds within a growing number of primes, as long as
/// those are few beside the ones that the bound asks for.
fn certified(
    engine: Engine,
    work: &'static Work,
    m: &QMatrix,
    least: usize,
    by_relations: impl Fn(usize) -> Result<Option<Vec<usize>>>,
) -> Result<Vec<usize>> {
    if let Some(profile) = by_relations(FIRST_BUDGET)? {
        return Ok(profile);
    }
    let (integers, mut budget) = (condensed(m)?, FIRST_BUDGET);
    let most = (Minors::of(&integers).bound(least + 1) / f64::from(primes::BITS) / NULLSPACE_SHARE) as usize;
    while 2 * budget <= most {
        budget = most.min(GROWTH * budget);
        if let Some(profile) = by_relations(budget)? {
            return Ok(profile);
        }
    }
    earliest(engine, work, &integers)
}

/// The rank of a matrix, which is at least `least`.
fn at_least(engine: Engine, m: &QMatrix, least: usize) -> Result<usize> {
    if least == m.rows().min(m.cols()) {
        return Ok(least);
    }
    // Either side of a nearly square matrix may be the one with small vectors.
    let sides = [m.clone(), m.transpose()?];
    let by_nullspace = |budget| {
        for side in sides.iter().filter(|side| side.rows() <= 2 * side.cols()) {
            if let Some(kernel) =
                Module::new(side, None, &BasisOptions::new())?.basis_within(engine.unreported(), budget)?
            {
                return Ok(Some((0..side.rows() - kernel.parts[0].rows()).collect()));
            }
        }
        Ok(None)
    };
    Ok(certified(engine, &RANK, m, least, by_nullspace)?.len())
}

pub(super) fn rank(engine: Engine, m: &QMatrix) -> Result<usize> {
    let (m, _) = m.without_zero_lines()?;
    at_least(engine, &m, primes::context(engine).rank(&primes::first_image(&m)?)?)
}

/// Whether the profile modulo a prime is that over Q. The columns that it skips must depend on those before them, and those after
/// its end must add nothing to the rank.
fn is_profile(engine: Engine, m: &QMatrix, profile: &[usize]) -> Result<bool> {
    // The profile of the columns up to the last one that is skipped.
    let before = (1..profile.len()).rfind(|&k| profile[k] != profile[k - 1] + 1).unwrap_or(0);
    if let Some(&end @ 1..) = profile.get(before) {
        let columns = m.block(0..m.rows(), 0..end)?;
        let by_combinations = |budget| {
            let found = dependencies::within(engine.unreported(), &columns.transpose()?, budget)?;
            Ok(found.map(|found| found.profile))
        };
        if certified(engine, &PROFILE, &columns, before, by_combinations)? != profile[..before] {
            return Ok(false);
        }
    }
    Ok(profile.last() == Some(&(m.cols() - 1)) || at_least(engine, m, profile.len())? == profile.len())
}

pub(super) fn column_profile(engine: Engine, m: &QMatrix) -> Result<Vec<usize>> {
    let (m, cols) = m.without_zero_lines()?;
    let mut profile = primes::context(engine).column_rank_profile(&primes::first_image(&m)?)?;
    if !cols.is_empty() && !is_profile(engine, &m, &profile)? {
        profile = earliest(engine, &PROFILE, &condensed(&m)?)?;
    }
    Ok(profile.into_iter().map(|j| cols[j]).collect())
}
