//! The SIMD kernels under `polmat`. This crate is an implementation detail: `polmat` pins its exact
//! version, and its interface changes freely.
//!
//! It holds all of the library's `unsafe` code and offers safe functions on slices. Slices of the
//! wrong length are a bug of the caller, and panic. The caller must make and run a [`Kernel`] within
//! [`with_standard_floats`], as the classes on doubles rely on rounding to nearest.
//!
//! The folders are the layers. Each `mod.rs` says what its folder is for and what it may use. From the top:
//!
//! | Layer | Job |
//! |---|---|
//! | `evaluation` | Evaluation and interpolation of polynomial matrices: [`Transform`] |
//! | `dispatch` | [`Kernel`] binds a [`Backend`], a [`Class`] of primes and a modulus at run time |
//! | `gemm`, `ntt`, `elimination`, `convert`, `convolution`, `integers`, `binary` | The algorithms, each written once over the back ends |
//! | `ring` | Vector arithmetic modulo p, for each class of primes |
//! | `simd` | One small trait for vector instructions, and one file for each instruction set |
//! | `storage` | Buffers, their pool and their limit |
//! | `sys`, `modulus` | The host process, and scalar arithmetic modulo p |

// Tiles are arrays of registers: index loops with constant bounds are what unrolls reliably.
#![allow(clippy::needless_range_loop)]

#[macro_use]
mod simd;
#[macro_use]
mod storage;

mod binary;
mod convert;
mod convolution;
mod dispatch;
mod elimination;
mod evaluation;
mod gemm;
mod integers;
mod modulus;
mod ntt;
mod ring;
mod sys;

pub use binary::carryless::{Carryless, multipliers};
pub use binary::field::BinaryModulus;
pub use binary::gemm::CarrylessProduct;
pub use binary::karatsuba::{Karatsuba, WordSeries};
pub use binary::lanes::CARRYLESS_SLACK;
pub use binary::transform::{AdditiveTransform, TRANSFORM_FIELD};
pub use convert::crt::{CRT_SHARE, Combiner, crt_scale};
pub use convert::digits::Digits;
pub use convert::grid::{Columns, Place, Writer};
pub use convert::limbs::{Combination, LIMB_BITS, LIMB_TILE, LimbModulus, MAX_LIMB_TERMS, MAX_LIMBS};
pub use convert::planes::{CHUNK, DigitLayout, Piece, Plane};
pub use convert::residues::{AffineForm, LongRecombination, Planes, RESIDUE_BITS};
pub use convert::strip::{Polys, Span, Strip};
pub use convolution::{Convolution, Summands};
pub use dispatch::bit_kernel::{BitKernel, bit_kernel};
pub use dispatch::class::{Class, combiner};
pub use dispatch::digit_kernel::{DigitKernel, digit_kernel};
pub use dispatch::kernel::Kernel;
pub use elimination::gauss_jordan::MAX_ELIMINATION_ROWS;
pub use elimination::row_operations::{ChosenRows, RowSubtraction};
pub use evaluation::determinants::{Determinants, PackedEntries};
pub use evaluation::shape::{Points, Reading, Shape};
pub use evaluation::transform::{Preparation, Transform};
pub use gemm::driver::PackedFactor;
pub use gemm::pointwise::{Lanewise, Pointwise};
pub use gemm::write_back::Update;
pub use integers::IntegerProduct;
pub use modulus::{Modulus, Multiplier};
pub use ntt::in_place::{InPlace, Word};
pub use simd::backend::Backend;
pub use simd::prefetch::Prefetcher;
pub use storage::bits::{Bits, BitsMut, low_bits, transpose_block};
pub use storage::buffer::{Buffer, Uncleared};
pub use storage::dims::{Dims, Factors, Side};
pub use storage::heap::{Charge, ensure_room};
pub use storage::limit::{OutOfMemory, set_memory_limit};
pub use storage::list::List;
pub use storage::meter::{Meter, exit_at_once, keep_heap_small};
pub use storage::packed::{Coefficients, CoefficientsMut, Packed};
pub use storage::pool::{POOL_SLACK, memory_available, release_memory};
pub use storage::sharing::{SharedStep, threads_with_room};
pub use storage::width::{Cell, Width};
pub use sys::float_environment::{FloatEnvironment, with_caller_floats, with_standard_floats};
pub use sys::fork::{Lock, generation};
pub use sys::system::is_signal_ignored;
pub use sys::team::Team;
