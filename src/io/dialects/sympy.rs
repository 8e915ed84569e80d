//! SymPy's matrices, as they are typed, printed and drawn, and NumPy's `array`.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::equation::Spelling;
use crate::io::print::{BRACKETS, Printer, Style};
use crate::io::text::{Body, Dialect, Flat, Found, Lone, MODULES, Operators, Reader, Syntax};
use crate::{EquationKind, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Sympy,
    syntax: Syntax::HASH.union(Syntax::DOTTED_PROMPTS).union(Syntax::COEFFICIENT_LISTS).union(Syntax::TUPLES),
    prompts: &[">>>", "In [#]:"],
    labels: &["Out[#]:"],
    setup: &["from", "import", "init_printing"],
    symbols: &["symbols", "Symbol", "var"],
    transpose_suffixes: &[".transpose()", ".T"],
    operators: Operators::RING.union(Operators::AT_PRODUCT).union(Operators::ZEROS_AND_ONES),
    identities: &["eye", "identity"],
    first_index: Some(0),
    matrix,
    reserved: "M R den Matrix Rational False None True and as assert async await break class continue def del elif \
        else except finally for from global if import in is lambda nonlocal not or pass raise return try \
        while with yield",
    write,
    ..BASE
};

const CLASSES: [&str; 7] = [
    "Matrix",
    "ImmutableMatrix",
    "MutableDenseMatrix",
    "ImmutableDenseMatrix",
    "SparseMatrix",
    "MutableSparseMatrix",
    "ImmutableSparseMatrix",
];

fn body<'a>(reader: &mut Reader<'a>) -> Result<Option<Body<'a>>> {
    reader.list_or_dictionary(':', 0)
}

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    let module = reader.s.take_any(&MODULES);
    let arrays: &[&str] = if module.is_some() { &["array", "matrix"] } else { &["array"] };
    let (call, flat) = if reader.s.take_call(&CLASSES, '(').is_some() {
        (reader.call(body, &[])?, Flat::Column)
    } else if reader.s.take_call(arrays, '(').is_some() {
        reader.has_arrays = true;
        (reader.call(Reader::list_body, &[("dtype", &[])])?, Flat::Row)
    } else if reader.s.take_call(&["DomainMatrix"], '(').is_some() {
        reader.s.blanks();
        let entries = Body::from(reader.list()?);
        let shape = reader.s.expect(',').and_then(|()| reader.place(['(', ')']))?;
        reader.s.expect(',').and_then(|()| reader.named_ring()).and_then(|_| reader.s.expect(')'))?;
        return entries.shaped(reader.field()?, shape, start).map(Some);
    } else {
        reader.s = start;
        return if reader.at_nested_list() { reader.list_of_rows() } else { reader.layout() };
    };
    if call.has_ring || call.sizes.len() == 1 {
        return start.fail("SymPy's matrices have no ring, and both sizes or none");
    }
    call.matrix(reader, Lone::Both, flat).map(Some)
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((p, rows, cols), name) = (out.sizes(), out.symbols(", "));
    out.style = Style { power: ["**", ""], fraction: ["Rational(", ", ", ")"], ..Style::GROUPED };
    out.keys(["#", ""])?;
    out.modulus_comment(["#", ""])?;
    let classes = if p == "0" { "Matrix, Rational" } else { "Matrix" };
    writeln!(out, "from sympy import {classes}, symbols\n{name} = symbols('{name}')")?;
    out.denominator(["den = ", "\n"])?;
    if out.is_empty() {
        return writeln!(out, "M = Matrix({rows}, {cols}, [])");
    }
    out.rows(["M = Matrix([", ",\n  ", "])\n"], BRACKETS)?;
    let spelling = Spelling { derivative: |f, x, order| format!("{f}({x}).diff({x}, {order})"), ..Spelling::PLAIN };
    out.equation_statement(["#", ""], &spelling, |kind, name| {
        let class = if kind == EquationKind::Algebraic { "Symbol" } else { "Function" };
        [format!("from sympy import Eq, {class}\n{name} = {class}('{name}')\nequation = Eq("), ", 0)".into()]
    })
}
