//! Nullspaces and approximant bases, in Popov form.
//!
//! The check is that the vectors lie in the module. Modulo a witness there are at least as many vectors of each degree as
//! over Q, and the guess has as many as its image. So none is missing.

use super::lift::{self, Check, Image, Lifted, ModularProblem};
use super::matrix::QMatrix;
use super::product;
use super::request::{Request, Work};
use crate::domain::interface::Engine;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::storage::poly_matrix::widen;
use crate::storage::wire;
use crate::{BasisOptions, Context, Field, Method, Nullspace, NullspaceOptions, PolyMatrix, Result};

/// The vectors v with v·m = 0, or else with column j of that zero modulo x^`orders[j]`.
pub(super) struct Module<'a> {
    /// With columns of coprime integers.
    pub m: QMatrix,
    pub orders: Option<&'a [usize]>,
    pub options: BasisOptions,
}

/// The column and the length of each pivot.
pub(super) fn pivot_signature(basis: &PolyMatrix, pivots: &[usize]) -> Vec<usize> {
    pivots.iter().enumerate().flat_map(|(i, &j)| [j, basis.at(i, j).len()]).collect()
}

impl<'a> Module<'a> {
    pub fn new(m: &QMatrix, orders: Option<&'a [usize]>, options: &BasisOptions) -> Result<Self> {
        let columns = m.transpose()?.map(|j, entry| entry.window(0..orders.map_or(usize::MAX, |orders| orders[j])))?;
        Ok(Self { m: columns.primitive()?.transpose()?, orders, options: options.clone().popov(true) })
    }

    pub fn contains(&self, engine: Engine, vectors: &QMatrix) -> Result<bool> {
        let order = |j: usize| self.orders.map_or(usize::MAX, |orders| orders[j]);
        let highest = (0..self.m.cols()).map(order).max().unwrap_or(0);
        let images = product::residual(engine, vectors, &self.m, highest)?;
        let vanishes = |i, j| images.at(i, j).numerators().iter().take(order(j)).all(|c| c.is_zero());
        Ok((0..images.rows()).all(|i| (0..images.cols()).all(|j| vanishes(i, j))))
    }

    pub fn basis(&self, engine: Engine) -> Result<QMatrix> {
        Ok(lift::lift(engine, self)?.parts.remove(0))
    }

    /// With the rank, if it is known.
    pub fn nullspace(&self, engine: Engine) -> Result<Nullspace<QMatrix>> {
        let Lifted { signature, mut parts } = lift::lift(engine, self)?;
        let basis = parts.remove(0);
        // A rank modulo a prime that the vectors make up to the number of rows is the rank over Q.
        let rank = (signature[0] == 1).then(|| self.m.rows() - basis.rows());
        let degrees = basis.row_degrees().into_iter().flatten().collect();
        Ok(Nullspace { basis, rank, degrees, minimal: true, method: Method::Approximant })
    }
}

impl Describe for Module<'_> {
    fn describe(&self, hasher: &mut Hasher) {
        describe_all(&[&"basis", &self.m, &self.orders, &self.options], hasher);
    }
}

impl ModularProblem for Module<'_> {
    /// The signature starts with whether the rank is known.
    fn image(&self, context: &Context, field: Field) -> Result<Option<Image>> {
        let (m, options) = (self.m.reduce(field)?, &self.options);
        let (basis, has_rank) = match self.orders {
            Some(orders) => (context.approximant_basis(&m, orders, options)?, false),
            None => {
                let (basis, max_degree) = (BasisOptions { max_degree: None, ..options.clone() }, options.max_degree);
                let kernel =
                    context.nullspace(&m, &NullspaceOptions { basis, max_degree, ..NullspaceOptions::new() })?;
                (kernel.basis, kernel.rank.is_some())
            }
        };
        let pivots = basis.pivots(&widen(options.shift.as_deref(), m.rows())?).1;
        Ok(Some(Image {
            signature: [vec![has_rank.into()], pivot_signature(&basis, &pivots)].concat(),
            parts: vec![basis],
        }))
    }

    fn request(&self) -> Request {
        let Self { m, orders, options } = self;
        Request::about(Work::Basis, &[m])
            .with(orders.map(wire::list))
            .with(options.shift.as_ref().map(|shift| shift.iter().map(|&s| s.into())))
            .with(options.max_degree.map(|degree| [degree as i128]))
    }

    fn check(&self, engine: Engine, guess: &[QMatrix], _: Field) -> Result<Check> {
        Ok(if self.contains(engine, &guess[0])? { Check::Proved } else { Check::Wrong })
    }
}
