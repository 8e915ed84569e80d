//! Determinants, linear systems and division.

use polmat::front::field::AnyField;
use polmat::front::operations::{self, Arguments};
use polmat::rational::AnyMatrix;

use crate::context::Context;
use crate::dispatch::call;
use crate::flags::{POLMAT_RIGHT, read_flags};
use crate::matrix::{Matrix, get, give, give_all};
use crate::output::Out;
use crate::status::{Status, invalid};

/// The determinant, as a 1×1 matrix.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_det(out: Out<*mut Matrix>, context: Option<&Context>, a: Option<&Matrix>) -> Status {
    give(out, || match get(a)? {
        AnyMatrix::Fractions(_) => invalid("an entry has a denominator; call polmat_det_fraction"),
        _ => call(&operations::DET, "polmat_det", context).matrix([a], &Arguments::default()),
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
    give_all([numerator, denominator], || {
        let mut parts =
            call(&operations::DET, "polmat_det_fraction", context).run([a], &Arguments::default())?.into_matrices()?;
        let det = parts.remove(0);
        let common = parts.pop().map_or_else(|| AnyField::of(&det).identity(1), Ok)?;
        Ok([det, common])
    })
}

/// det(x·I − a) for a square matrix of degree 0, as a 1×1 matrix.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_charpoly(out: Out<*mut Matrix>, context: Option<&Context>, a: Option<&Matrix>) -> Status {
    call(&operations::CHARPOLY, "polmat_charpoly", context).give([out], [a])
}

/// The row of the coefficients of det(y·I − a), from y⁰ up, for a square matrix of any degree.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_charpoly_coefficients(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
) -> Status {
    call(&operations::CHARPOLY_COEFFICIENTS, "polmat_charpoly_coefficients", context).give([out], [a])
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
    give_all([numerators, denominator], || {
        let [right] = read_flags(flags, [POLMAT_RIGHT])?;
        call(&operations::SOLVE, "polmat_solve", context).matrices([a, b], &Arguments { right, ..Arguments::default() })
    })
}

/// A polynomial X with X·a = b. It is POLMAT_NO if there is none. It takes POLMAT_RIGHT.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_solve_polynomial(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
    b: Option<&Matrix>,
    flags: u32,
) -> Status {
    give(out, || {
        let [right] = read_flags(flags, [POLMAT_RIGHT])?;
        call(&operations::POLYNOMIAL_SOLUTION, "polmat_solve_polynomial", context)
            .matrix([a, b], &Arguments { right, ..Arguments::default() })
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
    call(&operations::INVERSE, "polmat_inverse", context).give([numerators, denominator], [a])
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
    call(&operations::DIVIDE, "polmat_divide", context).give([quotient, remainder], [a, b])
}
