//! The instruction sets that polmat can run on.

use std::fmt;
use std::str::FromStr;

use polmat_kernels::Backend;

use crate::{Error, Result};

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
    const ALL: [Self; 4] = [Self::Scalar, Self::Avx2, Self::Avx512, Self::Neon];

    /// The back ends that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        Backend::available().into_iter().map(Self::of).collect()
    }

    /// The name in lower case, as [`FromStr`] reads it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    pub(crate) fn of(backend: Backend) -> Self {
        backend.name().parse().expect("the kernels use the same names")
    }

    pub(crate) fn backend(self) -> Result<Backend> {
        Backend::available()
            .into_iter()
            .find(|backend| backend.name() == self.name())
            .ok_or(Error::UnsupportedIsa(self))
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Isa {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|isa| isa.name() == name).ok_or_else(|| {
            Error::InvalidArgument(format!("unknown back end '{name}': expected scalar, avx2, avx512 or neon"))
        })
    }
}
