//! The checker of bases over Q.

use super::bases::Module;
use super::matrix::QMatrix;
use super::{primes, rank};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::{Shift, widen};
use crate::{BasisOptions, Defect, NullspaceOptions, Result, Verdict};

/// The primes at which a basis may show that it generates, before one is computed to compare it with.
const QUICK_PRIMES: usize = 2;

/// Whether reduced vectors of the module, as many as its rank, generate it. They do if they generate modulo a prime at which
/// they keep their degrees, or else if those add up to the same as in a minimal basis.
fn generates(engine: Engine, module: &Module, vectors: &QMatrix, options: &BasisOptions) -> Result<bool> {
    let (context, shift) = (primes::context(engine), widen(options.shift.as_deref(), vectors.cols())?);
    let (integral, options) = (vectors.primitive()?, options.clone().popov(false));
    let degrees = vectors.leading_pattern()?.pivots(&shift).0;
    for field in primes::fields().take(QUICK_PRIMES) {
        let (m, image) = (module.m.reduce(field)?, integral.reduce(field)?);
        let verdict = match module.orders {
            Some(orders) => context.verify_approximant_basis(&m, orders, &image, &options)?,
            None => context.verify_nullspace(
                &m,
                &image,
                &NullspaceOptions { basis: options.clone(), ..Default::default() },
            )?,
        };
        if verdict.is_ok() && image.pivots(&shift).0 == degrees {
            return Ok(true);
        }
    }
    let least = module.basis(engine)?.leading_pattern()?.pivots(&shift).0;
    Ok(degrees.iter().sum::<Shift>() == least.iter().sum::<Shift>())
}

/// Whether `vectors` are a minimal basis of a nullspace, or of the approximants of these orders.
pub(super) fn verify(
    engine: Engine,
    m: &QMatrix,
    orders: Option<&[usize]>,
    vectors: &QMatrix,
    options: &BasisOptions,
) -> Result<Verdict> {
    let (module, shift, unreported) = (Module::new(m, orders, options)?, options.shift.as_deref(), engine.unreported());
    let is_reduced = rank::rank(unreported, &vectors.leading_matrix(shift)?)? == vectors.rows();
    let is_complete = || -> Result<bool> {
        // Independent vectors bound the rank from above, and one prime usually from below.
        let fills = |rank: usize| vectors.rows() + rank == m.rows();
        if orders.is_some() {
            return Ok(fills(0));
        }
        Ok(fills(primes::context(unreported).rank(&module.m.reduce(primes::first())?)?)
            || fills(rank::rank(unreported, m)?))
    };
    Ok(Err(if !module.contains(engine, vectors)? {
        Defect::NotInModule
    } else if !is_reduced && rank::rank(unreported, vectors)? < vectors.rows() {
        Defect::Dependent
    } else if !is_complete()? {
        Defect::Incomplete
    } else if !is_reduced {
        Defect::NotReduced
    } else if !generates(unreported, &module, vectors, options)? {
        Defect::NotGenerating
    } else if options.popov && !vectors.leading_pattern()?.is_popov(shift)? {
        Defect::NotPopov
    } else {
        return Ok(Ok(()));
    }))
}
