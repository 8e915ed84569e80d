//! Normal forms, row bases and rank profiles.

use polmat::front::operations::{self, Arguments, Output};

use crate::context::Context;
use crate::dispatch::call;
use crate::flags::{POLMAT_RIGHT, basis_options, read_flags};
use crate::matrix::{Matrix, give};
use crate::output::Out;
use crate::status::{Result, Status, array, array_mut, guard, invalid};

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

/// Copies a list to an array of the caller, unless that is NULL. The array must be valid for its capacity.
unsafe fn copy_list(name: &str, list: Option<&[usize]>, out: *mut usize, capacity: usize) -> Result<()> {
    let Some(list) = list.filter(|_| !out.is_null()) else { return Ok(()) };
    // SAFETY: the caller vouches for it.
    let Some(out) = unsafe { array_mut(out, capacity) }?.get_mut(..list.len()) else {
        return invalid(format!("there are {} {name}, more than {capacity}", list.len()));
    };
    out.copy_from_slice(list);
    Ok(())
}

/// The reduced row echelon form over K(x), without zero rows. Its entries may have denominators. `pivots` gets the column of
/// the pivot of each row, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_rref(
    out: Out<*mut Matrix>,
    pivots: *mut usize,
    capacity: usize,
    context: Option<&Context>,
    m: Option<&Matrix>,
) -> Status {
    give(out, || {
        let found = call(&operations::RREF, "polmat_rref", context).document([m], &Arguments::default())?;
        // SAFETY: the header's contract on pointers.
        unsafe { copy_list("pivots", found.pivots.as_deref(), pivots, capacity) }.map(|()| found.matrix)
    })
}

/// The row of the invariant factors that are not 1, the rank, and three ascending lists: the rows − rank left Kronecker indices,
/// the cols − rank right ones, and the positive orders at infinity, of which there are `infinite_len`. Each list must fit
/// `capacity`, for which the greater of rows and cols is enough. Each output but the first may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_structure(
    factors: Out<*mut Matrix>,
    rank: Out<usize>,
    left_indices: *mut usize,
    right_indices: *mut usize,
    infinite: *mut usize,
    infinite_len: Out<usize>,
    capacity: usize,
    context: Option<&Context>,
    m: Option<&Matrix>,
) -> Status {
    give(factors, || {
        let found = call(&operations::STRUCTURE, "polmat_structure", context).document([m], &Arguments::default())?;
        // SAFETY: the header's contract on pointers.
        unsafe {
            copy_list("left indices", found.left_indices.as_deref(), left_indices, capacity)?;
            copy_list("right indices", found.right_indices.as_deref(), right_indices, capacity)?;
            copy_list("orders at infinity", found.infinite.as_deref(), infinite, capacity)?;
        }
        rank.set(found.rank.unwrap_or_default());
        infinite_len.set(found.infinite.map_or(0, |orders| orders.len()));
        Ok(found.matrix)
    })
}

/// The Smith form or, for entries with denominators, the Smith–McMillan form.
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
