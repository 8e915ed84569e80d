//! Chinese remaindering for any number of primes.
//!
//! With M their product, an integer is Σ yᵢ·M/pᵢ less a multiple of M, where yᵢ is its residue over M/pᵢ modulo pᵢ. A few
//! primes have that sum as inner products with a table, and a tree joins such groups.

use std::hint::select_unpredictable;
use std::ops::Range;

use dashu_base::{BitTest, Sign};
use dashu_int::{IBig, UBig};
use polmat_kernels::Multiplier;

use super::budget::{ensure_room, pace};
use super::cost::recombination_time;
use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use super::primes::Primes;
use super::request::PrimeWork;
use super::residue::Reducer;
use crate::domain::interface::Engine;
use crate::runtime::parallel;
use crate::storage::fingerprint::Description;
use crate::{Field, PolyMatrix, Result};

/// The most primes with one table. Each has less than a word, so that a sum of theirs fits as many.
const GROUP: usize = 48;

struct ProductTree {
    product: UBig,
    count: usize,
    parts: Parts,
}

enum Parts {
    /// For each word, that of the product over each prime.
    Table(Vec<u64>),
    Halves(Box<[ProductTree; 2]>),
}

impl ProductTree {
    fn new(fields: &[Field]) -> Result<Self> {
        let count = fields.len();
        if count > GROUP {
            let halves = [Self::new(&fields[..count / 2])?, Self::new(&fields[count / 2..])?];
            pace(64 * count)?;
            let product = &halves[0].product * &halves[1].product;
            return Ok(Self { product, count, parts: Parts::Halves(halves.into()) });
        }
        let product = fields.iter().fold(UBig::ONE, |product, field| product * field.modulus());
        let mut table = vec![0; product.as_words().len() * count];
        for (i, field) in fields.iter().enumerate() {
            let others = &product / field.modulus();
            others.as_words().iter().enumerate().for_each(|(index, &word)| table[index * count + i] = word);
        }
        Ok(Self { product, count, parts: Parts::Table(table) })
    }

    /// Appends the inverse of M/p modulo each p. `outside` is the product of the other primes, modulo that of these.
    fn invert(&self, fields: &[Field], outside: &UBig, inverses: &mut Vec<u64>) -> Result<()> {
        let Parts::Halves(halves) = &self.parts else {
            inverses.extend(fields.iter().map(|&field| {
                let (p, others) = (field.0, fields.iter().filter(|&&other| other != field));
                p.inv(others.fold(outside % field.modulus(), |product, other| p.mul(product, other.modulus())))
            }));
            return Ok(());
        };
        let ([low, high], (first, second)) = (&**halves, fields.split_at(halves[0].count));
        for (own, other, fields) in [(low, high, first), (high, low, second)] {
            let product = pace(64 * self.count).map(|()| outside * &other.product)?;
            let outside = pace(64 * self.count).map(|()| product % &own.product)?;
            own.invert(fields, &outside, inverses)?;
        }
        Ok(())
    }

    /// Σ yᵢ·product/pᵢ.
    fn sum(&self, y: &[u64]) -> Result<UBig> {
        Ok(match &self.parts {
            Parts::Halves(halves) => {
                let ([low, high], (first, second)) = (&**halves, y.split_at(halves[0].count));
                let sums = [low.sum(first)?, high.sum(second)?];
                pace(64 * self.count)?;
                &sums[0] * &high.product + &sums[1] * &low.product
            }
            Parts::Table(table) => {
                // Each yᵢ is below 2^50, so a column and its carry stay below 2^121.
                let (mut words, mut carry, len) = ([0; GROUP + 1], 0, table.len() / y.len());
                for (word, column) in words.iter_mut().zip(table.chunks_exact(y.len())) {
                    carry += column.iter().zip(y).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum::<u128>();
                    (*word, carry) = (carry as u64, carry >> 64);
                }
                words[len] = carry as u64;
                UBig::from_words(&words[..=len])
            }
        })
    }
}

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
        let weight = |(&field, &inverse): (&Field, _)| {
            pace(factor.bit_len())?;
            let factor = if factor.is_one() { 1 } else { Reducer::new(field).of_words(factor.as_words()) };
            Ok(field.0.multiplier(field.0.mul(inverse, factor)))
        };
        let weights = collect_exactly(self.fields.iter().zip(&self.inverses).map(weight))?;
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
            _ => IBig::from(tree.sum(&self.y)?) - &tree.product * quotient as u64,
        })
    }

    /// The coefficients of one entry of some images.
    pub fn entry(&mut self, engine: Engine, images: &[PolyMatrix], i: usize, j: usize) -> Result<Vec<IBig>> {
        if let [image] = images {
            let (p, weight) = (self.crt.fields[0].0, self.weights[0]);
            let centered = |y: u64| {
                // Signs are mostly random, so a branch would be mispredicted.
                let is_negative = y > p.get() / 2;
                let magnitude = select_unpredictable(is_negative, p.get() - y, y);
                IBig::from_parts_const(
                    select_unpredictable(is_negative, Sign::Negative, Sign::Positive),
                    magnitude.into(),
                )
            };
            return Ok(image.at(i, j).iter().map(|residue| centered(p.mul_by(residue, weight))).collect());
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

/// The integer matrix with coefficients below 2^bound that has these images at the usable primes, over a denominator for
/// each entry. `subject` describes it.
pub(super) fn within_bound(
    engine: Engine,
    subject: Description,
    bound: f64,
    is_usable: impl Fn(Field) -> bool,
    image: &impl PrimeWork<Image = PolyMatrix>,
    denominator: impl Fn(usize, usize) -> UBig + Sync,
) -> Result<QMatrix> {
    let mut primes = Primes::new(engine, subject);
    // One more bit holds the sign.
    let fields = primes.exceeding(bound + 1.0, is_usable)?;
    let images = primes.map(engine, &fields, image)?;
    ensure_room(images[0].size(), bound as usize)?;
    let crt = Crt::new(&fields)?;
    let matrix = crt.matrix(&images[0], |i, cols| {
        let mut recombiner = crt.times(&UBig::ONE)?;
        collect_exactly(cols.map(|j| QPoly::new(recombiner.entry(engine, &images, i, j)?, denominator(i, j)))).map(Some)
    })?;
    Ok(matrix.expect("each part is given"))
}
