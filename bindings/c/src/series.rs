//! Series, and the fractions and generators that they come from.

use polmat::front::operations::{self, Arguments};

use crate::context::Context;
use crate::dispatch::call;
use crate::matrix::{Matrix, give, give_all};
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
    let (expand, arguments) =
        (call(&operations::EXPAND, "polmat_expand", context), Arguments { order, ..Arguments::default() });
    give(out, || if b.is_some() { expand.matrix([a, b], &arguments) } else { expand.matrix([a], &arguments) })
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
    give_all([numerator, denominator], || {
        call(&operations::RECONSTRUCT_FRACTION, "polmat_reconstruct", context)
            .matrices([series], &Arguments { order, ..Arguments::default() })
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
        call(&operations::MINIMAL_GENERATOR, "polmat_generator", context)
            .matrix([sequence], &Arguments { order: terms, ..Arguments::default() })
    })
}
