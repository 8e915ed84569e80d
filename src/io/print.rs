//! What the writers of text share.

use std::io::{BufWriter, Error, Result, Write};

use polmat_kernels::Coefficients;

use super::Document;
use super::named_field::NamedField;
use crate::PolyMatrix;

/// The terms in a parenthesis, where sums are [grouped](Style::grouped).
const GROUP: usize = 128;

/// What stands before, between and after some items.
pub(super) type Marks<'a> = [&'a str; 3];

pub(super) const BRACKETS: Marks = ["[", ", ", "]"];
pub(super) const BRACES: Marks = ["{", ", ", "}"];
pub(super) const COMMAS: Marks = ["", ", ", ""];

/// How a system spells a polynomial.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub times: &'static str,
    /// Around an exponent.
    pub power: [&'static str; 2],
    /// Around a coefficient from 2^53 on.
    pub long: [&'static str; 2],
    /// Around and between the two parts of a fraction.
    pub fraction: Marks<'static>,
    /// Whether long sums are cut into parentheses, for a parser that recurses along a sum.
    pub grouped: bool,
}

impl Style {
    pub const PLAIN: Self =
        Self { times: "*", power: ["^", ""], long: ["", ""], fraction: ["", "/", ""], grouped: false };
    pub const GROUPED: Self = Self { grouped: true, ..Self::PLAIN };
}

/// An entry, or else the denominator.
pub(super) type Place = Option<(usize, usize)>;

/// Gives the coefficients of a polynomial over Q as text.
pub(super) type ExactCoefficients<'a> = &'a dyn Fn(Place) -> crate::Result<Vec<String>>;

/// What a term needs of its coefficient: a residue, or the text of a rational number.
trait Coefficient {
    fn is_zero(&self) -> bool;
    fn is_unit(&self) -> bool;
    fn is_negative(&self) -> bool;
    fn write_magnitude(&self, out: &mut impl Write, style: &Style) -> Result<()>;
}

impl Coefficient for u64 {
    fn is_zero(&self) -> bool {
        *self == 0
    }

    fn is_unit(&self) -> bool {
        *self == 1
    }

    fn is_negative(&self) -> bool {
        false
    }

    #[inline]
    fn write_magnitude(&self, out: &mut impl Write, &Style { long: [open, close], .. }: &Style) -> Result<()> {
        if self >> 53 == 0 { number(out, *self) } else { joined(out, [open, "", close], [*self], number) }
    }
}

impl Coefficient for String {
    fn is_zero(&self) -> bool {
        self == "0"
    }

    fn is_unit(&self) -> bool {
        self == "1" || self == "-1"
    }

    fn is_negative(&self) -> bool {
        self.starts_with('-')
    }

    fn write_magnitude(&self, out: &mut impl Write, style: &Style) -> Result<()> {
        let (magnitude, [open, close]) = (self.trim_start_matches('-'), style.long);
        let whole = if magnitude.len() > 15 { [open, "", close] } else { [""; 3] };
        let marks = if magnitude.contains('/') { style.fraction } else { whole };
        joined(out, marks, magnitude.split('/'), |out, digits| out.write_all(digits.as_bytes()))
    }
}

/// A document on its way out.
pub(super) struct Printer<'a> {
    pub out: BufWriter<&'a mut dyn Write>,
    pub document: &'a Document,
    /// Over Q, the coefficients. The document then has only the shape and the keys.
    pub exact: Option<ExactCoefficients<'a>>,
    /// The name of the variable, and how it is spelled in a formula.
    pub name: &'a str,
    pub variable: String,
    pub style: Style,
}

pub(super) fn number(out: &mut impl Write, n: u64) -> Result<()> {
    out.write_all(itoa::Buffer::new().format(n).as_bytes())
}

/// Writes the items between their marks.
#[inline]
pub(super) fn joined<W: Write, T>(
    out: &mut W,
    [open, separator, close]: Marks,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> Result<()>,
) -> Result<()> {
    out.write_all(open.as_bytes())?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(separator.as_bytes())?;
        }
        write(out, item)?;
    }
    out.write_all(close.as_bytes())
}

impl Write for Printer<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.out.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> Result<()> {
        self.out.write_all(bytes)
    }

    fn flush(&mut self) -> Result<()> {
        self.out.flush()
    }
}

impl<'a> Printer<'a> {
    pub fn matrix(&self) -> &'a PolyMatrix {
        &self.document.matrix
    }

    /// The modulus, the rows and the columns.
    pub fn sizes(&self) -> (u64, usize, usize) {
        (NamedField::of(self.matrix().base_field()).characteristic(), self.matrix().rows(), self.matrix().cols())
    }

    pub fn is_empty(&self) -> bool {
        self.matrix().rows() == 0 || self.matrix().cols() == 0
    }

    /// Writes the terms of x^low·poly, from the highest down.
    fn terms<C: Coefficient>(&mut self, poly: &[C], low: usize) -> Result<()> {
        let (mut terms, style) = (poly.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).peekable(), self.style);
        if terms.peek().is_none() {
            return self.write_all(b"0");
        }
        if style.grouped && terms.clone().nth(GROUP).is_some() {
            let size = GROUP.pow((poly.len() - 1).ilog(GROUP));
            let groups = poly.chunks(size).enumerate().rev().filter(|(_, group)| !group.iter().all(C::is_zero));
            return joined(self, ["(", ") + (", ")"], groups, |out, (index, group)| {
                out.terms(group, low + index * size)
            });
        }
        let (out, variable, [open, close]) = (&mut self.out, self.variable.as_bytes(), style.power);
        terms.enumerate().try_for_each(|(index, (k, c))| {
            let power = low + k;
            match (index, c.is_negative()) {
                (0, false) => {}
                (0, true) => out.write_all(b"-")?,
                (_, is_negative) => out.write_all(if is_negative { b" - " } else { b" + " })?,
            }
            if !c.is_unit() || power == 0 {
                c.write_magnitude(out, &style)?;
                out.write_all(if power > 0 { style.times.as_bytes() } else { b"" })?;
            }
            if power > 0 {
                out.write_all(variable)?;
            }
            if power > 1 { joined(out, [open, "", close], [power as u64], number) } else { Ok(()) }
        })
    }

    fn residues(&self, place: Place) -> Coefficients<'a> {
        place.map_or(self.document.denominator.as_deref().unwrap_or_default().into(), |(i, j)| self.matrix().at(i, j))
    }

    fn polynomial(&mut self, place: Place) -> Result<()> {
        match self.exact {
            Some(coefficients) => self.terms(&coefficients(place).map_err(Error::other)?, 0),
            None => self.terms(&self.residues(place).to_words(), 0),
        }
    }

    /// Writes a list of coefficients. Over Q, each stands between quotes.
    pub fn coefficients(&mut self, marks: Marks, place: Place, quote: &str) -> Result<()> {
        match self.exact {
            Some(coefficients) => joined(self, marks, coefficients(place).map_err(Error::other)?, |out, c| {
                write!(out, "{quote}{c}{quote}")
            }),
            None => joined(self, marks, self.residues(place).iter(), number),
        }
    }

    /// Writes the rows between `outer` marks, and the entries of each between `inner` ones.
    pub fn rows(&mut self, outer: Marks, inner: Marks) -> Result<()> {
        self.rows_by(outer, inner, |out, i, j| out.polynomial(Some((i, j))))
    }

    /// Like [`Self::rows`], with a function that writes each entry.
    pub fn rows_by(
        &mut self,
        outer: Marks,
        inner: Marks,
        entry: impl Fn(&mut Self, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let (_, rows, cols) = self.sizes();
        joined(self, outer, 0..rows, |out, i| joined(out, inner, 0..cols, |out, j| entry(out, i, j)))
    }

    /// Writes the keys other than the denominator, as comments between these marks.
    pub fn keys(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        let document = self.document;
        let list = |out: &mut Self, key, numbers: &Option<Vec<usize>>| {
            let Some(numbers) = numbers else { return Ok(()) };
            joined(out, [&format!("{open} {key}"), "", &format!("{close}\n")], numbers, |out, n| write!(out, " {n}"))
        };
        document.rank.map_or(Ok(()), |rank| writeln!(self, "{open} rank {rank}{close}"))?;
        list(self, "degrees", &document.degrees)?;
        list(self, "profile", &document.profile)?;
        document.minimal.map_or(Ok(()), |minimal| writeln!(self, "{open} minimal {minimal}{close}"))?;
        document.method.map_or(Ok(()), |method| writeln!(self, "{open} method {method}{close}"))
    }

    pub fn modulus_comment(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        writeln!(self.out, "{open} modulus {}{close}", self.sizes().0)
    }

    /// Names the variable, unless it is x.
    pub fn variable_comment(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        if self.name == "x" { Ok(()) } else { writeln!(self.out, "{open} variable {}{close}", self.name) }
    }

    /// Gives the shape of a matrix without entries.
    pub fn shape_comment(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        let (_, rows, cols) = self.sizes();
        if self.is_empty() { writeln!(self, "{open} shape {rows} {cols}{close}") } else { Ok(()) }
    }

    /// Writes the denominator between these marks, if there is one.
    pub fn denominator(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        if self.document.denominator.is_none() {
            return Ok(());
        }
        joined(self, [open, "", close], [None], Self::polynomial)
    }
}
