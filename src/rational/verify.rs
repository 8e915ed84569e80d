//! The checker of bases over Q.

use super::bases::Module;
use super::matrix::QMatrix;
use super::{primes, rank, relations};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::{Shift, widen};
use crate::{BasisOptions, Defect, Error, Field, NullspaceOptions, PolyMatrix, Result, Verdict};

/// The primes at which a basis may show that it generates, before one is computed to compare it with.
const QUICK_PRIMES: usize = 2;

/// What the vectors v of a module make of v·m.
#[derive(Clone, Copy)]
pub(super) enum Condition<'a> {
    Zero,
    /// Each column is zero modulo its power of x.
    Orders(&'a [usize]),
    /// It is a combination of the rows of a regular matrix.
    Modulo(&'a QMatrix),
}

impl<'a> Condition<'a> {
    fn orders(self) -> Option<&'a [usize]> {
        if let Self::Orders(orders) = self { Some(orders) } else { None }
    }

    fn holds(self, engine: Engine, m: &QMatrix, vectors: &QMatrix) -> Result<bool> {
        match self {
            Self::Modulo(modulus) => relations::are_relations(engine, m, modulus, vectors),
            _ => Module::new(m, self.orders(), &BasisOptions::new())?.contains(engine, vectors),
        }
    }

    fn basis(self, engine: Engine, m: &QMatrix, options: &BasisOptions) -> Result<QMatrix> {
        match self {
            Self::Modulo(modulus) => relations::basis(engine, m, modulus, options),
            _ => Module::new(m, self.orders(), options)?.basis(engine),
        }
    }

    /// Whether some vectors are a minimal basis modulo a prime.
    fn has_basis(self, engine: Engine, m: &QMatrix, vectors: &PolyMatrix, options: &BasisOptions) -> Result<bool> {
        let (context, field): (_, Field) = (primes::context(engine), vectors.field());
        let Some(m) = m.image(field)? else { return Ok(false) };
        let verdict = match self {
            Self::Zero => context.verify_nullspace(
                &m,
                vectors,
                &NullspaceOptions { basis: options.clone(), ..Default::default() },
            ),
            Self::Orders(orders) => context.verify_approximant_basis(&m, orders, vectors, options),
            Self::Modulo(modulus) => {
                let Some(modulus) = modulus.image(field)? else { return Ok(false) };
                context.verify_relation_basis(&m, &modulus, vectors, options)
            }
        };
        if matches!(verdict, Err(Error::Singular { .. })) { Ok(false) } else { Ok(verdict?.is_ok()) }
    }
}

/// Whether reduced vectors of the module, as many as its rank, generate it. They do if they generate modulo a prime at which
/// they keep their degrees, or else if those add up to the same as in a minimal basis.
fn generates(
    engine: Engine,
    m: &QMatrix,
    condition: Condition,
    vectors: &QMatrix,
    options: &BasisOptions,
) -> Result<bool> {
    let shift = widen(options.shift.as_deref(), vectors.cols())?;
    let (integral, options) = (vectors.primitive()?, options.clone().popov(false));
    let degrees = vectors.leading_pattern()?.pivots(&shift).0;
    for field in primes::fields().take(QUICK_PRIMES) {
        let image = integral.reduce(field)?;
        if condition.has_basis(engine, m, &image, &options)? && image.pivots(&shift).0 == degrees {
            return Ok(true);
        }
    }
    let least = condition.basis(engine, m, &options)?.leading_pattern()?.pivots(&shift).0;
    Ok(degrees.iter().sum::<Shift>() == least.iter().sum::<Shift>())
}

/// Whether `vectors` are a minimal basis of those that meet a condition.
pub(super) fn verify(
    engine: Engine,
    m: &QMatrix,
    condition: Condition,
    vectors: &QMatrix,
    options: &BasisOptions,
) -> Result<Verdict> {
    let (shift, unreported) = (options.shift.as_deref(), engine.unreported());
    let is_reduced = rank::rank(unreported, &vectors.leading_matrix(shift)?)? == vectors.rows();
    let is_complete = || -> Result<bool> {
        // Independent vectors bound the rank from above, and one prime usually from below.
        let fills = |rank: usize| vectors.rows() + rank == m.rows();
        if !matches!(condition, Condition::Zero) {
            return Ok(fills(0));
        }
        Ok(fills(primes::context(unreported).rank(&primes::first_image(m)?)?) || fills(rank::rank(unreported, m)?))
    };
    Ok(Err(if !condition.holds(engine, m, vectors)? {
        Defect::NotInModule
    } else if !is_reduced && rank::rank(unreported, vectors)? < vectors.rows() {
        Defect::Dependent
    } else if !is_complete()? {
        Defect::Incomplete
    } else if !is_reduced {
        Defect::NotReduced
    } else if !generates(unreported, m, condition, vectors, options)? {
        Defect::NotGenerating
    } else if options.popov && !vectors.leading_pattern()?.is_popov(shift)? {
        Defect::NotPopov
    } else {
        return Ok(Ok(()));
    }))
}
