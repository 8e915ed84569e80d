//! The classes of arithmetic: which primes each takes, and which back ends have it.

use std::ops::Range;

use super::routines::RingRoutines;
use crate::convert::crt::{Combiner, Recombine, Target};
use crate::gemm::dot::{self, Dot};
use crate::gemm::micro_kernels::MicroKernels;
use crate::ring::{Float, Long, Narrow, Wide};
use crate::simd::backend::Isa;
use crate::simd::{Fma, Scalar, Simd};
use crate::{Backend, Modulus};

/// A way to do modular arithmetic, good for a range of primes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Dot products of two bytes, with 16-bit sums.
    Bytes,
    /// Dot products of four bytes, on VNNI.
    Quads,
    /// Dot products of two 16-bit lanes, with 32-bit sums.
    Pairs,
    /// Dot products of two 16-bit lanes with one operand cut into bytes, for residues in 32-bit lanes.
    Shorts,
    /// One double FMA for each product.
    Exact,
    /// Products of 32-bit lanes, with 64-bit sums.
    Words,
    /// Two FMAs, with one operand cut into two limbs.
    Lopsided,
    /// Three FMAs, with both operands cut into two limbs.
    Halves,
    /// Two FMAs and two additions, which keep the error of a rounded sum.
    Compensated,
    /// Three products of 32-bit lanes, with both operands cut into two limbs.
    TwoWords,
    /// Five FMAs, with both operands cut into three limbs.
    Thirds,
    /// The 52-bit multiplier.
    OneLimb,
    /// The 52-bit multiplier, on limbs of 52 and 12 bits.
    TwoLimbs,
    /// The scalar 64-bit multiplier.
    Long,
}

/// The primes below these bounds leave a class the spare bits for lazy reductions.
const LAZY_WORDS: u64 = 1 << 30;
const LAZY_ONE_LIMB: u64 = 1 << 50;
const LAZY_WIDE: u64 = 1 << 61;
const LAZY_TWO_LIMBS: u64 = 1 << 63;

pub(crate) type Routines = (Box<dyn RingRoutines>, Box<dyn MicroKernels>);

impl Class {
    /// All classes, narrowest first.
    pub const ALL: [Self; 14] = {
        use Class::*;
        [
            Bytes,
            Quads,
            Pairs,
            Shorts,
            Exact,
            Words,
            Lopsided,
            Halves,
            Compensated,
            TwoWords,
            Thirds,
            OneLimb,
            TwoLimbs,
            Long,
        ]
    };

    /// The primes that it takes.
    pub fn primes(self) -> Range<u64> {
        match self {
            Self::Bytes => 2..1 << 6,
            Self::Quads => 2..1 << 7,
            Self::Pairs => 3..1 << 14,
            Self::Shorts => 1 << 14..1 << 16,
            Self::Exact => 1 << 14..1 << 26,
            Self::Words => 1 << 14..1 << 31,
            Self::Lopsided => 1 << 31..1 << 34,
            Self::Halves => 1 << 31..1 << 47,
            Self::Compensated => 1 << 31..1 << 50,
            Self::TwoWords => 1 << 47..1 << 60,
            Self::Thirds => 1 << 47..u64::MAX,
            Self::OneLimb => 1 << 26..1 << 52,
            Self::TwoLimbs => 1 << 52..u64::MAX,
            Self::Long => 1 << 31..u64::MAX,
        }
    }

    /// The bounds within [`Self::primes`] from which it runs a variant with stricter reductions.
    pub fn variant_bounds(self) -> &'static [u64] {
        match self {
            Self::Words => &[LAZY_WORDS],
            Self::OneLimb => &[LAZY_ONE_LIMB],
            Self::Thirds | Self::Long => &[LAZY_WIDE],
            Self::TwoLimbs => &[LAZY_TWO_LIMBS],
            _ => &[],
        }
    }

    /// Whether it can work modulo `p` on `backend`.
    pub fn admits(self, backend: Backend, p: u64) -> bool {
        let present = match self {
            Self::Bytes | Self::Pairs | Self::Words => true,
            Self::Quads => backend.has_vnni(),
            Self::OneLimb | Self::TwoLimbs => backend.has_ifma(),
            Self::Long => backend.is_scalar(),
            // NEON has no dot product of 16-bit lanes, and does as well with words.
            Self::Shorts => cfg!(target_arch = "x86_64") && !backend.is_scalar(),
            Self::Exact => !backend.is_scalar(),
            // With AVX-512, an addition takes the place of a product, and five FMAs are as fast.
            Self::TwoWords => matches!(backend.name(), "avx2" | "neon"),
            Self::Lopsided | Self::Halves | Self::Compensated | Self::Thirds => {
                !backend.is_scalar() && !backend.has_ifma()
            }
        };
        present && self.primes().contains(&p)
    }

    pub(crate) fn routines(self, backend: Backend, m: Modulus) -> Routines {
        assert!(self.admits(backend, m.get()));
        match backend.0 {
            Isa::Scalar(_) if self == Self::Long && m.get() < LAZY_WIDE => erase(dot::Overflowing::<true>::new(m)),
            Isa::Scalar(_) if self == Self::Long => erase(dot::Overflowing::<false>::new(m)),
            Isa::Scalar(s) => self.on_integers(s, m),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(s) => self.on_vectors(s, m),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(s, vnni, ifma) => self.on_extensions(s, vnni, ifma, m),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(s, extended) => self.on_extensions(s, extended.then_some(s), extended.then_some(s), m),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(s) => self.on_vectors(s, m),
        }
    }

    fn on_integers<S: Simd>(self, s: S, m: Modulus) -> Routines {
        match self {
            Self::Bytes => erase(dot::Bytes::new(s, m)),
            Self::Pairs => erase(dot::Pairs::new(s, m)),
            _ if m.get() < LAZY_WORDS => erase(dot::Words::<S, true>::new(s, m)),
            _ => erase(dot::Words::<S, false>::new(s, m)),
        }
    }

    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn on_vectors<S: Fma>(self, s: S, m: Modulus) -> Routines {
        match self {
            Self::Shorts if const { cfg!(target_arch = "x86_64") } => erase(dot::Shorts::new(s, m)),
            Self::Exact => erase(dot::Exact::new(s, m)),
            Self::Lopsided => erase(dot::Halves::<S, 2>::new(s, m)),
            Self::Halves => erase(dot::Halves::<S, 3>::new(s, m)),
            Self::Compensated => erase(dot::Compensated::new(s, m)),
            Self::TwoWords if const { S::WORDS < 8 } => erase(dot::TwoWords::new(s, m)),
            Self::Thirds if m.get() < LAZY_WIDE => erase(dot::Thirds::<S, true>::new(s, m)),
            Self::Thirds => erase(dot::Thirds::<S, false>::new(s, m)),
            _ => self.on_integers(s, m),
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn on_extensions<S: Fma, V: crate::simd::Vnni, I: crate::simd::Ifma>(
        self,
        s: S,
        vnni: Option<V>,
        ifma: Option<I>,
        m: Modulus,
    ) -> Routines {
        // VNNI changes no transform, so those are compiled once.
        let short_ring = || Box::new(Narrow::<S, u16, true>::new(s, m));
        match (self, vnni, ifma, m.get()) {
            (Self::Quads, Some(v), ..) => (short_ring(), Box::new(dot::Quads::new(v, m))),
            (Self::Pairs, Some(v), ..) => (short_ring(), Box::new(dot::Pairs::new(v, m))),
            (Self::Shorts, Some(v), ..) => {
                (Box::new(Narrow::<S, u32, true>::new(s, m)), Box::new(dot::Shorts::new(v, m)))
            }
            (Self::OneLimb, _, Some(i), ..LAZY_ONE_LIMB) => erase(dot::OneLimb::<I, true>::new(i, m)),
            (Self::OneLimb, _, Some(i), _) => erase(dot::OneLimb::<I, false>::new(i, m)),
            (Self::TwoLimbs, _, Some(i), ..LAZY_TWO_LIMBS) => erase(dot::TwoLimbs::<I, true>::new(i, m)),
            (Self::TwoLimbs, _, Some(i), _) => erase(dot::TwoLimbs::<I, false>::new(i, m)),
            _ => self.on_vectors(s, m),
        }
    }
}

fn erase<D: Dot>(dot: D) -> Routines {
    (Box::new(dot.ring()), Box::new(dot))
}

/// Recombines residues modulo `primes`, which are all of 14, of 30 or of 50 bits, in lanes of `lane_bits`.
pub fn combiner(backend: Backend, modulus: Modulus, primes: &[u64], lane_bits: u32) -> Box<dyn Combiner> {
    struct Family<'a> {
        modulus: Modulus,
        primes: &'a [u64],
        lane_bits: u32,
    }
    impl Family<'_> {
        fn onto<T: Target>(&self, target: T) -> Box<dyn Combiner> {
            match self.lane_bits {
                16 => Box::new(Recombine::<T, u16>::new(target, self.primes)),
                32 => Box::new(Recombine::<T, u32>::new(target, self.primes)),
                _ => Box::new(Recombine::<T, u64>::new(target, self.primes)),
            }
        }

        /// In the narrowest lanes that hold both p and the terms.
        fn choose<S: Simd, A: Target, B: Target>(
            &self,
            s: S,
            lazy: impl FnOnce() -> A,
            strict: impl FnOnce() -> B,
        ) -> Box<dyn Combiner> {
            let (m, primes) = (self.modulus, self.primes);
            match (self.lane_bits, m.get().ilog2()) {
                (16, ..14) => Box::new(Recombine::<_, u16>::new(Narrow::<S, u16, true>::new(s, m), primes)),
                (16, ..31) => Box::new(Recombine::<_, u16>::new(Narrow::<S, u32, false>::new(s, m), primes)),
                (32, ..31) => Box::new(Recombine::<_, u32>::new(Narrow::<S, u32, false>::new(s, m), primes)),
                (_, ..61) => self.onto(lazy()),
                _ => self.onto(strict()),
            }
        }

        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        fn on_vectors<S: Fma>(&self, s: S) -> Box<dyn Combiner> {
            // Such a p needs few long terms, and reducing each beats one wide remainder.
            if self.lane_bits == 64 && self.modulus.get() < 1 << 50 {
                return Box::new(Recombine::<_, u64>::new(Float::new(s, self.modulus), self.primes));
            }
            self.choose(s, || Wide::<S, true>::new(s, self.modulus), || Wide::<S, false>::new(s, self.modulus))
        }
    }
    let family = Family { modulus, primes, lane_bits };
    match backend.0 {
        Isa::Scalar(s) => {
            family.choose::<Scalar, _, _>(s, || Long::<true>::new(modulus), || Long::<false>::new(modulus))
        }
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(s) => family.on_vectors(s),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512(s, ..) => family.on_vectors(s),
        #[cfg(all(target_arch = "x86_64", feature = "model"))]
        Isa::Model(s, _) => family.on_vectors(s),
        #[cfg(target_arch = "aarch64")]
        Isa::Neon(s) => family.on_vectors(s),
    }
}
