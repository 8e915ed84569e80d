//! Maple: `Matrix(…)`, its angle brackets, and the matrices that it draws.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::equation::Spelling;
use crate::io::print::{BRACKETS, Printer};
use crate::io::text::{BlockEntry, Body, Dialect, Flat, Found, Lone, Operators, Reader, Rows, Syntax};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Maple,
    syntax: Syntax::HASH.union(Syntax::PAREN_STAR).union(Syntax::SHORT_PROMPTS),
    prompts: &["> "],
    echoes: true,
    assignments: &[":="],
    ends: ";:",
    setup: &["restart", "with"],
    transpose_calls: &["Transpose", "transpose"],
    transpose_suffixes: &["^%T", "^+"],
    operators: Operators::LINEAR
        .union(Operators::DOT_PRODUCT)
        .union(Operators::POWERS)
        .union(Operators::SCALAR_SUMS)
        .union(Operators::OVER_LINES),
    identities: &["IdentityMatrix"],
    first_index: Some(1),
    matrix,
    reserved: "M den I Pi Matrix and assuming break by catch description do done elif else end error export fi \
        finally for from global if implies in intersect local minus module next not od option options or \
        proc quit read return save stop subset then to try union until use uses while xor true false \
        infinity",
    write,
    ..BASE
};

/// Other shapes, storages and fill values stand for entries that are not listed.
const OPTIONS: [(&str, &[&str]); 7] = [
    ("datatype", &[]),
    ("order", &[]),
    ("readonly", &[]),
    ("storage", &["rectangular", "sparse"]),
    ("shape", &["[]", "rectangular"]),
    ("fill", &["0"]),
    ("attributes", &["[]"]),
];

fn body<'a>(reader: &mut Reader<'a>) -> Result<Option<Body<'a>>> {
    if reader.at_named_blocks() {
        return reader.blocks(None).map(|matrix| Some(Body::Rows(matrix)));
    }
    if reader.s.peek() == Some('<') {
        return reader.nested(angles).map(|matrix| Some(Body::Rows(matrix)));
    }
    reader.list_or_dictionary('=', 1)
}

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    if reader.s.take_call(&["Matrix", "matrix", "array"], '(').is_some() {
        let call = reader.call(body, &OPTIONS)?;
        return if call.has_ring {
            start.fail("Maple's matrices have no ring")
        } else {
            call.matrix(reader, Lone::Both, Flat::Row).map(Some)
        };
    }
    match start.peek() {
        Some('<') => angles(reader).map(Some),
        _ if reader.at_nested_list() => reader.list_of_rows(),
        _ => reader.layout(),
    }
}

/// `<a, b; c, d>` lists rows, and `<a, b | c, d>` columns. Commas alone stack, and bars alone join.
fn angles(reader: &mut Reader) -> Result<PolyMatrix> {
    let start = reader.s;
    reader.s.expect('<')?;
    reader.s.blanks();
    if reader.s.peek() == Some('<') || reader.matrix_index(reader.s).is_some() {
        let (mut blocks, mut sign) = (vec![reader.block()?.into_matrix()], None);
        while !reader.s.eat('>') {
            let Some(next) = reader.s.take_any(&[",", "|"]).filter(|next| *sign.get_or_insert(*next) == *next) else {
                return reader.s.expected("the same sign between all blocks, or '>'");
            };
            sign = Some(next);
            blocks.push(reader.block()?.into_matrix());
        }
        let blocks = blocks.into_iter().map(BlockEntry::Matrix);
        return BlockEntry::join(
            if sign == Some("|") { vec![blocks.collect()] } else { blocks.map(|block| vec![block]).collect() },
            start,
        );
    }
    let (mut groups, mut sign) = (Rows::new(reader.s), None);
    loop {
        let group = reader.s;
        reader.row(&mut groups)?;
        groups.end_row(group)?;
        if reader.s.take('>') {
            let matrix = groups.finish(reader.field()?)?;
            return if sign == Some(";") { Ok(matrix) } else { matrix.transpose() };
        }
        if reader.s.take_any(&[";", "|"]).is_none_or(|next| *sign.get_or_insert(next) != next) {
            return reader.s.expected("the same sign between all groups, or '>'");
        }
    }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let (_, rows, cols) = out.sizes();
    out.keys(["#", ""])?;
    out.modulus_comment(["#", ""])?;
    out.variable_comment(["#", ""])?;
    out.denominator(["den := ", ":\n"])?;
    write!(out, "M := Matrix({rows}, {cols}")?;
    if out.is_empty() { writeln!(out, ");") } else { out.rows([", [", ",\n  ", "]);\n"], BRACKETS) }?;
    let spelling = Spelling { derivative: |f, x, order| format!("diff({f}({x}), {x}${order})"), ..Spelling::PLAIN };
    out.equation_statement(["#", ""], &spelling, |_, _| ["equation := ".into(), " = 0;".into()])
}
