//! Guessing over Q. The search runs modulo one prime, and only the equation that it finds is lifted.
//!
//! An equation over Q with coprime integer coefficients is one modulo each prime that divides no denominator of a term. So what one
//! prime rules out is ruled out over Q.

use super::equations::holds;
use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::primes;
use super::request::{Image, Parameters, Work};
use crate::algorithms::guess::{self, Ansatz, Equation, EquationKeys, EquationKind, Guess, GuessOptions, Recipe};
use crate::domain::interface::Engine;
use crate::storage::wire::malformed;
use crate::{Context, Field, PolyMatrix, Result};

/// The search needs no long prime, and modulo this one it is fastest.
pub(super) const SEARCH_PRIME: u64 = 1_004_535_809;

pub(super) static EQUATION: Work = Work { name: "equation", image: equation_image };

/// The numbers of a request are the kind, the count of the terms, the first index, the spare conditions and the greatest degree, of
/// which the last two may be −1, and then the recipe. The signature has the degree, the spare conditions, the length of the last
/// entry, and then the skipped places.
fn equation_image(context: &Context, operands: &[PolyMatrix], parameters: &Parameters) -> Result<Option<Image>> {
    let &[kind, count, first, spare, max_degree, ref recipe @ ..] = parameters.numbers()? else {
        return Err(malformed());
    };
    let kind = *EquationKind::ALL.get(kind as usize).ok_or_else(malformed)?;
    let options = GuessOptions {
        first,
        spare: spare.try_into().ok(),
        max_degree: max_degree.try_into().ok(),
        ..GuessOptions::new()
    };
    let (ansatz, recipe) = (Ansatz::new(kind, &operands[0], count as usize, &options)?, Recipe::from_numbers(recipe));
    let found =
        context.run(operands[0].base_field(), |engine| recipe.ok_or_else(malformed)?.follow(engine, &ansatz))?;
    let Some(Equation { row, keys }) = found else { return Ok(None) };
    let skipped = keys.skipped.iter().map(|index| index.abs_diff(first) as usize);
    Image::of([keys.degree, keys.spare, row.len_at(0, keys.order)].into_iter().chain(skipped).collect(), [row])
}

/// An equation for the first so many coefficients of a 1×1 matrix.
pub(super) fn guess(
    engine: Engine,
    sequence: &QMatrix,
    count: usize,
    options: &GuessOptions,
) -> Result<Guess<QMatrix>> {
    let terms = &sequence.truncate(count)?;
    let first_image = terms.image(Field::new(SEARCH_PRIME)?)?;
    guess::of_each_kind(engine, count, options, |engine, kind| {
        let images = first_image.clone().map(Ok).into_iter().chain(primes::images(terms));
        for (attempt, image) in images.enumerate() {
            let image = image?;
            let (ansatz, exact) = (Ansatz::new(kind, &image, count, options)?, terms.at(0, 0).numerators());
            let has_lost_terms =
                || exact.iter().enumerate().any(|(k, c)| !c.is_zero() && image.coefficient_at(0, 0, k).is_zero());
            let context = primes::context(engine.unreported());
            match context.run(ansatz.field(), |engine| guess::search(engine, &ansatz, options))? {
                // Terms that vanish only modulo this prime can hide the equation.
                Err(_) if has_lost_terms() => {}
                Err(region) => return Ok(Err(region)),
                Ok((_, recipe)) => {
                    if let Some(equation) = lifted(engine, terms, count, kind, options, &recipe, attempt)? {
                        return Ok(Ok(equation));
                    }
                }
            }
        }
        unreachable!("the last image is an error")
    })
}

/// The equation of a recipe, unless that comes from an unlucky prime. Most other primes then have none. So it gives up when the
/// primes without an equation outnumber the others by more than `patience`.
fn lifted(
    engine: Engine,
    terms: &QMatrix,
    count: usize,
    kind: EquationKind,
    options: &GuessOptions,
    recipe: &Recipe,
    patience: usize,
) -> Result<Option<Equation<QMatrix>>> {
    let optional = |number: Option<usize>| number.map_or(-1, |number| number.try_into().unwrap_or(i64::MAX));
    let head = [kind as i64, count as i64, options.first, optional(options.spare), optional(options.max_degree)];
    let request = EQUATION.on(&[terms]).with(Parameters::Numbers([&head[..], &recipe.to_numbers()].concat()));
    let check = &mut |guess: &Lifted, _| {
        holds(engine.unreported(), kind, &guess.parts[0].primitive()?, terms, count, options.first).map(Into::into)
    };
    let goes_on = |used: usize, with_image: usize| used - with_image <= with_image + patience;
    let Some(Lifted { signature, parts }) = lift::lift_while(engine, &request, check, &goes_on)? else {
        return Ok(None);
    };
    let (row, first) = (parts[0].primitive()?, options.first);
    let skipped = signature[3..].iter().map(|&place| first + place as i64).collect();
    let keys = EquationKeys { kind, order: row.cols() - 1, degree: signature[0], spare: signature[1], first, skipped };
    Ok(Some(Equation { row, keys }))
}
