//! Popov and Hermite forms.
//!
//! A form P is lifted together with the Q for which M = Q·P, and that is checked exactly. P is then the form of M if the
//! maximal minors of Q have no common factor g. Modulo a witness they have none, so each witness would divide the leading
//! coefficient of g, and with it that of each maximal minor of M. A witness that does not, or witnesses above Hadamard's
//! bound, rule that out.

use super::bases::pivot_signature;
use super::bounds::Minors;
use super::lift::{self, Check, Image, ModularProblem};
use super::matrix::QMatrix;
use super::request::{Request, Work};
use super::{primes, product};
use crate::algorithms::lifting;
use crate::domain::interface::Engine;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::storage::poly_matrix::widen;
use crate::{Context, Field, Result};

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Popov(Option<&'a [i64]>),
    Hermite,
}

pub(super) struct Form<'a> {
    /// With rows of coprime integers.
    pub m: QMatrix,
    pub kind: Kind<'a>,
}

/// Whether the leading matrix of the rows, or that of the columns, shows a minor of this size which keeps its degree
/// modulo a prime.
pub(super) fn keeps_a_minor(engine: Engine, m: &QMatrix, field: Field, size: usize) -> Result<bool> {
    for side in [m.clone(), m.transpose()?] {
        if primes::context(engine).rank(&side.leading_matrix(None)?.reduce(field)?)? >= size {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Describe for Form<'_> {
    fn describe(&self, hasher: &mut Hasher) {
        match self.kind {
            Kind::Popov(shift) => describe_all(&[&"popov", &self.m, &shift], hasher),
            Kind::Hermite => describe_all(&[&"hermite", &self.m], hasher),
        }
    }
}

impl ModularProblem for Form<'_> {
    fn image(&self, context: &Context, field: Field) -> Result<Option<Image>> {
        let m = self.m.reduce(field)?;
        let (form, pivots) = match self.kind {
            Kind::Popov(shift) => {
                let form = context.popov(&m, shift)?;
                let pivots = form.pivots(&widen(shift, m.cols())?).1;
                (form, pivots)
            }
            Kind::Hermite => {
                let form = context.hermite(&m)?;
                let pivots = (0..form.rows()).filter_map(|i| form.lens(i).position(|len| len > 0)).collect();
                (form, pivots)
            }
        };
        let (dividend, divisor) = (m.select_cols(&pivots)?, form.select_cols(&pivots)?);
        let quotient = context.run(field, |engine| lifting::quotient_by_reduced(engine, &dividend, &divisor))?;
        Ok(Some(Image { signature: pivot_signature(&form, &pivots), parts: vec![form, quotient] }))
    }

    fn request(&self) -> Request {
        let (is_hermite, shift) = if let Kind::Popov(shift) = self.kind { (false, shift) } else { (true, None) };
        Request::about(Work::Form, &[&self.m])
            .with(Some([is_hermite.into()]))
            .with(shift.map(|shift| shift.iter().map(|&s| s.into())))
    }

    fn check(&self, engine: Engine, guess: &[QMatrix], witness: Field) -> Result<Check> {
        let (form, quotient, rank) = (&guess[0], &guess[1], guess[0].rows());
        Ok(if product::product(engine, quotient, form)? != self.m {
            Check::Wrong
        } else if keeps_a_minor(engine, &self.m, witness, rank)? || keeps_a_minor(engine, quotient, witness, rank)? {
            Check::Proved
        } else {
            Check::Needs(Minors::of(&self.m)?.bound(rank))
        })
    }
}

pub(super) fn form(engine: Engine, m: &QMatrix, kind: Kind) -> Result<QMatrix> {
    Ok(lift::lift(engine, &Form { m: m.primitive()?, kind })?.parts.remove(0))
}
