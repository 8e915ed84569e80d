//! The SIMD kernels under `polmat`. This crate is an implementation detail: `polmat` pins its exact
//! version, and its interface changes freely.
//!
//! It holds all of the library's `unsafe` code and offers safe functions on slices. Slices of the
//! wrong length are a bug of the caller, and panic.
//!
//! - `simd` has one small trait for vector instructions, and one file for each instruction set.
//! - `ring` has the modular arithmetic for each class of prime, written over that trait.
//! - `ntt`, `panel`, `gemm`, `eliminate`, `strip` and `crt` are the algorithms, written once over those classes.
//! - [`Kernel`] binds a [`Backend`], a [`Class`] and a modulus at run time.

// Tiles are arrays of registers: index loops with constant bounds are what unrolls reliably.
#![allow(clippy::needless_range_loop)]

/// Evaluates the body in a function compiled for the instruction set of `$simd`.
///
/// Code that is not inlined into such a function loses the instruction set, so every entry point
/// and every recursive call goes through this macro, and its helpers are `#[inline(always)]`.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $simd.run(
            #[inline(always)]
            move || $body,
        )
    };
}

mod backend;
mod buffer;
mod crt;
mod eliminate;
mod gemm;
mod grid;
mod kernel;
mod linear_map;
mod modulus;
mod ntt;
mod panel;
mod ring;
mod scratch;
mod simd;
mod strip;
mod transform;

pub use backend::Backend;
pub use buffer::{Buffer, OutOfMemory, Reuse, memory_available, set_memory_limit};
pub use crt::Combiner;
pub use eliminate::MAX_ELIMINATION_ROWS;
pub use gemm::Update;
pub use grid::{Columns, Operands, Pointwise, Values};
pub use kernel::{Class, Kernel};
pub use linear_map::LinearMap;
pub use modulus::{Modulus, Multiplier};
pub use panel::{Layout, Side};
pub use transform::{Ntt, NttShape};
