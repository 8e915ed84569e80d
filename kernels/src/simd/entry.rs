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

/// Implements [`Entry`] with functions that have this inlining attribute.
macro_rules! entry {
    (@function $inline:meta, $name:ident, $arch:literal, $features:literal) => {
        #[cfg(target_arch = $arch)]
        #[$inline]
        #[target_feature(enable = $features)]
        unsafe fn $name<T>(f: impl FnOnce() -> T) -> T {
            f()
        }
    };
    ($type:ty, $inline:meta) => {
        impl $crate::simd::Entry for $type {
            #[$inline]
            fn portable<T>(f: impl FnOnce() -> T) -> T {
                f()
            }
            entry!(@function $inline, avx2, "x86_64", "avx2,fma");
            entry!(@function $inline, avx512, "x86_64", "avx512f,avx512bw,avx512dq,avx512vl,bmi2");
            entry!(@function $inline, avx512_vnni, "x86_64", "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512vnni");
            entry!(@function $inline, avx512_ifma, "x86_64", "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512ifma");
            entry!(@function $inline, neon, "aarch64", "neon");
        }
    };
}

/// Evaluates the body in a function compiled for the instruction set of `$simd`.
///
/// Code that is not inlined into such a function loses the instruction set, so every entry point
/// and every recursive call goes through this macro, and its helpers are `#[inline(always)]`. The
/// function is declared at the place of use, so that a profile shows the name of the kernel.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {{
        struct On;
        entry!(On, inline(never));
        $crate::simd::Simd::run::<On, _>(
            $simd,
            #[inline(always)]
            move || $body,
        )
    }};
}

/// The entry of [`optimized_once`].
pub struct Inlined;
entry!(Inlined, inline);

/// Evaluates a few dozen instructions on registers, within [`vectorized`] code.
///
/// An `#[inline(always)]` helper is copied to each use before anything is optimized, with a call and stack slots for
/// each intrinsic. This body has the instruction set itself, so the compiler simplifies it once and inlines the result.
macro_rules! optimized_once {
    ($simd:expr, $body:expr) => {
        $crate::simd::Simd::run::<$crate::simd::Inlined, _>(
            $simd,
            #[inline(always)]
            move || $body,
        )
    };
}
