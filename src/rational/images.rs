//! The images of one matrix over Q, and the guess at it that they give.
//!
//! One random combination of each row is watched. Its reconstruction shows when there are enough primes, and gives the
//! denominator of the row. The coefficients then need only a multiplication, and only the primes that their numerators fill.

use std::ops::Range;

use dashu_base::BitTest;
use dashu_int::UBig;
use polmat_kernels::Coefficients;
use rand::{Rng, SeedableRng};

use super::budget::ensure_room;
use super::cost::reconstruction_time;
use super::crt::Crt;
use super::euclid::{Found, simplest};
use super::matrix::QMatrix;
use super::poly::QPoly;
use super::primes;
use crate::domain::interface::Engine;
use crate::runtime::parallel;
use crate::runtime::random::Random;
use crate::{Field, PolyMatrix, Result};

const WEIGHT_BITS: u32 = 12;
/// An integer that is this many bits below the modulus is taken to be no fraction.
const SETTLED: usize = 24;
/// How often the denominator of a row may prove to lack a factor.
const MAX_CORRECTIONS: usize = 16;

#[derive(Default)]
pub(super) struct Images {
    matrices: Vec<PolyMatrix>,
    /// For each image that has been watched, the combination of each row.
    combinations: Vec<Vec<u64>>,
    /// The row that was last found to need more primes.
    stuck: usize,
}

/// The combination of each row.
fn combinations(matrix: &PolyMatrix) -> Vec<u64> {
    let p = matrix.field().0;
    let of_entry = |(j, entry): (usize, Coefficients)| {
        let mut random = Random::seed_from_u64(j as u64);
        p.dot(entry.iter().map(|c| (c, 1 + (random.random::<u64>() >> (64 - WEIGHT_BITS)))))
    };
    matrix.scan_rows(|i| {
        let entries = matrix.entries(i, 0..matrix.cols()).enumerate().filter(|(_, entry)| !entry.is_empty());
        entries.map(of_entry).fold(0, |sum, part| p.add(sum, part))
    })
}

impl Images {
    pub fn push(&mut self, matrix: PolyMatrix) {
        self.matrices.push(matrix);
    }

    pub fn get(&self, index: usize) -> &PolyMatrix {
        &self.matrices[index]
    }

    /// The fraction of each row's combination, unless one needs more primes.
    pub fn watch(&mut self, engine: Engine, crt: &Crt) -> Result<Option<Vec<Found>>> {
        let new = &self.matrices[self.combinations.len()..];
        let nanoseconds = 2 * new.iter().map(PolyMatrix::size).sum::<usize>();
        self.combinations.extend(parallel::map(new.len(), nanoseconds, |k| Ok(combinations(&new[k])))?);
        let (rows, recombiner, mut found) = (self.matrices[0].rows(), crt.times(&UBig::ONE)?, Vec::new());
        let each = reconstruction_time(self.matrices.len());
        while found.len() < rows {
            // The row that was stuck most likely still is, so it goes alone.
            let (first, rest) = (self.stuck + found.len(), rows - found.len());
            let count = if found.is_empty() { 1 } else { engine.few_tasks(rest, rest as f64 * each) };
            let fractions = parallel::map(count, (count as f64 * each) as usize, |k| {
                let residues = self.combinations.iter().map(|of_rows| of_rows[(first + k) % rows]);
                simplest(engine, &recombiner.clone().integer(residues)?, crt.modulus())
            })?;
            if let Some(k) = fractions.iter().position(Option::is_none) {
                self.stuck = (first + k) % rows;
                return Ok(None);
            }
            found.extend(fractions.into_iter().flatten());
        }
        found.rotate_right(self.stuck);
        Ok(Some(found))
    }

    /// The matrix, from the primes that hold the numerators of [`Self::watch`] with this many bits to spare.
    pub fn guess(&self, engine: Engine, fields: &[Field], found: &[Found], spare: usize) -> Result<Option<QMatrix>> {
        let bits = found.iter().map(|row| row.numerator_bits).max().unwrap_or(0).saturating_add(spare);
        let count = bits.div_ceil(primes::BITS as usize - 1).min(fields.len());
        let (crt, images) = (Crt::new(&fields[..count])?, &self.matrices[..count]);
        ensure_room(images[0].size(), crt.modulus().bit_len())?;
        crt.matrix(&images[0], |i, cols| row(engine, &crt, images, i, cols, found[i].denominator.clone()))
    }
}

/// Some entries of a row, with a running denominator: a small factor may have cancelled in its combination.
fn row(
    engine: Engine,
    crt: &Crt,
    images: &[PolyMatrix],
    i: usize,
    cols: Range<usize>,
    mut denominator: UBig,
) -> Result<Option<Vec<QPoly>>> {
    let (mut recombiner, mut entries, mut corrections) = (crt.times(&denominator)?, Vec::new(), 0);
    while entries.len() < cols.len() {
        let numerators = recombiner.entry(engine, images, i, cols.start + entries.len())?;
        let Some(unsettled) = numerators.iter().find(|c| c.bit_len() + SETTLED > crt.modulus().bit_len()) else {
            entries.push(QPoly::new(numerators, denominator.clone())?);
            continue;
        };
        let missing = simplest(engine, unsettled, crt.modulus())?.filter(|_| corrections < MAX_CORRECTIONS);
        let Some(missing) = missing else { return Ok(None) };
        (denominator, corrections) = (denominator * missing.denominator, corrections + 1);
        recombiner = crt.times(&denominator)?;
    }
    Ok(Some(entries))
}
