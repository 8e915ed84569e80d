//! Residue systems: a sum of products in the field, as one such sum modulo a word-size prime for each *image*.
//!
//! The digits of an element are the coefficients of a polynomial, and each image is its value at a point modulo a prime. For
//! a long prime the point is the base of the digits, and the primes differ. For an extension of degree k there are 2k − 1
//! points, and one prime.

use std::sync::{Arc, OnceLock};

use polmat_kernels::{
    AffineForm, Buffer, CHUNK, Coefficients, CoefficientsMut, DigitKernel, DigitLayout, LongRecombination, Modulus,
    Plane, Planes,
};

use crate::Result;
use crate::domain::word::arithmetic::Arithmetic;
use crate::runtime::limits::{padded, scratch};

/// One ring homomorphism from the polynomials of digits.
pub(super) struct Image {
    pub arithmetic: Arc<Arithmetic>,
    /// `None` is infinity, where the value is the highest digit.
    pub point: Option<u64>,
    /// The factor that the images of a sum must carry for their recombination.
    pub scale: u64,
}

/// How the digits of a sum of products follow from its images.
pub(super) enum Recombination {
    /// For an extension of GF(p), one or two linear maps in turn.
    Linear { maps: Vec<Vec<AffineForm>>, p: Modulus },
    /// For a long prime, with its words.
    Chinese(LongRecombination, Vec<u64>),
}

/// The part that an element plays in a product.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Left,
    /// The images are those of the negative, on the left.
    NegatedLeft,
    Right,
}

pub(super) struct ResidueSystem {
    pub images: Vec<Image>,
    pub layout: DigitLayout,
    /// The greatest digit.
    pub largest_digit: u64,
    /// The digits of a representative of zero from which any element can be subtracted without going below zero.
    pub zero: Vec<u64>,
    pub recombination: Recombination,
    pub kernel: Box<dyn DigitKernel>,
    /// By [`Role`].
    pub forms: [OnceLock<Vec<AffineForm>>; 3],
}

/// The residues of a list of elements, with a row for each image. A row has room for whole chunks, and a vector more.
pub(super) struct Residues {
    words: Buffer,
    stride: usize,
}

impl Residues {
    pub fn row(&self, image: usize) -> &[u64] {
        &self.words[image * self.stride..][..self.stride]
    }

    pub fn row_mut(&mut self, image: usize) -> &mut [u64] {
        &mut self.words[image * self.stride..][..self.stride]
    }
}

/// Converts between elements and their residues. Each thread has its own.
pub(super) struct Converter<'a> {
    system: &'a ResidueSystem,
    room: Buffer,
}

impl Image {
    pub fn modulus(&self) -> Modulus {
        self.arithmetic.field.0
    }

    /// The factor of each of so many digits, times a scale.
    fn weights(&self, count: usize, scale: u64) -> Vec<u64> {
        let q = self.modulus();
        match self.point.map(|point| q.multiplier(point)) {
            Some(point) => std::iter::successors(Some(scale), |&x| Some(q.mul_by(x, point))).take(count).collect(),
            None => (1..=count).map(|place| if place == count { scale } else { 0 }).collect(),
        }
    }
}

impl ResidueSystem {
    fn forms(&self, role: Role) -> &[AffineForm] {
        let form = |image: &Image| {
            let (q, count) = (image.modulus(), self.layout.count());
            let (constant, scale) = match role {
                Role::Left => (0, 1),
                Role::NegatedLeft => (q.dot(self.zero.iter().copied().zip(image.weights(count, 1))), q.neg(1)),
                Role::Right => (0, image.scale),
            };
            AffineForm::new(q, constant, image.weights(count, scale).into_iter(), self.largest_digit)
        };
        self.forms[role as usize].get_or_init(|| self.images.iter().map(form).collect())
    }

    /// Room for the residues of so many elements.
    pub fn residues(&self, count: usize) -> Result<Residues> {
        let stride = padded(count.next_multiple_of(CHUNK) + 8);
        Ok(Residues { words: scratch([self.images.len(), stride])?, stride })
    }

    pub fn converter(&self) -> Result<Converter<'_>> {
        let planes = self.layout.word_planes() + 2 * self.layout.count() + self.images.len();
        Ok(Converter { system: self, room: scratch([planes, CHUNK])? })
    }
}

impl Converter<'_> {
    /// Planes for the words of a chunk, for its digits, and for other uses.
    fn planes(&mut self) -> [&mut [Plane]; 3] {
        let (words, rest) = self.room.as_chunks_mut().0.split_at_mut(self.system.layout.word_planes());
        let (digits, others) = rest.split_at_mut(self.system.layout.count());
        [words, digits, others]
    }

    /// Writes the residues of some elements.
    pub fn split(&mut self, role: Role, elements: Coefficients, out: &mut Residues) {
        let (ResidueSystem { layout, kernel, .. }, forms) = (self.system, self.system.forms(role));
        let [words, digits, _] = self.planes();
        for first in (0..elements.len()).step_by(CHUNK) {
            kernel.unpack(layout, elements.within(first..first + CHUNK), words, digits);
            kernel.apply(
                forms,
                Planes { words: digits.as_flattened(), stride: CHUNK },
                &mut out.words[first..],
                out.stride,
            );
        }
    }

    /// Writes the elements that are sums of products with these residues. With `adds`, it adds them to those in `out`.
    pub fn join(&mut self, residues: &Residues, adds: bool, out: CoefficientsMut) {
        let ResidueSystem { layout, kernel, recombination, .. } = self.system;
        let [words, digits, others] = self.planes();
        let (terms, between) = others.split_at_mut(layout.count());
        for (out, first) in out.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
            let mut input = Planes { words: &residues.words[first..], stride: residues.stride };
            if adds {
                kernel.unpack(layout, out.read(), words, digits);
            }
            match recombination {
                Recombination::Chinese(job, prime) => {
                    kernel.recombine(job, input, adds, digits);
                    kernel.pack(layout, digits, Some(prime), words, out);
                }
                Recombination::Linear { maps, p } => {
                    if let [first, _] = &maps[..] {
                        kernel.apply(first, input, between.as_flattened_mut(), CHUNK);
                        input = Planes { words: between.as_flattened(), stride: CHUNK };
                    }
                    kernel.apply(&maps[maps.len() - 1], input, terms.as_flattened_mut(), CHUNK);
                    if adds {
                        kernel.add_planes(*p, terms, digits);
                    }
                    kernel.pack(layout, terms, None, words, out);
                }
            }
        }
    }
}
