//! The product tree of many primes, for Chinese remaindering and for the remainders of long integers.

use dashu_int::{IBig, UBig};

use super::budget::pace;
use crate::{Field, Result};

/// The most primes with one table. Each has less than a word, so that a sum of theirs fits as many.
pub(super) const GROUP: usize = 48;
/// Up to this many primes, dividing by their product first costs more than it saves.
const BATCH: usize = 256;

pub(super) struct ProductTree {
    pub product: UBig,
    count: usize,
    parts: Parts,
}

enum Parts {
    /// For each word, that of the product over each prime.
    Table(Vec<u64>),
    Halves(Box<[ProductTree; 2]>),
}

/// Whether an integer of so many words is better divided down a tree than reduced modulo each of so many primes.
pub(super) fn pays_to_descend(words: usize, primes: usize) -> bool {
    primes > BATCH && words > 2 * BATCH
}

/// An integer that is congruent to another modulo a third, and no longer than that.
pub(super) fn shortened(n: &IBig, modulus: &UBig) -> Result<IBig> {
    let words = n.as_sign_words().1.len();
    pace(64 * words).map(|()| if words > modulus.as_words().len() { n % modulus.as_ibig() } else { n.clone() })
}

impl ProductTree {
    pub fn new(fields: &[Field]) -> Result<Self> {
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

    /// Calls `visit` on batches of the primes, in their order, each with what `shorten` leaves of a value modulo their product.
    pub fn descend<T>(
        &self,
        fields: &[Field],
        value: &T,
        shorten: &dyn Fn(&T, &UBig) -> Result<T>,
        visit: &mut dyn FnMut(&T, &[Field]) -> Result<()>,
    ) -> Result<()> {
        let value = &shorten(value, &self.product)?;
        match &self.parts {
            Parts::Halves(halves) if self.count > BATCH => {
                let (first, second) = fields.split_at(halves[0].count);
                halves[0].descend(first, value, shorten, visit)?;
                halves[1].descend(second, value, shorten, visit)
            }
            _ => visit(value, fields),
        }
    }

    /// Appends the inverse of M/p modulo each p. `outside` is the product of the other primes, modulo that of these.
    pub fn invert(&self, fields: &[Field], outside: &UBig, inverses: &mut Vec<u64>) -> Result<()> {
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

    /// Σ yᵢ·product/pᵢ, less a multiple of the product. That multiple is at most the number of primes.
    pub fn sum(&self, y: &[u64], multiple: u64) -> Result<IBig> {
        match &self.parts {
            Parts::Halves(halves) => {
                let ([low, high], (first, second)) = (&**halves, y.split_at(halves[0].count));
                let sums = [low.sum(first, multiple)?, high.sum(second, 0)?];
                pace(64 * self.count)?;
                Ok(&sums[0] * &high.product + &sums[1] * &low.product)
            }
            Parts::Table(table) => {
                // Each yᵢ is below 2^50, so a column and its carry stay below 2^121 in magnitude.
                let (mut words, mut carry, product) = ([0; GROUP + 1], 0_i128, self.product.as_words());
                for ((word, column), &own) in words.iter_mut().zip(table.chunks_exact(y.len())).zip(product) {
                    let sum = column.iter().zip(y).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum::<u128>();
                    carry += sum as i128 - (u128::from(own) * u128::from(multiple)) as i128;
                    (*word, carry) = (carry as u64, carry >> 64);
                }
                let words = &mut words[..=product.len()];
                words[product.len()] = carry as u64;
                if carry < 0 {
                    negate(words);
                }
                Ok(IBig::from_sign_words((carry < 0).into(), words))
            }
        }
    }
}

/// Negates an integer in two's complement.
fn negate(words: &mut [u64]) {
    let mut carry = true;
    words.iter_mut().for_each(|word| (*word, carry) = (!*word).overflowing_add(carry.into()));
}
