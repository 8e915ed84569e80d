//! Names within an entry: the variable, values that the file has named, and the calls that only wrap a polynomial.

use super::algebra::Algebra;
use super::integer::INTEGER_CALLS;
use super::names::{Meaning, short_power};
use super::ring::QUOTIENT_RING;
use super::scanner::shortened;
use super::{Reader, Scanner, Syntax};
use crate::Result;

/// Calls that leave a polynomial as it is.
const NEUTRAL_CALLS: [&str; 4] = ["S", "sym", "expand", "QQ"];
/// How far a parenthesis is searched for the name before it.
const LOOK_AHEAD: usize = 4096;

impl<'a> Reader<'a> {
    /// What a name stands for, with its arguments if it has any.
    pub fn named<A: Algebra>(&mut self, ring: A, name: &'a str, start: Scanner<'a>) -> Result<A::Term> {
        if let Some(generator) = self.generator_in_entry(ring, name) {
            return generator;
        }
        let described = match self.names.meaning(name) {
            None if self.is_call(name) => return self.call_in_entry(ring, name, start),
            None => return self.variable(ring, name, start),
            Some(Meaning::Polynomial(poly)) if self.s.peek() != Some('(') => return ring.named(poly),
            Some(Meaning::Integer(value)) => return Ok(ring.integer(*value)),
            Some(Meaning::Long(value)) => {
                let digits = value.to_string();
                let magnitude = ring.monomial(digits.trim_start_matches('-').as_bytes(), 0);
                return Ok(if digits.starts_with('-') { ring.negated(magnitude) } else { magnitude });
            }
            Some(Meaning::Generator) => "the generator of an extension field",
            Some(&Meaning::Ring(named)) => {
                if self.s.peek() == Some('(') && named.shape.is_none() {
                    return self.group(ring, ['(', ')']);
                } else if self.s.has(Syntax::COERCIONS) && self.s.eat('!') {
                    let negative = self.s.eat('-');
                    return self
                        .nested(|reader| reader.power(ring))
                        .map(|term| if negative { ring.negated(term) } else { term });
                } else if named.polynomial
                    && let Some(generator) = self.names.generator()
                    && self.take_generator()
                {
                    return self.variable(ring, generator, start);
                }
                "a ring"
            }
            Some(Meaning::Polynomial(_)) => "a polynomial that is evaluated here",
            Some(Meaning::Modulus(_)) => "the modulus",
            Some(Meaning::Matrix(_)) => "a matrix",
            Some(Meaning::Other(what)) => what,
        };
        start.fail(format!("'{}' is {described}, and cannot stand in an entry", shortened(name)))
    }

    /// Takes what picks the variable of the ring before it.
    pub fn take_generator(&mut self) -> bool {
        let first = if self.s.has(Syntax::COERCIONS) { ".1" } else { ".0" };
        self.s.take_str(first) || self.s.take_any(&[".gen()", ".gen(0)"]).is_some()
    }

    fn variable<A: Algebra>(&mut self, ring: A, name: &'a str, start: Scanner) -> Result<A::Term> {
        let (name, power) = match short_power(name) {
            Some((letter, digits)) if !self.names.is_declared(name) && self.s.has(Syntax::SHORT_POWERS) => {
                (letter, digits.parse().unwrap_or(usize::MAX))
            }
            _ => (self.names.unescaped(name), 1),
        };
        self.names.use_variable(name, start, self.s).map_err(|error| self.with_name_of_generator(error))?;
        self.note_spelling();
        Ok(ring.monomial(b"", power))
    }

    /// Whether a name that has just been read is applied to arguments. `x(x + 1)` is a product.
    fn is_call(&self, name: &str) -> bool {
        if self.names.settled() == Some(name) || self.names.is_declared(name) {
            return false;
        }
        let mut after = self.s;
        if name.chars().nth(1).is_some() && !self.s.has(Syntax::BLANKS_SEPARATE) {
            after.line_blanks();
        }
        if !after.take('(') {
            return self.s.peek() == Some('[');
        }
        let end = after.at + LOOK_AHEAD;
        while after.at < end && after.peek().is_some_and(|c| c != ')') {
            match after.symbol() {
                Some(inner) if inner == name => return matches!(name, "Mod" | "Poly" | "sym" | "expand"),
                Some(_) => {}
                None => after.bump(),
            }
        }
        true
    }

    /// The calls that only wrap a polynomial.
    fn call_in_entry<A: Algebra>(&mut self, ring: A, name: &str, start: Scanner) -> Result<A::Term> {
        let known = matches!(name, "Mod" | "Poly" | "Rational")
            || NEUTRAL_CALLS.contains(&name)
            || INTEGER_CALLS.contains(&name);
        if !known || !self.s.eat('(') {
            return start
                .fail(format!("'{}' is a function or has an index; entries must be polynomials", shortened(name)));
        }
        self.s.blanks();
        let mut quoted = self.s;
        let term = match quoted.quoted().filter(|_| matches!(name, "sym" | "S")) {
            Some(content) => self.inside(content, quoted, |reader| reader.parenthesis(ring))?,
            None => self.parenthesis(ring)?,
        };
        let term = match name {
            "Mod" => {
                self.s.expect(',')?;
                self.s.blanks();
                if self.at_polynomial_modulus() {
                    return self.s.fail(QUOTIENT_RING);
                }
                self.modulus().map(|_| term)?
            }
            "Poly" => self.poly_arguments().map(|()| term)?,
            "Rational" | "QQ" if self.s.eat(',') => {
                let (below, divisor) = (self.s, self.parenthesis(ring)?);
                ring.quotient(term, divisor, below)?
            }
            _ => term,
        };
        self.s.expect(')').map(|()| term)
    }

    /// The variable and the options of SymPy's `Poly`.
    fn poly_arguments(&mut self) -> Result<()> {
        while self.s.eat(',') {
            self.s.blanks();
            if self.s.take_call(&["modulus"], '=').is_some() {
                self.modulus()?;
            } else if self.s.take_call(&["domain"], '=').is_some() {
                self.s.blanks();
                let mut after = self.s;
                match after.quoted() {
                    Some(content) => self.inside(content, after, Self::named_ring)?,
                    None => self.named_ring()?,
                };
            } else {
                let start = self.s;
                let Some(name) = self.s.name() else { return self.s.expected("the variable") };
                self.names.use_variable(name, start, self.s)?;
            }
        }
        Ok(())
    }
}
