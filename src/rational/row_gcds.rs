//! The gcd of the entries of each row.
//!
//! A gcd is lifted together with its cofactors, and their product is checked exactly. The cofactors have no common factor as they
//! have none modulo a witness, at which the entries keep their degrees.

use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::poly::QPoly;
use super::request::{Image, Work};
use super::{primes, product};
use crate::algorithms::univariate;
use crate::domain::interface::Engine;
use crate::{Context, PolyMatrix, Result};

/// The cofactors and the gcds. The signature is the number of coefficients of the operand, and then the length of each gcd.
pub(super) static ROW_GCDS: Work = Work { name: "row gcds", image: |context, m, _| image(context, &m[0]) };

fn image(context: &Context, m: &PolyMatrix) -> Result<Option<Image>> {
    if m.nonzero_rows().len() < m.rows() {
        return Ok(None);
    }
    let (cofactors, gcds) = context.run(m.base_field(), |engine| univariate::split_row_gcds(engine, m))?;
    Image::of([vec![m.size()], gcds.row_lens()].concat(), [cofactors, gcds])
}

/// Each row over the monic gcd of its entries, and a column of those gcds. No row is zero.
pub(super) fn split(engine: Engine, m: &QMatrix) -> Result<(QMatrix, QMatrix)> {
    let keeps_degrees = |image: &Result<PolyMatrix>| !image.as_ref().is_ok_and(|image| image.size() < m.size());
    let first = primes::images(m).find(keeps_degrees).expect("the last item is an error")?;
    let lens = image(&primes::context(engine), &first)?.expect("no row is zero").signature;
    let is_single = |i: usize| m.row(i).iter().filter(|entry| !entry.is_zero()).count() == 1;
    let open: Vec<usize> = (0..m.rows()).filter(|&i| lens[1 + i] > 1 && !is_single(i)).collect();

    let (rows, mut parts) = (m.select_rows(&open)?, Vec::new());
    if !open.is_empty() {
        let check = &mut |guess: &Lifted, _| {
            let [cofactors, gcds] = [&guess.parts[0], &guess.parts[1]];
            Ok((guess.signature[0] == rows.size()
                && product::rows_times(engine.unreported(), cofactors, gcds)? == rows)
                .into())
        };
        parts = lift::lift(engine, &ROW_GCDS.on(&[&rows]), check)?.parts;
    }
    let one = QPoly::one()?;
    let cofactor = |i: usize, j| match (open.binary_search(&i), m.at(i, j)) {
        (Ok(place), _) => Ok(parts[0].at(place, j).clone()),
        (_, entry) if lens[1 + i] > 1 && !entry.is_zero() => entry.window(entry.len() - 1..entry.len()),
        (_, entry) => Ok(entry.clone()),
    };
    let gcd = |i: usize, _| match (open.binary_search(&i), m.row(i).iter().find(|entry| !entry.is_zero())) {
        (Ok(place), _) => Ok(parts[1].at(place, 0).clone()),
        (_, Some(entry)) if lens[1 + i] > 1 => entry.monic(),
        _ => Ok(one.clone()),
    };
    Ok((QMatrix::compute(m.shape(), cofactor)?, QMatrix::compute([m.rows(), 1], gcd)?))
}
