//! Julia with Nemo, AbstractAlgebra or Oscar: `R[a b; c d]`, `matrix(R, …)`, and the rows that they print.

use std::io::Write;

use super::{BASE, sage};
use crate::Result;
use crate::io::Format;
use crate::io::print::{COMMAS, Printer, Style};
use crate::io::text::{Body, Dialect, Flat, Found, Lone, Meaning, Operators, Reader, Syntax};

pub const DIALECT: Dialect = Dialect {
    format: Format::Julia,
    syntax: Syntax::HASH.union(Syntax::HASH_EQUALS).union(Syntax::SLASH_FRACTIONS),
    prompts: &["julia>"],
    echoes: true,
    setup: &["using", "import"],
    symbols: &["gen"],
    transpose_calls: &["transpose", "permutedims"],
    transpose_suffixes: &["'"],
    operators: Operators::RING.union(Operators::LETTER_I),
    identities: &["identity_matrix", "I"],
    first_index: Some(1),
    statement,
    matrix,
    reserved: "M R den GF ZZ QQ Nemo matrix zero_matrix polynomial_ring baremodule begin break catch const continue \
        do else elseif end export false finally for function global if import let local macro module quote \
        return struct true try using while",
    write,
    ..BASE
};

/// Commas make a vector, and never stand in a matrix.
const CONCATENATION: Syntax = Syntax::BLANKS_SEPARATE.union(Syntax::LINE_BOUND).union(Syntax::NO_COMMAS);

/// The macros that make variables, in Symbolics and SymPy.
fn statement(reader: &mut Reader) -> Result<bool> {
    if reader.s.take_any(&["@variables ", "@syms ", "@vars "]).is_none() {
        return Ok(false);
    }
    while !reader.at_statement_end() {
        reader.variable_name()?;
        reader.s.take(',');
    }
    Ok(true)
}

/// Takes a heading such as `2×3 Matrix{Num}:`, and gives its shape. Floats are printed rounded, so their heading is none.
fn heading(reader: &mut Reader) -> Result<Option<[usize; 2]>> {
    let (mut sizes, mut after) = (reader.s, reader.s);
    let Some(kind) =
        after.take_any(&["#×# Matrix{", "#×# Array{"]).and_then(|_| after.line().trim_end().strip_suffix("}:"))
    else {
        return Ok(None);
    };
    reader.s.at = after.at + kind.len() + 2;
    if ["Float", "Complex", "Real"].iter().any(|inexact| kind.contains(inexact)) {
        return after.fail("these entries are printed rounded; convert them to integers or fractions");
    }
    Ok(Some([sizes.count()?, sizes.expect('*').and_then(|()| sizes.count())?]))
}

/// Takes the type or the ring before a bracket.
fn element_type(reader: &mut Reader) -> bool {
    let mut after = reader.s;
    let is_type = |name| matches!(name, "R" | "ZZ" | "QQ" | "Int" | "Int64" | "BigInt");
    let found = after.name().is_some_and(|name| {
        reader.names.meaning(name).map_or(is_type(name), |meaning| matches!(meaning, Meaning::Ring(_)))
    });
    // R[:x] and R["x"] are rings.
    let opens = after.peek() == Some('[') && after.clone().take_any(&["[:", "[\""]).is_none();
    if found && opens {
        reader.names.rings.exact |= reader.s.clone().take_name(&["ZZ", "QQ"]).is_some();
        reader.s = after;
    }
    found && opens
}

fn body<'a>(reader: &mut Reader<'a>) -> Result<Option<Body<'a>>> {
    element_type(reader);
    match reader.s.peek() {
        Some('[') if reader.at_nested_list() || reader.at_commas() => reader.list_body(),
        // A column is a vector too, which sizes may arrange.
        Some('[') => reader
            .grid(CONCATENATION)
            .map(|m| Some(if m.cols() <= 1 && m.rows() <= 1 { Body::Flat(m) } else { Body::Rows(m) })),
        _ => Ok(None),
    }
}

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    let shape = sage::space(reader)?;
    if shape.is_some() || reader.s.take_call(&["matrix", "zero_matrix"], '(').is_some() {
        let mut call = reader.call(body, &[])?;
        call.sizes.extend(shape.into_iter().flatten());
        let has_entries = call.body.is_some() != start.rest().starts_with("zero_matrix");
        let is_known = call.has_ring || shape.is_some() || !matches!(call.body, Some(Body::Flat(_)));
        if !has_entries || !is_known || !matches!(call.sizes.len(), 0 | 2) {
            return start.fail("Nemo's matrices have a ring, entries, and both sizes or none");
        }
        return call.matrix(reader, Lone::Both, Flat::Column).map(Some);
    }
    if let Some(shape) = heading(reader)? {
        let table = reader.table_of_blanks()?;
        return Body::Rows(table).shaped(reader.field()?, shape, start).map(Some);
    }
    if start.peek() == Some('[') && reader.at_concatenation() && !reader.at_commas() {
        return reader.concatenation().map(Some);
    }
    if element_type(reader) || (start.peek() == Some('[') && !reader.at_nested_list() && !reader.at_printed_rows()) {
        return reader.grid(CONCATENATION).map(Some);
    }
    reader.printed_rows()
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((p, rows, cols), name) = (out.sizes(), out.name);
    out.keys(["#", ""])?;
    out.style = Style { fraction: ["", "//", ""], ratio: ["", "//", ""], ..Style::PLAIN };
    let field = if p == "0" { "QQ".into() } else { format!("GF(ZZ({p}))") };
    writeln!(out, "using Nemo\nR, {name} = polynomial_ring({field}, :{name})")?;
    if let Some(extension) = out.extension() {
        let (generator, polynomial) = (extension.generator, out.defining_polynomial(extension, name)?);
        writeln!(
            out,
            "K, {generator} = finite_field({polynomial}, \"{generator}\")\nR, {name} = polynomial_ring(K, :{name})"
        )?;
    }
    out.denominator(["den = ", "\n"])?;
    if out.is_empty() {
        return writeln!(out, "M = zero_matrix(R, {rows}, {cols})");
    }
    out.rows([&format!("M = matrix({}, {rows}, {cols}, [", out.ring("fraction_field(R)")), ",\n  ", "])\n"], COMMAS)
}
