//! Reading the operands.

use std::path::Path;

use polmat::front;
use polmat::front::field::AnyField;
use polmat::io::AnyDocument;

use crate::failure::{Failure, Result, input_name};
use crate::flags::Flags;

/// What an operation takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    Polynomials,
    /// Entries with denominators too.
    Fractions,
    /// The terms of one sequence.
    Terms,
}

/// Reads the operands. One that names no field takes that of the first.
pub fn load(paths: &[&Path], takes: Takes, flags: &Flags) -> Result<Vec<AnyDocument>> {
    let stdin = Path::new("-");
    if paths.iter().filter(|&&path| path == stdin).count() > 1 {
        return Err(Failure::input("only one operand can be standard input"));
    }
    let mut documents: Vec<AnyDocument> = Vec::new();
    for &path in paths {
        let generator = flags.generator().map(Into::into);
        let field = documents
            .first()
            .map(|first| AnyField { generator, ..AnyField::of(&first.matrix) })
            .or(flags.modulus.clone());
        let options = front::any::read_options(flags.from, flags.variable.as_deref());
        let options = field.iter().fold(options, |options, field| field.given_to(options));
        let options =
            flags.term_shape.into_iter().fold(options, |options, [rows, cols]| options.term_shape(rows, cols));
        let options = options.exact_decimals(flags.exact_decimals);
        let options = options.fractions(takes == Takes::Fractions).term_list(takes == Takes::Terms);
        let document = if path == stdin {
            AnyDocument::read_from(std::io::stdin().lock(), &options)
        } else {
            AnyDocument::load(path, &options)
        };
        documents.push(document.map_err(|error| Failure::reading(path, error))?);
    }
    Ok(documents)
}

/// Divides an operand by its denominator, or drops that, as the flags say. Without a flag it is dropped with a warning,
/// unless the operation `divides`.
pub fn settle_denominator(
    document: &mut AnyDocument,
    path: &Path,
    divides: bool,
    flags: &Flags,
    warn: &mut dyn FnMut(String),
) -> Result<()> {
    if flags.fractions || (divides && !flags.numerators) {
        document.matrix = document.to_fractions().map_err(|error| Failure::reading(path, error))?;
    } else if !flags.numerators && front::any::has_denominator(document) {
        warn(format!(
            "{} has a denominator, but only its numerators are used; give --fractions to divide by it, or --numerators",
            input_name(path)
        ));
    }
    document.denominator = None;
    Ok(())
}
