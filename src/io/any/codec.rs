//! The choice of reader and writer.

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::str::FromStr;

use dashu_base::BitTest;
use polmat_kernels::with_standard_floats;

#[cfg(feature = "fields")]
use super::general;
use super::{AnyDocument, binary, text};
#[cfg(feature = "fields")]
use crate::finite::FiniteMatrix;
use crate::io::codec::{binary_format, ensure_no_denominator, read_bare_numbers};
use crate::io::file::{with_file, with_stream};
use crate::io::named_field::NamedField;
use crate::io::named_field::agree;
use crate::io::print::{Place, Unusual};
use crate::io::{Document, Format, ReadOptions, WriteOptions, invalid, pmx, replace_file, sequence};
use crate::rational::{AnyMatrix, Pair, Polynomials, QMatrix, QPoly, Rational, collect_exactly, pace};
use crate::storage::base_field::BaseField;
use crate::{Error, Field, PolyMatrix, Result};

impl AnyDocument {
    /// Reads the content of a file. One over Q is reduced modulo a prime that the options give.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        if let Some(document) = read_bare_numbers(bytes, options)? {
            return Self::of(document);
        }
        let document = Self::read_matrix(bytes, options)?;
        let Some(shape) = options.term_shape else { return Ok(document) };
        ensure_no_denominator(document.denominator.is_some())?;
        let matrix: AnyMatrix = match Polynomials::of("a sequence of terms", &document.matrix)? {
            Polynomials::Finite(m) => sequence::of_stacked(m, shape)?.into(),
            Polynomials::Q(m) => m.with_coefficients_moved(|m| sequence::of_stacked(m, shape))?.into(),
        };
        Ok(Self { terms: Some(sequence::count_terms(document.matrix.shape(), shape)?), ..matrix.into() })
    }

    fn read_matrix(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        if !options.need_exact() {
            match Document::read_matrix(bytes, options) {
                Err(Error::Parse(error)) if error.needs_exact => {}
                read => return Self::of(read?),
            }
        }
        with_standard_floats(|| Self::read_exactly(bytes, options))
    }

    fn read_exactly(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        match binary_format(bytes, options)? {
            Some(Format::Pmx) => {
                let parts = pmx::parts(bytes)?;
                #[cfg(feature = "fields")]
                if parts.version == pmx::VERSION_GENERAL || options.general.is_some() {
                    return general::read_pmx(parts, options);
                }
                if parts.version == pmx::VERSION_GENERAL {
                    return invalid("the .pmx file is of version 3, which needs the feature `fields`");
                }
                if parts.version != pmx::VERSION_Q {
                    agree(options.field, parts.modulus).or_else(invalid)?;
                }
                binary::read_pmx(parts)?.reduced(options.field.and_then(NamedField::prime))
            }
            #[cfg(feature = "fields")]
            Some(_) if options.general.is_some() => general::read_npy(bytes, options),
            Some(_) => binary::read_npy(bytes).map(Self::from),
            None => text::read(bytes, options),
        }
    }

    fn reduced(self, field: Option<Field>) -> Result<Self> {
        let reduce = |m: AnyMatrix| match (m, field) {
            (AnyMatrix::Q(m), Some(field)) => m.reduce(field).map(AnyMatrix::Prime),
            (m, _) => Ok(m),
        };
        Ok(Self { matrix: reduce(self.matrix)?, denominator: self.denominator.map(reduce).transpose()?, ..self })
    }

    /// Reads a file.
    pub fn load(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        with_file(path.as_ref(), |bytes| Self::read(bytes, options))
    }

    /// Reads a stream to its end.
    pub fn read_from(source: impl Read, options: &ReadOptions) -> Result<Self> {
        with_stream(source, 0, |bytes| Self::read(bytes, options))
    }

    /// Writes the document. No format holds a denominator for each entry.
    pub fn write_with(&self, out: impl Write, options: &WriteOptions) -> Result<()> {
        if self.denominator.as_ref().is_some_and(|poly| poly.shape() != [1, 1]) {
            return Err(Error::ShapeMismatch("the denominator must be a 1×1 matrix".into()));
        }
        let has_denominator = self.denominator.is_some();
        match Pair::of("a file", &self.matrix, self.denominator.as_ref().unwrap_or(&self.matrix))? {
            Pair::Finite(m, poly) => {
                m.base_field().ensure_same(poly.base_field())?;
                #[cfg(feature = "fields")]
                if let BaseField::General(field) = m.base_field() {
                    return general::write(self, field, [m, poly], out, options);
                }
                self.keys_with(m.clone(), has_denominator.then(|| poly.at(0, 0).to_words().into_owned()))
                    .write_with(out, options)
            }
            Pair::Q(m, poly) => {
                let coefficients = |place: Place| decimal(place.map_or_else(|| poly.at(0, 0), |(i, j)| m.at(i, j)));
                let keys = self.keys_with(
                    PolyMatrix::zero_over(&BaseField::Labels, m.rows(), m.cols())?,
                    has_denominator.then(Vec::new),
                );
                let exact = Unusual { modulus: "0", numbers: &coefficients, is_quoted: true, extension: None };
                keys.print(out, options, Some(exact), |out, format| match format {
                    Format::Pmx => Ok(binary::write_pmx(out, &keys, m, has_denominator.then(|| poly.at(0, 0)))?),
                    _ => binary::write_npy(out, m),
                })
            }
        }
    }

    /// Writes a file whole or not at all, as [`Document::save`] does.
    pub fn save_with(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        replace_file(path.as_ref(), |file| self.write_with(file, options))
    }
}

/// The coefficients of a polynomial, each as decimal digits in lowest terms.
fn decimal(poly: &QPoly) -> Result<Vec<String>> {
    // A digit takes a byte for about three bits.
    poly.ensure_room(3, poly.denominator().bit_len())?;
    let text = |c: Rational| pace(c.numerator().bit_len()).map(|()| c.to_string());
    with_standard_floats(|| collect_exactly(poly.coefficients().map(|c| text(c?))))
}

/// Reads any text format that names its field. Of a result with a denominator, that gives the numerators: see
/// [`AnyDocument::to_fractions`].
impl FromStr for AnyMatrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(AnyDocument::read(text.as_bytes(), &ReadOptions::new().fractions(true))?.matrix)
    }
}

/// Reads any text format.
impl FromStr for QMatrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let document = AnyDocument::read(text.as_bytes(), &ReadOptions::new().over_q())?;
        match Polynomials::of("a QMatrix", &document.matrix)? {
            Polynomials::Q(m) => Ok(m.clone()),
            Polynomials::Finite(_) => invalid("the matrix is not over Q"),
        }
    }
}

fn display(m: AnyMatrix, f: &mut fmt::Formatter) -> fmt::Result {
    let mut text = Vec::new();
    AnyDocument::from(m).write_with(&mut text, &Format::Text.into()).map_err(|_| fmt::Error)?;
    f.write_str(String::from_utf8_lossy(&text).trim_end())
}

/// Reads any text format that names a finite field.
#[cfg(feature = "fields")]
impl FromStr for FiniteMatrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match AnyDocument::read(text.as_bytes(), &ReadOptions::new())?.matrix.numerators() {
            Polynomials::Finite(m) => Ok(Self(m.clone())),
            Polynomials::Q(_) => invalid("the matrix is over Q, and not over a finite field"),
        }
    }
}

/// Writes [`Format::Text`], without the final line end.
#[cfg(feature = "fields")]
impl fmt::Display for FiniteMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        display(self.clone().into(), f)
    }
}

#[cfg(feature = "fields")]
impl fmt::Debug for FiniteMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Writes [`Format::Text`], without the final line end.
impl fmt::Display for QMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        display(self.clone().into(), f)
    }
}

impl fmt::Debug for QMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
