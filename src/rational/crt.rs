//! Chinese remaindering for any number of primes.
//!
//! With M their product, an integer is Σ yᵢ·M/pᵢ less a multiple of M, where yᵢ is its residue over M/pᵢ modulo pᵢ. A few
//! primes have that sum as inner products with a table, and a tree joins such groups.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use polmat_kernels::Multiplier;

use super::budget::{ensure_room, pace};
use super::cost::recombination_time;
use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use super::primes::{self, Primes};
use super::request::Request;
use super::residue::Reducer;
use super::tree::{GROUP, ProductTree, pays_to_descend, shortened};
use crate::domain::interface::Engine;
use crate::runtime::limits::scratch;
use crate::runtime::parallel;
use crate::{Field, PolyMatrix, Result};

/// For some different primes below 2^50.
pub(super) struct Crt<'a> {
    fields: &'a [Field],
    tree: ProductTree,
    inverses: Vec<u64>,
    reciprocals: Vec<f64>,
}

/// Gives the integers of least magnitude that are a fixed multiple of some residues. One within a hair of M/2 may come with
/// either sign.
#[derive(Clone)]
pub(super) struct Recombiner<'a> {
    crt: &'a Crt<'a>,
    weights: Vec<Multiplier>,
    y: Vec<u64>,
}

impl<'a> Crt<'a> {
    pub fn new(fields: &'a [Field]) -> Result<Self> {
        // The tables have a word for each pair of primes in a group, and each level of the tree one for each prime.
        ensure_room(GROUP + usize::BITS as usize / 2, 64 * fields.len())?;
        let (tree, mut inverses) = (ProductTree::new(fields)?, Vec::new());
        tree.invert(fields, &UBig::ONE, &mut inverses)?;
        let reciprocals = fields.iter().map(|field| 1.0 / field.modulus() as f64).collect();
        Ok(Self { fields, tree, inverses, reciprocals })
    }

    pub fn modulus(&self) -> &UBig {
        &self.tree.product
    }

    pub fn times(&self, factor: &UBig) -> Result<Recombiner<'_>> {
        let mut weights = Vec::with_capacity(self.fields.len());
        let mut add_weights = |factor: &IBig, fields: &[Field]| {
            fields.iter().try_for_each(|&field| {
                let weight = field.0.mul(self.inverses[weights.len()], Reducer::new(field).of(factor));
                weights.push(field.0.multiplier(weight));
                pace(factor.bit_len())
            })
        };
        if pays_to_descend(factor.as_words().len(), self.fields.len()) {
            self.tree.descend(self.fields, factor.as_ibig(), &shortened, &mut add_weights)?;
        } else {
            add_weights(factor.as_ibig(), self.fields)?;
        }
        Ok(Recombiner { crt: self, weights, y: vec![0; self.fields.len()] })
    }

    /// The matrix of the entries that `part` makes of some columns of each row, unless it fails for one. `image` has their lengths.
    ///
    /// The threads share the parts, or else the coefficients of each entry if there are few long ones.
    pub fn matrix(
        &self,
        image: &PolyMatrix,
        part: impl Fn(usize, Range<usize>) -> Result<Option<Vec<QPoly>>> + Sync,
    ) -> Result<Option<QMatrix>> {
        let (rows, cols) = (image.rows(), image.cols());
        let nanoseconds = (image.size() as f64 * recombination_time(self.fields.len())) as usize;
        let threads = parallel::few_tasks(image.size(), nanoseconds);
        let is_shared = image.size() >= threads * image.len();
        let width = cols.div_ceil(if is_shared && threads > 1 { (4 * threads).div_ceil(rows) } else { 1 }).max(1);
        let per_row = cols.div_ceil(width);
        let parts = parallel::map(rows * per_row, if is_shared { nanoseconds } else { 0 }, |index| {
            let first = index % per_row * width;
            part(index / per_row, first..cols.min(first + width))
        })?;
        let parts: Option<Vec<Vec<QPoly>>> = parts.into_iter().collect();
        let whole = |parts: Vec<Vec<QPoly>>| {
            QMatrix::build([rows, cols], |i, j| parts[i * per_row + j / width][j % width].clone())
        };
        parts.map(whole).transpose()
    }
}

impl Recombiner<'_> {
    #[inline]
    pub fn integer(&mut self, residues: impl Iterator<Item = u64>) -> Result<IBig> {
        let (Crt { fields, tree, reciprocals, .. }, mut quotient) = (self.crt, 0.5);
        for (i, residue) in residues.enumerate() {
            self.y[i] = fields[i].0.mul_by(residue, self.weights[i]);
            quotient += self.y[i] as i64 as f64 * reciprocals[i];
        }
        let (quotient, prime) = (quotient as i64, |i: usize| i128::from(fields[i].modulus()));
        Ok(match self.y[..] {
            [y] => (y as i64 - quotient * prime(0) as i64).into(),
            [y, z] => (i128::from(y) * prime(1) + (i128::from(z) - i128::from(quotient) * prime(1)) * prime(0)).into(),
            _ if quotient == 0 && self.y.iter().all(|&y| y == 0) => IBig::ZERO,
            _ => tree.sum(&self.y, quotient as u64)?,
        })
    }

    /// The coefficients of one entry of some images.
    pub fn entry(&mut self, engine: Engine, images: &[PolyMatrix], i: usize, j: usize) -> Result<Vec<IBig>> {
        if let [image] = images {
            let (p, weight) = (self.crt.fields[0].0, self.weights[0]);
            return Ok(image
                .at(i, j)
                .iter()
                .map(|residue| centered(p.get(), p.mul_by(residue, weight)).into())
                .collect());
        }
        let entries: Vec<_> = images.iter().map(|image| image.at(i, j)).collect();
        let len = entries.iter().map(|entry| entry.len()).max().unwrap_or(0);
        let of_powers = |recombiner: &mut Self, powers: Range<usize>| {
            collect_exactly(powers.map(|power| {
                if power % 256 == 0 || images.len() > GROUP {
                    engine.check()?;
                }
                recombiner.integer(entries.iter().map(|entry| entry.get(power)))
            }))
        };
        let nanoseconds = len as f64 * recombination_time(images.len());
        let size = len.div_ceil(engine.tasks(len, nanoseconds));
        if size == len {
            return of_powers(self, 0..len);
        }
        let part = |index: usize| of_powers(&mut self.clone(), index * size..len.min((index + 1) * size));
        Ok(parallel::map(len.div_ceil(size), nanoseconds as usize, part)?.into_iter().flatten().collect())
    }
}

/// The integer of least magnitude with this residue.
#[inline]
fn centered(p: u64, residue: u64) -> i64 {
    residue as i64 - (p as i64 & ((p / 2) as i64 - residue as i64) >> 63)
}

/// The integer matrix of least magnitude with this image, in flat words.
fn centered_matrix(engine: Engine, image: &PolyMatrix) -> Result<QMatrix> {
    let (p, shape @ [rows, cols], len) = (image.field().modulus(), [image.rows(), image.cols()], image.len().max(1));
    let mut words = scratch([rows, cols, len])?;
    engine.each_block(&mut words, cols * len, (rows * cols * len) as f64, |first, block| {
        for (i, row) in (first..).zip(block.chunks_exact_mut(cols * len)) {
            image.copy_row(i, 0, len, row);
            cast_slice_mut::<u64, i64>(row).iter_mut().for_each(|x| *x = centered(p, *x as u64));
        }
        Ok(())
    })?;
    QMatrix::of_words(shape, len, words)
}

/// The integer matrix with coefficients below 2^bound whose images a request gives, over a denominator for each entry if there
/// are any.
pub(super) fn within_bound(
    engine: Engine,
    request: &Request,
    bound: f64,
    denominator: Denominators,
) -> Result<QMatrix> {
    continued(engine, request, None, bound, denominator)
}

/// The denominator of each entry of a matrix, unless all are 1.
type Denominators<'a> = Option<&'a (dyn Fn(usize, usize) -> UBig + Sync)>;

/// Like [`within_bound`], for a caller that may have the image modulo the first prime already.
pub(super) fn continued(
    engine: Engine,
    request: &Request,
    first: Option<PolyMatrix>,
    bound: f64,
    denominator: Denominators,
) -> Result<QMatrix> {
    let (mut primes, mut images) = (Primes::new(engine, request), Vec::from_iter(first));
    let mut fields = if images.is_empty() { Vec::new() } else { vec![primes.next(1)?] };
    // One more bit holds the sign.
    let mut missing = bound + 1.0 - fields.first().map_or(0.0, |&field| primes::bits(field));
    while !primes::exceed(0.0, missing) {
        let more = primes.exceeding(missing)?;
        for (&field, image) in more.iter().zip(primes.map(engine, &more)?) {
            let Some(image) = image else { continue };
            missing -= primes::bits(field);
            fields.push(field);
            images.extend(image.parts);
        }
    }
    if let ([image], None) = (&images[..], denominator)
        && image.size() > 0
        && 2 * image.size() >= image.rows() * image.cols() * image.len()
    {
        return centered_matrix(engine, image);
    }
    ensure_room(images[0].size(), bound as usize)?;
    let crt = Crt::new(&fields)?;
    let matrix = crt.matrix(&images[0], |i, cols| {
        let (mut recombiner, below) = (crt.times(&UBig::ONE)?, |j| denominator.map_or(UBig::ONE, |of| of(i, j)));
        collect_exactly(cols.map(|j| QPoly::new(recombiner.entry(engine, &images, i, j)?, below(j)))).map(Some)
    })?;
    Ok(matrix.expect("each part is given"))
}
