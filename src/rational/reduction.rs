//! The images of matrices over Q modulo primes.

use dashu_int::UBig;

use super::budget::pace;
use super::matrix::{Extent, QMatrix};
use super::poly::QPoly;
use super::residue::Reducer;
use super::tree::{ProductTree, pays_to_descend};
use crate::runtime::limits::{scratch, zeroed};
use crate::{Error, Field, PolyMatrix, Result};

/// Below this many coefficients, one thread reduces a dense matrix of short words in one loop.
const FEW_WORDS: usize = 1 << 17;

impl QMatrix {
    /// The image modulo a prime. It is an error if that divides a denominator.
    pub fn reduce(&self, field: Field) -> Result<PolyMatrix> {
        let p = field.modulus();
        self.image(field)?.ok_or_else(|| Error::InvalidArgument(format!("a denominator is zero modulo {p}")))
    }

    /// `None` if the prime divides a denominator.
    pub(crate) fn image(&self, field: Field) -> Result<Option<PolyMatrix>> {
        pace(64 * self.entries().len())?;
        let (p, reducer) = (field.0, Reducer::new(field));
        let (Extent { len, size, bits, is_integral }, count) = (self.extent(), self.entries().len());
        if is_integral && bits <= p.get().ilog2() as usize && 2 * size > count * len && size < FEW_WORDS {
            let mut words = zeroed([count, len])?;
            for (out, entry) in words.chunks_exact_mut(len).zip(self.entries()) {
                reducer.of_short_words(entry.words(), out);
            }
            return PolyMatrix::from_padded_words(field, self.shape(), len, words).map(Some);
        }
        let mut inverses = scratch([if is_integral { 0 } else { count }])?;
        inverses.iter_mut().zip(self.entries()).for_each(|(x, f)| *x = reducer.of_words(f.denominator().as_words()));
        if inverses.contains(&0) {
            return Ok(None);
        }
        if !inverses.is_empty() && field != Field::TWO {
            p.divide_by_each(1, &mut inverses, &mut scratch([count])?);
        }
        let fill = |i, j, out: &mut [u64]| {
            let entry = self.at(i, j);
            reducer.of_all(entry.numerators(), entry.bits(), out);
            if let Some(&inverse) = inverses.get(i * self.cols() + j).filter(|&&inverse| inverse != 1) {
                let factor = p.multiplier(inverse);
                out.iter_mut().for_each(|x| *x = p.mul_by(*x, factor));
            }
        };
        PolyMatrix::build(field, self.shape(), |i, j| self.at(i, j).len(), fill).map(Some)
    }
}

type Visitor<'a> = &'a mut dyn FnMut(&[QMatrix], &[Field]) -> Result<()>;

/// Calls `visit` on batches of some primes, in their order, with matrices that have the images of these modulo each prime of the
/// batch. Long coefficients go down a remainder tree, so that the time is nearly linear in their length.
pub(super) fn in_batches(matrices: &[QMatrix], fields: &[Field], visit: Visitor) -> Result<()> {
    let longest = || matrices.iter().flat_map(QMatrix::entries).map(QPoly::longest_words).max().unwrap_or(0);
    if !pays_to_descend(usize::MAX, fields.len()) || !pays_to_descend(longest(), fields.len()) {
        return visit(matrices, fields);
    }
    let shorten = |matrices: &Vec<QMatrix>, modulus: &UBig| {
        matrices.iter().map(|m| m.map(|_, entry| entry.congruent(modulus))).collect()
    };
    ProductTree::new(fields)?
        .descend(fields, &matrices.to_vec(), &shorten, &mut |matrices, fields| visit(matrices, fields))
}
