//! Entries in brackets: lists of rows, rows that semicolons or lines end, and rows as systems print them.
//!
//! Several dialects often meet the same long list. It is read once for all that agree on the syntax that mattered.

use super::layout::check_flat;
use super::names::Names;
use super::reader::Gaps;
use super::{Found, Reader, Rows, Scanner, Syntax};
use crate::io::named_field::NamedField;
use crate::runtime::error::ParseError;
use crate::{Error, PolyMatrix, Result};

/// Lists are remembered from this many bytes on.
const LONG: usize = 1 << 10;
const MAX_MEMOS: usize = 16;
/// Magma wraps a printed row after about this many characters at least.
const WRAPPED_LINE: usize = 60;

#[derive(Clone)]
pub struct List {
    /// One row, unless it is nested.
    pub matrix: PolyMatrix,
    pub nested: bool,
    /// Whether blanks may be what separates its entries: it has some within an entry, and nothing else to go by.
    pub spaced: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    List,
    Grid,
    Printed,
}

/// What reading depends on and changes, beside the place and the syntax.
#[derive(Clone, PartialEq)]
struct State<'a> {
    field: Option<NamedField>,
    named_field: bool,
    names: Names<'a>,
}

/// The outcome of reading a long list.
pub struct Memo<'a> {
    kind: Kind,
    start: Scanner<'a>,
    asked: Syntax,
    before: State<'a>,
    end: usize,
    after: State<'a>,
    outcome: Result<List, ParseError>,
}

impl<'a> Reader<'a> {
    fn state(&self) -> State<'a> {
        State { field: self.field, named_field: self.named_field, names: self.names.clone() }
    }

    fn remembered(&mut self, kind: Kind, read: fn(&mut Self) -> Result<List>) -> Result<List> {
        self.field()?;
        (self.gaps, self.usual) = (Gaps::default(), None);
        let start = self.s;
        let before = (start.bytes().len() >= LONG && self.names.is_small()).then(|| self.state());
        let fits = |memo: &&Memo| {
            (memo.kind, memo.start.at, memo.start.text.len()) == (kind, start.at, start.text.len())
                && !memo.asked.intersects(memo.start.syntax ^ start.syntax)
                && Some(&memo.before) == before.as_ref()
        };
        if let Some(memo) = self.shared.memos.iter().find(fits) {
            State { field: self.field, named_field: self.named_field, names: self.names } = memo.after.clone();
            self.s.at = memo.end;
            return Ok(memo.outcome.clone()?);
        }
        start.asked.set(Syntax::empty());
        // Blanks separate only outside of parentheses, of which the calls around a list are none.
        let depth = std::mem::take(&mut self.depth);
        let outcome = read(self);
        self.depth = depth;
        let outcome = match outcome {
            Ok(list) => Ok(list),
            Err(Error::Parse(error)) => Err(error),
            Err(error) => return Err(error),
        };
        if let Some(before) = before.filter(|_| self.s.at >= start.at + LONG && self.shared.memos.len() < MAX_MEMOS) {
            let (asked, end, after) = (start.asked.get(), self.s.at, self.state());
            self.shared.memos.push(Memo { kind, start, asked, before, end, after, outcome: outcome.clone() });
        }
        Ok(outcome?)
    }

    /// The bracket that closes the list which starts at `s`, if one does.
    pub fn closing(s: Scanner) -> Option<char> {
        match s.peek()? {
            '[' => Some(']'),
            '{' if s.has(Syntax::BRACES) => Some('}'),
            '(' if s.has(Syntax::TUPLES) && has_comma(s) => Some(')'),
            _ => None,
        }
    }

    /// Whether a list of lists starts here.
    pub fn at_nested_list(&self) -> bool {
        let mut inside = self.s;
        inside.bump();
        inside.blanks();
        Self::closing(self.s).is_some() && Self::closing(inside).is_some()
    }

    /// Whether the bracket here has a comma of its own.
    pub fn at_commas(&self) -> bool {
        has_comma(self.s)
    }

    /// Takes the bracket that opens a list, and Magma's `R |` after it. Returns the bracket that will close it.
    pub fn open_list(&mut self) -> Result<char> {
        self.s.blanks();
        let Some(close) = Self::closing(self.s) else { return self.s.expected("'['") };
        self.s.bump();
        self.s.blanks();
        if has_universe(self.s) && self.s.has(Syntax::COERCIONS) {
            self.named_ring()?;
            self.s.expect('|')?;
            self.s.blanks();
        }
        Ok(close)
    }

    /// Reads a list of entries, or a list of such rows.
    pub fn list(&mut self) -> Result<List> {
        self.remembered(Kind::List, |reader| {
            let (mut rows, close) = (Rows::new(reader.s), reader.open_list()?);
            if Self::closing(reader.s).is_none() {
                let commas = reader.row_until(&mut rows, close)?;
                return Ok(List {
                    matrix: rows.flat(reader.field()?)?,
                    nested: false,
                    spaced: reader.gaps.any && !commas,
                });
            }
            let (mut commas_within, mut commas_between) = (false, false);
            while !reader.s.eat(close) {
                let (start, inner) = (reader.s, reader.open_list()?);
                commas_within |= reader.row_until(&mut rows, inner)?;
                rows.end_row(start)?;
                commas_between |= reader.s.eat(',');
            }
            let spaced = reader.gaps.any && !commas_within;
            if spaced && rows.rows > 1 && !commas_between && !reader.s.has(Syntax::BLANKS_SEPARATE) {
                return reader.s.fail("commas are missing between the rows");
            }
            Ok(List { matrix: rows.finish(reader.field()?)?, nested: true, spaced })
        })
    }

    /// A list of rows, if one starts here.
    pub fn list_of_rows(&mut self) -> Found {
        self.at_nested_list().then(|| self.list().map(|list| list.matrix)).transpose()
    }

    /// Reads entries and the bracket after them, and says whether there was a comma.
    pub fn row_until(&mut self, rows: &mut Rows, close: char) -> Result<bool> {
        if self.s.eat(close) {
            return Ok(false);
        }
        let commas = self.row(rows)?;
        if self.s.take(close) { Ok(commas) } else { self.s.expected(&format!("',' or '{close}'")) }
    }

    /// Reads one or more entries and the blanks after them, and says whether there was a comma.
    pub fn row(&mut self, rows: &mut Rows) -> Result<bool> {
        let ended = |s: &Scanner| s.ends_line() || matches!(s.peek(), Some(']' | '}' | ')' | ';' | '|' | '>'));
        let mut commas = false;
        loop {
            let start = self.s.at;
            self.entry(&mut rows.store)?;
            let (end, blank) = (self.s.at, self.s.blanks());
            if self.s.peek() == Some(',') && !self.s.has(Syntax::NO_COMMAS) {
                self.s.bump();
                self.s.blanks();
                commas = true;
            } else if !ended(&self.s) {
                // A list of coefficients ends by itself.
                let listed = self.s.text[start..end].ends_with(']') && self.s.peek() == Some('[');
                if !(listed || (blank && self.s.has(Syntax::BLANKS_SEPARATE))) {
                    return Ok(commas);
                }
            }
            if ended(&self.s) {
                return Ok(commas);
            }
        }
    }

    /// Reads `[a, b; c, d]`, where the syntax may let blanks and line ends stand for those signs.
    pub fn grid(&mut self, more: Syntax) -> Result<PolyMatrix> {
        let (start, syntax) = (self.s, (self.s.syntax | more) - Syntax::COEFFICIENT_LISTS);
        let list = self.with_syntax(syntax, |reader| reader.remembered(Kind::Grid, Self::grid_rows))?;
        if list.spaced && !more.contains(Syntax::BLANKS_SEPARATE) && !self.forced {
            self.s = start;
            return start.fail("commas are missing, or semicolons between the rows");
        }
        Ok(list.matrix)
    }

    fn grid_rows(&mut self) -> Result<List> {
        let (mut rows, mut commas) = (Rows::new(self.s), false);
        self.s.expect('[')?;
        // PARI's matrix without entries.
        self.s.take_any(&[";"]).filter(|_| self.s.peek() != Some(']')).map_or(Ok(()), |_| self.s.expected("']'"))?;
        loop {
            self.s.blanks();
            while self.s.peek().is_some() && self.s.ends_line() {
                self.s.bump();
                self.s.blanks();
            }
            if self.s.take(']') {
                break;
            }
            let start = self.s;
            commas |= self.row(&mut rows)?;
            if !self.s.take(';') && self.s.peek() != Some(']') && !(self.s.peek().is_some() && self.s.ends_line()) {
                return self.s.expected("',' or ']'");
            }
            rows.end_row(start)?;
        }
        let spaced = (self.gaps.any && !commas) || self.gaps.product_over_lines;
        Ok(List { matrix: rows.finish(self.field()?)?, nested: true, spaced })
    }

    /// Whether a row in brackets starts here that another one follows.
    pub fn at_printed_rows(&self) -> bool {
        let mut s = self.s;
        let Some(len) = s.rest().strip_prefix('[').and_then(|rest| rest.find(']')) else { return false };
        s.at += len + 2;
        !self.at_nested_list() && s.eat('[')
    }

    /// Reads rows that each have their own brackets, if one starts here. Blanks separate their entries, unless the
    /// first has a comma. The lines of SageMath's subdivisions may run between them.
    pub fn printed_rows(&mut self) -> Found {
        if self.at_nested_list() {
            return Ok(None);
        }
        let drawn = self.layout()?;
        if drawn.is_some() || self.s.peek() != Some('[') {
            return Ok(drawn);
        }
        let more = if has_comma(self.s) { Syntax::empty() } else { Syntax::BLANKS_SEPARATE | Syntax::NO_COMMAS };
        let (start, syntax) = (self.s, (self.s.syntax | more) - Syntax::COEFFICIENT_LISTS);
        let matrix = self.with_syntax(syntax, |reader| reader.remembered(Kind::Printed, Self::printed))?.matrix;
        // One row over several lines is MATLAB's matrix, unless it looks as Magma wraps it.
        let (line, whole) = (start.line(), &start.text[start.at..self.s.at]);
        if matrix.rows() == 1 && line.len() < whole.len() {
            let next = whole[line.len()..].trim_start_matches(['\n', '\r']).strip_prefix("    ");
            if !self.forced && (line.len() < WRAPPED_LINE || next.is_none_or(|next| next.starts_with(' '))) {
                self.s = start;
                return start.fail("a printed row ends on its line");
            }
        }
        Ok(Some(matrix))
    }

    fn printed(&mut self) -> Result<List> {
        let (mut rows, mut above, mut rule) = (Rows::new(self.s), "", None);
        while self.s.clone().eat('[') {
            self.s.blanks();
            let start = self.s;
            self.s.bump();
            let dashes = self.s.bytes().iter().take_while(|byte| b"-+".contains(byte)).count();
            if dashes > 0 && self.s.bytes().get(dashes) == Some(&b']') {
                (self.s.at, rule) = (self.s.at + dashes + 1, Some(start));
                continue;
            }
            while !self.s.eat(']') {
                if !self.s.take('|') {
                    self.row(&mut rows)?;
                }
                if !matches!(self.s.peek(), Some('|' | ']')) && !self.s.text[..self.s.at].ends_with('|') {
                    return self.s.expected("',' or ']'");
                }
            }
            let row = &start.text[start.at..self.s.at];
            check_flat(std::mem::replace(&mut above, row), row, start)?;
            rows.end_row(start)?;
        }
        // `[]` has no row.
        rows.rows -= usize::from((rows.rows, rows.cols) == (1, 0));
        if let Some(rule) = rule.filter(|_| rows.cols <= 1 && !self.forced) {
            return rule.fail(
                "it is ambiguous whether this line divides blocks or is that of a fraction; --from sage says the first",
            );
        }
        Ok(List { matrix: rows.finish(self.field()?)?, nested: true, spaced: false })
    }

    /// Reads lines of entries between blanks, up to a prompt or the end.
    pub fn table_of_blanks(&mut self) -> Result<PolyMatrix> {
        // A table with tabs is another dialect's.
        let tabs = if self.forced { Syntax::empty() } else { Syntax::TABS_SEPARATE };
        let mode = Syntax::LINE_BOUND | Syntax::BLANKS_SEPARATE | Syntax::NO_COMMAS | tabs;
        let (mut rows, mut above) = (Rows::new(self.s), "");
        loop {
            let mut start = self.s.with(Syntax::MARGINS | Syntax::HASH);
            start.blanks();
            if start.peek().is_none() || start.clone().take_any(self.dialect.prompts).is_some() {
                return rows.finish(self.field()?);
            }
            self.s.at = start.at;
            self.within(mode, |reader| reader.row(&mut rows))?;
            if !self.s.ends_line() {
                return self.s.expected("the end of the row");
            }
            let row = &start.text[start.text[..start.at].trim_end_matches(' ').len()..self.s.at];
            check_flat(std::mem::replace(&mut above, row), row, start)?;
            rows.end_row(start)?;
        }
    }
}

/// Whether the bracket that opens at `s` has a comma of its own.
fn has_comma(mut s: Scanner) -> bool {
    let mut open = 0usize;
    loop {
        match s.peek() {
            Some(',') if open == 1 => return true,
            Some('(' | '[' | '{') => open += 1,
            Some(')' | ']' | '}') if open > 1 => open -= 1,
            None | Some(')' | ']' | '}') => return false,
            _ => {}
        }
        s.bump();
        s.at += s.bytes().iter().take_while(|byte| byte.is_ascii_alphanumeric() || b" *^+".contains(byte)).count();
        s.blanks();
        if s.at_unclosed_comment() {
            return false;
        }
    }
}

/// Whether a name and a bar start here, with arguments between them or not.
fn has_universe(mut s: Scanner) -> bool {
    let is_argument = |byte: &&u8| byte.is_ascii_alphanumeric() || b"()^- ".contains(byte);
    s.name().is_some() && s.bytes().get(s.bytes().iter().take(100).take_while(is_argument).count()) == Some(&b'|')
}
