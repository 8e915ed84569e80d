//! The instruction sets that polmat can run on.

use std::fmt;

use polmat_kernels::Backend;

/// A back end. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isa {
    /// Portable code, for any CPU.
    Scalar,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512, with IFMA and VNNI where the CPU has them.
    Avx512,
    /// NEON on AArch64.
    Neon,
}

impl Isa {
    pub(crate) const ALL: [Self; 4] = [Self::Scalar, Self::Avx2, Self::Avx512, Self::Neon];

    /// The back ends that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        Backend::available().into_iter().map(Self::of).collect()
    }

    /// The name in lower case, as [`str::parse`] reads it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    pub(crate) fn of(backend: Backend) -> Self {
        Self::ALL.into_iter().find(|isa| isa.name() == backend.name()).expect("the kernels use the same names")
    }

    /// `None` if this CPU lacks it.
    pub(crate) fn backend(self) -> Option<Backend> {
        Backend::available().into_iter().find(|backend| backend.name() == self.name())
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
