//! Matrices drawn in two dimensions, with exponents on the line above, as Maxima, Maple and SymPy print them:
//!
//! ```text
//! [  2          ]
//! [ x  + 1  3 x ]
//! [             ]
//! [   0      1  ]
//! ```

use super::{Found, Reader, Rows, Scanner, Syntax};
use crate::Result;
use crate::runtime::error::ParseError;

const OPENING: [char; 4] = ['[', '⎡', '⎢', '⎣'];
const CLOSING: [char; 4] = [']', '⎤', '⎥', '⎦'];
/// No system draws a wider matrix.
const MAX_WIDTH: usize = 4096;

/// A line between its brackets.
struct Line<'a> {
    cells: Vec<char>,
    start: Scanner<'a>,
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.cells.iter().all(|&c| c == ' ')
    }
}

/// Whether a line of digits has one right after a letter or a parenthesis of the line below, above a gap.
fn has_exponents(above: impl Iterator<Item = char> + Clone, below: impl Iterator<Item = char> + Clone) -> bool {
    let padded = above.clone().chain(std::iter::repeat(' '));
    let (mut base, mut raised) = (false, false);
    above.clone().all(|c| c.is_ascii_digit() || " []".contains(c))
        && padded.zip(below).any(|(up, down)| {
            let found = raised && !up.is_ascii_digit() && matches!(down, ' ' | ']' | '*' | '⋅');
            raised = (base || raised) && up.is_ascii_digit() && down == ' ';
            base = up == ' ' && (down.is_alphabetic() || down == ')');
            found
        })
}

/// Refuses two lines as rows if the first holds the exponents of the second, which starts at `at`.
pub fn check_flat(above: &str, below: &str, at: Scanner) -> Result<()> {
    if has_exponents(above.chars(), below.chars()) {
        return at.fail("the line above this one seems to hold its exponents; write them with '^'");
    }
    Ok(())
}

impl<'a> Reader<'a> {
    /// Reads a drawn matrix, if one starts here and cannot be taken for plain rows.
    pub fn layout(&mut self) -> Found {
        let (lines, end) = self.drawn_lines();
        let Some(width) = lines.first().map(|line| line.cells.len()) else { return Ok(None) };
        let raised =
            |pair: &[Line]| has_exponents(pair[0].cells.iter().copied(), pair[1].cells.iter().copied().chain([']']));
        let labelled = self.dialect.labels.iter().any(|label| label.starts_with('('));
        let drawn = lines.len() > 1
            && !lines[0].is_blank()
            && (lines.iter().any(Line::is_blank) || lines.windows(2).any(raised));
        if !(drawn || (labelled && self.s.text[..self.s.at].ends_with("  ")))
            || lines.iter().any(|line| line.cells.len() != width)
        {
            return Ok(None);
        }
        // Two blank columns or more end an entry.
        let is_gap = |column: usize| column >= width || lines.iter().all(|line| line.cells[column] == ' ');
        let starts: Vec<usize> =
            (0..width).filter(|&j| !is_gap(j) && (j.saturating_sub(2)..j).all(is_gap)).chain([width]).collect();
        let mut rows = Rows::new(Scanner { text: "", at: 0, ..self.s });
        for band in lines.split(Line::is_blank) {
            let (exponents, base) = match band {
                [base] => (None, base),
                [exponents, base] if raised(band) => (Some(&exponents.cells), base),
                _ => {
                    return band
                        .first()
                        .map_or(self.s, |line| line.start)
                        .fail("a drawn row has more than exponents; write it on one line");
                }
            };
            for columns in starts.windows(2) {
                self.drawn_entry(base, exponents, columns[0]..columns[1], &mut rows)?;
            }
            rows.end_row(base.start)?;
        }
        self.s.at = end;
        rows.finish(self.field()?).map(Some)
    }

    /// The lines in brackets from here on, and where the last one ends.
    fn drawn_lines(&self) -> (Vec<Line<'a>>, usize) {
        let (mut s, mut lines, mut end) = (self.s, Vec::new(), self.s.at);
        while s.peek().is_some_and(|c| OPENING.contains(&c)) {
            s.bump();
            let (start, mut cells) = (s, Vec::new());
            while cells.len() < MAX_WIDTH && !s.ends_line() && s.peek().is_some_and(|c| !CLOSING.contains(&c)) {
                cells.extend(s.peek());
                s.bump();
            }
            let closed = s.peek().is_some_and(|c| CLOSING.contains(&c));
            // Without a blank line or an exponent soon, these are plain rows.
            let plain = lines.len() == 3 && !lines.iter().any(Line::is_blank);
            if !closed || plain {
                return (if plain { Vec::new() } else { lines }, end);
            }
            s.bump();
            lines.push(Line { cells, start });
            end = s.at;
            s.spaces();
            s.take_any(self.dialect.labels);
            s.spaces();
        }
        (lines, end)
    }

    /// Writes some columns of a line with their exponents in place, and reads that.
    fn drawn_entry(
        &mut self,
        base: &Line<'a>,
        exponents: Option<&Vec<char>>,
        columns: std::ops::Range<usize>,
        rows: &mut Rows,
    ) -> Result<()> {
        let (mut flat, mut raised, mut start) = (String::new(), false, base.start);
        (0..columns.start).for_each(|_| start.bump());
        for column in columns {
            match (exponents.map_or(' ', |line| line[column]), base.cells[column]) {
                (' ', c) => {
                    flat.push(c);
                    raised = false;
                }
                (digit, ' ') if raised || !flat.ends_with(' ') => {
                    flat.extend((!raised).then_some('^').into_iter().chain([digit]));
                    raised = true;
                }
                _ => return start.fail("a number above this entry is no exponent"),
            }
        }
        // The names are those of the text itself, which outlives this copy.
        let mut names = start;
        while !names.ends_line()
            && !names.peek().is_some_and(|c| CLOSING.contains(&c))
            && self.names.settled().is_none()
        {
            let at = names;
            match names.name() {
                Some(name) => self.names.use_variable(name, at, names)?,
                None => names.bump(),
            }
        }
        let mut reader = Reader::new(Scanner { text: &flat, at: 0, ..self.s }, self.dialect, self.options);
        (reader.field, reader.names, reader.s.syntax) =
            (self.field().map(|_| self.field)?, self.names.clone(), Syntax::empty());
        let (cell, read) = (reader.s, |reader: &mut Reader| reader.entry(&mut rows.store));
        match reader.inside(cell, cell, read) {
            Err(crate::Error::Parse(error)) => Err(ParseError { position: Some(start.position()), ..error }.into()),
            outcome => outcome,
        }
    }
}
