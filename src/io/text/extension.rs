//! Extension fields, as systems declare them, and their generators in entries.
//!
//! A declaration must fix the defining polynomial, unless the default of its system is known.

use super::algebra::Algebra;
use super::long_integer::{self, Integer};
use super::names::{Meaning, short_power};
use super::scanner::shortened;
use super::{Dialect, Given, Reader, Ring, Scanner, Syntax};
use crate::io::named_field::NamedField;
use crate::io::{Format, ParseError};
use crate::{Error, Field, Result};

/// Calls that make a field of any size, where `Zmod` makes a ring.
const GALOIS_FIELDS: [&str; 5] = ["GF", "FF", "FiniteField", "finite_field", "GaloisField"];
/// Options of such a call that change neither the field nor how its elements are printed.
const NEUTRAL_OPTIONS: [&str; 7] =
    ["impl", "implementation", "proof", "check_irreducible", "check", "cached", "elem_cache"];
/// The name of the generator in a header without a polynomial.
pub const GENERATOR: &str = "a";
const FIELD: Ring = Ring { polynomial: false, extension: true, shape: None };
const NEEDS_WORD_PRIME: &str = "the modulus must be a prime below 2^64 here, and the field no extension field";

/// What a message says of a text whose field is not the one that is known.
pub fn different_fields(known: &str, named: &str) -> String {
    format!("these are different fields: {named} is named here, but {known} was given")
}

/// A defining polynomial.
pub struct Defining<'a> {
    pub base: Field,
    pub coefficients: Vec<u64>,
    pub variable: Option<&'a str>,
}

/// Whether the system of a dialect is known to define this field by its Conway polynomial, if there is one. Magma and Nemo have
/// their own tables, which may differ for large fields. A dialect that takes their declarations too may be reading one.
fn defaults_to_conway(dialect: &Dialect, p: u64, degree: usize) -> bool {
    let fits = |bits: u32| {
        u32::try_from(degree).ok().and_then(|k| u128::from(p).checked_pow(k)).is_some_and(|size| size <= 1 << bits)
    };
    let is_sage_alone = dialect.format == Format::Sage && dialect.assignments == ["="];
    is_sage_alone
        || (matches!(dialect.format, Format::Sage | Format::Magma | Format::Julia)
            && fits(if p < 256 { 64 } else { 32 }))
}

impl<'a> Reader<'a> {
    /// The field with this definition, which must agree with what is known. It may extend the prime field that the text has
    /// named, before any matrix.
    pub fn general_field(&mut self, characteristic: &[u64], polynomial: &[u64], at: Scanner) -> Result<NamedField> {
        let Some(exact) = self.options.exact else { return at.fail_unless_exact(NEEDS_WORD_PRIME) };
        let field = exact.general_field(characteristic, polynomial).or_else(|error| match error {
            Error::Cancelled => Err(error),
            error => at.fail(error.to_string()),
        })?;
        let is_extended = |named: &NamedField| {
            named.prime().is_some()
                && named.word_characteristic() == field.word_characteristic()
                && self.matrices.is_empty()
        };
        let mut known = self.field.filter(|named| !is_extended(named)).into_iter().chain(self.options.field);
        if let Some(other) = known.find(|&known| known != field) {
            return at.fail(different_fields(&exact.describe(other), &exact.describe(field)));
        }
        if self.field.is_some_and(|named| named != field) {
            self.names.release_variable();
            self.usual = None;
        }
        (self.field, self.named_field) = (Some(field), true);
        Ok(field)
    }

    /// Makes the extension by a polynomial the field of the matrix. Its degree must be any that is declared.
    pub fn extend_by(&mut self, polynomial: &Defining, degree: Option<usize>, at: Scanner) -> Result<Ring> {
        let own = polynomial.coefficients.len().saturating_sub(1);
        if let Some(degree) = degree.filter(|&degree| degree != own) {
            return at.fail(format!("the field has degree {degree}, but its defining polynomial has degree {own}"));
        }
        self.general_field(&[polynomial.base.modulus()], &polynomial.coefficients, at).map(|_| FIELD)
    }

    /// Makes an extension whose polynomial is not written the field of the matrix. That polynomial is Conway's if this is
    /// `known`, or else that of a field of this size which the user has given.
    fn extend_by_default(&mut self, base: Field, degree: usize, is_known: bool, at: Scanner) -> Result<Ring> {
        let Some(exact) = self.options.exact else { return at.fail_unless_exact(NEEDS_WORD_PRIME) };
        let (p, given) = (base.modulus(), self.options.field.map(|field| exact.definition(field)));
        let given = given.filter(|(characteristic, polynomial)| {
            *characteristic == [p] && polynomial.len() == degree.saturating_add(1)
        });
        let Some(coefficients) =
            exact.conway_polynomial(p, degree).filter(|_| is_known).or(given.map(|(_, polynomial)| polynomial))
        else {
            return at.fail(format!(
                "this does not fix the defining polynomial of the field GF({p}^{degree}), and no default is known; write that polynomial \
                 here, or give --field and --field-polynomial"
            ));
        };
        self.extend_by(&Defining { base, coefficients, variable: None }, None, at)
    }

    /// Reads a polynomial over a prime field, in a variable of its own, or a list of its coefficients, or its name. Without a
    /// `base`, the polynomial names its modulus or has that of the text so far.
    pub fn defining_polynomial(&mut self, base: Option<Field>) -> Result<Defining<'a>> {
        self.defining_polynomial_in(None, base)
    }

    /// Like [`Self::defining_polynomial`], in a variable that may be known, and may then have the name of a constant.
    fn defining_polynomial_in(&mut self, variable: Option<&'a str>, base: Option<Field>) -> Result<Defining<'a>> {
        self.s.blanks();
        let (start, mut after, base) = (self.s, self.s, base.or(self.field.and_then(NamedField::prime)));
        if let Some(Meaning::Polynomial(label)) = after.name().and_then(|name| self.names.meaning(name)) {
            let Some(exact) = self.options.exact else { return start.fail_unless_exact(NEEDS_WORD_PRIME) };
            let own = self.field.and_then(NamedField::prime).filter(|&own| Some(own) == base);
            let Some((base, coefficients)) = own.zip(exact.residues(label.at(0, 0).get(0))) else {
                return start.fail("the defining polynomial must be over the prime field");
            };
            self.s = after;
            return Ok(Defining { base, coefficients, variable: None });
        }
        let options = Given { field: base.map(NamedField::Prime), variable, ..Given::default() };
        let mut reader = Reader::new(start, self.dialect, options);
        let (mut store, syntax) =
            (super::Store::default(), start.syntax | Syntax::LINE_BOUND | Syntax::COEFFICIENT_LISTS);
        let read = reader.with_syntax(syntax, |reader| reader.entry(&mut store));
        self.s.at = reader.s.at;
        let polynomial = read.and_then(|()| store.finish(reader.field()?, [1, 1]))?;
        let coefficients = polynomial.at(0, 0).to_words().into_owned();
        Ok(Defining { base: polynomial.field(), coefficients, variable: reader.names.used() })
    }

    /// Reads a size that is the power of a word-size prime: `256`, `2^8`, `2, 8` or `(2, 8)`. Anything else is left.
    fn extension_size(&mut self) -> Option<(Field, usize)> {
        let start = self.s;
        let short = |n: Option<Integer>| long_integer::to_short(&n?);
        let pair = |reader: &mut Self| {
            let (is_enclosed, p) = (reader.s.eat('('), short(reader.long_integer().ok()?)?);
            let degree = reader.s.eat(',').then(|| reader.long_integer().ok().and_then(short))??;
            (!is_enclosed || reader.s.eat(')')).then_some((p.try_into().ok()?, degree.try_into().ok()?))
        };
        let size = pair(self).or_else(|| {
            self.s = start;
            long_integer::prime_power(&self.long_integer().ok()??)
        });
        let size = size.filter(|&(_, degree)| degree > 1).and_then(|(p, degree)| Some((Field::new(p).ok()?, degree)));
        if size.is_none() {
            self.s = start;
        }
        size
    }

    /// Reads what follows the word `field`: a size, and perhaps `defined by` and a polynomial, whose variable names the generator.
    pub fn field_header(&mut self) -> Result<()> {
        let start = self.s;
        let Some((base, degree)) = self.extension_size() else { return self.modulus().map(drop) };
        let mut after = self.s;
        after.line_blanks();
        if !after.take_str("defined by") {
            self.names.field_generator.get_or_insert(GENERATOR);
            return self.extend_by_default(base, degree, true, start).map(drop);
        }
        self.s = after;
        after.at += after.rest().find(|c: char| c.is_alphabetic() || "[\n".contains(c)).unwrap_or(0);
        let polynomial = self.defining_polynomial_in(after.name(), Some(base))?;
        self.names.field_generator = polynomial.variable.or(Some(GENERATOR));
        self.extend_by(&polynomial, Some(degree), start).map(drop)
    }

    /// Follows a comment that has just named the field, as those do which polmat writes.
    pub fn field_comment(&mut self) -> Result<()> {
        let (Some(comment), end) = (self.keys.take_field(), self.s) else { return Ok(()) };
        self.inside(comment, end, Self::field_header)
    }

    /// Gives the generator a name that is a string, or a symbol such as `:a` or `'a`.
    fn name_generator(&mut self) -> Result<()> {
        self.s.blanks();
        let close = self.s.take_any(&["(", "["]).map(|open| if open == "(" { ')' } else { ']' });
        let (start, mut after) = (self.s, self.s);
        let name = match after.quoted() {
            Some(mut content) => content.name().filter(|_| content.peek().is_none()),
            None => after.take_any(&[":", "'"]).and_then(|_| after.name()),
        };
        let Some(name) = name else { return start.expected("the name of the generator, or the defining polynomial") };
        self.s = after;
        if let Some(close) = close {
            self.s.eat(',');
            self.s.expect(close)?;
        }
        self.names.bind(name, Meaning::Generator, start)
    }

    /// The arguments of a call such as `GF`, if they make an extension field.
    fn galois_arguments(&mut self, start: Scanner) -> Result<Option<Ring>> {
        self.s.blanks();
        let (format, size) = (self.dialect.format, self.extension_size());
        let mut polynomial = match size {
            None if format == Format::Julia && self.at_polynomial_modulus() => Some(self.defining_polynomial(None)?),
            None => return Ok(None),
            Some(_) => None,
        };
        let mut names = Vec::new();
        while self.s.eat(',') || self.s.take(';') {
            self.s.blanks();
            let is_third = format == Format::Sage
                && names.len() == 1
                && self.s.clone().take_call(&["name", "names"], '=').is_none();
            if self.s.take_call(&NEUTRAL_OPTIONS, '=').is_some() {
                self.plain_value()?;
            } else if self.s.take_call(&["modulus"], '=').is_some() || is_third {
                self.s.blanks();
                if self.s.take_any(&["'conway'", "\"conway\"", "None"]).is_none() {
                    polynomial = Some(self.defining_polynomial(size.map(|(base, _)| base))?);
                }
            } else {
                self.s.take_call(&["name", "names"], '=');
                // A name may be that of the polynomial's variable, so it is bound once the field is made.
                let (name, bound) = (self.s, self.names.clone());
                self.names.release_variable();
                self.name_generator()?;
                self.names = bound;
                names.push(name);
            }
        }
        self.s.expect(')')?;
        let (end, field) = (
            self.s,
            match (polynomial, size) {
                (Some(polynomial), _) => self.extend_by(&polynomial, size.map(|(_, degree)| degree), start)?,
                (None, Some((base, degree))) => self.extend_by_default(
                    base,
                    degree,
                    defaults_to_conway(self.dialect, base.modulus(), degree),
                    start,
                )?,
                (None, None) => return Ok(None),
            },
        );
        if format == Format::Julia && names.is_empty() {
            self.names.field_generator = Some("o");
        }
        for name in names {
            self.s = Scanner { at: name.at, ..end };
            self.name_generator()?;
        }
        self.s = end;
        Ok(Some(field))
    }

    /// Magma's `ext<GF(p) | f>`, after its opening bracket.
    fn magma_extension(&mut self, start: Scanner) -> Result<Ring> {
        let base = self.named_ring().and_then(|base| self.s.expect('|').map(|()| base))?;
        let Some(prime) = self.field.and_then(NamedField::prime).filter(|_| base == Ring::default()) else {
            return start.fail("only a field of a prime below 2^64 can be extended");
        };
        let (mut after, polynomial) = (self.s, self.defining_polynomial(Some(prime))?);
        after.blanks();
        let is_degree = polynomial.variable.is_none() && polynomial.coefficients.len() < 2;
        self.s.expect('>')?;
        if is_degree {
            self.extend_by_default(prime, after.count()?, false, start)
        } else {
            self.extend_by(&polynomial, None, start)
        }
    }

    /// Macaulay2's `ZZ/p[a]/(f)`, within `toField` or `GF`.
    fn macaulay2_extension(&mut self, start: Scanner) -> Result<Ring> {
        let base = self.modulus()?.ensure_prime()?;
        let name = self.s.expect('[').map(|()| self.s.name())?;
        [']', '/', '('].into_iter().try_for_each(|sign| self.s.expect(sign))?;
        let polynomial = self.defining_polynomial(Some(base))?;
        self.s.expect(')').and_then(|()| self.s.expect(')'))?;
        let Some(name) = name.filter(|&name| Some(name) == polynomial.variable) else {
            return start.fail("the defining polynomial of the field must be in the variable of its ring");
        };
        let field = self.extend_by(&polynomial, None, start)?;
        self.names.bind(name, Meaning::Generator, start).map(|()| field)
    }

    /// Reads a call that makes an extension field, if one starts here.
    pub fn extension_call(&mut self) -> Result<Option<Ring>> {
        let start = self.s;
        if self.s.take_any(&["toField(ZZ/", "GF(ZZ/"]).is_some() {
            return self.macaulay2_extension(start).map(Some);
        }
        if self.s.take_call(&["ext", "ExtensionField"], '<').is_some() {
            return self.nested(|reader| reader.magma_extension(start)).map(Some);
        }
        self.s.take_any(&["Native.", "Nemo."]);
        let is_call = self.s.take_call(&GALOIS_FIELDS, '(').is_some_and(|name| self.names.meaning(name).is_none());
        let field = if is_call { self.galois_arguments(start)? } else { None };
        if field.is_none() {
            self.s = start;
        }
        Ok(field)
    }

    /// PARI's `ffgen`, after its opening parenthesis. Its elements are printed in the variable that it is given, or else in that
    /// of its polynomial.
    fn pari_generator(&mut self, start: Scanner) -> Result<()> {
        self.s.blanks();
        let (value, is_default) = (self.s, self.s.take_call(&["ffinit"], '(').is_some());
        let is_listed = self.s.take('[');
        let mut variable = None;
        if let Some((base, degree)) =
            self.extension_size().filter(|_| is_default || is_listed || matches!(self.s.peek(), Some(',' | ')')))
        {
            self.extend_by_default(base, degree, false, start)?;
            [(is_listed, ']'), (is_default, ')')]
                .into_iter()
                .filter(|pair| pair.0)
                .try_for_each(|(_, close)| self.s.expect(close))?;
        } else {
            self.s = value;
            let polynomial = self.defining_polynomial(None)?;
            variable = self.extend_by(&polynomial, None, start).map(|_| polynomial.variable)?;
        }
        if self.s.eat(',') {
            self.s.eat('\'');
            variable = Some(self.s.name().map_or_else(|| self.s.expected("the name of the generator"), Ok)?);
        }
        // Where that is x, an x in the input is still the variable.
        self.names.field_generator = variable.filter(|&name| name != "x");
        self.s.expect(')')
    }

    /// Reads a value that is the generator of an extension field, if one starts here: `K.gen()`, `K.1`, `gen(K)` or `ffgen(f)`.
    pub fn generator_of_field(&mut self) -> Result<bool> {
        let start = self.s;
        if self.s.take_call(&["ffgen"], '(').is_some() {
            return self.pari_generator(start).map(|()| true);
        }
        let is_called = self.s.take_call(&["gen"], '(').is_some();
        let is_field = self.s.name().is_some_and(|name| self.names.meaning(name) == Some(&Meaning::Ring(FIELD)));
        let found =
            is_field && if is_called { self.s.eat(')') } else { self.take_generator() } && self.at_statement_end();
        if !found {
            self.s = start;
        }
        Ok(found)
    }

    /// Whether a name is the `z8` that SageMath gives the generator of GF(2^8), and the field is the one that it means.
    fn is_sage_generator(&self, name: &str) -> bool {
        let (Some(("z", digits)), Some(field), Some(exact)) = (short_power(name), self.field, self.options.exact)
        else {
            return false;
        };
        let ((p, polynomial), degree) = (exact.definition(field), digits.parse().unwrap_or(0));
        self.names.meaning(name).is_none()
            && !self.names.is_declared(name)
            && exact.conway_polynomial(p[0], degree) == Some(polynomial)
    }

    /// The generator or its power, if that is what a name stands for which has just been read.
    pub fn generator_in_entry<A: Algebra>(&mut self, ring: A, name: &'a str) -> Option<Result<A::Term>> {
        self.field.filter(|field| field.is_extension())?;
        let (name, is_field) = (self.names.unescaped(name), self.names.meaning(name) == Some(&Meaning::Ring(FIELD)));
        let is_short =
            |(letter, _): &(&str, &str)| self.names.is_field_generator(letter) && self.s.has(Syntax::SHORT_POWERS);
        let exponent = match short_power(name).filter(is_short) {
            Some((_, digits)) => digits.parse().ok()?,
            None if self.names.is_field_generator(name) || (is_field && self.take_generator()) => 1,
            None if self.is_sage_generator(name) => {
                self.names.bind(name, Meaning::Generator, self.s).map(|()| 1).ok()?
            }
            None => return None,
        };
        self.names.has_used_generator = true;
        Some(if exponent == 1 { Ok(ring.generator()?) } else { ring.pow(ring.generator()?, exponent) })
    }

    fn generator_note(&self) -> String {
        self.names
            .name_of_field_generator()
            .map_or("which has no name here".into(), |name| format!("which is named '{}'", shortened(name)))
    }

    /// Adds to an error about a name that it may be meant for the generator.
    pub fn with_name_of_generator(&self, error: Error) -> Error {
        match error {
            Error::Parse(error) if self.field.is_some_and(NamedField::is_extension) => {
                let message = format!(
                    "{}; an unknown generator cannot stand for that of the field, {}",
                    error.message,
                    self.generator_note()
                );
                Error::Parse(ParseError { message, ..error })
            }
            error => error,
        }
    }

    /// Refuses entries over an extension field whose only name is undeclared and unusual, as it may be meant for the generator.
    pub fn check_generator(&self, at: Scanner) -> Result<()> {
        let is_in_doubt = |name: &&str| {
            !self.names.has_used_generator && !self.names.is_declared(name) && !matches!(*name, "x" | "X")
        };
        let Some(name) =
            self.names.used().filter(is_in_doubt).filter(|_| self.field.is_some_and(NamedField::is_extension))
        else {
            return Ok(());
        };
        let (name, note) = (shortened(name), self.generator_note());
        at.fail(format!(
            "it is ambiguous whether '{name}' is the variable, or an unknown generator that is meant for that of the field, {note}; \
             --variable {name} says the first, and the variable of --field-polynomial names the generator"
        ))
    }
}
