//! NTL's `Mat<zz_pX>`: rows of lists of coefficients, all between blanks.

use super::BASE;
use crate::io::Format;
use crate::io::print::{Marks, Printer, joined, number};
use crate::io::text::{Dialect, Found, Reader};

pub const DIALECT: Dialect = Dialect { format: Format::Ntl, matrix, write, ..BASE };

fn matrix(reader: &mut Reader) -> Found {
    let mut s = reader.s;
    if (0..3).all(|_| s.eat('[')) { reader.list_of_rows() } else { Ok(None) }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    const LIST: Marks = ["[", " ", "]"];
    out.rows_by(["[", "", "]\n"], ["[", " ", "]\n"], |out, i, j| match out.extension() {
        Some(extension) => {
            joined(out, LIST, (extension.elements)(Some((i, j))), |out, element| joined(out, LIST, element, number))
        }
        None => out.coefficients(LIST, Some((i, j)), ""),
    })?;
    // NTL stops reading at the last bracket.
    out.shape_comment(["#", ""])
}
