//! Degrees, leading matrices, values, and the tests for forms.

use polmat::front::any;
use polmat::rational::AnyMatrix;

use crate::flags::{POLMAT_RIGHT, optional, read_flags};
use crate::matrix::{Matrix, get, give};
use crate::output::{Out, give_value};
use crate::status::{Status, array, array_mut, guard, invalid};

/// The degree of a zero row or column, below all others.
pub const POLMAT_NO_DEGREE: i64 = -9223372036854775807;

/// The shifted degree of each row, or with POLMAT_RIGHT of each column. There must be `count` of them, and each must
/// fit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_row_degrees(
    degrees: *mut i64,
    count: usize,
    m: Option<&Matrix>,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers. The shift is copied before the output is touched.
        let ([right], shift) = (read_flags(flags, [POLMAT_RIGHT])?, unsafe { array(shift, shift_len) }?.to_vec());
        let m = any::degrees("polmat_row_degrees", get(m)?)?;
        let m = if right { m.transpose()? } else { m };
        if count != m.rows() {
            return invalid(format!("there are {} degrees, not {count}", m.rows()));
        }
        let wide = m.shifted_row_degrees(&if shift.is_empty() { vec![0; m.cols()] } else { shift })?;
        let narrow = |degree: i128| i64::try_from(degree).ok().filter(|&degree| degree > POLMAT_NO_DEGREE);
        let found: Option<Vec<i64>> =
            wide.into_iter().map(|degree| degree.map_or(Some(POLMAT_NO_DEGREE), narrow)).collect();
        let Some(found) = found else { return invalid("a shifted degree does not fit 64 bits") };
        // SAFETY: the header's contract on pointers.
        unsafe { array_mut(degrees, count) }.map(|out| out.copy_from_slice(&found))
    })
}

/// The constant matrix of the coefficients that reach the shifted degree of their row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_leading_matrix(
    out: Out<*mut Matrix>,
    m: Option<&Matrix>,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let shift = optional(unsafe { array(shift, shift_len) }?);
        Ok(any::moved("polmat_leading_matrix", get(m)?, |m| m.leading_matrix(shift))?)
    })
}

/// The value at a point, as a matrix of degree 0. Over an extension field, the point is the number of an element.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_evaluate(out: Out<*mut Matrix>, m: Option<&Matrix>, point: u64) -> Status {
    give(out, || Ok(any::evaluate(get(m)?, point)?))
}

/// a above b.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_stack(out: Out<*mut Matrix>, a: Option<&Matrix>, b: Option<&Matrix>) -> Status {
    give(out, || Ok(any::stack(get(a)?, get(b)?)?))
}

/// a to the left of b.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_augment(out: Out<*mut Matrix>, a: Option<&Matrix>, b: Option<&Matrix>) -> Status {
    give(out, || Ok(any::augment(get(a)?, get(b)?)?))
}

type Predicate = fn(&AnyMatrix, Option<&[i64]>) -> polmat::Result<bool>;

/// The body of a test. The shift must be as [`array`] needs it.
unsafe fn answer(out: Out<bool>, m: Option<&Matrix>, shift: *const i64, shift_len: usize, test: Predicate) -> Status {
    // SAFETY: the caller vouches for the shift.
    give_value(out, || Ok(test(get(m)?, optional(unsafe { array(shift, shift_len) }?))?))
}

/// Whether the leading matrix has full row rank. No zero row is allowed, here or in the other forms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_is_reduced(
    out: Out<bool>,
    m: Option<&Matrix>,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { answer(out, m, shift, shift_len, any::is_reduced) }
}

/// Whether the pivots move strictly to the right.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_is_weak_popov(
    out: Out<bool>,
    m: Option<&Matrix>,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe {
        answer(out, m, shift, shift_len, |m, shift| any::degrees("polmat_is_weak_popov", m)?.is_weak_popov(shift))
    }
}

/// Whether, besides, each pivot is monic and of higher degree than the rest of its column.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_is_popov(
    out: Out<bool>,
    m: Option<&Matrix>,
    shift: *const i64,
    shift_len: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { answer(out, m, shift, shift_len, |m, shift| any::degrees("polmat_is_popov", m)?.is_popov(shift)) }
}

/// Whether the matrix is in upper Hermite form.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_is_hermite(out: Out<bool>, m: Option<&Matrix>) -> Status {
    give_value(out, || Ok(any::degrees("polmat_is_hermite", get(m)?)?.is_hermite()))
}
