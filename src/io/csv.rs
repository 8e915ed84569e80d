//! Tables of polynomials, with commas, semicolons, tabs or bars between the cells.

use std::collections::HashSet;

use super::Format;
use super::parser::Parser;
use super::scanner::Scanner;
use crate::Result;

/// Whether a cell reads as a label: words, with no sign of a polynomial.
fn is_label(cell: &str) -> bool {
    cell.chars().count() > 1
        && cell.starts_with(char::is_alphabetic)
        && !cell.contains(['+', '-', '*', '^', '(', '/'])
        && cell.chars().all(|c| super::scanner::superscript(c).is_none())
}

/// Whether a line has only labels, and too many different ones for a row in one variable.
fn is_heading(line: &str, separator: char) -> bool {
    let cells = line.split(separator).map(|cell| cell.trim().trim_matches('"')).filter(|cell| !cell.is_empty());
    let words = |cell: &'_ str| {
        cell.split_whitespace()
            .filter(|word| word.starts_with(char::is_alphabetic))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    cells.clone().all(is_label) && cells.flat_map(words).collect::<HashSet<_>>().len() > 1
}

impl Parser<'_> {
    pub fn table(&mut self) -> Result<()> {
        self.s.tabular = true;
        let separator = self.separator();
        while self.s.peek().is_some() {
            let (start, line) = (self.s, self.s.line());
            let filler = |c: char| c == separator || c.is_whitespace() || matches!(c, '"' | '\x1a' | '\u{feff}');
            let content = line.trim_start_matches(filler);
            let mut first = Scanner { at: start.at + line.len() - content.len(), ..start };
            // Only a comment that runs to the end of the line makes it no row.
            let commented = first.comment().is_some() && first.at == start.at + line.len();
            if content.is_empty() || commented || (self.rows == 0 && is_heading(line, separator)) {
                self.s.at += line.len();
            } else {
                self.cells(separator)?;
                self.end_row(start)?;
            }
            self.s.bump();
        }
        if self.rows == 0 && self.shape.is_none() {
            return super::invalid("there is no matrix: the table has no rows");
        }
        Ok(())
    }

    /// The one that a spreadsheet declares, or else the strongest outside quotes in the first lines.
    fn separator(&mut self) -> char {
        let mut declared = self.s;
        if declared.take_str("sep=")
            && let Some(separator) = declared.peek()
        {
            self.s.at += self.s.line().len();
            return separator;
        }
        let lines = self
            .s
            .rest()
            .split(['\n', '\r'])
            .map(|line| line.split('#').next().unwrap_or("").trim())
            .filter(|line| !line.is_empty())
            .take(8);
        let occurs =
            |c: &char| lines.clone().any(|line| line.split('"').step_by(2).any(|outside| outside.contains(*c)));
        match self.format {
            Some(Format::Tsv) => '\t',
            _ => [';', '|', ',', '\t']
                .into_iter()
                .find(|c| occurs(c) && (*c != ',' || !self.tabs_hold_commas()))
                .unwrap_or(','),
        }
    }

    /// Whether the first line has a tab between two cells with no comma beside it.
    fn tabs_hold_commas(&self) -> bool {
        self.s.line().split(',').any(|cell| cell.trim().contains('\t'))
    }

    fn padding(&mut self, separator: char) {
        while self.s.blanks() || (separator != '\t' && self.s.take('\t')) {}
    }

    fn cells(&mut self, separator: char) -> Result<()> {
        let ended = |s: &Scanner| matches!(s.peek(), None | Some('\n' | '\r' | '\x1a'));
        loop {
            self.padding(separator);
            let start = self.s;
            if self.s.peek() == Some(separator) || ended(&self.s) {
                // Spreadsheets pad rows with empty cells at the end.
                while self.s.take(separator) {
                    self.padding(separator);
                }
                return if ended(&self.s) { Ok(()) } else { start.fail("a cell is empty; write 0 for a zero entry") };
            }
            if let [b'0', b'0'..=b'9', b'0'..=b'9', ..] = self.s.bytes()
                && separator == ','
                && self.format.is_none()
                && start.text[..start.at].ends_with(',')
            {
                return start.fail("it is ambiguous whether the comma before this separates cells or thousands; --from csv takes it as cells");
            }
            let mut number = self.s;
            number.take('"');
            if self.format.is_none()
                && number.take('(')
                && !number.digits().is_empty()
                && number.take(')')
                && (ended(&number) || number.take('"') || number.take(separator))
            {
                return start.fail(
                    "it is ambiguous whether the parentheses mean a negative number; --from csv takes it as positive",
                );
            }
            let quote = ['"', '\''].into_iter().find(|&quote| self.s.take(quote));
            self.s.tabular = quote.is_none();
            self.entry()?;
            quote.map_or(Ok(()), |quote| self.s.expect(quote))?;
            self.s.tabular = true;
            self.padding(separator);
            if !self.s.take(separator) {
                return if ended(&self.s) {
                    Ok(())
                } else {
                    self.s.expected(&format!("{separator:?} or the end of the line"))
                };
            }
        }
    }
}
