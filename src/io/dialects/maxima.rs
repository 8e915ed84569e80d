//! Maxima: `matrix([…], […])`, and the matrices that it draws.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::print::{BRACKETS, Printer, Style};
use crate::io::text::{Dialect, Found, Operators, Reader, Rows, Syntax};

pub const DIALECT: Dialect = Dialect {
    format: Format::Maxima,
    syntax: Syntax::SLASH_STAR,
    prompts: &["(%i#)"],
    labels: &["(%o#)"],
    echoes: true,
    assignments: &[":"],
    ends: ";$",
    setup: &["load", "kill", "display2d"],
    transpose_calls: &["transpose"],
    operators: Operators::LINEAR.union(Operators::DOT_PRODUCT).union(Operators::OVER_LINES),
    identities: &["ident"],
    first_index: Some(1),
    matrix,
    reserved: "M R den matrix and do else elseif false for from if in next not or step then thru true unless while",
    write,
    ..BASE
};

fn matrix(reader: &mut Reader) -> Found {
    if reader.s.take_call(&["matrix"], '(').is_none() {
        return reader.layout();
    }
    let mut rows = Rows::new(reader.s);
    while !reader.s.eat(')') {
        let start = reader.s;
        reader.s.expect('[').and_then(|()| reader.row_until(&mut rows, ']'))?;
        rows.end_row(start)?;
        if !reader.s.eat(',') && reader.s.peek() != Some(')') {
            return reader.s.expected("',' or ')'");
        }
    }
    rows.finish(reader.field()?).map(Some)
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    const COMMENT: [&str; 2] = ["/*", " */"];
    let (p, ..) = out.sizes();
    out.style = Style::GROUPED;
    out.keys(COMMENT)?;
    out.variable_comment(COMMENT)?;
    out.shape_comment(COMMENT)?;
    if p == "0" || out.extension().is_some() { out.modulus_comment(COMMENT) } else { writeln!(out, "modulus: {p}$") }?;
    out.denominator(["den: ", "$\n"])?;
    out.rows(["M: matrix(", ",\n  ", ")$\n"], BRACKETS)
}
