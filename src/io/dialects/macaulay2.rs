//! Macaulay2: `matrix{{…}}`, `map(R^2, R^3, {{…}})`, and the rows between bars that it prints.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::print::{BRACES, Printer, Style};
use crate::io::text::{Body, Dialect, Found, Operators, Reader, Rows, Scanner, Syntax};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Macaulay2,
    syntax: Syntax::DASHES.union(Syntax::BRACES).union(Syntax::RING_SUBSCRIPTS),
    prompts: &["i# :"],
    labels: &["o# ="],
    echoes: true,
    assignments: &[":=", "="],
    setup: &["restart", "needsPackage", "loadPackage", "use"],
    transpose_calls: &["transpose"],
    operators: Operators::ALGEBRA,
    matrix,
    reserved: "M R den ZZ QQ matrix map and break catch continue do else for from global if in list local new not \
        of or return shield step symbol then threadVariable throw time timing to try when while xor",
    write,
    ..BASE
};

/// The degree that may stand before a printed row.
const DEGREES: [&str; 2] = ["{#}", "{-#}"];

fn matrix(reader: &mut Reader) -> Found {
    if reader.s.take_call(&["map"], '(').is_some() {
        return map(reader).map(Some);
    }
    if reader.s.take_name(&["matrix"]).is_none() {
        return if starts_row(reader.s).is_some() { printed(reader).map(Some) } else { Ok(None) };
    }
    let enclosed = reader.s.eat('(');
    if enclosed && !reader.s.clone().eat('{') {
        reader.named_ring().and_then(|_| reader.s.expect(','))?;
    }
    let matrix = rows(reader)?;
    if enclosed { reader.s.expect(')').map(|()| Some(matrix)) } else { Ok(Some(matrix)) }
}

fn rows(reader: &mut Reader) -> Result<PolyMatrix> {
    reader.s.blanks();
    if reader.s.peek() != Some('{') || !reader.at_nested_list() {
        return reader.s.expected("a list of rows in braces");
    }
    if reader.at_named_blocks() { reader.blocks(None) } else { Ok(reader.list()?.matrix) }
}

/// The target, the source, and the rows or 0.
fn map(reader: &mut Reader) -> Result<PolyMatrix> {
    let (start, target, source) = (reader.s, free_module(reader)?, free_module(reader)?);
    let field = reader.field()?;
    let matrix = match (target, source) {
        (Some(rows), Some(cols)) if reader.s.eat('0') => PolyMatrix::zero_over(&field, rows, cols)?,
        _ => {
            let m = rows(reader)?;
            let shape = [target.unwrap_or(m.rows()), source.unwrap_or(m.cols())];
            Body::Rows(m).shaped(field, shape, start)?
        }
    };
    reader.s.expect(')').map(|()| matrix)
}

/// Reads `R^3,`, `R^{{-1}, 2:{0}},` or just the comma, and gives the rank if it is a plain number.
fn free_module(reader: &mut Reader) -> Result<Option<usize>> {
    if reader.s.eat(',') {
        return Ok(None);
    }
    reader.named_ring().and_then(|_| reader.s.expect('^'))?;
    let rank = if reader.s.eat('{') { None } else { Some(reader.s.count()?) };
    let mut open = usize::from(rank.is_none());
    while open > 0 {
        match reader.s.take_any(&["{", "}", "#", "-", ",", ":", " "]) {
            Some("{") => open += 1,
            Some("}") => open -= 1,
            Some(_) => {}
            None => return reader.s.expected("degrees"),
        }
    }
    reader.s.expect(',').map(|()| rank)
}

/// The place after the bar that opens a row.
fn starts_row(mut s: Scanner) -> Option<Scanner> {
    s.spaces();
    s.take_any(&DEGREES);
    s.eat('|').then_some(s)
}

/// The exponent of a term such as `3x2`, `1/2x` or `7`, unless it is written in another way.
fn exponent(term: &str) -> Option<usize> {
    let mut power = term.trim_start_matches(|c: char| c.is_ascii_digit() || c == '/').chars();
    match power.next() {
        None => Some(0),
        Some(letter) if !letter.is_alphabetic() => None,
        Some(_) if power.as_str().is_empty() => Some(1),
        Some(_) => power.as_str().parse().ok(),
    }
}

/// Refuses a row with negative powers, which has just been read from `start` on.
///
/// Macaulay2 prints 4/t as `4t-1`, just as it prints 4t − 1. But it sorts the terms of a polynomial by their exponents,
/// and so an entry in which those neither fall nor rise throughout is no polynomial.
fn check_terms(reader: &Reader, start: Scanner) -> Result<()> {
    let row = &start.text[start.at..reader.s.at];
    for entry in row.split([' ', '|', '(', ')']) {
        let exponents: Option<Vec<usize>> =
            entry.split(['+', '-']).filter(|term| !term.is_empty()).map(exponent).collect();
        if exponents.is_some_and(|list| !list.is_sorted_by(|a, b| a > b) && !list.is_sorted_by(|a, b| a < b)) {
            return Scanner { at: start.at + (entry.as_ptr().addr() - row.as_ptr().addr()), ..start }.fail(
                "Macaulay2 prints no polynomial like this, but it prints 1/t as 't-1'; paste the output of toString",
            );
        }
    }
    Ok(())
}

fn printed(reader: &mut Reader) -> Result<PolyMatrix> {
    let mut rows = Rows::new(reader.s);
    let syntax = Syntax::BLANKS_SEPARATE | Syntax::LINE_BOUND | Syntax::NO_COMMAS | Syntax::SHORT_POWERS;
    while let Some(start) = starts_row(reader.s) {
        reader.s = start;
        reader.within(syntax, |reader| reader.row_until(&mut rows, '|'))?;
        check_terms(reader, start)?;
        rows.end_row(start)?;
        if !reader.at_statement_end() {
            return reader.s.expected("the end of the row");
        }
    }
    // The type, with the ranks of its modules on the line above.
    let mut after = reader.s;
    after.spaces();
    let ranks = after.line().split_whitespace().map(str::parse).collect::<Result<Vec<usize>, _>>();
    if ranks.is_ok_and(|ranks| ranks == [rows.rows, rows.cols]) {
        after.at += after.line().len();
        after.spaces();
        if after.take_any(&["o# : Matrix "]).is_some() {
            reader.s = after;
            reader.named_ring()?;
            reader.s.spaces();
            if reader.s.take_any(&["<---", "<--"]).is_none() {
                return reader.s.expected("'<--'");
            }
            reader.named_ring()?;
        }
    }
    rows.finish(reader.field()?)
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((p, rows, cols), name) = (out.sizes(), out.name);
    out.style = Style::GROUPED;
    out.keys(["--", ""])?;
    if let Some(extension) = out.extension() {
        let (generator, polynomial) = (extension.generator, out.defining_polynomial(extension, extension.generator)?);
        writeln!(out, "K = toField(ZZ/{p}[{generator}]/({polynomial}));\nR = K[{name}];")?;
    } else {
        writeln!(out, "R = {}[{name}];", if p == "0" { "QQ".into() } else { format!("ZZ/{p}") })?;
    }
    out.denominator(["den = ", ";\n"])?;
    if out.is_empty() {
        return writeln!(out, "M = map(R^{rows}, R^{cols}, 0)");
    }
    out.rows([&format!("M = matrix({}, {{", out.ring("frac(R)")), ",\n  ", "})\n"], BRACES)
}
