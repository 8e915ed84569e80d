//! The kernels for constant matrices over GF(2) on packed rows.

use polmat::kernels::{Binary, Update};

use crate::context::{Context, run};
use crate::flags::{POLMAT_ADD, read_flags};
use crate::output::{Out, give_value};
use crate::status::{Status, guard};
use crate::view::{View, ViewMut};

/// c = a·b over GF(2), or with POLMAT_ADD, c + a·b.
///
/// For each polmat_binary function, entry j of a row is bit j mod 64 of its word ⌊j/64⌋, as in M4RI. The columns of a view are
/// those words, and the bits after the last entry are zero. A failure leaves a result as the polmat_modular functions do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_binary_gemm(
    c: ViewMut,
    context: Option<&Context>,
    a: View,
    b: View,
    flags: u32,
) -> Status {
    guard(|| {
        let [add] = read_flags(flags, [POLMAT_ADD])?;
        // SAFETY: the header's contract on pointers.
        let (mut c, a, b) = unsafe { (c.write(&[a, b])?, a.read()?, b.read()?) };
        run(context, |context| {
            Binary::with_context(context).gemm(if add { Update::Add } else { Update::Set }, &mut c, &a, &b)
        })
    })
}

/// The transpose of a matrix over GF(2) whose rows have as many entries as `transpose` has rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_binary_transpose(transpose: ViewMut, context: Option<&Context>, a: View) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let (mut transpose, a) = unsafe { (transpose.write(&[a])?, a.read()?) };
        run(context, |context| Binary::with_context(context).transpose(&mut transpose, &a))
    })
}

/// Brings a matrix over GF(2) to its reduced row echelon form in place, with the zero rows last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_binary_echelon(rank: Out<usize>, a: ViewMut, context: Option<&Context>) -> Status {
    give_value(rank, || {
        // SAFETY: the header's contract on pointers.
        let mut a = unsafe { a.write(&[]) }?;
        run(context, |context| Binary::with_context(context).echelon(&mut a))
    })
}

/// Like polmat_modular_nullspace without flags, for packed rows over GF(2). For the other side, transpose a.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_binary_nullspace(
    nullity: Out<usize>,
    basis: ViewMut,
    context: Option<&Context>,
    a: View,
) -> Status {
    give_value(nullity, || {
        // SAFETY: the header's contract on pointers.
        let (mut basis, a) = unsafe { (basis.write(&[a])?, a.read()?) };
        run(context, |context| Binary::with_context(context).nullspace(&mut basis, &a))
    })
}
