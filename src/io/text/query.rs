//! Statements that ask something about a matrix and leave it as it is, such as `M.det()` or `Kernel(M);`.
//!
//! The calls are skipped only if their argument is the bare name of a matrix. Any other argument is a matrix of its own:
//! that of `Det[S - t Transpose[S]]` is the pencil, and not S.

use super::functions::Function;
use super::names::Meaning;
use super::reader::Role;
use super::{Reader, Scanner, Syntax};
use crate::{PolyMatrix, Result};

/// The names of the last result.
const LAST: [&str; 4] = ["_", "ans", "oo", "last"];
/// A long literal is no query, and need not be read as one first.
const MAX_TOKENS: usize = 1000;

/// How a message describes a name for the result of a query.
pub const RESULT: &str = "the result of a call";
pub const DERIVED: &str = "a matrix that a call has computed";

/// What a query is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    /// A name that the file does not define. What is printed next is then the matrix.
    Unknown,
    Known,
    /// A known matrix, of which the query gives the inverse or the like.
    Derived,
}

/// Where a token stands, by what is before it.
#[derive(Clone, Copy, Default, PartialEq)]
enum Position {
    #[default]
    Start,
    /// After the name of a function, where its argument or a bracket follows.
    Function,
    FirstArgument,
    LaterArgument,
    /// After the name of a function that transposes, or the bracket of that.
    Transposed,
    Elsewhere,
}

impl Position {
    /// The position after a bracket that opens here, if that is the bracket of a call.
    fn within_call(self) -> Option<Self> {
        match self {
            Self::Function => Some(Self::FirstArgument),
            Self::Transposed => Some(Self::Transposed),
            _ => None,
        }
    }
}

/// What has been seen of a statement that may be a query.
#[derive(Default)]
struct Query<'a> {
    position: Position,
    /// For each open bracket, whether it has the arguments of a call.
    brackets: Vec<bool>,
    tokens: usize,
    functions: Vec<Function>,
    subject: Option<Subject>,
    /// The matrices that it names, and whether no call has yet been applied to the last of them.
    named: Vec<usize>,
    is_untouched: bool,
    /// The argument that is no bare name, and its place.
    argument: Option<(PolyMatrix, Scanner<'a>)>,
}

impl Query<'_> {
    fn count(&self, kinds: &[Function]) -> usize {
        self.functions.iter().filter(|function| kinds.contains(function)).count()
    }

    fn asks(&self) -> bool {
        self.count(&[Function::CheckpointedStep, Function::Derivation, Function::Display]) > 0
    }

    fn computations(&self) -> usize {
        self.count(&[Function::CheckpointedStep, Function::Derivation])
    }

    /// Whether the calls can be skipped. In `det(inv(M))` or `inv([1 2; 3 4])`, the matrix that is meant may be the inverse.
    fn can_be_skipped(&self) -> bool {
        let derives = self.count(&[Function::Derivation]) > 0;
        let is_clear = !derives || (self.computations() == 1 && self.argument.is_none());
        self.brackets.is_empty() && is_clear && (self.asks() || self.tokens == 1)
    }
}

impl<'a> Reader<'a> {
    /// Reads a query, if the statement that starts here is one.
    pub fn query(&mut self) -> Result<Option<Subject>> {
        self.rest_of_query(Query::default())
    }

    /// Reads calls such as `.det()` or `// Det` after a matrix that starts at `start`, if the statement ends in some.
    pub fn query_after(&mut self, matrix: &PolyMatrix, start: Scanner<'a>) -> Result<Option<Subject>> {
        if self.at_statement_end() || self.next_sign().take_any(&[".", "//"]).is_none() {
            return Ok(None);
        }
        let (argument, subject) = (Some((matrix.clone(), start)), Some(Subject::Known));
        self.rest_of_query(Query {
            argument,
            subject,
            position: Position::Elsewhere,
            tokens: 1,
            is_untouched: true,
            ..Query::default()
        })
    }

    fn rest_of_query(&mut self, mut query: Query<'a>) -> Result<Option<Subject>> {
        let (start, mut fits) = (self.s, true);
        while fits {
            if query.brackets.is_empty() {
                self.s.line_blanks();
            } else {
                self.s.blanks();
            }
            let is_over = query.brackets.is_empty() && self.at_statement_end() && !self.s.rest().starts_with(":-");
            if is_over || self.s.peek().is_none() {
                break;
            }
            query.tokens += 1;
            fits = query.tokens <= MAX_TOKENS && self.query_token(&mut query)?;
        }
        let Some(subject) = query.subject.filter(|_| fits && query.can_be_skipped()) else {
            self.s = start;
            return Ok(None);
        };
        for &index in query.named.iter().filter(|_| query.computations() > 0) {
            self.matrices[index].asked_at = Some(start.at);
        }
        let derives = subject == Subject::Known && query.count(&[Function::Derivation]) > 0;
        query.argument.map_or(Ok(()), |(matrix, at)| self.define_argument(matrix, at))?;
        Ok(Some(if derives { Subject::Derived } else { subject }))
    }

    /// Makes the argument of a call a matrix of the file.
    fn define_argument(&mut self, matrix: PolyMatrix, at: Scanner<'a>) -> Result<()> {
        // People transpose a matrix just to ask for its other kernel.
        for operand in self.matrices.iter().filter(|defined| defined.role == Role::Operand) {
            if operand.matrix != matrix && operand.matrix.transpose()? == matrix {
                return at.fail("it is ambiguous whether the matrix or its transpose is meant");
            }
        }
        if self.matrices.last().is_some_and(|last| last.role == Role::Whole && last.matrix == matrix) {
            return Ok(());
        }
        self.define(None, matrix, at)
    }

    /// Reads the next token, and says whether a query can have it.
    fn query_token(&mut self, query: &mut Query<'a>) -> Result<bool> {
        let (start, position) = (self.s, std::mem::replace(&mut query.position, Position::Elsewhere));
        let starts_argument = match position {
            Position::Function => !matches!(start.peek(), Some('(' | '[')),
            _ => position == Position::FirstArgument,
        };
        let may_be_matrix = starts_argument && query.subject.is_none() && query.asks();
        if may_be_matrix && !self.at_bare_name(query) && self.leads_to_matrix(start) {
            let found =
                if query.brackets.is_empty() { self.matrix_factor() } else { self.nested(Self::matrix_expression) }?;
            (query.argument, query.subject) = (found.map(|matrix| (matrix, start)), Some(Subject::Known));
            return Ok(query.argument.is_some() && self.ends_argument(query));
        }
        if self.modulus_in_query()? || self.s.quoted().is_some() || !self.s.digits().is_empty() {
            return Ok(true);
        }
        if let Some(name) =
            self.s.name().or_else(|| (self.s.has(Syntax::TEX) && self.s.take_command("det")).then_some("det"))
        {
            return self.query_name(query, name, start, position);
        }
        if self.s.take_any(&["%o#", "%#", "%", "$1"]).is_some() {
            return Ok(!self.matrices.is_empty() && self.bare_matrix(query, position));
        }
        if self.s.take_any(&[":-", "//"]).is_some() {
            return Ok(true);
        }
        let (sign, inside) = (self.s.peek(), position.within_call());
        self.s.bump();
        match sign {
            Some('(' | '[' | '{') => {
                let inside = inside.filter(|_| sign != Some('{'));
                query.brackets.push(inside.is_some());
                query.position = inside.unwrap_or(Position::Elsewhere);
            }
            Some(')' | ']' | '}') if query.brackets.pop().is_some() => query.is_untouched = false,
            Some(',') if query.brackets.last() == Some(&true) => query.position = Position::LaterArgument,
            Some('@') => query.position = inside.unwrap_or(Position::Elsewhere),
            Some(',' | '-' | ':') if !query.brackets.is_empty() => {}
            // After a result, a tilde is PARI's transpose. Before a matrix, it lets Magma change it.
            Some('~') if start.text[..start.at].ends_with(char::is_alphanumeric) => {}
            Some('.') => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes note of a name that starts at `start`, and says whether a query can have it at this position.
    fn query_name(
        &mut self,
        query: &mut Query<'a>,
        name: &str,
        start: Scanner<'a>,
        position: Position,
    ) -> Result<bool> {
        if !query.brackets.is_empty() && self.takes_option_sign() {
            query.position = Position::LaterArgument;
            return Ok(true);
        }
        match self.names.meaning(name) {
            Some(&Meaning::Matrix(index)) => {
                query.named.push(index);
                return Ok(self.bare_matrix(query, position));
            }
            Some(Meaning::Other(what)) => {
                if *what == DERIVED {
                    query.functions.push(Function::Derivation);
                }
                query.subject = Some(Subject::Known);
            }
            Some(Meaning::Ring(_)) => query.subject = Some(Subject::Known),
            _ if LAST.contains(&name) && !self.matrices.is_empty() => return Ok(self.bare_matrix(query, position)),
            Some(_) => {}
            None if self.names.is_declared(name) || self.names.settled() == Some(name) => {}
            None => return self.undefined_in_query(query, name, start, position),
        }
        Ok(true)
    }

    /// Takes note of a name that the file does not define: a function, a ring, a new variable or the subject.
    fn undefined_in_query(
        &mut self,
        query: &mut Query<'a>,
        name: &str,
        start: Scanner<'a>,
        position: Position,
    ) -> Result<bool> {
        let is_further_argument = matches!(position, Position::FirstArgument | Position::LaterArgument)
            && query.subject == Some(Subject::Known);
        if is_further_argument {
            let end = std::mem::replace(&mut self.s, start);
            if self.ring()?.is_some() {
                return Ok(true);
            }
            self.s = end;
        }
        if let Some(function) = Function::of(name) {
            let transposes_matrix = function == Function::Transpose && query.is_untouched;
            query.is_untouched &= function == Function::Neutral;
            query.position = if function == Function::Transpose { Position::Transposed } else { Position::Function };
            query.functions.push(function);
            return Ok(!transposes_matrix);
        }
        let has_matrix = self.matrices.iter().any(|defined| defined.role == Role::Whole);
        if !has_matrix && self.prompt.is_some() && query.subject.is_none() {
            query.subject = Some(Subject::Unknown);
            return Ok(true);
        }
        // The variable of a characteristic polynomial.
        let is_letter = name.chars().count() == 1 && name.starts_with(char::is_lowercase);
        Ok(position == Position::LaterArgument && is_further_argument && is_letter)
    }

    /// Takes note of a matrix whose name has just been read, and says whether it is a whole argument.
    fn bare_matrix(&mut self, query: &mut Query, position: Position) -> bool {
        (query.subject, query.is_untouched) = (Some(Subject::Known), true);
        !matches!(position, Position::Transposed | Position::Elsewhere) && self.ends_argument(query)
    }

    /// Whether the name of a matrix stands here as a whole argument.
    fn at_bare_name(&mut self, query: &Query) -> bool {
        let start = self.s;
        let is_bare = self.matrix_index(start).is_some() && self.s.symbol().is_some() && self.ends_argument(query);
        self.s = start;
        is_bare
    }

    /// Whether an argument ends here, or a method or a modulus follows it.
    fn ends_argument(&self, query: &Query) -> bool {
        let mut s = self.next_sign();
        if !query.brackets.is_empty() {
            s.blanks();
        } else if self.at_statement_end() {
            return !matches!(s.peek(), Some('+' | '-' | '*'));
        }
        if s.take('.') {
            return s.name().and_then(Function::of).is_some_and(|function| function != Function::Transpose);
        }
        s.take_any(&[")", "]", ",", "//", "*Mod(1,", "* Mod(1,"]).is_some() || s.take_name(&["mod"]).is_some()
    }

    /// Takes the sign between the key of an option and its value.
    fn takes_option_sign(&mut self) -> bool {
        let mut after = self.s;
        after.blanks();
        after.take_any(&["=>", "->", ":=", "="]).inspect(|_| self.s = after).is_some()
    }

    /// Reads `mod 97`, `Modulus -> 97` or `*Mod(1, 97)`, which say the field also there.
    fn modulus_in_query(&mut self) -> Result<bool> {
        let mut after = self.s;
        let factor = after.take_any(&["*Mod(1,", "* Mod(1,"]).is_some();
        if !factor && after.take_name(&["mod", "modulus", "Modulus"]).is_none() {
            return Ok(false);
        }
        after.blanks();
        after.take_any(&["->", "="]);
        if after.peek() == Some('(') {
            return Ok(false);
        }
        self.s = after;
        self.modulus()?;
        if factor { self.s.expect(')').map(|()| true) } else { Ok(true) }
    }
}
