//! The kernels for constant matrices and single polynomials.

use polmat::Field;
use polmat::front::No;
use polmat::kernels::{self, Update};

use crate::context::{Context, run};
use crate::flags::{POLMAT_ADD, POLMAT_RIGHT, POLMAT_SUBTRACT, POLMAT_UNCHECKED, read_flags};
use crate::output::{Out, give_boxed, give_value};
use crate::status::{Result, Status, array, array_mut, ensure_apart, guard, invalid, required};
use crate::view::{View, ViewMut};

/// The kernels of one prime, on the caller's words. Any number of threads may use one.
///
/// Words must be below p, or the call is POLMAT_INVALID. A call that is repeated on one thread allocates nothing.
/// polmat_modular_gemm, _echelon and _poly_mul work in place, so POLMAT_CANCELLED and POLMAT_LIMIT may leave any words in
/// their result. Every other failure changes nothing.
pub struct Modular(kernels::Modular);

fn kernels(modular: Option<&Modular>) -> Result<&kernels::Modular> {
    Ok(&required(modular)?.0)
}

/// The kernels of a prime. They keep the context's settings.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_modular_new(out: Out<*mut Modular>, context: Option<&Context>, modulus: u64) -> Status {
    give_boxed(out, || {
        run(context, |context| Ok(Modular(kernels::Modular::with_context(context, Field::new(modulus)?))))
    })
}

/// Frees the kernels. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_modular_free(modular: Option<Box<Modular>>) {
    drop(modular);
}

/// c = a·b, or with POLMAT_ADD or POLMAT_SUBTRACT, c ± a·b. It takes POLMAT_UNCHECKED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_gemm(
    c: ViewMut,
    modular: Option<&Modular>,
    a: View,
    b: View,
    flags: u32,
) -> Status {
    guard(|| {
        let [add, subtract, unchecked] = read_flags(flags, [POLMAT_ADD, POLMAT_SUBTRACT, POLMAT_UNCHECKED])?;
        let update = match (add, subtract) {
            (true, true) => return invalid("a product cannot be both added and subtracted"),
            (true, _) => Update::Add,
            (_, true) => Update::Subtract,
            _ => Update::Set,
        };
        // SAFETY: the header's contract on pointers.
        let (mut c, a, b) = unsafe { (c.write(&[a, b])?, a.read()?, b.read()?) };
        let gemm = if unchecked { kernels::Modular::gemm_unchecked } else { kernels::Modular::gemm };
        Ok(gemm(kernels(modular)?, update, &mut c, &a, &b)?)
    })
}

/// Brings a to its reduced row echelon form in place, with the zero rows last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_echelon(rank: Out<usize>, a: ViewMut, modular: Option<&Modular>) -> Status {
    // SAFETY: the header's contract on pointers.
    give_value(rank, || Ok(kernels(modular)?.echelon(&mut unsafe { a.write(&[]) }?)?))
}

/// The rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_rank(rank: Out<usize>, modular: Option<&Modular>, a: View) -> Status {
    // SAFETY: the header's contract on pointers.
    give_value(rank, || Ok(kernels(modular)?.rank(&unsafe { a.read() }?)?))
}

/// The determinant of a square matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_det(det: Out<u64>, modular: Option<&Modular>, a: View) -> Status {
    // SAFETY: the header's contract on pointers.
    give_value(det, || Ok(kernels(modular)?.det(&unsafe { a.read() }?)?))
}

/// The inverse of a square matrix, or POLMAT_NO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_inverse(inverse: ViewMut, modular: Option<&Modular>, a: View) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| Ok(kernels(modular)?.inverse(&mut unsafe { inverse.write(&[a]) }?, &unsafe { a.read() }?)?))
}

/// Writes a basis of the rows v with v·a = 0 to the first rows of `basis`, and zeros to the others; with POLMAT_RIGHT, of
/// the columns with a·v = 0. A square `basis` is always large enough. Each vector ends in a 1, further on than the one
/// before, where the others are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_nullspace(
    nullity: Out<usize>,
    basis: ViewMut,
    modular: Option<&Modular>,
    a: View,
    flags: u32,
) -> Status {
    give_value(nullity, || {
        let [right] = read_flags(flags, [POLMAT_RIGHT])?;
        // SAFETY: the header's contract on pointers.
        let (mut basis, a) = unsafe { (basis.write(&[a])?, a.read()?) };
        let nullspace = if right { kernels::Modular::nullspace_right } else { kernels::Modular::nullspace_left };
        Ok(nullspace(kernels(modular)?, &mut basis, &a)?)
    })
}

/// A solution of x·a = b, or with POLMAT_RIGHT of a·x = b, for any shape and rank; or POLMAT_NO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_solve(
    x: ViewMut,
    modular: Option<&Modular>,
    a: View,
    b: View,
    flags: u32,
) -> Status {
    guard(|| {
        let [right] = read_flags(flags, [POLMAT_RIGHT])?;
        // SAFETY: the header's contract on pointers.
        let (mut x, a, b) = unsafe { (x.write(&[a, b])?, a.read()?, b.read()?) };
        let solve = if right { kernels::Modular::solve_right } else { kernels::Modular::solve_left };
        if solve(kernels(modular)?, &mut x, &a, &b)? { Ok(()) } else { Err(No::unsolvable().into()) }
    })
}

/// The product of two polynomials, and then zeros. It needs a_len + b_len − 1 words, apart from those of the factors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_modular_poly_mul(
    product: *mut u64,
    product_len: usize,
    modular: Option<&Modular>,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> Status {
    guard(|| {
        [(a, a_len), (b, b_len)].into_iter().try_for_each(|factor| ensure_apart((product, product_len), factor))?;
        // SAFETY: the header's contract on pointers, and the product is apart from the factors.
        let (product, a, b) = unsafe { (array_mut(product, product_len)?, array(a, a_len)?, array(b, b_len)?) };
        Ok(kernels(modular)?.poly_mul(product, a, b)?)
    })
}
