//! Normal forms, row bases and rank profiles.

use polmat::front::operations::{self, Arguments, Output};

use crate::context::Context;
use crate::dispatch::call;
use crate::flags::{POLMAT_RIGHT, basis_options, read_flags};
use crate::matrix::{Matrix, give};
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
        let basis = basis_options(0, unsafe { array(shift, shift_len) }?)?;
        call(&operations::POPOV, "polmat_popov", context).matrix([m], &Arguments { basis, ..Arguments::default() })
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
        let basis = basis_options(0, unsafe { array(shift, shift_len) }?)?;
        call(&operations::POPOV, "polmat_weak_popov", context)
            .matrix([m], &Arguments { basis, weak: true, ..Arguments::default() })
    })
}

/// The Hermite form of the rows, upper echelon and without zero rows.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_hermite(out: Out<*mut Matrix>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    call(&operations::HERMITE, "polmat_hermite", context).give([out], [m])
}

/// The Smith form.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_smith(out: Out<*mut Matrix>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    call(&operations::SMITH, "polmat_smith", context).give([out], [m])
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
    call(&operations::SMITH_DECOMPOSITION, "polmat_smith_decomposition", context).give([form, u, v], [m])
}

/// A basis of the module that the rows generate.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_row_basis(out: Out<*mut Matrix>, context: Option<&Context>, m: Option<&Matrix>) -> Status {
    call(&operations::ROW_BASIS, "polmat_row_basis", context).give([out], [m])
}

/// A unimodular U such that U·m is `basis` above zero rows, for any basis or form of the rows of m.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_transformation(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    basis: Option<&Matrix>,
) -> Status {
    call(&operations::TRANSFORMATION, "polmat_transformation", context).give([out], [m, basis])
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
        let (rank, indices, [right]) =
            (rank.required()?, unsafe { array_mut(indices, capacity) }?, read_flags(flags, [POLMAT_RIGHT])?);
        let Output::Indices(profile) = call(&operations::RANK_PROFILE, "polmat_rank_profile", context)
            .run([m], &Arguments { right, ..Arguments::default() })?
        else {
            unreachable!("a rank profile is a list")
        };
        let Some(out) = indices.get_mut(..profile.len()) else {
            return invalid(format!("the rank is {}, more than {capacity}", profile.len()));
        };
        out.copy_from_slice(&profile);
        rank.set(profile.len());
        Ok(())
    })
}
