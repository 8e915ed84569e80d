//! PARI/GP: `[a, b; c, d]`, `Mat(…)`, and the rows that it prints.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::print::{COMMAS, Printer, Style};
use crate::io::text::{Dialect, Found, Operators, Reader, Syntax};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Pari,
    syntax: Syntax::BACKSLASHES.union(Syntax::SLASH_STAR),
    prompts: &["? ", "gp >", "(#:#) gp >"],
    labels: &["%# ="],
    echoes: true,
    transpose_calls: &["mattranspose"],
    transpose_suffixes: &["~"],
    operators: Operators::RING,
    identities: &["matid"],
    first_index: Some(1),
    statement,
    matrix,
    reserved: "M den I Pi Euler Catalan O Mat Mod matrix oo",
    write,
    ..BASE
};

/// `x = 'x`, and the braces around a statement of several lines.
fn statement(reader: &mut Reader) -> Result<bool> {
    let mut after = reader.s;
    if let Some(name) = after.name()
        && after.eat('=')
        && after.eat('\'')
        && after.name() == Some(name)
    {
        reader.names.declare(name);
        reader.s = after;
        return Ok(true);
    }
    Ok(matches!(reader.s.peek(), Some('{' | '}'))
        && reader.s.line().trim_end().len() == 1
        && reader.s.take_any(&["{", "}"]).is_some())
}

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    let matrix = match reader.s.take_call(&["Mat", "matrix", "Mod"], '(') {
        Some("Mat") => {
            reader.s.blanks();
            if reader.at_nested_list() {
                return reader.s.fail("GP makes vectors the entries here; write [a, b; c, d]");
            }
            reader.nested(Reader::matrix_expression)?.map_or_else(|| reader.polynomial(), Ok)?
        }
        Some("matrix") => {
            let rows = reader.size()?;
            let cols = if reader.s.eat(',') { reader.size()? } else { rows };
            PolyMatrix::zero_over(&reader.field()?, rows, cols)?
        }
        Some(_) if reader.leads_to_matrix(reader.s) => return reader.reduced_matrix(')'),
        Some(_) => {
            reader.s = start;
            return Ok(None);
        }
        None if reader.at_nested_list() => return reader.list_of_rows(),
        None if reader.at_printed_rows() => return reader.printed_rows(),
        // One printed row has blanks, and starts its line.
        None if start.peek() == Some('[')
            && start.starts_line()
            && reader.prompt.is_some()
            && !start.line().contains(';') =>
        {
            return reader.printed_rows();
        }
        None => return (start.peek() == Some('[')).then(|| reader.grid(Syntax::empty())).transpose(),
    };
    reader.s.expect(')').map(|()| Some(matrix))
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let (p, rows, cols) = out.sizes();
    out.style = Style::GROUPED;
    out.keys(["\\\\", ""])?;
    out.variable_comment(["\\\\", ""])?;
    let factor = match out.extension() {
        Some(extension) => {
            let (generator, polynomial) = (extension.generator, out.defining_polynomial(extension, out.name)?);
            writeln!(out, "{generator} = ffgen(Mod(1, {p})*({polynomial}), '{generator});")?;
            format!("*{generator}^0")
        }
        None if p == "0" => out.modulus_comment(["\\\\", ""]).map(|()| String::new())?,
        None => format!("*Mod(1, {p})"),
    };
    out.denominator(["den = (", &format!("){factor};\n")])?;
    if out.is_empty() {
        return writeln!(out, "M = matrix({rows}, {cols}){factor}");
    }
    // GP reads a line at a time, and takes one row in brackets for a vector.
    out.rows(["M = Mat([", "; ", &format!("]){factor}\n")], COMMAS)
}
