//! Run-time detection of the CPU's instruction sets.

#[cfg(target_arch = "aarch64")]
use super::Neon;
#[cfg(target_arch = "x86_64")]
use super::{Avx2, Avx512};
use super::{Scalar, Simd};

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
    /// AVX-512 in plain Rust, and whether it has both extensions or none.
    #[cfg(all(target_arch = "x86_64", feature = "model"))]
    Model(crate::simd::Model, bool),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
}

impl Backend {
    /// The back ends of this CPU, slowest first.
    pub fn available() -> Vec<Self> {
        Self::detect().collect()
    }

    /// The last of [`Self::available`].
    pub fn fastest() -> Self {
        Self::detect().last().expect("the scalar back end is always there")
    }

    fn detect() -> impl Iterator<Item = Self> {
        let found = [
            Some(Isa::Scalar(Scalar::default())),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(|base| Isa::Avx512(base, Avx512::detect(), Avx512::detect())),
            #[cfg(target_arch = "aarch64")]
            Neon::detect().map(Isa::Neon),
        ];
        found.into_iter().flatten().map(Self)
    }

    /// All that tests can run: the available back ends, AVX-512 without its extensions, as older CPUs run
    /// it, and with the feature `model` both kinds of AVX-512 in plain Rust.
    pub fn variants() -> Vec<Self> {
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_mut))]
        let mut variants = Self::available();
        #[cfg(target_arch = "x86_64")]
        if let Some(base) = Avx512::detect().filter(|_| variants.iter().any(|b| b.has_vnni() || b.has_ifma())) {
            variants.push(Self(Isa::Avx512(base, None, None)));
        }
        #[cfg(all(target_arch = "x86_64", feature = "model"))]
        variants.extend([true, false].map(|extended| Self(Isa::Model(Default::default(), extended))));
        variants
    }

    /// The 64-bit words in one of its vectors.
    #[inline]
    pub(crate) fn vector_words(self) -> usize {
        match self.0 {
            Isa::Scalar(_) => Scalar::WORDS,
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => Avx2::WORDS,
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(..) => <Avx512>::WORDS,
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(..) => crate::simd::Model::WORDS,
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(_) => Neon::WORDS,
        }
    }

    /// Whether it is a model in plain Rust of the instruction set that it names.
    pub fn is_model(self) -> bool {
        match self.0 {
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(..) => true,
            _ => false,
        }
    }

    /// Whether the CPU runs each of its vectors as two halves, as Zen 4 does with AVX-512.
    pub fn halves_vectors(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if matches!(self.0, Isa::Avx512(..)) {
            /// Asking takes microseconds in a virtual machine.
            static IS_ZEN_4: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
                #[allow(unused_unsafe)]
                // SAFETY: every x86-64 CPU has these two leaves.
                let [vendor, model] = [0, 1].map(|leaf| unsafe { std::arch::x86_64::__cpuid(leaf) });
                vendor.ebx.to_le_bytes() == *b"Auth" && (model.eax >> 8 & 0xf) + (model.eax >> 20 & 0xff) == 0x19
            });
            return *IS_ZEN_4;
        }
        false
    }

    /// Whether it has no vector instructions.
    pub fn is_scalar(self) -> bool {
        matches!(self.0, Isa::Scalar(_))
    }

    /// `scalar`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Isa::Scalar(_) => "scalar",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(..) => "avx512",
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(..) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(_) => "neon",
        }
    }

    /// Whether it uses AVX-512 IFMA, the 52-bit multiplier.
    pub fn has_ifma(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_, _, ifma) => ifma.is_some(),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(_, extended) => extended,
            _ => false,
        }
    }

    /// Whether it uses AVX-512 VNNI, the 8-bit and 16-bit dot products.
    pub fn has_vnni(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_, vnni, _) => vnni.is_some(),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(_, extended) => extended,
            _ => false,
        }
    }
}
