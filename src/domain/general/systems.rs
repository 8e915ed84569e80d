//! The residue systems of one field, from that for the shortest sums up. Each is made when it is first needed.

use std::sync::{Arc, OnceLock};

use dashu_base::BitTest;
use dashu_int::UBig;
use polmat_kernels::{
    AffineForm, Backend, CRT_SHARE, LongRecombination, Modulus, RESIDUE_BITS, crt_scale, digit_kernel,
};

use super::system::{Image, Recombination, ResidueSystem};
use crate::Field;
use crate::domain::word::arithmetic::Arithmetic;
use crate::storage::general::{Extension, GeneralField, Kind, LongPrime};

/// No sum has more terms, as its operands would take terabytes.
const MOST_TERMS: u64 = 1 << 40;
/// An extension of a small prime field is lifted to one of these primes. Each has many roots of unity, and is near the end of
/// a class of kernels.
const LIFTS: [u64; 4] = [12289, 7340033, 998244353, 18446744069414584321];
/// Of the primes below 2^30 that are 1 modulo 2^k, about 2^(this − k) are above 2^29.
const PRIME_SUPPLY: u32 = 25;

/// A residue system that may not have been made yet.
pub(super) struct Choice {
    /// The most products that it can sum.
    pub capacity: u64,
    /// The number of images, and the arithmetic of one.
    pub images: usize,
    pub arithmetic: Arc<Arithmetic>,
    pub digits: usize,
    system: OnceLock<ResidueSystem>,
}

pub(super) struct Systems {
    field: Arc<GeneralField>,
    /// For a long prime, all that its systems use.
    primes: Vec<Arc<Arithmetic>>,
    /// For an extension with enough points in its prime field, the system modulo that prime.
    own: Option<Choice>,
    /// By capacity.
    lifted: Vec<Choice>,
}

/// The primes that recover a sum of [`MOST_TERMS`] products modulo p, from the largest down. The fewer are needed, the more
/// roots of unity they have.
fn primes_for(p: &UBig) -> Vec<u64> {
    let bound = p.sqr() * (2 * MOST_TERMS);
    let step = 1 << (PRIME_SUPPLY - (bound.bit_len() / (RESIDUE_BITS as usize - 1)).next_power_of_two().ilog2());
    let (mut primes, mut product) = (Vec::new(), UBig::ONE);
    let candidates = (1..(1 << RESIDUE_BITS) / step).rev().map(|factor| factor * step + 1);
    for prime in candidates.filter(|&q| primal_check::miller_rabin(q)) {
        if product > bound {
            break;
        }
        primes.push(prime);
        product *= prime;
    }
    primes
}

fn chinese_system(backend: Backend, p: &LongPrime, primes: &[Arc<Arithmetic>]) -> ResidueSystem {
    let moduli: Vec<u64> = primes.iter().map(|prime| prime.field.modulus()).collect();
    let layout = LongRecombination::layout(moduli.len(), p.prime.bit_len());
    let (bits, product) = (layout.bits() as usize, moduli.iter().fold(UBig::ONE, |product, &q| product * q));
    let factors = moduli.iter().map(|&q| &product / q).chain([&p.prime - &product % &p.prime]);
    let weights: Vec<Vec<u64>> =
        factors.map(|factor| ((factor << (2 * bits)) % &p.prime).as_words().to_vec()).collect();
    let image = |(arithmetic, &q): (&Arc<Arithmetic>, _)| Image {
        arithmetic: arithmetic.clone(),
        point: Some(1 << bits),
        scale: crt_scale(&moduli, q),
    };
    let job = LongRecombination::new(layout.clone(), &moduli, p.words(), &weights);
    ResidueSystem {
        images: primes.iter().zip(&moduli).map(image).collect(),
        largest_digit: (1 << bits) - 1,
        zero: (0..layout.count()).map(|index| (&p.prime >> (index * bits)) % (1_u64 << bits)).collect(),
        recombination: Recombination::Chinese(job, p.words().to_vec()),
        layout,
        kernel: digit_kernel(backend),
        forms: Default::default(),
    }
}

/// The polynomials of degree at most `count` that interpolate at the points below `count`, and at infinity, which comes last.
fn lagrange_basis(q: Modulus, count: u64) -> Vec<Vec<u64>> {
    let mut all = vec![1];
    for point in 0..count {
        all.insert(0, 0);
        (1..all.len()).for_each(|k| all[k - 1] = q.sub(all[k - 1], q.mul(all[k], point)));
    }
    let of_point = |point: u64| {
        let (mut quotient, point) = (vec![0; all.len()], q.multiplier(point));
        (1..all.len()).rev().for_each(|k| quotient[k - 1] = q.add(all[k], q.mul_by(quotient[k], point)));
        let value = quotient.iter().rev().fold(0, |value, &c| q.add(q.mul_by(value, point), c));
        let scale = q.multiplier(q.inv(value));
        quotient.into_iter().map(|c| q.mul_by(c, scale)).collect()
    };
    (0..count).map(of_point).chain([all.clone()]).collect()
}

/// The map modulo q with these columns, for inputs below `bound`.
fn linear_map(q: Modulus, columns: &[Vec<u64>], bound: u64) -> Vec<AffineForm> {
    (0..columns[0].len())
        .map(|row| AffineForm::new(q, 0, columns.iter().map(|column| column[row]), bound - 1))
        .collect()
}

/// Toom's method modulo the characteristic, or modulo a prime above all coefficients of the product over the integers.
fn toom_system(extension: &Extension, arithmetic: &Arc<Arithmetic>) -> ResidueSystem {
    let (p, q, k) = (extension.p, arithmetic.field.0, extension.degree());
    let basis = lagrange_basis(q, 2 * k as u64 - 2);
    let maps = if p == q {
        vec![linear_map(p, &basis.into_iter().map(|poly| extension.remainder(poly)).collect::<Vec<_>>(), p.get())]
    } else {
        vec![linear_map(q, &basis, q.get()), linear_map(p, &extension.powers_of_generator(), q.get())]
    };
    let points = (0..2 * k as u64 - 2).map(Some).chain([None]);
    ResidueSystem {
        images: points.map(|point| Image { arithmetic: arithmetic.clone(), point, scale: 1 }).collect(),
        layout: extension.layout.clone(),
        largest_digit: p.get() - 1,
        zero: vec![p.get(); k],
        recombination: Recombination::Linear { maps, p },
        kernel: digit_kernel(arithmetic.backend),
        forms: Default::default(),
    }
}

impl Systems {
    pub fn new(backend: Backend, field: &Arc<GeneralField>) -> Self {
        let choice = |capacity, images, digits, arithmetic| Choice {
            capacity,
            images,
            arithmetic,
            digits,
            system: OnceLock::new(),
        };
        match &field.kind {
            Kind::Extension(extension) => {
                let (p, k) = (extension.p.get(), extension.degree());
                let of_prime =
                    |capacity, q| choice(capacity, 2 * k - 1, k, Arithmetic::of(backend, Field(Modulus::new(q))));
                // A negated digit can be p itself.
                let capacities = LIFTS.map(|q| (q - 1) / p / (p - 1) / k as u64);
                let has_points = p >= 2 * k as u64 - 2;
                // The longest lift is never faster than the field's own prime.
                let lifts = capacities.into_iter().zip(LIFTS).take(LIFTS.len() - usize::from(has_points));
                let lifted =
                    lifts.filter(|&(capacity, _)| capacity > 0).map(|(capacity, q)| of_prime(capacity, q)).collect();
                Self {
                    field: field.clone(),
                    primes: Vec::new(),
                    own: has_points.then(|| of_prime(u64::MAX, p)),
                    lifted,
                }
            }
            Kind::LongPrime(p) => {
                let (primes, mut product, mut lifted) =
                    (Arithmetic::of_each(backend, &primes_for(&p.prime)), UBig::ONE, Vec::new());
                for (count, prime) in (1..).zip(&primes) {
                    product *= prime.field.modulus();
                    let capacity = &product * (64.0 * CRT_SHARE) as u8 / (p.prime.sqr() * 64_u8);
                    if !capacity.is_zero() {
                        let digits = LongRecombination::layout(count, p.prime.bit_len()).count();
                        lifted.push(choice(u64::try_from(capacity).unwrap_or(u64::MAX), count, digits, prime.clone()));
                    }
                }
                Self { field: field.clone(), primes, own: None, lifted }
            }
        }
    }

    /// The systems that are worth trying for sums of so many products. There is at least one.
    pub fn choices(&self, terms: usize) -> impl Iterator<Item = &Choice> {
        let lifted = self.lifted.iter().find(|choice| choice.capacity >= (terms as u64).min(MOST_TERMS));
        self.own.iter().chain(lifted)
    }

    pub fn system<'a>(&self, choice: &'a Choice) -> &'a ResidueSystem {
        choice.system.get_or_init(|| match &self.field.kind {
            Kind::Extension(extension) => toom_system(extension, &choice.arithmetic),
            Kind::LongPrime(p) => chinese_system(choice.arithmetic.backend, p, &self.primes[..choice.images]),
        })
    }
}
