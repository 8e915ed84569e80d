//! Binds the conversions of elements that are strings of digits to a back end.

use crate::convert::limbs::{self, Combination, LimbModulus};
use crate::convert::planes::{self, DigitLayout, Piece, Plane};
use crate::convert::residues::{self, AffineForm, LongRecombination, Planes};
use crate::simd::Simd;
use crate::{Backend, Coefficients, CoefficientsMut, Modulus, Span};

/// The conversions on one back end. Planes start on a vector, and `words` is [room](DigitLayout::word_planes).
pub trait DigitKernel: Send + Sync {
    /// Cuts at most a chunk of elements into digits. Those of missing elements are zero.
    fn unpack(&self, layout: &DigitLayout, elements: Coefficients, words: &mut [Plane], digits: &mut [Plane]);

    /// Joins digits into at most a chunk of elements. If a prime of several words is given, they are integers below twice
    /// that, and are reduced modulo it.
    fn pack(
        &self,
        layout: &DigitLayout,
        digits: &[Plane],
        prime: Option<&[u64]>,
        words: &mut [Plane],
        out: CoefficientsMut,
    );

    /// Fills coefficients of one cell each from whole vectors of words.
    fn narrow(&self, words: &[u64], out: CoefficientsMut);

    /// Writes pieces that follow each other as words. `out` has room for eight words more, which are overwritten.
    fn widen_pieces(&self, data: Coefficients, spans: &[Span], pieces: &[Piece], out: &mut [u64]);

    /// Adds planes of residues modulo p to others.
    fn add_planes(&self, p: Modulus, sums: &mut [Plane], terms: &[Plane]);

    /// Writes a plane of residues for each form, `stride` words apart.
    fn apply(&self, forms: &[AffineForm], input: Planes, out: &mut [u64], stride: usize);

    /// Writes the digits of integers from their scaled residues. With `adds`, it adds those that `digits` holds.
    fn recombine(&self, job: &LongRecombination, residues: Planes, adds: bool, digits: &mut [Plane]);

    /// Writes the limbs of a linear combination modulo p, as integers below 2p.
    fn combine(&self, p: &LimbModulus, job: &Combination, table: &mut [u64]);
}

impl<S: Simd> DigitKernel for S {
    fn unpack(&self, layout: &DigitLayout, elements: Coefficients, words: &mut [Plane], digits: &mut [Plane]) {
        planes::unpack(*self, layout, elements, words, digits);
    }

    fn pack(
        &self,
        layout: &DigitLayout,
        digits: &[Plane],
        prime: Option<&[u64]>,
        words: &mut [Plane],
        out: CoefficientsMut,
    ) {
        planes::pack(*self, layout, digits, prime, words, out);
    }

    fn narrow(&self, words: &[u64], out: CoefficientsMut) {
        planes::narrow(*self, words, out);
    }

    fn widen_pieces(&self, data: Coefficients, spans: &[Span], pieces: &[Piece], out: &mut [u64]) {
        planes::widen(*self, data, spans, pieces, out);
    }

    fn add_planes(&self, p: Modulus, sums: &mut [Plane], terms: &[Plane]) {
        planes::add(*self, p, sums, terms);
    }

    fn apply(&self, forms: &[AffineForm], input: Planes, out: &mut [u64], stride: usize) {
        residues::apply(*self, forms, input, out, stride);
    }

    fn recombine(&self, job: &LongRecombination, residues: Planes, adds: bool, digits: &mut [Plane]) {
        residues::recombine(*self, job, residues, adds, digits);
    }

    fn combine(&self, p: &LimbModulus, job: &Combination, table: &mut [u64]) {
        limbs::combine(*self, p, job, table);
    }
}

/// The conversions of a back end.
pub fn digit_kernel(backend: Backend) -> Box<dyn DigitKernel> {
    boxed_simd!(backend)
}
