//! Normal forms, row bases and rank profiles.

use polmat::front::any;

use crate::context::{Context, run};
use crate::flags::{POLMAT_RIGHT, optional, read_flags};
use crate::matrix::{Matrix, get, give, give_all, prime, unary};
use crate::output::Out;
use crate::status::{Status, array, array_mut, guard, invalid};

/// The Popov form of the rows, without zero rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_popov(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (m, shift) = (get(m)?, unsafe { array(shift, shift_len) }?);
        run(context, |context| any::popov(context, m, optional(shift), false))
    })
}

/// An ordered weak Popov form of the rows, without zero rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_weak_popov(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (m, shift) = (get(m)?, unsafe { array(shift, shift_len) }?);
        run(context, |context| any::popov(context, m, optional(shift), true))
    })
}

/// The Hermite form of the rows, upper echelon and without zero rows.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_hermite(out: Out<*mut Matrix>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    unary(out, context, m, any::hermite)
}

/// The Smith form.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_smith(out: Out<*mut Matrix>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    unary(out, context, m, any::smith)
}

/// The Smith form, with unimodular u and v such that u·m·v is the form.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_smith_decomposition(
    form: Out<*mut Matrix>,
    u: Out<*mut Matrix>,
    v: Out<*mut Matrix>,
    context: Option<&Context>,
    m: Option<&Matrix>,
) -> Status {
    give_all([form, u, v], || {
        let m = prime("polmat_smith_decomposition", m)?;
        let smith = run(context, |context| context.smith_decomposition(m))?;
        Ok([smith.form(), smith.u(), smith.v()].map(Clone::clone))
    })
}

/// A basis of the module that the rows generate.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_row_basis(out: Out<*mut Matrix>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    unary(out, context, m, |context, m| context.row_basis(any::prime("polmat_row_basis", m)?).map(Into::into))
}

/// A unimodular U such that U·m is `basis` above zero rows, for any basis or form of the rows of m.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_transformation(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    basis: Option<&Matrix>,
) -> Status {
    give(out, || {
        let (m, basis) = (prime("polmat_transformation", m)?, prime("polmat_transformation", basis)?);
        run(context, |context| context.transformation(m, basis))
    })
}

/// The rank, and the indices of the rows that do not depend on those before them. They must fit
/// `capacity`. It takes POLMAT_RIGHT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_rank_profile(
    rank: Out<usize>,
    indices: *mut usize,
    capacity: usize,
    context: Option<&Context>,
    m: Option<&Matrix>,
    flags: u32,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let (rank, indices, m, [right]) =
            (rank.required()?, unsafe { array_mut(indices, capacity) }?, get(m)?, read_flags(flags, [POLMAT_RIGHT])?);
        let profile = run(context, |context| any::rank_profile(context, m, right))?;
        let Some(out) = indices.get_mut(..profile.len()) else {
            return invalid(format!("the rank is {}, more than {capacity}", profile.len()));
        };
        out.copy_from_slice(&profile);
        rank.set(profile.len());
        Ok(())
    })
}
