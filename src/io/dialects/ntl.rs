//! NTL's `Mat<zz_pX>`: rows of lists of coefficients, all between blanks.

use super::BASE;
use crate::io::Format;
use crate::io::print::Printer;
use crate::io::text::{Dialect, Found, Reader};

pub const DIALECT: Dialect = Dialect { format: Format::Ntl, matrix, write, ..BASE };

fn matrix(reader: &mut Reader) -> Found {
    let mut s = reader.s;
    if (0..3).all(|_| s.eat('[')) { reader.list_of_rows() } else { Ok(None) }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    out.rows_by(["[", "", "]\n"], ["[", " ", "]\n"], |out, i, j| out.coefficients(["[", " ", "]"], Some((i, j)), ""))?;
    // NTL stops reading at the last bracket.
    out.shape_comment(["#", ""])
}
