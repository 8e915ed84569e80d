//! Magma: `Matrix(R, …)`, a list coerced into a space of matrices, and the rows that it prints.

use std::io::Write;

use super::BASE;
use crate::Result;
use crate::io::Format;
use crate::io::print::{COMMAS, Printer};
use crate::io::text::{BlockEntry, Body, Dialect, Flat, Found, Lone, Operators, Places, Reader, Ring, Syntax};

pub const DIALECT: Dialect = Dialect {
    format: Format::Magma,
    syntax: Syntax::SLASHES.union(Syntax::SLASH_STAR).union(Syntax::SHORT_PROMPTS).union(Syntax::COERCIONS),
    prompts: &["> "],
    assignments: &[":="],
    setup: &["clear"],
    generators: &["<"],
    transpose_calls: &["Transpose"],
    operators: Operators::ALGEBRA.union(Operators::OVER_LINES),
    identities: &["IdentityMatrix"],
    first_index: Some(1),
    matrix,
    reserved: "M R den Matrix adj and assert assigned break by case cat catch clear cmpeq cmpne continue declare \
        default delete diff div do elif else end eq error eval exists exit false for forall forward fprintf \
        freeze function ge gt if iload import in intrinsic is join le load local lt meet ne not notadj notin \
        notsubset or print printf procedure quit random read readi repeat require requirege requirerange \
        restore return save sdiff select subset then time to true try until vprint vprintf vtime when where \
        while xor",
    write,
    ..BASE
};

/// A list of entries, of rows, or of triples `<i, j, entry>`.
fn body<'a>(reader: &mut Reader<'a>) -> Result<Option<Body<'a>>> {
    let mut inside = reader.s;
    if !(inside.take('[') && inside.eat('<')) {
        return reader.list_body();
    }
    reader.s.bump();
    let mut places = Places::new(reader.s, 1);
    while !reader.s.eat(']') {
        let start = reader.s;
        places.push(reader.place(['<', ','])?, start)?;
        reader.entry(&mut places.entries.store)?;
        reader.s.expect('>')?;
        if !reader.s.eat(',') && reader.s.peek() != Some(']') {
            return reader.s.expected("',' or ']'");
        }
    }
    Ok(Some(Body::Places(places)))
}

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    let matrix =
        match reader.s.take_call(&["Matrix", "SparseMatrix", "BlockMatrix", "HorizontalJoin", "VerticalJoin"], '(') {
            Some("Matrix" | "SparseMatrix") => reader.call(body, &[])?.matrix(reader, Lone::Cols, Flat::Row)?,
            Some("BlockMatrix") => reader.block_call()?,
            Some(join) => {
                let first = reader.block()?;
                let second = reader.s.expect(',').and_then(|()| reader.block())?;
                reader.s.expect(')')?;
                BlockEntry::join(
                    if join == "HorizontalJoin" { vec![vec![first, second]] } else { vec![vec![first], vec![second]] },
                    start,
                )?
            }
            None if reader.at_nested_list() => return reader.list_of_rows(),
            None if reader.s.peek() == Some('[') && !reader.assigned => return reader.printed_rows(),
            None => return coerced(reader),
        };
    Ok(Some(matrix))
}

/// `RMatrixSpace(R, 2, 3) ! [...]`, or one of the special matrices.
fn coerced(reader: &mut Reader) -> Found {
    let start = reader.s;
    if let Some(Ring { shape: Some(shape), .. }) = reader.ring()?
        && reader.s.eat('!')
    {
        reader.s.blanks();
        return Body::from(reader.list()?).shaped(reader.field()?, shape, start).map(Some);
    }
    reader.s = start;
    reader.special_matrix(["ZeroMatrix", "DiagonalMatrix"])
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((p, rows, cols), name) = (out.sizes(), out.name);
    out.keys(["//", ""])?;
    writeln!(
        out,
        "R<{name}> := PolynomialRing({});",
        if p == "0" { "Rationals()".into() } else { format!("GF({p})") }
    )?;
    if let Some(extension) = out.extension() {
        let (generator, polynomial) = (extension.generator, out.defining_polynomial(extension, name)?);
        writeln!(out, "K<{generator}> := ext<GF({p}) | {polynomial}>;\nR<{name}> := PolynomialRing(K);")?;
    }
    out.denominator(["den := ", ";\n"])?;
    write!(out, "M := Matrix({}, {rows}, {cols}, [", out.ring("FieldOfFractions(R)"))?;
    if out.is_empty() { writeln!(out, "]);") } else { out.rows(["", ",\n  ", "]);\n"], COMMAS) }
}
