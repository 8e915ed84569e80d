//! The choice of reader and writer.

use std::cell::Cell;
use std::fmt;
use std::io::{BufWriter, Write};
use std::str::FromStr;

use polmat_kernels::with_standard_floats;

use super::decode::{self, Decoded};
use super::named_field::NamedField;
use super::print::{Printer, Style, Unusual};
use super::text::{Given, Read, Reader, Scanner, Syntax};
use super::{
    Document, Format, ReadOptions, WriteOptions, dialects, equation, exponents, json, market, npy, pmx, sequence,
};
use crate::runtime::interrupt::Interruptible;
use crate::storage::base_field::BaseField;
use crate::{EquationKind, Error, Field, PolyMatrix, Result};

impl Document {
    /// Reads the content of a file.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        if options.need_exact() {
            return Err(Error::InvalidArgument(
                "a matrix over Q, an extension field or a long prime is read by AnyDocument".into(),
            ));
        }
        if let Some(document) = read_bare_numbers(bytes, options)? {
            return Ok(document);
        }
        let document = Self::read_matrix(bytes, options)?;
        let Some(shape) = options.term_shape else { return Ok(document) };
        ensure_no_denominator(document.denominator.is_some())?;
        let terms = Some(sequence::count_terms([document.matrix.rows(), document.matrix.cols()], shape)?);
        Ok(Self { terms, ..sequence::of_stacked(&document.matrix, shape)?.into() })
    }

    /// Reads the matrix that a file has, whether or not it holds the terms of a sequence.
    pub(super) fn read_matrix(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        with_standard_floats(|| match binary_format(bytes, options)? {
            Some(Format::Pmx) => pmx::read(bytes, options.field),
            Some(_) => npy::read(bytes, options.field.and_then(NamedField::prime)).map(Self::from),
            None => read_text(&decode::decode(bytes)?, options.into()).map(|(document, _)| document),
        })
    }

    /// Writes the document. A format with no place for a denominator refuses one.
    pub fn write(&self, out: impl Write, format: Format) -> Result<()> {
        self.write_with(out, &format.into())
    }

    /// [`Self::write`], with more options.
    pub fn write_with(&self, out: impl Write, options: &WriteOptions) -> Result<()> {
        self.print(out, options, None, |out, format| match format {
            Format::Pmx if options.format != Format::Pmx1 && self.matrix.base_field().width().is_bit() => {
                pmx::write_bits(out, self)
            }
            Format::Pmx => Ok(pmx::write(out, self)?),
            _ => Ok(npy::write(out, &self.matrix)?),
        })
    }

    /// Writes text with the coefficients of [`Printer::exact`], or lets `binary` write.
    pub(super) fn print(
        &self,
        out: impl Write,
        options: &WriteOptions,
        exact: Option<Unusual>,
        binary: impl FnOnce(&mut Printer, Format) -> Result<()>,
    ) -> Result<()> {
        options.check()?;
        let is_recurrence = self.equation.as_ref().is_some_and(|keys| keys.kind == EquationKind::Recurrence);
        let usual = if is_recurrence && options.generator.as_deref() != Some("n") { "n" } else { "x" };
        let (format, name) = (options.format, options.variable.as_deref().unwrap_or(usual));
        if self.denominator.is_some()
            && matches!(format, Format::Npy | Format::Csv | Format::Tsv | Format::Ntl | Format::Flint)
        {
            return Err(Error::InvalidArgument(format!(
                "the format {format} has no place for the denominator; use text, json or pmx"
            )));
        }
        let mut out = Interruptible(out);
        let out = BufWriter::with_capacity(1 << 16, &mut out as &mut dyn Write);
        let generator =
            exact.and_then(|exact| exact.extension).map_or(String::new(), |extension| extension.generator.into());
        let mut out =
            Printer { out, document: self, exact, name, variable: name.into(), generator, style: Style::PLAIN };
        let written = match dialects::of(format) {
            Some(dialect) => (dialect.write)(&mut out).map_err(Error::Io),
            None if format == Format::Json => json::write(&mut out).map_err(Error::Io),
            None => binary(&mut out, if format == Format::Pmx1 { Format::Pmx } else { format }),
        };
        // A cancellation or a lack of memory has passed through the writers as an error of theirs.
        written.and_then(|()| Ok(out.flush()?)).map_err(|error| match error {
            Error::Io(error) => error.downcast().unwrap_or_else(Error::Io),
            error => error,
        })
    }
}

/// Reads the formats that have only numbers, if the options name one. The matrix may be over any finite field.
pub(super) fn read_bare_numbers(bytes: &[u8], options: &ReadOptions) -> Result<Option<Document>> {
    let Some(format @ (Format::Cado | Format::Exponents)) = options.format else { return Ok(None) };
    if options.field == Some(NamedField::Rationals) {
        return Err(Error::InvalidArgument(format!("the format {format} is only for finite fields")));
    }
    let field = options.field.and_then(NamedField::prime).map(BaseField::Prime);
    #[cfg(feature = "fields")]
    let field = options.general.as_ref().map(|field| field.0.clone()).or(field);
    if format == Format::Cado {
        let (matrix, terms) = sequence::of_raw_words(bytes, field, options.term_shape)?;
        return Ok(Some(Document { terms: Some(terms), ..matrix.into() }));
    }
    if options.term_shape.is_some() {
        return Err(Error::InvalidArgument("a table of exponents is no sequence of terms".into()));
    }
    Ok(Some(exponents::read(bytes, &field.unwrap_or(Field::TWO.into()))?.into()))
}

pub(super) fn ensure_no_denominator(has_one: bool) -> Result<()> {
    if has_one { super::invalid("the terms of a sequence must have no denominator") } else { Ok(()) }
}

/// The binary format of some input, or `None` if it is text.
pub(super) fn binary_format(bytes: &[u8], options: &ReadOptions) -> Result<Option<Format>> {
    options.variable.as_deref().map_or(Ok(()), check_name)?;
    let given = options.format.map(|format| if format == Format::Pmx1 { Format::Pmx } else { format });
    let is = |&(format, magic): &(_, &[u8])| given.map_or(bytes.starts_with(magic), |given| given == format);
    Ok([(Format::Pmx, &pmx::MAGIC[..4]), (Format::Npy, npy::MAGIC)].into_iter().find(is).map(|(format, _)| format))
}

pub(super) fn read_text(decoded: &Decoded, given: Given) -> Result<Read> {
    let asked = Cell::new(Syntax::empty());
    let text =
        Scanner { ascii_names: decoded.guessed, ..Scanner::new(equation::without_equation(decoded.text()), &asked) };
    if given.format.map_or_else(|| json::looks_like(text), |format| format == Format::Json) {
        return json::read(Reader::new(text, &dialects::PLAIN, given));
    }
    let Some(banner) = market::banner(text) else { return dialects::read(text, given) };
    let mut reader = Reader::new(banner, &dialects::PLAIN, given);
    let matrix = market::read(&mut reader);
    reader.located(matrix).map(|matrix| (matrix.into(), reader.field))
}

/// Reads a prime as decimal digits, as hexadecimal ones after `0x`, or as an expression such as `2^61 - 1`.
impl FromStr for Field {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Ok(modulus) = text.parse() {
            return Self::new(modulus);
        }
        let asked = Cell::new(Syntax::empty());
        let text = Scanner::new(text, &asked);
        let mut reader = Reader::new(text, &dialects::PLAIN, Given::default());
        with_standard_floats(|| reader.inside(text, text, Reader::modulus)).and_then(NamedField::ensure_prime).map_err(
            |error| match error {
                Error::Parse(error) => Error::InvalidArgument(error.message),
                error => error,
            },
        )
    }
}

/// Reads any text format that names its modulus. Of a result with a denominator, that gives the numerators: a [`Document`]
/// has both.
impl FromStr for PolyMatrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Document::read(text.as_bytes(), &ReadOptions::new())?.matrix)
    }
}

/// Writes [`Format::Text`], without the final line end.
impl fmt::Display for PolyMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        #[cfg(feature = "fields")]
        if let BaseField::General(field) = self.base_field() {
            // Only tests see such a matrix under this type.
            return f.debug_tuple(&field.to_string()).field(&self.iter_entries().collect::<Vec<_>>()).finish();
        }
        let mut text = Vec::new();
        Document::from(self.clone()).write(&mut text, Format::Text).map_err(|_| fmt::Error)?;
        f.write_str(String::from_utf8_lossy(&text).trim_end())
    }
}

impl fmt::Debug for PolyMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl WriteOptions {
    /// Refuses a variable or a generator that the format cannot spell, or that means something else there. It also refuses a
    /// format that is only read.
    pub fn check(&self) -> Result<()> {
        if matches!(self.format, Format::Cado | Format::Exponents) {
            return Err(Error::InvalidArgument(format!("the format {} is only read", self.format)));
        }
        let names = [(&self.variable, "variable"), (&self.generator, "generator")];
        names.into_iter().try_for_each(|(name, role)| name.as_deref().map_or(Ok(()), |name| self.check_use(name, role)))
    }

    /// Refuses a name in this role, if the format has its own use for it.
    pub(super) fn check_use(&self, name: &str, role: &str) -> Result<()> {
        use Format::*;
        check_name(name)?;
        let reserved = match self.format {
            Json | Pmx | Pmx1 | Npy | Ntl | Flint => return Ok(()),
            format => dialects::of(format).map_or("", |dialect| dialect.reserved),
        };
        let is_operator = name.contains('_') && matches!(self.format, Mathematica | Macaulay2);
        if reserved.split(' ').any(|word| word == name) || is_operator || ["mod", "modulus"].contains(&name) {
            return Err(Error::InvalidArgument(format!(
                "in the format {}, '{name}' cannot be the {role}",
                self.format
            )));
        }
        Ok(())
    }
}

fn check_name(name: &str) -> Result<()> {
    if super::text::is_name(name) {
        return Ok(());
    }
    Err(Error::InvalidArgument(format!(
        "'{name}' is no variable: that is a letter, and then letters, digits or underscores"
    )))
}
