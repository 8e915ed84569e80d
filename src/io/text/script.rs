//! The statements of a file: declarations, the matrix, and what a transcript has around them.

use super::names::Meaning;
use super::query::Subject;
use super::reader::{Defined, Role};
use super::{Reader, Scanner, Syntax};
use crate::io::{Document, invalid};
use crate::{PolyMatrix, Result};

/// What a statement was, as far as the output after it depends on that.
#[derive(Clone, Copy, PartialEq)]
pub enum Statement {
    /// One that every dialect has, and that the next may follow on its line.
    Header,
    Definition,
    Query(Subject),
}

impl<'a> Reader<'a> {
    /// Reads the whole text. Returns its document, and the offset of the matrix.
    pub fn script(&mut self) -> Result<(Document, usize)> {
        let mut prompted = false;
        loop {
            prompted |= self.between_statements();
            self.field_comment()?;
            if self.s.peek().is_none() {
                return self.conclude();
            }
            let statement = self.statement()?;
            if statement != Statement::Header {
                self.end_statement()?;
            }
            let mut after = self.s;
            after.line_blanks();
            if after.ends_line() && std::mem::take(&mut prompted) {
                self.skip_output(statement);
            }
        }
    }

    /// Skips blanks, comments, labels and prompts, and says whether there was a prompt.
    pub fn between_statements(&mut self) -> bool {
        let mut prompted = false;
        loop {
            self.s.spaces();
            let mut own_line = self.s.with(if self.s.starts_line() { Syntax::NOTES } else { Syntax::empty() });
            let mut foreign = Scanner { syntax: Syntax::NOTES, ..self.s };
            if let Some(prompt) = self.s.take_any(self.dialect.prompts) {
                (self.prompt, prompted) = (Some(prompt), true);
            } else if self.s.take_any(self.dialect.labels).is_some() || self.s.take(';') {
            } else if let Some((comment, end)) = (own_line.comment().map(|comment| (comment, own_line.at)))
                .or_else(|| foreign.comment().filter(|_| self.s.starts_line()).map(|comment| (comment, foreign.at)))
            {
                self.keys.note(comment, self.s);
                (self.s.at, self.names.vouched) = (end, self.keys.variable());
            } else {
                return prompted;
            }
        }
    }

    pub fn at_statement_end(&self) -> bool {
        let mut s = self.s;
        s.line_blanks();
        s.ends_line() || s.peek().is_some_and(|c| self.dialect.ends.contains(c))
    }

    pub fn end_statement(&mut self) -> Result<()> {
        let at_end = self.at_statement_end();
        let mut s = self.s.with(Syntax::LINE_BOUND);
        s.spaces();
        if !at_end {
            self.s.line_blanks();
            return self.s.expected("the end of the input or of the statement");
        }
        while s.peek().is_some_and(|c| self.dialect.ends.contains(c)) {
            s.bump();
            self.s.at = s.at;
        }
        Ok(())
    }

    /// Skips what the system has printed in answer to a statement, unless that is where the matrix must come from.
    fn skip_output(&mut self, statement: Statement) {
        let prints = match statement {
            Statement::Query(subject) => subject != Subject::Unknown,
            _ => self.dialect.echoes,
        };
        let mut s = self.s;
        while prints && s.peek().is_some() {
            s.at += s.line().len();
            s.bump();
            let mut first = s.with(Syntax::LINE_BOUND);
            first.spaces();
            // A line that starts with the name of a matrix may change it.
            if first.take_any(self.dialect.prompts).is_some() || self.matrix_index(s).is_some() {
                self.s = s;
                return;
            }
        }
        if !self.matrices.is_empty() {
            self.s = s;
        }
    }

    fn statement(&mut self) -> Result<Statement> {
        let start = self.s;
        (self.assigned, self.statement) = (false, start.at);
        if self.header()? {
            return Ok(Statement::Header);
        }
        if (self.dialect.statement)(self)? || self.setup()? || self.assigned_entries()? {
            return Ok(Statement::Definition);
        }
        if let Some(targets) = self.targets()? {
            return self.assignment(targets);
        }
        self.skip_left_sides();
        self.assigned = self.s.at > start.at;
        if self.symbols()? {
            return Ok(Statement::Definition);
        }
        if let Some(subject) = self.query()? {
            return Ok(Statement::Query(subject));
        }
        if !self.assigned && matches!(start.peek(), Some('+' | '-')) && self.leads_to_matrix(start) {
            return start
                .fail("it is ambiguous whether this sign belongs to the matrix, or to the line before or a list");
        }
        if let Some(statement) = self.matrix_statement(None, start)? {
            return Ok(statement);
        }
        if self.ring()?.is_some() {
            return Ok(Statement::Definition);
        }
        if self.matrices.is_empty() {
            start.expected("a matrix or a declaration")
        } else {
            start.expected("the end of the input after the matrix")
        }
    }

    /// Reads a matrix or a formula that is assigned to `name`, or the calls on one, if it starts here.
    pub fn matrix_statement(&mut self, name: Option<&'a str>, start: Scanner<'a>) -> Result<Option<Statement>> {
        let (value, computations) = (self.s, self.computations);
        let Some(matrix) = self.matrix_expression()? else { return Ok(None) };
        self.equal_sides(&matrix)?;
        if let Some(subject) = self.query_after(&matrix, value)? {
            return self.bind_result(name.as_slice(), subject, value, start).map(Some);
        }
        // Each system prints the value of a formula that is not assigned.
        let is_printed = name.is_none() && self.computations > computations;
        self.define(name, matrix, start)?;
        Ok(Some(if is_printed { Statement::Query(Subject::Known) } else { Statement::Definition }))
    }

    /// Adds a matrix to those of the file.
    pub fn define(&mut self, name: Option<&'a str>, matrix: PolyMatrix, start: Scanner<'a>) -> Result<()> {
        // A system prints the matrix that has just been defined.
        let repeats = self.matrices.last().is_some_and(|last| last.role == Role::Whole && last.matrix == matrix);
        let is_echo = repeats && (self.dialect.echoes || (name.is_none() && self.prompt.is_some()));
        if !is_echo || name.is_some_and(|name| self.names.meaning(name).is_none()) {
            self.matrices.push(Defined { matrix, at: start.at, role: Role::Whole, asked_at: None });
        }
        name.map_or(Ok(()), |name| self.names.bind(name, Meaning::Matrix(self.matrices.len() - 1), start))
    }

    /// The one matrix that the file has, with its keys.
    fn conclude(&mut self) -> Result<(Document, usize)> {
        self.names.check_doubts(self.s)?;
        let mut matrices = self.matrices.iter().filter(|defined| defined.role == Role::Whole);
        let (first, second) = (matrices.next().map(|first| (first.matrix.clone(), first.at)), matrices.next());
        if let Some(second) = second {
            return Scanner { at: second.at, ..self.s }
                .fail("expected the end of the input, but here is a second matrix");
        }
        let is_rival = |defined: &&Defined| {
            defined.role == Role::Operand && first.as_ref().is_none_or(|(matrix, _)| *matrix != defined.matrix)
        };
        if let Some(at) = self.matrices.iter().filter(is_rival).find_map(|defined| defined.asked_at) {
            return Scanner { at, ..self.s }
                .fail("it is ambiguous whether the matrix of this call is meant, or the one that is built from it");
        }
        let stated = self.keys.shape.map(|(shape, _)| shape).or(self.keys.empty_shape());
        let (matrix, at) = match (first, stated) {
            (Some((m, at)), Some([rows, cols])) if m.rows() + m.cols() == 0 && rows * usize::from(cols > 0) == 0 => {
                (PolyMatrix::zero_over(m.base_field(), rows, cols)?, at)
            }
            (None, Some([rows, cols])) if rows == 0 || cols == 0 => {
                (PolyMatrix::zero_over(&self.field()?, rows, cols)?, 0)
            }
            (Some(found), _) => found,
            (None, _) if self.s.text.trim().is_empty() => return invalid("there is no matrix: the input is empty"),
            (None, _) => {
                return self.s.fail("there is no matrix: the input is empty but for comments and declarations");
            }
        };
        if let Some(([rows, cols], at)) = self.keys.shape.filter(|(shape, _)| *shape != [matrix.rows(), matrix.cols()])
        {
            return at.fail(format!(
                "the matrix is declared as {rows}×{cols}, but its entries are {}×{}",
                matrix.rows(),
                matrix.cols()
            ));
        }
        self.confirm_field(Scanner { at, ..self.s })?;
        crate::runtime::limits::check_shape(matrix.rows(), matrix.cols())?;
        Ok((self.document(matrix)?, at))
    }
}
