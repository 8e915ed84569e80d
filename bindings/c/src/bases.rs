//! Nullspaces and the other minimal bases.

use polmat::front::{self, No, any};
use polmat::{Method, Verdict};

use crate::context::{Context, run};
use crate::flags::{POLMAT_APPROXIMANT, POLMAT_LIFTING, POLMAT_MINIMAL, basis_options, nullspace_options};
use crate::matrix::{Matrix, get, give, prime};
use crate::output::{Out, give_value};
use crate::status::{Result, Status, array, guard};

fn passed(verdict: Verdict) -> Result<()> {
    Ok(verdict.map_err(No::from)?)
}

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
        let (m, options) =
            (get(m)?, nullspace_options(flags, unsafe { array(shift, shift_len) }?, max_degree.try_into().ok())?);
        let kernel = run(context, |context| m.nullspace(context, &options))?;
        let method = if kernel.method() == Method::Lifting { POLMAT_LIFTING } else { POLMAT_APPROXIMANT };
        rank.set(kernel.rank().map_or(-1, |rank| rank as isize));
        found.set(method | if kernel.is_minimal() { POLMAT_MINIMAL } else { 0 });
        Ok(kernel.basis().clone())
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
        let (m, basis, options) =
            (get(m)?, get(basis)?, nullspace_options(flags, unsafe { array(shift, shift_len) }?, None)?);
        passed(run(context, |context| any::verify_nullspace(context, m, &basis.clone().into(), &options))?)
    })
}

/// The certified rank.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_rank(rank: Out<usize>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    give_value(rank, || get(m).and_then(|m| run(context, |context| m.rank(context))))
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
        let (f, orders, options) =
            unsafe { (get(f)?, array(orders, orders_len)?, basis_options(flags, array(shift, shift_len)?)?) };
        let options = front::up_to(options, max_degree.try_into().ok());
        run(context, |context| any::approximant(context, f, orders, &options))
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
        let (orders, options) =
            unsafe { (array(orders, orders_len)?, basis_options(flags, array(shift, shift_len)?)?) };
        let (f, basis) = (get(f)?, get(basis)?);
        passed(run(context, |context| any::verify_approximant(context, f, orders, &basis.clone().into(), &options))?)
    })
}

/// Like polmat_approximant, modulo the product of x − a over the points, which may repeat.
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
        let (f, points, options) = unsafe {
            (
                prime("polmat_interpolant_up_to", f)?,
                array(points, points_len)?,
                basis_options(flags, array(shift, shift_len)?)?,
            )
        };
        let options = front::up_to(options, max_degree.try_into().ok());
        run(context, |context| context.interpolant_basis(f, points, &options))
    })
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
        let (f, modulus, options) = (
            prime("polmat_relations", f)?,
            prime("polmat_relations", modulus)?,
            basis_options(flags, unsafe { array(shift, shift_len) }?)?,
        );
        run(context, |context| context.relation_basis(f, modulus, &front::up_to(options, max_degree.try_into().ok())))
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
        let options = basis_options(flags, unsafe { array(shift, shift_len) }?)?;
        let (f, modulus, basis) = (
            prime("polmat_verify_relations", f)?,
            prime("polmat_verify_relations", modulus)?,
            prime("polmat_verify_relations", basis)?,
        );
        passed(run(context, |context| context.verify_relation_basis(f, modulus, basis, &options))?)
    })
}
