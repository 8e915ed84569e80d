//! MATLAB and Octave: `[a b; c d]`, in which line ends separate rows too, and the tables that they display and load.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::print::{COMMAS, Printer, Style};
use crate::io::text::{Dialect, Found, Operators, Reader, Syntax};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Matlab,
    syntax: Syntax::PERCENT.union(Syntax::HASH).union(Syntax::MATLAB_DOTS),
    prompts: &[">> ", "octave:#>"],
    echoes: true,
    ends: ";,",
    setup: &["clear", "clearvars", "clc", "close", "format", "pkg"],
    transpose_calls: &["transpose"],
    transpose_suffixes: &[".'", "'"],
    operators: Operators::RING.union(Operators::ZEROS_AND_ONES),
    identities: &["eye"],
    statement,
    matrix,
    reserved: "M R den sym syms zeros break case catch classdef continue else elseif end for function global if \
        otherwise parfor persistent return spmd switch try while",
    write,
    ..BASE
};

/// `syms x`, `x = sym('x')` and `s = tf('s')`.
fn statement(reader: &mut Reader) -> Result<bool> {
    let mut after = reader.s;
    if reader.s.take_name(&["syms"]).is_some() {
        while !reader.at_statement_end() {
            reader.s.line_blanks();
            if reader.s.take_name(&["real", "positive", "integer"]).is_none() {
                reader.variable_name()?;
            }
        }
        return Ok(true);
    }
    let Some(name) = after.name().filter(|_| after.eat('=')) else { return Ok(false) };
    after.blanks();
    let found =
        after.take_call(&["sym", "tf"], '(').and_then(|_| after.quoted()).is_some_and(|text| text.rest() == name);
    if found && after.eat(')') {
        reader.names.declare(name);
        reader.s = after;
        return Ok(true);
    }
    Ok(false)
}

fn matrix(reader: &mut Reader) -> Found {
    let (start, mut inside) = (reader.s, reader.s);
    // Octave draws its symbolic matrices.
    if reader.s.take_any(&["(sym #×# matrix)"]).is_some() {
        reader.s.blanks();
        return reader.printed_rows()?.map_or_else(|| reader.s.expected("a matrix"), |matrix| Ok(Some(matrix)));
    }
    let call = inside.take_call(&["sym", "str2sym", "mod"], '(');
    inside.blanks();
    let mut after = inside;
    let matrix = match (call, after.quoted()) {
        (Some("sym" | "str2sym"), Some(content)) if content.peek() == Some('[') => {
            reader.inside(content, after, Reader::inner_matrix)?
        }
        (Some(name), _) if reader.leads_to_matrix(inside) => {
            reader.s = inside;
            if name == "mod" {
                return reader.reduced_matrix(')');
            }
            reader.inner_matrix()?
        }
        _ if start.peek() == Some('[') && reader.at_concatenation() => return reader.concatenation().map(Some),
        _ if reader.at_printed_rows() => return reader.printed_rows(),
        _ if start.peek() == Some('[') => return reader.grid(Syntax::BLANKS_SEPARATE | Syntax::LINE_BOUND).map(Some),
        _ if start.starts_line() && (reader.assigned || reader.matrices.is_empty()) => return table(reader).map(Some),
        _ => return Ok(None),
    };
    reader.s.expect(')').map(|()| Some(matrix))
}

/// Rows between blanks, unless the first may be a header.
fn table(reader: &mut Reader) -> Result<PolyMatrix> {
    let (start, matrix) = (reader.s, reader.table_of_blanks()?);
    let words: Vec<&str> = start.line().split_whitespace().take(4).collect();
    let has_size = words == [&*(matrix.rows().max(1) - 1).to_string(), "2"];
    let is_sparse = words.len() == 3
        && reader.s.text[..reader.s.at].trim_end().ends_with("\n0 0 0")
        && words[2].starts_with(char::is_uppercase);
    if (has_size || is_sparse) && !reader.forced && !reader.assigned {
        return start
            .fail("it is ambiguous whether this line gives the size or is a row; --from matlab takes it as a row");
    }
    Ok(matrix)
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((_, rows, cols), name) = (out.sizes(), out.symbols(" "));
    // A bare number is a double.
    out.style = Style { long: ["sym('", "')"], fraction: ["sym('", "/", "')"], ..Style::PLAIN };
    out.keys(["%", ""])?;
    out.modulus_comment(["%", ""])?;
    writeln!(out, "syms {name}")?;
    out.denominator(["den = ", ";\n"])?;
    if out.is_empty() {
        return writeln!(out, "M = sym(zeros({rows}, {cols}));");
    }
    out.rows(["M = sym([", ";\n  ", "]);\n"], COMMAS)
}
