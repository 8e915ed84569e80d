//! The statements that give something a value: the modulus, a name, or an entry of a matrix.

use super::long_integer;
use super::names::Meaning;
use super::query::{DERIVED, RESULT, Subject};
use super::reader::Role;
use super::scanner::shortened;
use super::script::Statement;
use super::{Places, Reader, Ring, Scanner, Syntax};
use crate::{Error, Result};

/// The words that name the modulus, in lower case. A single letter does so only in an assignment.
const MODULUS_WORDS: [&str; 5] = ["modulus", "mod", "modulo", "prime", "p"];

/// The left side of an assignment.
pub struct Targets<'a> {
    start: Scanner<'a>,
    names: Vec<&'a str>,
    /// The x of `R<x>` or of `G(x)`.
    generators: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    /// Reads `modulus 97`, `p = 97`, `field 2^8`, `variable s` or `shape 0 3`, if one starts here.
    pub fn header(&mut self) -> Result<bool> {
        let (start, mut after) = (self.s, self.s.with(Syntax::LINE_BOUND));
        let Some(name) = after.name().filter(|name| name.len() <= 8) else { return Ok(false) };
        after.spaces();
        let assigned = after.take_any(&[":=", "=", ":"]).is_some();
        after.spaces();
        self.s.at = after.at;
        match &*name.to_ascii_lowercase() {
            word if MODULUS_WORDS.contains(&word) && (assigned || word.len() > 1) && self.is_integer_statement() => {
                let value = self.s;
                let meaning = match self.modulus()?.word_characteristic() {
                    Some(modulus) => Meaning::Modulus(modulus.into()),
                    None => {
                        self.s = value;
                        self.long_integer()?.map_or(Meaning::Other("the modulus"), Meaning::Long)
                    }
                };
                self.s.take_any(&[":", "$"]);
                self.names.bind(name, meaning, start)?;
            }
            "field" if !assigned && self.at_integer() => self.field_header()?,
            "shape" if self.at_integer() => self.keys.shape = Some(([self.s.count()?, self.s.count()?], start)),
            "variable" if !assigned && after.name().is_some() => self.variable_name()?,
            _ => self.s = start,
        }
        Ok(self.s.at > start.at)
    }

    /// Whether an integer starts here that is not the start of a polynomial.
    fn is_integer_statement(&mut self) -> bool {
        let start = self.s;
        let found = self.at_integer()
            && self
                .peek_integer_end()
                .is_some_and(|mut end| end.name().is_none() && !matches!(end.peek(), Some('/' | '(' | '.')));
        self.s = start;
        found
    }

    /// Where an integer that starts here ends, without the cost of an error if none does.
    fn peek_integer_end(&self) -> Option<Scanner<'a>> {
        let mut s = self.s.with(Syntax::LINE_BOUND);
        loop {
            let before = s;
            s.spaces();
            if let Some(name) = s.name() {
                let known = matches!(
                    self.names.meaning(name),
                    Some(Meaning::Integer(_) | Meaning::Modulus(_) | Meaning::Long(_))
                );
                if !known && !super::integer::INTEGER_CALLS.contains(&name) {
                    let is_operand = before.text[..before.at].ends_with(['+', '-', '*', '^', '(']);
                    return (!is_operand).then_some(before);
                }
            } else if s.clone().comment().is_some()
                || (s.integer_literal().is_none() && s.take_any(&["+", "-", "*", "^", "(", ")"]).is_none())
            {
                return Some(before);
            }
        }
    }

    /// Reads a statement such as `import sympy` or `with(LinearAlgebra)`: a known word, and then only names.
    pub fn setup(&mut self) -> Result<bool> {
        let mut after = self.s;
        if after.take_name(self.dialect.setup).is_none() || after.eat('=') {
            return Ok(false);
        }
        self.s.name();
        self.names_to_the_end().map(|()| true)
    }

    /// Reads names, strings and their punctuation, up to the end of the statement.
    pub fn names_to_the_end(&mut self) -> Result<()> {
        while !self.at_statement_end() {
            self.s.line_blanks();
            let signs = [".", ",", "*", "(", ")", "[", "]", ":"];
            if self.s.name().is_none() && self.s.quoted().is_none() && self.s.take_any(&signs).is_none() {
                return self.s.expected("a name");
            }
        }
        Ok(())
    }

    /// Reads a run of statements `M[i, j] = entry`, if one starts here. They change a matrix, or list all of a new one.
    pub fn assigned_entries(&mut self) -> Result<bool> {
        let (start, mut after) = (self.s, self.s);
        let Some((name, first_index)) = after.name().zip(self.dialect.first_index) else { return Ok(false) };
        let mut places = Places::new(start, first_index);
        while self.at_assigned_entry(name) {
            let at = self.s;
            self.s.name();
            places.push(self.place(['[', ']'])?, at)?;
            self.s.blanks();
            self.s.take_any(self.dialect.assignments);
            self.within(Syntax::LINE_BOUND, |reader| reader.entry(&mut places.entries.store))?;
            after = self.s;
            self.end_statement()?;
            self.between_statements();
        }
        if self.s.at == start.at {
            return Ok(false);
        }
        self.s = after;
        let (shape, count) = (places.extent(), places.entries.store.entries);
        match self.matrix_index(start) {
            // In Python, that may also change the matrices that share its entries.
            Some(index) if self.matrices[index].role == Role::Operand => {
                return start.fail(format!("this changes '{}' after another matrix was made of it", shortened(name)));
            }
            Some(index) => self.matrices[index].matrix = places.over(&self.matrices[index].matrix)?,
            None if shape[0].checked_mul(shape[1]) == Some(count) => {
                let matrix = places.matrix(self.field()?, shape)?;
                self.define(Some(name), matrix, start)?;
            }
            None => {
                return start
                    .fail(format!("'{}' is not declared, and some of its entries are missing", shortened(name)));
            }
        }
        Ok(true)
    }

    fn at_assigned_entry(&self, name: &str) -> bool {
        let mut s = self.s;
        s.name() == Some(name) && s.take_any(&["[#,#]", "[#, #]"]).is_some() && {
            s.line_blanks();
            s.take_any(self.dialect.assignments).is_some()
        }
    }

    /// Reads up to and with the sign of an assignment, if one starts here.
    pub fn targets(&mut self) -> Result<Option<Targets<'a>>> {
        let mut s = self.s.with(Syntax::LINE_BOUND);
        let listed = |s: &mut Scanner<'a>| {
            let mut names = Vec::new();
            while let Some(name) = s.symbol() {
                names.push(name);
                s.eat(',');
                s.blanks();
                if !s.text[..s.at].trim_end().ends_with(',') {
                    break;
                }
            }
            names
        };
        let close = s.take_any(&["(", "["]).map(|open| if open == "(" { ')' } else { ']' });
        let (names, mut generators) = (listed(&mut s), Vec::new());
        let closed = if s.take_any(self.dialect.generators).is_some() {
            generators = listed(&mut s);
            s.take('>')
        } else if s.take('(') {
            s.blanks();
            generators = listed(&mut s);
            s.take(')') && generators.len() == 1
        } else {
            close.is_none_or(|close| s.take(close))
        };
        s.blanks();
        if names.is_empty() || !closed || s.take_any(self.dialect.assignments).is_none() || s.peek() == Some('=') {
            return Ok(None);
        }
        let start = self.s;
        self.s.at = s.at;
        Ok(Some(Targets { start, names, generators }))
    }

    pub fn assignment(&mut self, targets: Targets<'a>) -> Result<Statement> {
        self.s.blanks();
        self.assigned = true;
        let (name, value, count) = (targets.names[0], self.s, self.matrices.len());
        let printed =
            self.printed_afterwards(name).filter(|_| self.names.is_small()).map(|end| (end, self.names.clone()));
        let outcome = self.assigned_value(targets);
        let is_beyond = match &outcome {
            Ok(_) => !self.at_statement_end(),
            Err(error) => matches!(error, Error::Parse(error) if !error.needs_exact),
        };
        let Some((end, names)) = printed.filter(|_| is_beyond) else { return outcome };
        (self.s, self.names) = (value, names);
        self.matrices.truncate(count);
        self.skip_assignment(name, end);
        Ok(Statement::Query(Subject::Unknown))
    }

    fn assigned_value(&mut self, Targets { start, names, generators }: Targets<'a>) -> Result<Statement> {
        let is_function = start.text[start.at..self.s.at].contains('(') && !generators.is_empty();
        if is_function {
            self.names.declare(generators[0]);
        }
        self.skip_left_sides();
        let value = self.s;
        if self.generator_of_field()? {
            return self.names.bind(names[0], Meaning::Generator, start).map(|()| Statement::Definition);
        }
        if self.symbols()? {
            names.iter().chain(&generators).for_each(|name| self.names.declare(name));
            return Ok(Statement::Definition);
        }
        // Another name for a matrix is a formula, and no query.
        let is_alias = |reader: &Self| {
            matches!(reader.names.meaning(value.text[value.at..reader.s.at].trim()), Some(Meaning::Matrix(_)))
        };
        if let Some(ring) = self.extension_field()? {
            return self.bind_ring(ring, Targets { start, names, generators }).map(|()| Statement::Definition);
        }
        if let Some(subject) = self.query()?.filter(|&subject| subject != Subject::Unknown && !is_alias(self)) {
            return self.bind_result(&names, subject, value, start);
        }
        self.s = value;
        if let Some(statement) = self.matrix_statement(Some(names[0]), start)? {
            return Ok(statement);
        }
        if let Some(ring) = self.ring()? {
            self.bind_ring(ring, Targets { start, names, generators })?;
        } else if names.len() == 1 && (generators.is_empty() || is_function) {
            self.bind_value(names[0], start)?;
        } else {
            return value.expected("a ring");
        }
        Ok(Statement::Definition)
    }

    /// Gives some names the result of the query that has just been read from `value` on.
    pub fn bind_result(
        &mut self,
        names: &[&'a str],
        subject: Subject,
        value: Scanner,
        start: Scanner,
    ) -> Result<Statement> {
        if let Some(name) = names.iter().find(|name| matches!(self.names.meaning(name), Some(Meaning::Matrix(_)))) {
            return start.fail(format!("this gives the matrix '{}' another value", shortened(name)));
        }
        // Another name of a ring is a ring.
        let ring =
            self.names.meaning(value.text[value.at..self.s.at].trim()).filter(|old| matches!(old, Meaning::Ring(_)));
        let meaning =
            ring.cloned().unwrap_or(Meaning::Other(if subject == Subject::Derived { DERIVED } else { RESULT }));
        names.iter().try_for_each(|name| self.names.bind(name, meaning.clone(), start))?;
        Ok(Statement::Query(subject))
    }

    /// Gives the first name the ring, and the others its variables.
    fn bind_ring(&mut self, ring: Ring, Targets { start, names, generators }: Targets<'a>) -> Result<()> {
        self.names.bind(names[0], Meaning::Ring(ring), start)?;
        for name in names[1..].iter().chain(&generators) {
            if ring.polynomial {
                self.names.declare(name)
            } else if ring.extension {
                self.names.bind(name, Meaning::Generator, start)?
            } else {
                self.names.bind(name, Meaning::Other("the generator of a field"), start)?
            }
        }
        Ok(())
    }

    /// Reads an integer or a polynomial, and gives it a name.
    pub fn bind_value(&mut self, name: &'a str, start: Scanner) -> Result<()> {
        let (value, is_denominator) =
            (self.s, ["den", "denominator"].iter().any(|word| name.eq_ignore_ascii_case(word)));
        if !is_denominator && self.is_integer_statement() {
            if let Some(integer) = self.long_integer()? {
                let meaning = long_integer::to_short(&integer).map_or(Meaning::Long(integer), Meaning::Integer);
                return self.names.bind(name, meaning, start);
            }
            self.s = value;
        }
        let poly = self.within(Syntax::LINE_BOUND, Self::polynomial)?;
        if is_denominator {
            self.keys.denominator = Some(poly.clone());
        }
        self.names.bind(name, Meaning::Polynomial(poly), start)
    }
}
