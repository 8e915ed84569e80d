//! What FLINT and PML print: a header such as `<2 x 3 matrix over Z/nZ[x]>`, and then the rows. FLINT writes an entry as
//! its length, its modulus and its coefficients, and PML as a polynomial.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::print::{Printer, joined, number};
use crate::io::text::{Body, Dialect, Found, Reader, Rows};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect { format: Format::Flint, matrix, write, ..BASE };

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    if reader.s.take_any(&["<# x #"]).is_none() {
        return Ok(None);
    }
    reader.s = start;
    let rows = reader.s.expect('<').and_then(|()| reader.s.count())?;
    let cols = reader.s.expect('x').and_then(|()| reader.s.count())?;
    let polynomial;
    if reader.s.take_any(&[" integer matrix mod ", " matrix over Z/"]).is_some() {
        if reader.s.take('n') {
            reader.names.rings.finite = true;
        } else {
            reader.modulus()?;
        }
        polynomial = reader.s.take_str("Z[");
    } else if let Some(ring) =
        reader.s.take_any(&[" matrix over Z[", " matrix over Q[", " integer matrix", " matrix over Q"])
    {
        (polynomial, reader.names.rings.exact) = (ring.ends_with('['), true);
    } else {
        return reader.s.expected("the rest of FLINT's header");
    }
    if polynomial {
        // The header may say x whatever the entries use.
        reader.names.vouched = reader.s.name();
        reader.s.expect(']')?;
    }
    reader.s.expect('>')?;
    reader.s.blanks();
    let entries = if reader.at_nested_list() {
        reader.list_of_rows()?
    } else if polynomial && reader.options.exact.is_none() && reader.s.clone().take_any(&["[# #"]).is_some() {
        Some(counted_rows(reader)?)
    } else if polynomial && reader.s.clone().take_any(&["[# #"]).is_some() {
        return reader.s.fail("entries with their length and modulus are read only over that prime field");
    } else {
        reader.printed_rows()?
    };
    let field = reader.field()?;
    Body::Rows(entries.map_or_else(|| PolyMatrix::zero_over(&field, 0, 0), Ok)?)
        .shaped(field, [rows, cols], start)
        .map(Some)
}

fn counted_rows(reader: &mut Reader) -> Result<PolyMatrix> {
    let mut rows = Rows::new(reader.s);
    while reader.s.clone().eat('[') {
        reader.s.eat('[');
        let start = reader.s;
        while !reader.s.eat(']') {
            let (len, field) = (reader.s.count()?, reader.modulus()?.ensure_prime()?);
            for power in 0..len {
                reader.s.blanks();
                rows.store.add(field, power, reader.s.number(field)?)?;
            }
            rows.store.close()?;
            if !reader.s.eat(',') && reader.s.peek() != Some(']') {
                return reader.s.expected(&format!("the end of an entry of length {len}"));
            }
        }
        rows.end_row(start)?;
    }
    rows.finish(reader.field()?)
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let (p, rows, cols) = out.sizes();
    if p == "0" {
        writeln!(out, "<{rows} x {cols} matrix over Q[x]>")?;
        out.variable = "x".into();
        return out.rows(["", "", "\n"], ["[", ", ", "]\n"]);
    }
    writeln!(out, "<{rows} x {cols} matrix over Z/nZ[x]>")?;
    out.rows_by(["", "", "\n"], ["[", ", ", "]\n"], |out, i, j| {
        let entry = out.matrix().at(i, j);
        write!(out, "{} {p}", entry.len())?;
        joined(out, [if entry.is_empty() { "" } else { "  " }, " ", ""], entry.iter(), number)
    })
}
