//! The entry into code that is compiled for an instruction set.

/// One function for each instruction set, each of which only calls its argument.
///
/// # Safety
/// The caller of a function must know that the CPU has its instruction set.
pub trait Entry {
    fn portable<R>(f: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(f: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(f: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512_vnni<R>(f: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512_ifma<R>(f: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "aarch64")]
    unsafe fn neon<R>(f: impl FnOnce() -> R) -> R;
}

/// Evaluates the body in a function compiled for the instruction set of `$simd`.
///
/// Code that is not inlined into such a function loses the instruction set, so every entry point
/// and every recursive call goes through this macro, and its helpers are `#[inline(always)]`. The
/// function is declared at the place of use, so that a profile shows the name of the kernel.
macro_rules! vectorized {
    (@entry $name:ident, $arch:literal, $features:literal) => {
        #[cfg(target_arch = $arch)]
        #[inline(never)]
        #[target_feature(enable = $features)]
        unsafe fn $name<T>(f: impl FnOnce() -> T) -> T {
            f()
        }
    };
    ($simd:expr, $body:expr) => {{
        struct On;
        impl $crate::simd::Entry for On {
            #[inline(never)]
            fn portable<T>(f: impl FnOnce() -> T) -> T {
                f()
            }
            vectorized!(@entry avx2, "x86_64", "avx2,fma");
            vectorized!(@entry avx512, "x86_64", "avx512f,avx512bw,avx512dq,avx512vl,bmi2");
            vectorized!(@entry avx512_vnni, "x86_64", "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512vnni");
            vectorized!(@entry avx512_ifma, "x86_64", "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512ifma");
            vectorized!(@entry neon, "aarch64", "neon");
        }
        $crate::simd::Simd::run::<On, _>(
            $simd,
            #[inline(always)]
            move || $body,
        )
    }};
}
