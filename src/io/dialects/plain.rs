//! polmat's own text, and matrices in brackets as people type them.

use std::io::Write;

use super::BASE;
use crate::io::print::{BRACKETS, Printer};
use crate::io::text::{Dialect, Found, Operators, Reader, Syntax};

pub const DIALECT: Dialect = Dialect {
    syntax: Syntax::PLAIN.union(Syntax::BRACES).union(Syntax::DOTTED_PROMPTS),
    prompts: &["sage:", ">>>", "gp >", "gap>", "? ", "> ", "In[#]:=", "In [#]:"],
    labels: &["%# =", "%#=", "Out[#]=", "Out[#] =", "Out[#]:"],
    assignments: &[":=", "=", ":"],
    ends: ";:",
    operators: Operators::LINEAR.union(Operators::VARIABLE_TIMES_I),
    identities: &["eye"],
    matrix,
    write,
    ..BASE
};

fn matrix(reader: &mut Reader) -> Found {
    match reader.s.peek() {
        Some('[') if reader.at_printed_rows() => reader.printed_rows(),
        Some('[') if !reader.at_nested_list() => reader.grid(Syntax::empty()).map(Some),
        Some('[' | '{') => reader.list().map(|list| Some(list.matrix)),
        // Coding theory writes a row of generators in parentheses too.
        Some('(') if reader.assigned && reader.at_commas() => {
            reader.within(Syntax::TUPLES, Reader::list).map(|list| Some(list.matrix))
        }
        _ => Ok(None),
    }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((_, rows, cols), name, field) = (out.sizes(), out.name, out.field_line()?);
    out.conjecture_comment()?;
    out.keys(["#", ""])?;
    writeln!(out, "{field}")?;
    if name != "x" {
        writeln!(out, "variable {name}")?;
    }
    if out.is_empty() {
        writeln!(out, "shape {rows} {cols}")?;
    }
    out.denominator(["# denominator ", "\n"])?;
    out.rows(["[", ",\n ", "]\n"], BRACKETS)
}
