//! Run-time detection of the CPU's instruction sets.

#[cfg(target_arch = "aarch64")]
use crate::simd::Neon;
use crate::simd::Scalar;
#[cfg(target_arch = "x86_64")]
use crate::simd::{Avx2, Avx512};

/// An instruction set that this CPU has: only detection makes a value of this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Backend(pub(crate) Isa);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Isa {
    Scalar(Scalar),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// AVX-512, and those of its extensions that were found: VNNI, then IFMA.
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512, Option<Avx512<true, false>>, Option<Avx512<false, true>>),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
}

impl Backend {
    /// The back ends of this CPU, slowest first.
    pub fn available() -> Vec<Self> {
        let found = [
            Some(Isa::Scalar(Scalar)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(|base| Isa::Avx512(base, Avx512::detect(), Avx512::detect())),
            #[cfg(target_arch = "aarch64")]
            Neon::detect().map(Isa::Neon),
        ];
        found.into_iter().flatten().map(Self).collect()
    }

    /// The available back ends, and AVX-512 without its extensions, as older CPUs run it.
    pub fn variants() -> Vec<Self> {
        let bare = Self::available().into_iter().filter_map(|backend| match backend.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(base, vnni, ifma) if vnni.is_some() || ifma.is_some() => Some(Isa::Avx512(base, None, None)),
            _ => None,
        });
        Self::available().into_iter().chain(bare.map(Self)).collect()
    }

    /// `scalar`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Isa::Scalar(_) => "scalar",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(..) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(_) => "neon",
        }
    }

    /// Whether it uses AVX-512 IFMA, the 52-bit multiplier.
    pub fn has_ifma(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_, _, ifma) => ifma.is_some(),
            _ => false,
        }
    }

    /// Whether it uses AVX-512 VNNI, the 8-bit and 16-bit dot products.
    pub fn has_vnni(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_, vnni, _) => vnni.is_some(),
            _ => false,
        }
    }
}
