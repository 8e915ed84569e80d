//! The choice of code at run time. A [`Kernel`](kernel::Kernel) binds a back end, a class of primes and a modulus, and hides
//! their types, so that all code above it is compiled once.
//!
//! It may use every layer but `evaluation`.

/// The instruction set of a back end in a box, for a trait that all of them implement.
macro_rules! boxed_simd {
    ($backend:expr) => {{
        use crate::simd::backend::Isa;
        match $backend.0 {
            Isa::Scalar(s) => Box::new(s),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(s) => Box::new(s),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(s, ..) => Box::new(s),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(s, _) => Box::new(s),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(s) => Box::new(s),
        }
    }};
}

pub mod bit_kernel;
pub mod class;
pub mod digit_kernel;
pub mod kernel;
pub mod routines;
