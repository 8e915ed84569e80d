//! Mathematica: lists in braces, and the forms that only show them.

use super::BASE;
use crate::io::Format;
use crate::io::equation::Spelling;
use crate::io::print::{BRACES, Printer};
use crate::io::text::{Dialect, Found, Operators, Reader, Syntax};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Mathematica,
    syntax: Syntax::PAREN_STAR.union(Syntax::BRACES),
    prompts: &["In[#]:="],
    labels: &["Out[#]=", "Out[#]//InputForm=", "Out[#]//MatrixForm="],
    echoes: true,
    assignments: &[":=", "="],
    setup: &["Clear", "ClearAll", "Remove"],
    transpose_calls: &["Transpose"],
    operators: Operators::LINEAR.union(Operators::DOT_PRODUCT).union(Operators::JUXTAPOSITION),
    identities: &["IdentityMatrix"],
    matrix,
    postfix,
    reserved: "M den I Pi E Infinity True False Null",
    write,
    ..BASE
};

const FORMS: [&str; 5] = ["MatrixForm", "InputForm", "TableForm", "TraditionalForm", "Expand"];

fn matrix(reader: &mut Reader) -> Found {
    if reader.s.take_call(&["PolynomialMod", "Mod"], '[').is_some() {
        return reader.reduced_matrix(']');
    }
    if reader.s.take_call(&FORMS, '[').is_some() {
        return reader.inner_matrix().and_then(|matrix| reader.s.expect(']').map(|()| Some(matrix)));
    }
    (reader.s.peek() == Some('{')).then(|| reader.list().map(|list| list.matrix)).transpose()
}

/// `// Transpose` and the forms, which apply to all that stands before them.
fn postfix(reader: &mut Reader, mut matrix: PolyMatrix) -> Result<PolyMatrix> {
    loop {
        let mut after = reader.s;
        after.line_blanks();
        let applies = after.take_str("//");
        after.blanks();
        if applies && after.take_name(DIALECT.transpose_calls).is_some() {
            matrix = matrix.transpose()?;
        } else if !applies || after.take_name(&FORMS).is_none() {
            return Ok(matrix);
        }
        reader.s = after;
    }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    const COMMENT: [&str; 2] = ["(*", " *)"];
    out.keys(COMMENT)?;
    out.modulus_comment(COMMENT)?;
    out.variable_comment(COMMENT)?;
    out.shape_comment(COMMENT)?;
    out.denominator(["den = ", ";\n"])?;
    out.rows(["{", ",\n ", "}\n"], BRACES)?;
    let spelling = Spelling {
        term: |name, index| format!("{name}[{index}]"),
        derivative: |f, x, order| format!("Derivative[{order}][{f}][{x}]"),
    };
    out.equation_statement(COMMENT, &spelling, |_, _| ["equation = ".into(), " == 0".into()])
}
