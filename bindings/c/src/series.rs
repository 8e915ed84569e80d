//! Series, and the fractions and generators that they come from.

use polmat::front;

use crate::context::{Context, run};
use crate::matrix::{Matrix, give, give_two, prime};
use crate::output::Out;
use crate::status::Status;

/// b·a⁻¹ mod x^order, for a regular at 0. A `b` of NULL is the identity.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_expand(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
    b: Option<&Matrix>,
    order: usize,
) -> Status {
    give(out, || {
        let (a, b) = (prime("polmat_expand", a)?, b.map(|b| prime("polmat_expand", Some(b))).transpose()?);
        run(context, |context| front::expand(context, a, b, order))
    })
}

/// The fraction denominator⁻¹·numerator of least degrees with this series modulo x^order. It is POLMAT_NO
/// if these terms single out none.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_reconstruct(
    numerator: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    context: Option<&Context>,
    series: Option<&Matrix>,
    order: usize,
) -> Status {
    give_two(numerator, denominator, || {
        let series = prime("polmat_reconstruct", series)?;
        let fraction = run(context, |context| front::reconstruct(context, series, order))??;
        Ok((fraction.numerator().clone(), fraction.denominator().clone()))
    })
}

/// The minimal left generator of the first `terms` coefficients of `sequence`.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_generator(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    sequence: Option<&Matrix>,
    terms: usize,
) -> Status {
    give(out, || {
        prime("polmat_generator", sequence)
            .and_then(|sequence| run(context, |context| context.minimal_generator(sequence, terms)))
    })
}
