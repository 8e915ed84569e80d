//! The text formats, each with its reader and its writer.

mod flint;
mod julia;
mod latex;
mod macaulay2;
mod magma;
mod maple;
mod mathematica;
mod matlab;
mod maxima;
mod ntl;
mod pari;
mod plain;
mod sage;
mod singular;
mod sympy;
mod table;

use super::Format;
use super::text::{Dialect, Given, Operators, Read, Scanner, Syntax, recognize};
use crate::Result;

pub(super) use plain::DIALECT as PLAIN;

/// Where several read the same matrix, or fail at the same place, the first one speaks.
static DIALECTS: [Dialect; 16] = [
    plain::DIALECT,
    sage::DIALECT,
    magma::DIALECT,
    pari::DIALECT,
    maple::DIALECT,
    mathematica::DIALECT,
    sympy::DIALECT,
    ntl::DIALECT,
    flint::DIALECT,
    table::CSV,
    matlab::DIALECT,
    julia::DIALECT,
    macaulay2::DIALECT,
    singular::DIALECT,
    maxima::DIALECT,
    latex::DIALECT,
];

/// A dialect with nothing of its own.
const BASE: Dialect = Dialect {
    format: Format::Text,
    syntax: Syntax::PLAIN,
    prompts: &[],
    labels: &[],
    echoes: false,
    assignments: &["="],
    ends: ";",
    setup: &[],
    generators: &[],
    symbols: &[],
    transpose_calls: &[],
    transpose_suffixes: &[],
    operators: Operators::empty(),
    identities: &[],
    first_index: None,
    statement: |_| Ok(false),
    matrix: |_| Ok(None),
    postfix: |_, matrix| Ok(matrix),
    reserved: "",
    write: |_| Ok(()),
};

/// The matrices of a dialect, among the declarations, prompts and comments of several, as in a file that is put
/// together by hand.
fn mixed(dialect: Dialect) -> Dialect {
    Dialect {
        syntax: (dialect.syntax | Syntax::NOTES) - Syntax::SLASH_FRACTIONS,
        prompts: PLAIN.prompts,
        labels: PLAIN.labels,
        echoes: false,
        assignments: PLAIN.assignments,
        ends: PLAIN.ends,
        setup: &["from", "import", "with"],
        generators: &[".<", "<"],
        symbols: &["var", "polygen", "symbols", "Symbol"],
        first_index: None,
        statement: BASE.statement,
        ..dialect
    }
}

/// The dialect of a text format.
pub(super) fn of(format: Format) -> Option<&'static Dialect> {
    DIALECTS.iter().chain([&table::TSV]).find(|dialect| dialect.format == format)
}

pub(super) fn read(text: Scanner, options: Given) -> Result<Read> {
    use Format::*;
    let mixtures = [
        PLAIN,
        sage::DIALECT,
        magma::DIALECT,
        pari::DIALECT,
        maple::DIALECT,
        sympy::DIALECT,
        table::CSV,
        matlab::DIALECT,
    ]
    .map(mixed);
    let Some(&named) = options.format.and_then(of) else {
        return recognize(text, options, &[&DIALECTS, &mixtures], false);
    };
    match named.format {
        // Programs rely on these names to take any matrix in brackets.
        Text | Sage | Magma | Pari | Maple | Mathematica | Sympy | Ntl | Flint => {
            recognize(text, options, &[&[named], &DIALECTS, &mixtures], true)
        }
        Csv | Tsv => recognize(text, options, &[&[named], &[mixed(named)]], true),
        _ => recognize(text, options, &[&[named]], true),
    }
}
