//! Determinants, linear systems and division.

use polmat::front::any;
use polmat::rational::AnyMatrix;

use crate::context::{Context, run};
use crate::flags::{POLMAT_RIGHT, read_flags};
use crate::matrix::{Matrix, get, give, give_two, prime, unary};
use crate::output::Out;
use crate::status::{Status, invalid};

/// The determinant, as a 1×1 matrix.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_det(out: Out<*mut Matrix>, context: Option<&Context>, a: Option<&Matrix>) -> Status {
    give(out, || match get(a)? {
        AnyMatrix::Fractions(_) => invalid("an entry has a denominator; call polmat_det_fraction"),
        a => Ok(run(context, |context| a.det(context))?.numerators().clone()),
    })
}

/// The determinant of a matrix whose entries may have denominators, in the form of polmat_solve.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_det_fraction(
    numerator: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
) -> Status {
    give_two(numerator, denominator, || {
        let det = get(a).and_then(|a| run(context, |context| a.det(context)))?;
        Ok((det.numerators().clone(), det.denominator().clone()))
    })
}

/// det(x·I − a) for a square matrix of degree 0, as a 1×1 matrix.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_charpoly(out: Out<*mut Matrix>, context: Option<&Context>, a: Option<&Matrix>) -> Status {
    unary(out, context, a, any::charpoly)
}

/// A solution of X·a = b, as numerators over their monic least common denominator, a 1×1 matrix. It is
/// POLMAT_NO if there is none. It takes POLMAT_RIGHT.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_solve(
    numerators: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
    b: Option<&Matrix>,
    flags: u32,
) -> Status {
    give_two(numerators, denominator, || {
        let (a, b, [right]) = (get(a)?, get(b)?, read_flags(flags, [POLMAT_RIGHT])?);
        let x = run(context, |context| any::solve(context, a, b, right))??;
        Ok((x.numerators().clone(), x.denominator().clone()))
    })
}

/// The inverse, in the form of polmat_solve. It is POLMAT_NO for a singular matrix.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_inverse(
    numerators: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
) -> Status {
    give_two(numerators, denominator, || {
        get(a)
            .and_then(|a| run(context, |context| a.inverse(context)))
            .map(|x| (x.numerators().clone(), x.denominator().clone()))
    })
}

/// a = quotient·b + remainder, with remainder·b⁻¹ strictly proper. It is POLMAT_NO for a singular b.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_divide(
    quotient: Out<*mut Matrix>,
    remainder: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
    b: Option<&Matrix>,
) -> Status {
    give_two(quotient, remainder, || {
        let (a, b) = (prime("polmat_divide", a)?, prime("polmat_divide", b)?);
        run(context, |context| context.div_rem(a, b))
    })
}
