//! Nullspaces and the other minimal bases.

use polmat::finite::Number;
use polmat::front;
use polmat::front::operations::{self, Arguments, Operation, Output};
use polmat::rational::AnyMatrix;
use polmat::{BasisOptions, Method};

use crate::context::Context;
use crate::dispatch::call;
use crate::flags::{
    POLMAT_APPROXIMANT, POLMAT_ECHELON, POLMAT_LIFTING, POLMAT_MINIMAL, POLMAT_VALUES, basis_options,
    nullspace_arguments,
};
use crate::matrix::{Matrix, give};
use crate::output::{Out, give_value};
use crate::status::{Result, Status, array, guard};

/// A basis of the rows v with v·m = 0. It takes POLMAT_RIGHT, POLMAT_POPOV and at most one method.
///
/// Unless `max_degree` is negative, only the minimal vectors up to that shifted degree are found, and the
/// rank may then be unknown, which is −1. `found` gets the method that ran, and POLMAT_MINIMAL.
/// `rank` and `found` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_nullspace(
    basis: Out<*mut Matrix>,
    rank: Out<isize>,
    found: Out<u32>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    give(basis, || {
        // SAFETY: the header's contract on pointers.
        let arguments = nullspace_arguments(flags, unsafe { array(shift, shift_len) }?, max_degree.try_into().ok())?;
        let kernel = call(&operations::NULLSPACE, "polmat_nullspace", context).document([m], &arguments)?;
        let method = match kernel.method {
            Some(Method::Lifting) => POLMAT_LIFTING,
            Some(Method::Echelon) => POLMAT_ECHELON,
            _ => POLMAT_APPROXIMANT,
        };
        rank.set(kernel.rank.map_or(-1, |rank| rank as isize));
        found.set(method | if kernel.minimal == Some(true) { POLMAT_MINIMAL } else { 0 });
        Ok(kernel.matrix)
    })
}

/// Another name for polmat_nullspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_kernel(
    basis: Out<*mut Matrix>,
    rank: Out<isize>,
    found: Out<u32>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_nullspace(basis, rank, found, context, m, flags, shift, shift_len, max_degree) }
}

/// POLMAT_OK if `basis` is a minimal nullspace basis of m for these flags and this shift. Otherwise
/// POLMAT_NO, and the message names the property that fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_verify_nullspace(
    context: Option<&Context>,
    m: Option<&Matrix>,
    basis: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let arguments = nullspace_arguments(flags, unsafe { array(shift, shift_len) }?, None)?;
        call(&operations::VERIFY_NULLSPACE, "polmat_verify_nullspace", context).verify([m, basis], &arguments)
    })
}

/// The certified rank.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_rank(rank: Out<usize>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    give_value(rank, || match call(&operations::RANK, "polmat_rank", context).run([m], &Arguments::default())? {
        Output::Rank(rank) => Ok(rank),
        _ => unreachable!("a rank is a number"),
    })
}

/// A minimal basis of the rows v with v·f ≡ 0 mod x^order, for one order or one for each column. It takes
/// POLMAT_POPOV.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_approximant(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    orders: *const usize,
    orders_len: usize,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_approximant_up_to(out, context, f, orders, orders_len, flags, shift, shift_len, -1) }
}

/// Like polmat_approximant, but only the rows up to a shifted degree, unless that is negative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_approximant_up_to(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    orders: *const usize,
    orders_len: usize,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (orders, shift) = unsafe { (array(orders, orders_len)?, array(shift, shift_len)?) };
        let basis = front::up_to(basis_options(flags, shift)?, max_degree.try_into().ok());
        call(&operations::APPROXIMANT_BASIS, "polmat_approximant_up_to", context)
            .matrix([f], &Arguments { orders, basis, ..Arguments::default() })
    })
}

/// Like polmat_verify_nullspace, for the basis of polmat_approximant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_verify_approximant(
    context: Option<&Context>,
    f: Option<&Matrix>,
    basis: Option<&Matrix>,
    orders: *const usize,
    orders_len: usize,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let (orders, shift) = unsafe { (array(orders, orders_len)?, array(shift, shift_len)?) };
        let arguments = Arguments { orders, basis: basis_options(flags, shift)?, ..Arguments::default() };
        call(&operations::VERIFY_APPROXIMANT_BASIS, "polmat_verify_approximant", context).verify([f, basis], &arguments)
    })
}

/// Like polmat_approximant, modulo the product of x − a over the points, which may repeat. Over an extension
/// field, each point is the number of an element. It also takes POLMAT_VALUES.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_interpolant(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    points: *const u64,
    points_len: usize,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_interpolant_up_to(out, context, f, points, points_len, flags, shift, shift_len, -1) }
}

/// Like polmat_interpolant, but only the rows up to a shifted degree, unless that is negative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_interpolant_up_to(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    points: *const u64,
    points_len: usize,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (points, shift) = unsafe { (array(points, points_len)?, array(shift, shift_len)?) };
        let points: Vec<Number> = points.iter().map(|&point| point.into()).collect();
        interpolant("polmat_interpolant_up_to", context, f, &points, flags, shift, max_degree)
    })
}

/// Like polmat_interpolant_up_to, for the points that are the entries of a constant matrix, such as fractions over Q.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_interpolant_at(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    points: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let shift = unsafe { array(shift, shift_len) }?;
        let (operation, basis) = interpolation(flags, shift, max_degree)?;
        call(operation, "polmat_interpolant_at", context)
            .matrix([f, points], &Arguments { basis, ..Arguments::default() })
    })
}

/// The operation and the options of an interpolant basis.
fn interpolation(flags: u32, shift: &[i64], max_degree: isize) -> Result<(&'static Operation, BasisOptions)> {
    let has_values = flags & POLMAT_VALUES != 0;
    let operation = if has_values { &operations::INTERPOLANT_BASIS_OF_VALUES } else { &operations::INTERPOLANT_BASIS };
    Ok((operation, front::up_to(basis_options(flags & !POLMAT_VALUES, shift)?, max_degree.try_into().ok())))
}

pub fn interpolant(
    function: &str,
    context: Option<&Context>,
    f: Option<&Matrix>,
    points: &[Number],
    flags: u32,
    shift: &[i64],
    max_degree: isize,
) -> Result<AnyMatrix> {
    let (operation, basis) = interpolation(flags, shift, max_degree)?;
    call(operation, function, context).matrix([f], &Arguments { points, basis, ..Arguments::default() })
}

/// A minimal basis of the rows v for which v·f is a combination of the rows of a square, regular `modulus`. It takes
/// POLMAT_POPOV. Unless `max_degree` is negative, only the rows up to that shifted degree are found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_relations(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    modulus: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let basis =
            front::up_to(basis_options(flags, unsafe { array(shift, shift_len) }?)?, max_degree.try_into().ok());
        call(&operations::RELATION_BASIS, "polmat_relations", context)
            .matrix([f, modulus], &Arguments { basis, ..Arguments::default() })
    })
}

/// Like polmat_verify_nullspace, for the basis of polmat_relations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_verify_relations(
    context: Option<&Context>,
    f: Option<&Matrix>,
    modulus: Option<&Matrix>,
    basis: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let shift = unsafe { array(shift, shift_len) }?;
        let arguments = Arguments { basis: basis_options(flags, shift)?, ..Arguments::default() };
        call(&operations::VERIFY_RELATION_BASIS, "polmat_verify_relations", context)
            .verify([f, modulus, basis], &arguments)
    })
}
