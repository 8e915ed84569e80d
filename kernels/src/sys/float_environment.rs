//! The floating-point environment: the rounding mode, the exceptions that trap, and their sticky flags.
//!
//! The kernels on doubles are exact only under rounding to nearest, and they raise the inexact exception all the time.
//! A host program may have chosen another mode, or have unmasked exceptions. So each entry into the library computes in
//! the standard environment, and leaves the caller's as it found it, with the same flags.
//!
//! The registers are MXCSR on x86-64, and FPCR and FPSR on aarch64. Other CPUs run only the scalar back end, whose results
//! do not depend on rounding, and nothing is switched.

use std::cell::Cell;
use std::hint::black_box;

/// The floating-point registers of a thread at one moment. They are packed into one word, as a tiny call would feel
/// the copying of more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatEnvironment(u64);

thread_local! {
    /// The environment of the host program, while this thread computes for it.
    static CALLER: Cell<Option<FloatEnvironment>> = const { Cell::new(None) };
}

cfg_if::cfg_if! {
    if #[cfg(target_arch = "x86_64")] {
        use std::arch::asm;

        /// The low half of the word is MXCSR, of which these bits are no flags. The high half is the control word of the
        /// x87 unit. Rust does not use that, so it matters only to callbacks.
        const CONTROL_BITS: u64 = 0xffff_ffc0;
        /// All six exceptions are masked, rounding is to nearest, and subnormal numbers are kept.
        const STANDARD_CONTROL: u64 = 0x1f80;

        #[inline]
        fn read() -> FloatEnvironment {
            let (mut mxcsr, mut x87_control) = (0_u32, 0_u16);
            // SAFETY: they store four and two bytes, at the addresses of variables of these sizes.
            unsafe {
                asm!("stmxcsr [{}]", in(reg) &raw mut mxcsr, options(nostack, preserves_flags));
                asm!("fnstcw [{}]", in(reg) &raw mut x87_control, options(nostack, preserves_flags));
            }
            FloatEnvironment(u64::from(x87_control) << 32 | u64::from(mxcsr))
        }

        #[inline]
        fn replace(old: FloatEnvironment, new: FloatEnvironment) {
            let (mxcsr, x87_control) = (new.0 as u32, (new.0 >> 32) as u16);
            // SAFETY: the bits are standard or come from `read`, so no reserved one is set. Any environment but the
            // standard one is that of the host, and holds only while its own code runs.
            unsafe {
                asm!("ldmxcsr [{}]", in(reg) &raw const mxcsr, options(nostack));
                if new.0 >> 32 != old.0 >> 32 {
                    asm!("fldcw [{}]", in(reg) &raw const x87_control, options(nostack));
                }
            }
        }
    } else if #[cfg(target_arch = "aarch64")] {
        use std::arch::asm;

        /// The low half of the word is FPCR, and the high half FPSR. Their own high halves are reserved.
        const CONTROL_BITS: u64 = 0xffff_ffff;
        /// No exception traps, rounding is to nearest, and subnormal numbers are kept.
        const STANDARD_CONTROL: u64 = 0;

        #[inline]
        fn read() -> FloatEnvironment {
            let (control, flags): (u64, u64);
            // SAFETY: any program may read these two registers.
            unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) flags, options(nostack)) };
            FloatEnvironment(flags << 32 | control)
        }

        #[inline]
        fn replace(old: FloatEnvironment, new: FloatEnvironment) {
            // SAFETY: the bits are standard or come from `read`, so no reserved one is set. Any environment but the
            // standard one is that of the host, and holds only while its own code runs.
            unsafe {
                // Writing FPCR stalls the pipeline, and usually only the flags differ.
                if (new.0 ^ old.0) & CONTROL_BITS != 0 {
                    asm!("msr fpcr, {}", in(reg) new.0 & CONTROL_BITS, options(nostack));
                }
                asm!("msr fpsr, {}", in(reg) new.0 >> 32, options(nostack));
            }
        }
    } else {
        const CONTROL_BITS: u64 = 0;
        const STANDARD_CONTROL: u64 = 0;

        fn read() -> FloatEnvironment {
            FloatEnvironment(0)
        }

        fn replace(_: FloatEnvironment, _: FloatEnvironment) {}
    }
}

/// Puts back the registers and the record of the caller, also on unwinding.
struct Restore {
    registers: FloatEnvironment,
    caller: Option<FloatEnvironment>,
}

impl Restore {
    /// Changes the registers from `old`, which they are now, and records whose work follows.
    #[inline]
    fn switch(old: FloatEnvironment, new: FloatEnvironment, caller: Option<FloatEnvironment>) -> Self {
        if new != old {
            replace(old, new);
        }
        Self { registers: old, caller: CALLER.replace(caller) }
    }
}

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        CALLER.set(self.caller);
        let now = read();
        if now != self.registers {
            replace(now, self.registers);
        }
    }
}

/// The compiler takes arithmetic to be independent of the environment, and would move it across a switch. It cannot move
/// it out of a call that is not inlined, nor reorder a call that has side effects.
#[inline(never)]
fn fenced<T>(work: impl FnOnce() -> T) -> T {
    black_box(());
    work()
}

impl FloatEnvironment {
    /// The environment of the host program on this thread, also from within [`with_standard_floats`].
    pub fn of_caller() -> Self {
        CALLER.get().unwrap_or_else(read)
    }

    /// Runs `work` in the standard environment, as a helper of a thread whose caller has this one.
    pub fn help<T>(self, work: impl FnOnce() -> T) -> T {
        let own = read();
        let _restore = Restore::switch(own, own.with_standard_control(), Some(self));
        fenced(work)
    }

    #[inline]
    fn with_standard_control(self) -> Self {
        Self(self.0 & !CONTROL_BITS | STANDARD_CONTROL)
    }
}

/// Runs `work` with rounding to nearest and no traps, and then restores the environment of this thread.
#[inline]
pub fn with_standard_floats<T>(work: impl FnOnce() -> T) -> T {
    // Within another such call, the environment is already standard and will be restored.
    let _restore = CALLER.get().is_none().then(|| {
        let caller = read();
        Restore::switch(caller, caller.with_standard_control(), Some(caller))
    });
    fenced(work)
}

/// Runs code of the host program, such as a callback, in the host's own environment. Whatever it does to that is undone.
pub fn with_caller_floats<T>(callback: impl FnOnce() -> T) -> T {
    let own = read();
    let _restore = Restore::switch(own, CALLER.get().unwrap_or(own), None);
    fenced(callback)
}
