//! Rings, as systems write them. Reading one names its field and declares its variables.

use super::names::Meaning;
use super::scanner::shortened;
use super::{Reader, Scanner};
use crate::Result;

/// Calls whose argument is the modulus.
pub const FIELDS: [&str; 11] = [
    "GF",
    "FF",
    "FiniteField",
    "finite_field",
    "GaloisField",
    "Zmod",
    "Integers",
    "IntegerModRing",
    "ResidueClassRing",
    "fpField",
    "FpField",
];
/// Rings that mean Q, or whose elements are reduced modulo the prime that is given.
const EXACT: [&str; 8] = ["ZZ", "QQ", "SR", "EX", "IntegerRing", "Rationals", "RationalField", "integer"];
const INEXACT: [&str; 12] = [
    "RR",
    "CC",
    "RDF",
    "CDF",
    "RealField",
    "ComplexField",
    "QQbar",
    "AA",
    "NumberField",
    "CyclotomicField",
    "QuadraticField",
    "real",
];
/// Calls that take a ring and then variables.
const POLYNOMIALS: [&str; 7] = [
    "PolynomialRing",
    "polynomial_ring",
    "PolynomialAlgebra",
    "FunctionField",
    "RationalFunctionField",
    "rational_function_field",
    "LaurentPolynomialRing",
];
const FRACTIONS: [&str; 5] = ["Frac", "frac", "FractionField", "FieldOfFractions", "fraction_field"];
/// Calls that take a ring and then a shape.
const SPACES: [&str; 7] =
    ["MatrixSpace", "matrix_space", "RMatrixSpace", "KMatrixSpace", "MatrixAlgebra", "MatrixRing", "matrix_ring"];

/// Calls that take a ring and then a generator of an ideal, which is a prime if the result is a field.
const QUOTIENTS: [&str; 6] =
    ["residue_ring", "ResidueRing", "quo", "quotient", "QuotientRing", "PolynomialQuotientRing"];
/// What a message says of a ring such as K[x]/(x^7 − 1).
pub const QUOTIENT_RING: &str = "this is a quotient ring of polynomials, which is not supported; \
    give the entries as polynomials, and use the operation relations to work modulo one";

/// Whether a word makes a field, or reduces modulo something.
pub fn names_a_field(word: &str) -> bool {
    [&FIELDS[..], &INEXACT, &QUOTIENTS].iter().any(|names| names.contains(&word))
        || word.to_ascii_lowercase().starts_with("mod")
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Ring {
    /// Whether it has a variable.
    pub polynomial: bool,
    /// Whether it is an extension field itself.
    pub extension: bool,
    /// For a space of matrices.
    pub shape: Option<[usize; 2]>,
}

pub const WITH_VARIABLE: Ring = Ring { polynomial: true, extension: false, shape: None };

impl<'a> Reader<'a> {
    /// Reads a ring where one must stand. It may be a name that the file does not define.
    pub fn named_ring(&mut self) -> Result<Ring> {
        self.s.blanks();
        if let Some(ring) = self.ring()? {
            return Ok(ring);
        }
        let start = self.s;
        match self.s.name() {
            Some(name) if self.names.meaning(name).is_none() && self.s.peek() != Some('(') => {
                self.ring_suffixes(Ring::default())
            }
            _ => start.expected("a ring"),
        }
    }

    /// Reads a ring, if one starts here.
    pub fn ring(&mut self) -> Result<Option<Ring>> {
        if let Some(ring) = self.extension_field()? {
            return Ok(Some(ring));
        }
        let start = self.s;
        self.s.take_any(&["Native.", "Nemo.", "sympy.", "sp."]);
        let base = if self.s.take('(') {
            self.nested(Self::ring)?.filter(|_| self.s.eat(')'))
        } else {
            self.s.name().map_or(Ok(None), |name| self.nested(|reader| reader.ring_of_name(name, start)))?
        };
        if base.is_none() {
            self.s = start;
        }
        base.map(|base| self.ring_suffixes(base)).transpose()
    }

    /// Reads the declaration of an extension field with its suffixes, if one starts here.
    pub fn extension_field(&mut self) -> Result<Option<Ring>> {
        self.extension_call()?.map(|field| self.ring_suffixes(field)).transpose()
    }

    fn ring_of_name(&mut self, name: &str, start: Scanner) -> Result<Option<Ring>> {
        if let Some(meaning) = self.names.meaning(name) {
            return Ok(if let Meaning::Ring(ring) = meaning { Some(*ring) } else { None });
        }
        if INEXACT.contains(&name) {
            return start.fail(format!("'{name}' is neither a finite field nor the rationals"));
        }
        if EXACT.contains(&name) {
            self.names.rings.exact = true;
            // Macaulay2's ZZ/97.
            if !self.s.take_str("()") && name == "ZZ" && self.s.clone().eat('/') {
                self.s.eat('/');
                self.field_size()?;
            }
            return Ok(Some(Ring::default()));
        }
        if name == "quo" && self.s.clone().eat('<') {
            return self.s.fail(QUOTIENT_RING);
        }
        let mut after = self.s;
        if !after.eat('(') {
            // And its GF 97.
            let is_field = name == "GF" && after.peek().is_some_and(|c| c.is_ascii_digit());
            let is_extended = self.s.take_any(&["[]", "['", "[\"", "[:"]).is_some();
            self.s.at = start.at + name.len();
            return if is_field {
                self.field_size().map(|()| Some(Ring::default()))
            } else {
                Ok(is_extended.then(Ring::default))
            };
        }
        self.s = after;
        let ring = if FIELDS.contains(&name) {
            self.field_arguments(name).map(|()| Ring::default())?
        } else if QUOTIENTS.contains(&name) {
            let base = self.named_ring().and_then(|base| self.s.expect(',').map(|()| base))?;
            self.s.blanks();
            if self.at_polynomial_modulus() {
                return self.s.fail(QUOTIENT_RING);
            }
            self.field_size().map(|()| base)?
        } else if POLYNOMIALS.contains(&name) {
            self.named_ring().and_then(|_| self.variable_arguments()).map(|()| WITH_VARIABLE)?
        } else if FRACTIONS.contains(&name) {
            self.named_ring()?
        } else if SPACES.contains(&name) {
            let (base, rows) = (self.named_ring()?, self.s.expect(',').and_then(|()| self.size())?);
            Ring { shape: Some([rows, if self.s.eat(',') { self.size()? } else { rows }]), ..base }
        } else {
            return Ok(None);
        };
        self.s.expect(')').map(|()| Some(ring))
    }

    /// Whether the argument that starts here is a polynomial. Other names may stand for the prime that is given.
    pub fn at_polynomial_modulus(&self) -> bool {
        let (mut s, mut open) = (self.s, 0_usize);
        while let Some(c) = s.peek().filter(|&c| !s.ends_line() && (c != ')' || open > 0)) {
            let Some(name) = s.name() else {
                open = open + usize::from(c == '(') - usize::from(c == ')');
                if s.integer_literal().is_none() {
                    s.bump();
                }
                continue;
            };
            let is_variable = self.names.is_declared(name) || self.names.used() == Some(name) || name == "x";
            if self.names.meaning(name).map_or(is_variable, |meaning| matches!(meaning, Meaning::Polynomial(_))) {
                return true;
            }
        }
        false
    }

    /// The number of elements of a field. A name that the file does not define stands for the modulus that is given.
    fn field_size(&mut self) -> Result<()> {
        self.s.blanks();
        let (start, mut after) = (self.s, self.s);
        let Some(name) = after.name().filter(|_| !self.at_integer()) else { return self.modulus().map(drop) };
        self.s = after;
        if after.eat('^') || after.take_str("**") {
            return start.fail(format!(
                "a power of '{}' is the size of an extension field; write that size in numbers",
                shortened(name)
            ));
        }
        self.names.rings.finite = true;
        if self.names.meaning(name).is_some() { start.expected("the modulus") } else { Ok(()) }
    }

    fn field_arguments(&mut self, name: &str) -> Result<()> {
        if name == "Integers" && self.s.clone().eat(')') {
            self.names.rings.exact = true;
            return Ok(());
        }
        self.field_size()?;
        if self.s.eat(',') {
            self.s.blanks();
            let start = self.s;
            if self.at_integer() && self.size()? != 1 {
                return start.fail("an extension field needs a prime below 2^64 in numbers, and a degree above 0");
            }
            self.s.at = if self.s.at > start.at { self.s.at } else { start.expected("')'")? };
        }
        Ok(())
    }

    /// The arguments of a ring of polynomials, after that of its coefficients.
    pub fn variable_arguments(&mut self) -> Result<()> {
        while self.s.eat(',') || self.s.take(';') {
            self.s.blanks();
            if self.s.take_call(&["implementation", "sparse", "order", "cached"], '=').is_some() {
                self.plain_value()?;
            } else if self.at_integer() {
                self.size()?;
            } else {
                self.s.take_call(&["name", "names"], '=');
                self.variables()?;
            }
        }
        Ok(())
    }

    /// Declares a name, a symbol `:x`, the names in a string, or a list of those.
    pub fn variables(&mut self) -> Result<()> {
        if let Some(close) =
            [('[', ']'), ('(', ')')].into_iter().find_map(|(open, close)| self.s.eat(open).then_some(close))
        {
            while !self.s.eat(close) {
                self.nested(Self::variables)?;
                if !self.s.eat(',') {
                    return self.s.expect(close);
                }
            }
            return Ok(());
        }
        let mut after = self.s;
        if let Some(content) = after.quoted() {
            return self.inside(content, after, |reader| {
                while reader.s.peek().is_some() {
                    reader.variable_name()?;
                    reader.s.eat(',');
                }
                Ok(())
            });
        }
        self.s.take(':');
        self.variable_name()
    }

    pub fn variable_name(&mut self) -> Result<()> {
        self.s.blanks();
        self.s.name().map_or_else(
            || self.s.expected("the name of a variable"),
            |name| {
                self.names.declare(name);
                Ok(())
            },
        )
    }

    /// `[x]`, `['x']` or `[]` after a ring, and methods that keep its polynomials.
    fn ring_suffixes(&mut self, mut ring: Ring) -> Result<Ring> {
        loop {
            if self.s.take_any(&[".fraction_field()", ".objgen()"]).is_some() {
                continue;
            }
            let mut after = self.s;
            after.line_blanks();
            let divides = after.peek() == Some('/') && !after.rest().starts_with("//");
            if ring.polynomial
                && (divides || after.clone().take_any(&[".quo(", ".quotient(", ".quotient_ring("]).is_some())
            {
                self.s = after;
                return self.s.fail(QUOTIENT_RING);
            }
            if after.peek() != Some('[') || ring.shape.is_some() {
                return Ok(ring);
            }
            self.s = after;
            self.variables()?;
            ring = WITH_VARIABLE;
        }
    }

    /// Reads a call that makes variables, or takes one from a ring, if one starts here.
    pub fn symbols(&mut self) -> Result<bool> {
        let start = self.s;
        if let Some(Meaning::Ring(Ring { polynomial: true, .. })) =
            self.s.name().and_then(|name| self.names.meaning(name))
            && self.take_generator()
        {
            return Ok(true);
        }
        self.s = start;
        self.s.take_any(&["sympy.", "sp.", "sym.", "sy.", "smp.", "SR."]);
        let Some(name) = self.s.take_call(self.dialect.symbols, '(') else {
            self.s = start;
            return Ok(false);
        };
        if matches!(name, "polygen" | "gen") {
            self.named_ring()?;
            self.variable_arguments()?;
        } else {
            self.variables()?;
        }
        // Assumptions about a symbol, such as real=True.
        while self.s.eat(',') {
            self.s.blanks();
            if self.s.name().is_none() || !self.s.eat('=') {
                return self.s.expected("an option");
            }
            self.plain_value()?;
        }
        self.s.expect(')').map(|()| true)
    }

    /// Reads the value of an option: a string, or a word such as `True`, `np.int64`, `integer[8]` or `[]`.
    pub fn plain_value(&mut self) -> Result<&'a str> {
        self.s.blanks();
        if let Some(content) = self.s.quoted() {
            return Ok(content.rest());
        }
        let rest = self.s.rest();
        let len = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_.[]".contains(c)).unwrap_or(rest.len());
        self.s.at += len;
        if len == 0 { self.s.expected("a value") } else { Ok(&rest[..len]) }
    }
}
