//! Nullspaces and approximant bases, in Popov form.
//!
//! The check is that the vectors lie in the module. Modulo a witness there are at least as many vectors of each degree as
//! over Q, and the guess has as many as its image. So none is missing.

use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::product;
use super::request::{Image, Parameters, Work};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::widen;
use crate::{BasisOptions, Context, Method, Nullspace, NullspaceOptions, PolyMatrix, Result};

pub(super) static BASIS: Work = Work { name: "basis", image: basis_image };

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

    /// The basis, if about so many primes show it.
    pub fn basis_within(&self, engine: Engine, budget: usize) -> Result<Option<Lifted>> {
        let request = BASIS.on(&[&self.m]).with(Parameters::Basis(self.orders.map(Into::into), self.options.clone()));
        let check = &mut |guess: &Lifted, _| self.contains(engine.unreported(), &guess.parts[0]).map(Into::into);
        lift::lift_within(engine, &request, check, budget)
    }

    fn lifted(&self, engine: Engine) -> Result<Lifted> {
        Ok(self.basis_within(engine, usize::MAX)?.expect("the primes run out first"))
    }

    pub fn basis(&self, engine: Engine) -> Result<QMatrix> {
        Ok(self.lifted(engine)?.parts.remove(0))
    }

    /// With the rank, if it is known.
    pub fn nullspace(&self, engine: Engine) -> Result<Nullspace<QMatrix>> {
        let Lifted { signature, mut parts } = self.lifted(engine)?;
        let basis = parts.remove(0);
        // A rank modulo a prime that the vectors make up to the number of rows is the rank over Q.
        let rank = (signature[0] == 1).then(|| self.m.rows() - basis.rows());
        let degrees = basis.row_degrees().into_iter().flatten().collect();
        Ok(Nullspace { basis, rank, degrees, minimal: true, method: Method::Approximant })
    }
}

/// The signature starts with whether the rank is known.
fn basis_image(context: &Context, operands: &[PolyMatrix], parameters: &Parameters) -> Result<Option<Image>> {
    let (m, (orders, options)) = (&operands[0], parameters.basis()?);
    let (basis, has_rank) = match orders {
        Some(orders) => (context.approximant_basis(m, orders, options)?, false),
        None => {
            let (basis, max_degree) = (BasisOptions { max_degree: None, ..options.clone() }, options.max_degree);
            let kernel = context.nullspace(m, &NullspaceOptions { basis, max_degree, ..NullspaceOptions::new() })?;
            (kernel.basis, kernel.rank.is_some())
        }
    };
    let pivots = basis.pivots(&widen(options.shift.as_deref(), m.rows())?).1;
    Image::of([vec![has_rank.into()], pivot_signature(&basis, &pivots)].concat(), [basis])
}
