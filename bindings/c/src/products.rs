//! Products.

use polmat::front;
use polmat::front::operations::{self, Arguments};

use crate::context::{Context, run};
use crate::dispatch::call;
use crate::flags::{POLMAT_RIGHT, read_flags};
use crate::matrix::{Matrix, give, prime};
use crate::output::{Out, give_boxed};
use crate::status::{Status, required};

/// A matrix whose transform is kept for many products.
pub struct Prepared(polmat::Prepared);

/// a·b.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_mul(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
    b: Option<&Matrix>,
) -> Status {
    polmat_mul_range(out, context, a, b, 0, usize::MAX)
}

/// The coefficients of a·b from x^start up to but without x^end, moved down to x^0.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_mul_range(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    a: Option<&Matrix>,
    b: Option<&Matrix>,
    start: usize,
    end: usize,
) -> Status {
    give(out, || {
        call(&operations::MUL, "mul", context)
            .matrix([a, b], &Arguments { start, end: Some(end), ..Arguments::default() })
    })
}

/// Prepares m as the left factor, or with POLMAT_RIGHT as the right one, of products with matrices of
/// about this degree and `size` columns (rows). It keeps the context's settings.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_prepare(
    out: Out<*mut Prepared>,
    context: Option<&Context>,
    m: Option<&Matrix>,
    flags: u32,
    size: usize,
    degree: usize,
) -> Status {
    give_boxed(out, || {
        let (m, [right]) = (prime("polmat_prepare", m)?, read_flags(flags, [POLMAT_RIGHT])?);
        run(context, |context| front::prepare(context, m, right, size, degree)).map(Prepared)
    })
}

/// The product with a prepared matrix.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_prepared_mul(
    out: Out<*mut Matrix>,
    prepared: Option<&Prepared>,
    other: Option<&Matrix>,
) -> Status {
    give(out, || Ok(required(prepared)?.0.mul(prime("polmat_prepared_mul", other)?)?))
}

/// Frees a prepared matrix. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_prepared_free(prepared: Option<Box<Prepared>>) {
    drop(prepared);
}
