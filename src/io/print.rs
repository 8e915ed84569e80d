//! What the writers of text share.

use std::io::{BufWriter, Error, Result, Write};

use polmat_kernels::Coefficients;

use super::Document;
use crate::PolyMatrix;

/// The terms in a parenthesis, where sums are [grouped](Style::grouped).
pub(super) const GROUP: usize = 128;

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
    /// Around and between the two parts of a rational function. If nothing stands around them, each gets parentheses as needed.
    pub ratio: Marks<'static>,
    /// Whether long sums are cut into parentheses, for a parser that recurses along a sum.
    pub grouped: bool,
}

impl Style {
    pub const PLAIN: Self = Self {
        times: "*",
        power: ["^", ""],
        long: ["", ""],
        fraction: ["", "/", ""],
        ratio: ["", "/", ""],
        grouped: false,
    };
    pub const GROUPED: Self = Self { grouped: true, ..Self::PLAIN };
}

/// An entry, or else the common denominator. The denominators of the entries stand as so many rows below them.
pub(super) type Place = Option<(usize, usize)>;

/// If entries have denominators, whether the one in a row and a column has.
pub(super) type IsFraction<'a> = Option<&'a dyn Fn(usize, usize) -> bool>;

/// The coefficients of a matrix that a [`Document`] cannot hold.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "fields"), allow(dead_code))]
pub(super) struct Unusual<'a> {
    /// The characteristic, in digits.
    pub modulus: &'a str,
    /// Gives the coefficients of a polynomial as rational numbers, or as the numbers of elements.
    pub numbers: &'a dyn Fn(Place) -> crate::Result<Vec<String>>,
    /// Whether JSON has those in quotes.
    pub is_quoted: bool,
    pub extension: Option<Extension<'a>>,
    pub is_fraction: IsFraction<'a>,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "fields"), allow(dead_code))]
pub(super) struct Extension<'a> {
    pub polynomial: &'a [u64],
    pub generator: &'a str,
    /// Gives the coefficients of a polynomial, each as its own coefficients without zeros at the end.
    pub elements: &'a dyn Fn(Place) -> Vec<Vec<u64>>,
}

/// What a term needs of its coefficient: a residue, the text of a rational number, or a polynomial in a generator.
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

struct InGenerator<'a> {
    coefficients: Vec<u64>,
    generator: &'a str,
}

impl Coefficient for InGenerator<'_> {
    fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    fn is_unit(&self) -> bool {
        self.coefficients == [1]
    }

    fn is_negative(&self) -> bool {
        false
    }

    fn write_magnitude(&self, out: &mut impl Write, style: &Style) -> Result<()> {
        let marks = if self.coefficients.iter().filter(|&&c| c != 0).count() > 1 { ["(", "", ")"] } else { [""; 3] };
        joined(out, marks, [&self.coefficients], |out, poly| terms(out, style, self.generator, poly, 0))
    }
}

/// Writes the terms of x^low·poly, from the highest down.
fn terms<C: Coefficient, W: Write>(out: &mut W, style: &Style, variable: &str, poly: &[C], low: usize) -> Result<()> {
    let mut nonzero = poly.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).peekable();
    if nonzero.peek().is_none() {
        return out.write_all(b"0");
    }
    if style.grouped && nonzero.clone().nth(GROUP).is_some() {
        let size = GROUP.pow((poly.len() - 1).ilog(GROUP));
        let groups = poly.chunks(size).enumerate().rev().filter(|(_, group)| !group.iter().all(C::is_zero));
        return joined(out, ["(", ") + (", ")"], groups, |out, (index, group)| {
            terms(out, style, variable, group, low + index * size)
        });
    }
    let (variable, [open, close]) = (variable.as_bytes(), style.power);
    nonzero.enumerate().try_for_each(|(index, (k, c))| {
        let power = low + k;
        match (index, c.is_negative()) {
            (0, false) => {}
            (0, true) => out.write_all(b"-")?,
            (_, is_negative) => out.write_all(if is_negative { b" - " } else { b" + " })?,
        }
        if !c.is_unit() || power == 0 {
            c.write_magnitude(out, style)?;
            out.write_all(if power > 0 { style.times.as_bytes() } else { b"" })?;
        }
        if power > 0 {
            out.write_all(variable)?;
        }
        if power > 1 { joined(out, [open, "", close], [power as u64], number) } else { Ok(()) }
    })
}

impl Unusual<'_> {
    fn polynomial(
        self,
        out: &mut impl Write,
        style: &Style,
        [variable, generator]: [&str; 2],
        place: Place,
    ) -> Result<()> {
        let Some(extension) = self.extension else {
            return terms(out, style, variable, &(self.numbers)(place).map_err(Error::other)?, 0);
        };
        let elements =
            (extension.elements)(place).into_iter().map(|coefficients| InGenerator { coefficients, generator });
        terms(out, style, variable, &elements.collect::<Vec<_>>(), 0)
    }
}

/// A document on its way out.
pub(super) struct Printer<'a> {
    pub out: BufWriter<&'a mut dyn Write>,
    pub document: &'a Document,
    /// With these, the document has only the shape and the keys.
    pub exact: Option<Unusual<'a>>,
    /// The name of the variable, and how it and any generator are spelled in a formula.
    pub name: &'a str,
    pub variable: String,
    pub generator: String,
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

    /// The characteristic in digits, the rows and the columns.
    pub fn sizes(&self) -> (String, usize, usize) {
        let p = self.exact.map_or_else(|| self.matrix().field().modulus().to_string(), |exact| exact.modulus.into());
        (p, self.matrix().rows(), self.matrix().cols())
    }

    pub fn extension(&self) -> Option<Extension<'a>> {
        self.exact?.extension
    }

    /// The defining polynomial of an extension field, in some variable.
    pub fn defining_polynomial(&self, extension: Extension, variable: &str) -> Result<String> {
        let mut text = Vec::new();
        terms(&mut text, &Style::PLAIN, variable, extension.polynomial, 0)
            .map(|()| String::from_utf8_lossy(&text).into())
    }

    /// The line of polmat's own text that names the field.
    pub fn field_line(&self) -> Result<String> {
        let p = self.sizes().0;
        let Some(extension) = self.extension() else { return Ok(format!("modulus {p}")) };
        let polynomial = self.defining_polynomial(extension, extension.generator)?;
        Ok(format!("field {p}^{} defined by {polynomial}", extension.polynomial.len() - 1))
    }

    /// The variable, after any generator, for a system that knows that only as a symbol.
    pub fn symbols(&self, separator: &str) -> String {
        self.extension().map_or(self.name.into(), |extension| [extension.generator, self.name].join(separator))
    }

    pub fn is_empty(&self) -> bool {
        self.matrix().rows() == 0 || self.matrix().cols() == 0
    }

    fn residues(&self, place: Place) -> Coefficients<'a> {
        place.map_or(self.document.denominator.as_deref().unwrap_or_default().into(), |(i, j)| self.matrix().at(i, j))
    }

    pub fn has_fractions(&self) -> bool {
        self.exact.is_some_and(|exact| exact.is_fraction.is_some())
    }

    /// The place of the denominator of an entry, if it has one.
    pub fn denominator_of(&self, i: usize, j: usize) -> Place {
        (self.exact?.is_fraction?)(i, j).then_some((self.matrix().rows() + i, j))
    }

    /// The ring R of the polynomials, or what the system calls its field of fractions if entries have denominators.
    pub fn ring(&self, fractions: &'static str) -> &'static str {
        if self.has_fractions() { fractions } else { "R" }
    }

    fn polynomial(&mut self, place: Place) -> Result<()> {
        let residues = self.exact.is_none().then(|| self.residues(place));
        let Self { out, style, variable, generator, exact, .. } = self;
        match *exact {
            Some(exact) => exact.polynomial(out, style, [variable, generator], place),
            None => terms(out, style, variable, &residues.unwrap_or_default().to_words(), 0),
        }
    }

    /// Whether the leading coefficient of an entry is negative, and the text of the entry, which is negated if so.
    pub fn signed_entry(&self, i: usize, j: usize) -> Result<(bool, String)> {
        let (place, mut text, mut is_negative) = (Some((i, j)), Vec::new(), false);
        match self.exact {
            Some(exact) if exact.extension.is_some() => {
                exact.polynomial(&mut text, &self.style, [&self.variable, &self.generator], place)
            }
            Some(exact) => {
                let mut numbers = (exact.numbers)(place).map_err(Error::other)?;
                is_negative = numbers.last().is_some_and(Coefficient::is_negative);
                for c in numbers.iter_mut().filter(|c| is_negative && !c.is_zero()) {
                    *c = c.strip_prefix('-').map_or_else(|| format!("-{c}"), Into::into);
                }
                terms(&mut text, &self.style, &self.variable, &numbers, 0)
            }
            None => terms(&mut text, &self.style, &self.variable, &self.residues(place).to_words(), 0),
        }?;
        Ok((is_negative, String::from_utf8_lossy(&text).into()))
    }

    fn entry(&mut self, i: usize, j: usize) -> Result<()> {
        let (Some(exact), below @ Some(_)) = (self.exact, self.denominator_of(i, j)) else {
            return self.polynomial(Some((i, j)));
        };
        let Self { out, style, variable, generator, .. } = self;
        joined(out, style.ratio, [Some((i, j)), below], |out, place| {
            let mut text = Vec::new();
            exact.polynomial(&mut text, style, [variable, generator], place)?;
            let is_bare = !style.ratio[0].is_empty() || text.iter().all(|&c| c.is_ascii_alphanumeric() || c == b'^');
            joined(out, if is_bare { [""; 3] } else { ["(", "", ")"] }, [text], |out, text| out.write_all(&text))
        })
    }

    /// Writes a list of coefficients as numbers, between quotes where JSON has those.
    pub fn coefficients(&mut self, marks: Marks, place: Place, quote: &str) -> Result<()> {
        let Some(exact) = self.exact else { return joined(self, marks, self.residues(place).iter(), number) };
        let quote = if exact.is_quoted { quote } else { "" };
        joined(self, marks, (exact.numbers)(place).map_err(Error::other)?, |out, c| write!(out, "{quote}{c}{quote}"))
    }

    /// Writes the rows between `outer` marks, and the entries of each between `inner` ones.
    pub fn rows(&mut self, outer: Marks, inner: Marks) -> Result<()> {
        self.rows_by(outer, inner, Self::entry)
    }

    /// Like [`Self::rows`], with a function that writes each entry.
    pub fn rows_by(
        &mut self,
        outer: Marks,
        inner: Marks,
        entry: impl Fn(&mut Self, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let (rows, cols) = (self.matrix().rows(), self.matrix().cols());
        joined(self, outer, 0..rows, |out, i| joined(out, inner, 0..cols, |out, j| entry(out, i, j)))
    }

    /// Writes the keys other than the denominator, as comments between these marks.
    pub fn keys(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        let document = self.document;
        let list = |out: &mut Self, key, numbers: &Option<Vec<usize>>| {
            let Some(numbers) = numbers else { return Ok(()) };
            joined(out, [&format!("{open} {key}"), "", &format!("{close}\n")], numbers, |out, n| write!(out, " {n}"))
        };
        self.equation_keys([open, close])?;
        document.rank.map_or(Ok(()), |rank| writeln!(self, "{open} rank {rank}{close}"))?;
        list(self, "degrees", &document.degrees)?;
        list(self, "profile", &document.profile)?;
        document.form_keys().into_iter().try_for_each(|(key, numbers)| list(self, key, numbers))?;
        document.minimal.map_or(Ok(()), |minimal| writeln!(self, "{open} minimal {minimal}{close}"))?;
        document.method.map_or(Ok(()), |method| writeln!(self, "{open} method {method}{close}"))
    }

    pub fn modulus_comment(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        let line = self.field_line()?;
        writeln!(self.out, "{open} {line}{close}")
    }

    /// Names the variable, unless it is x.
    pub fn variable_comment(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        if self.name == "x" { Ok(()) } else { writeln!(self.out, "{open} variable {}{close}", self.name) }
    }

    /// Gives the shape of a matrix without entries.
    pub fn shape_comment(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        let (rows, cols) = (self.matrix().rows(), self.matrix().cols());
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
