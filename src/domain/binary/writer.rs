//! From the sums of a product to its coefficients.

use std::ops::{BitXor, Shr};
use std::sync::Arc;

use polmat_kernels::{BinaryModulus, Bits, Buffer, CARRYLESS_SLACK, Carryless, CarrylessProduct, Cell};
use polmat_kernels::{Coefficients, CoefficientsMut, Dims, by_width, low_bits};

use super::domain::BinaryDomain;
use super::embedding::Embedding;
use super::linear::LinearMap;
use super::packing::{Kind, Layout, Packing};
use crate::Result;
use crate::runtime::limits::scratch;

/// The sums of some entries, as the first columns of a table.
#[derive(Clone, Copy)]
pub(super) struct Sums<'a> {
    /// The low word of each, and for digits of 64 bits the high one.
    pub low: &'a [u64],
    pub high: &'a [u64],
    /// The words from one row to the next.
    pub step: usize,
}

/// How the sums are reduced to coefficients.
enum Reduction<'a> {
    /// Over GF(2) they are only joined, in this room.
    Bits(Buffer),
    /// Up to GF(2^32), the product by t^m is tabulated.
    Tables(Arc<LinearMap<u64>>),
    /// Beyond that it is a carry-less product, in this room.
    Carryless(&'a BinaryModulus, Buffer),
    Embedded(Arc<Embedding>),
}

/// Turns sums into coefficients. Each thread has its own.
pub(super) struct Writer<'a> {
    domain: &'a BinaryDomain,
    layout: &'a Layout,
    reduction: Reduction<'a>,
}

impl<'a> Writer<'a> {
    /// For up to so many entries at a time.
    #[inline]
    pub fn new(domain: &'a BinaryDomain, layout: &'a Layout, entries: usize) -> Result<Self> {
        let len = layout.window.len();
        let reduction = match domain.modulus() {
            None => Reduction::Bits(scratch([len / 64 + 4])?),
            _ if layout.packing.kind == Kind::Embedded => Reduction::Embedded(domain.embedding()),
            Some(modulus) if modulus.degree() <= 32 => Reduction::Tables(domain.times_top_power()),
            Some(modulus) => {
                Reduction::Carryless(modulus, scratch([2, entries * len * modulus.words() + CARRYLESS_SLACK])?)
            }
        };
        Ok(Self { domain, layout, reduction })
    }

    /// Fills the cells of some entries of an [`Output`](super::output::Output).
    pub fn write(&mut self, sums: Sums, mut out: CoefficientsMut) {
        let (layout, degree, Sums { low, high, step }) = (self.layout, self.domain.degree(), sums);
        let mask = low_bits(degree.min(64));
        match &mut self.reduction {
            Reduction::Bits(room) => write_bits(layout, sums, room, out.words()),
            Reduction::Carryless(modulus, room) => write_long(self.domain.carryless, modulus, layout, sums, room, out),
            Reduction::Tables(times_top) => by_width!(out.width(), C => {
                let reduce = |slots: u64| slots & mask ^ times_top.of(slots >> degree & mask >> 1, size_of::<C>());
                if layout.packing.kind == Kind::Continuous {
                    write_continuous(layout, sums, reduce, out.cells::<C>());
                } else if layout.packing.bits == 32 {
                    write_slots(layout, step, |place| low[place], reduce, out.cells::<C>());
                } else {
                    let sum = |place: usize| u128::from(high[place]) << 64 | u128::from(low[place]);
                    write_slots(layout, step, sum, |slots| reduce(slots as u64), out.cells::<C>());
                }
            }),
            Reduction::Embedded(embedding) => match &**embedding {
                Embedding::Subfield { back, .. } => by_width!(out.width(), C => {
                    write_slots(layout, step, |place| back.of(low[place], 8), |slots| slots & mask, out.cells::<C>());
                }),
                Embedding::Quadratic { back, .. } => write_quadratic(layout, sums, back, out.words()),
            },
        }
    }
}

fn write_bits(layout: &Layout, Sums { low, high, step }: Sums, room: &mut [u64], out: &mut [u64]) {
    let Layout { packing: Packing { bits, .. }, window, sums, is_correlation, .. } = layout;
    let first = window.start - sums.start * bits;
    let joined = &mut room[..(first + window.len()).div_ceil(64)];
    for (column, out) in out.chunks_exact_mut(window.len().div_ceil(64)).enumerate() {
        let (places, mut carry) = (layout.places(*is_correlation, column, step), 0);
        let sum =
            |words: &[u64], index: usize| if index < sums.len() { words[places.of(sums.start + index)] } else { 0 };
        for (index, word) in joined.iter_mut().enumerate() {
            (*word, carry) = if *bits == 64 {
                (carry ^ sum(low, index), sum(high, index))
            } else {
                (carry ^ sum(low, 2 * index) ^ sum(low, 2 * index + 1) << 32, sum(low, 2 * index + 1) >> 32)
            };
        }
        out.iter_mut()
            .zip(Bits::new(joined, first..first + window.len()).words())
            .for_each(|(slot, word)| *slot = word);
    }
}

/// For coefficients that fit a digit. `sum` gives the slots at a place of the table, and `reduce` the coefficient in the lowest slot.
#[inline(always)]
fn write_slots<C: Cell, Slots: Copy + Default + BitXor<Output = Slots> + Shr<usize, Output = Slots>>(
    layout: &Layout,
    step: usize,
    sum: impl Fn(usize) -> Slots,
    reduce: impl Fn(Slots) -> u64,
    out: &mut [C],
) {
    let Layout { packing: Packing { slot, group, .. }, ref window, ref sums, is_correlation, .. } = *layout;
    let (first, skipped) = (window.start / group, window.start % group);
    for (column, mut entry) in out.chunks_exact_mut(window.len()).enumerate() {
        let places = layout.places(is_correlation, column, step);
        let sum = |index: usize| if sums.contains(&index) { sum(places.of(index)) } else { Slots::default() };
        if group == 1 {
            (first..).zip(entry).for_each(|(index, cell)| *cell = C::cut(reduce(sum(index))));
            continue;
        }
        // The slots of a sum beyond a group belong to the next one.
        let (mut index, mut previous, mut skipped) = (first, sum(first.wrapping_sub(1)), skipped);
        while !entry.is_empty() {
            let (own, cells) =
                (sum(index), entry.split_off_mut(..entry.len().min(group - skipped)).expect("it is that long"));
            let mut slots = (own ^ previous >> (group * slot)) >> (skipped * slot);
            for cell in cells {
                (*cell, slots) = (C::cut(reduce(slots)), slots >> (slot % 64));
            }
            (index, previous, skipped) = (index + 1, own, 0);
        }
    }
}

#[inline(always)]
fn write_continuous<C: Cell>(
    layout: &Layout,
    Sums { low, step, .. }: Sums,
    reduce: impl Fn(u64) -> u64,
    out: &mut [C],
) {
    for (column, entry) in out.chunks_exact_mut(layout.window.len()).enumerate() {
        let places = layout.places(layout.is_correlation, column, step);
        let sum = |index: usize| if layout.sums.contains(&index) { low[places.of(index)] } else { 0 };
        for (index, cell) in layout.window.clone().zip(entry) {
            let (digit, shift) = (index * layout.packing.slot / 32, index * layout.packing.slot % 32);
            let bits = sum(digit.wrapping_sub(1)) >> 32 ^ sum(digit) ^ sum(digit + 1) << 32;
            *cell = C::cut(reduce(bits >> shift));
        }
    }
}

/// For GF(2^128), whose coefficients each have three sums over GF(2^64).
fn write_quadratic(layout: &Layout, Sums { low, step, .. }: Sums, back: &[LinearMap<u128>; 3], out: &mut [u64]) {
    for (column, entry) in out.as_chunks_mut().0.chunks_exact_mut(layout.window.len()).enumerate() {
        let places = layout.places(layout.is_correlation, column, step);
        let sum = |index: usize| if layout.sums.contains(&index) { low[places.of(index)] } else { 0 };
        for (index, words) in layout.window.clone().zip(entry) {
            let element = (0..3).fold(0, |element, power| element ^ back[power].of(sum(3 * index + power), 8));
            *words = [element as u64, (element >> 64) as u64];
        }
    }
}

/// Each coefficient is gathered as L + t^m·H. One product with the element t^m then reduces them all.
fn write_long(
    kernel: &dyn Carryless,
    modulus: &BinaryModulus,
    layout: &Layout,
    Sums { low, high, step }: Sums,
    room: &mut [u64],
    mut out: CoefficientsMut,
) {
    let Layout { packing: Packing { bits, stride, .. }, ref window, ref sums, is_correlation, .. } = *layout;
    let (degree, words) = (modulus.degree() as u32, modulus.words());
    let (lows, highs) = room.split_at_mut(room.len() / 2);
    let (size, mask) = (window.len() * words, u128::MAX >> (128 - degree));
    let entries = lows.chunks_exact_mut(size).zip(highs.chunks_exact_mut(size)).take(out.len() / window.len());
    for (column, (lows, highs)) in entries.enumerate() {
        let places = layout.places(is_correlation, column, step);
        let sum = |index: usize| match places.of(index) {
            _ if !sums.contains(&index) => 0,
            place if bits == 32 => u128::from(low[place]),
            place => u128::from(high[place]) << 64 | u128::from(low[place]),
        };
        for (index, (low, high)) in window.clone().zip(lows.chunks_exact_mut(words).zip(highs.chunks_exact_mut(words)))
        {
            let (mut below, mut above) = (0_u128, 0_u128);
            for piece in (0..stride).rev() {
                let (kept, passed) = if bits == 32 {
                    (below << 32, above << 32 | below >> 96)
                } else {
                    (below << 64, above << 64 | below >> 64)
                };
                (below, above) = (kept ^ sum(index * stride + piece), passed);
            }
            modulus.write(below & mask, low);
            modulus.write(below.unbounded_shr(degree) | above << (128 - degree), high);
        }
    }
    let mut factor = [0; 2];
    modulus.write(modulus.scaled(modulus.top_power()), &mut factor);
    let dims = Dims::new(1, 1, out.len());
    let job = CarrylessProduct { dims, left: &factor, left_stride: 0, right: highs, right_stride: 0, result_stride: 0 };
    kernel.add_product(modulus, &job, lows);
    out.copy_from(Coefficients::of_words(&lows[..dims.cols * words], out.width()));
}
