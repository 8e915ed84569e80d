//! The names of the formats.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::{Error, Result};

/// A file format. Each can be read and written, unless it says otherwise. Matrix Market is only read, and is known by its first line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// polmat's text: a line `modulus 97`, then `[[x + 1, 0], [2, x^2]]`.
    #[default]
    Text,
    /// An object with `modulus`, `rows`, `cols`, and `entries` as lists of coefficients.
    Json,
    /// polmat's binary format, for large matrices.
    Pmx,
    /// A NumPy array of shape (rows, cols, coefficients). One with two axes is read as a constant matrix.
    Npy,
    /// Polynomials separated by commas or semicolons.
    Csv,
    /// Polynomials separated by tabs.
    Tsv,
    /// SageMath.
    Sage,
    /// Magma.
    Magma,
    /// PARI/GP.
    Pari,
    /// Maple.
    Maple,
    /// Mathematica.
    Mathematica,
    /// SymPy.
    Sympy,
    /// NTL's `Mat<zz_pX>`.
    Ntl,
    /// FLINT's `nmod_poly_mat_print`.
    Flint,
    /// MATLAB and Octave.
    Matlab,
    /// Julia, with Nemo or Oscar.
    Julia,
    /// Macaulay2.
    Macaulay2,
    /// Singular.
    Singular,
    /// Maxima.
    Maxima,
    /// LaTeX.
    Latex,
    /// [`Self::Pmx`], written in the oldest version that holds the matrix. Over GF(2), that has a byte for each coefficient.
    Pmx1,
    /// The terms of a sequence as raw words, as CADO-NFS writes them. It needs the field and
    /// [the shape of a term](super::ReadOptions::term_shape), and is only read.
    Cado,
    /// A table in which k stands for x^k and −1 for 0, as quasi-cyclic codes are published. It is over GF(2) unless a field is given, and is
    /// only read.
    Exponents,
}

/// Each format with its name and its file extensions.
const FORMATS: [(Format, &str, &[&str]); 20] = [
    (Format::Text, "text", &["txt"]),
    (Format::Json, "json", &["json"]),
    (Format::Pmx, "pmx", &["pmx"]),
    (Format::Npy, "npy", &["npy"]),
    (Format::Csv, "csv", &["csv"]),
    (Format::Tsv, "tsv", &["tsv"]),
    (Format::Sage, "sage", &["sage"]),
    (Format::Magma, "magma", &["magma", "mag"]),
    (Format::Pari, "pari", &["gp"]),
    (Format::Maple, "maple", &["mpl"]),
    (Format::Mathematica, "mathematica", &["wl"]),
    (Format::Sympy, "sympy", &["py"]),
    (Format::Ntl, "ntl", &["ntl"]),
    (Format::Flint, "flint", &["flint"]),
    (Format::Matlab, "matlab", &["m"]),
    (Format::Julia, "julia", &["jl"]),
    (Format::Macaulay2, "macaulay2", &["m2"]),
    (Format::Singular, "singular", &["sing"]),
    (Format::Maxima, "maxima", &["mac"]),
    (Format::Latex, "latex", &["tex"]),
];

/// The formats that only their name selects.
const SPECIAL: [(Format, &str, &[&str]); 3] =
    [(Format::Pmx1, "pmx1", &[]), (Format::Cado, "cado", &[]), (Format::Exponents, "exponents", &[])];

impl Format {
    /// All formats that have a file extension. Each can be read and written.
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|entry| entry.0)
    }

    /// The name in lower case, as [`FromStr`] reads it.
    pub fn name(self) -> &'static str {
        FORMATS.iter().chain(&SPECIAL).find(|entry| entry.0 == self).expect("the table has every format").1
    }

    /// The format that a file's extension stands for, if any.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?.to_ascii_lowercase();
        FORMATS.iter().find(|entry| entry.2.contains(&extension.as_str())).map(|entry| entry.0)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = || FORMATS.iter().chain(&SPECIAL).map(|entry| entry.0);
        all().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = all().map(Self::name).collect();
            Error::InvalidArgument(format!("unknown format '{name}': expected one of {}", names.join(", ")))
        })
    }
}
