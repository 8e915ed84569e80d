//! The choice of reader and writer.

use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::str::FromStr;

use dashu_base::BitTest;
use polmat_kernels::with_standard_floats;

#[cfg(feature = "fields")]
use super::general;
use super::{AnyDocument, binary, fractions, term_list, text};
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
use crate::{Context, Error, Field, PolyMatrix, Result};

impl AnyDocument {
    /// Reads the content of a file. One over Q is reduced modulo a prime that the options give.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        if options.term_list {
            return term_list::read(bytes, options);
        }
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
                if parts.version == pmx::VERSION_FRACTIONS {
                    let document = fractions::unstacked(Self::read_matrix(fractions::inner_file(&parts)?, options)?)?;
                    if !options.fractions {
                        Polynomials::of("this operation", &document.matrix)?;
                    }
                    return Ok(document);
                }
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

    /// Writes the document. Entries with denominators are written in lowest terms.
    pub fn write_with(&self, mut out: impl Write, options: &WriteOptions) -> Result<()> {
        if self.denominator.as_ref().is_some_and(|poly| poly.shape() != [1, 1]) {
            return Err(Error::ShapeMismatch("the denominator must be a 1×1 matrix".into()));
        }
        let matrix = self.matrix.in_lowest_terms(&Context::new())?;
        if !matches!(matrix, AnyMatrix::Fractions(_)) {
            return self.write_entries(&matrix, false, &mut out, options);
        }
        fractions::check_format(&matrix, options.format)?;
        let stacked = fractions::stacked(&matrix)?;
        if !matches!(options.format, Format::Pmx | Format::Pmx1) {
            return self.write_entries(&stacked, true, &mut out, options);
        }
        fractions::write_pmx(&mut out, &Self { matrix: stacked, ..self.clone() }.content(options)?)
    }

    /// The content of a file, in memory. Running out of that is an error.
    pub(crate) fn content(&self, options: &WriteOptions) -> Result<Vec<u8>> {
        let mut content = Growing(Vec::new());
        self.write_with(&mut content, options).map(|()| content.0)
    }

    /// Writes the keys with a matrix of polynomials, which may be numerators that are `stacked` above their denominators.
    fn write_entries(
        &self,
        matrix: &AnyMatrix,
        stacked: bool,
        out: &mut dyn Write,
        options: &WriteOptions,
    ) -> Result<()> {
        let (has_denominator, [lines, cols]) = (self.denominator.is_some(), matrix.shape());
        let rows = if stacked { lines / 2 } else { lines };
        let keys = || {
            Ok::<_, Error>(
                self.keys_with(PolyMatrix::zero_over(&BaseField::Labels, rows, cols)?, has_denominator.then(Vec::new)),
            )
        };
        let is_fraction = |i: usize, j: usize| match matrix.numerators() {
            Polynomials::Finite(m) => m.len_at(rows + i, j) > 1,
            Polynomials::Q(m) => m.at(rows + i, j).len() > 1,
        };
        let is_fraction = stacked.then_some(&is_fraction as _);
        match Pair::of("a file", matrix, self.denominator.as_ref().unwrap_or(matrix))? {
            Pair::Finite(m, poly) => {
                m.base_field().ensure_same(poly.base_field())?;
                #[cfg(feature = "fields")]
                if let BaseField::General(field) = m.base_field() {
                    return general::write(&keys()?, field, [m, poly], is_fraction, out, options);
                }
                if !stacked {
                    let denominator = has_denominator.then(|| poly.at(0, 0).to_words().into_owned());
                    return self.keys_with(m.clone(), denominator).write_with(out, options);
                }
                let residues = |place: Place| place.map_or_else(|| poly.at(0, 0), |(i, j)| m.at(i, j));
                let numbers = &|place| Ok(residues(place).iter().map(|c| c.to_string()).collect());
                let modulus = &m.field().modulus().to_string();
                let exact = Unusual { modulus, numbers, is_quoted: false, extension: None, is_fraction };
                keys()?.print(out, options, Some(exact), |_, _| unreachable!("fractions are stacked only for text"))
            }
            Pair::Q(m, poly) => {
                let numbers = &|place: Place| decimal(place.map_or_else(|| poly.at(0, 0), |(i, j)| m.at(i, j)));
                let (keys, exact) =
                    (keys()?, Unusual { modulus: "0", numbers, is_quoted: true, extension: None, is_fraction });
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

/// Bytes in memory, whose growth can fail.
struct Growing(Vec<u8>);

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The spare byte is for the zero that ends a string in C.
        let refusal = |_| io::Error::other(Error::Limit("out of memory for the content of a file".into()));
        self.0.try_reserve(bytes.len() + 1).map_err(refusal)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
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
