//! Coefficients that take 1, 2, 4 or 8 bytes each, as the modulus requires: a buffer of them, and its slices.
//!
//! A slice carries its width, so most code needs no type for it. Loops get their typed cells from [`by_width!`].

use std::borrow::Cow;
use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use bytemuck::{cast_slice, cast_slice_mut};

use crate::{Buffer, Cell, Modulus, OutOfMemory, Width};

/// A buffer of coefficients.
pub struct Packed {
    words: Buffer,
    len: usize,
    width: Width,
}

/// A slice of coefficients, aligned for its width.
#[derive(Clone, Copy)]
pub struct Coefficients<'a> {
    bytes: &'a [u8],
    width: Width,
}

/// A mutable slice of coefficients. Each number that is written must fit the width.
pub struct CoefficientsMut<'a> {
    bytes: &'a mut [u8],
    width: Width,
}

impl Packed {
    /// None.
    pub fn empty(width: Width) -> Self {
        Self { words: Buffer::default(), len: 0, width }
    }

    /// `len` of unspecified value.
    #[inline]
    pub fn scratch(width: Width, len: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { words: Buffer::scratch(width.words(len))?, len, width })
    }

    /// `len` of unspecified value, in a buffer that has room for them.
    #[inline]
    pub fn in_buffer(width: Width, words: Buffer, len: usize) -> Self {
        assert!(width.words(len) <= words.len());
        Self { words, len, width }
    }

    /// The first `len` words, which fit the width. Words of the full width stay in their buffer.
    pub fn from_words(width: Width, words: Buffer, len: usize) -> Result<Self, OutOfMemory> {
        if width == Width::Eight {
            return Ok(Self { words, len, width });
        }
        let mut packed = Self::scratch(width, len)?;
        packed.all_mut().copy_from(words[..len].into());
        Ok(packed)
    }

    /// All coefficients.
    #[inline(always)]
    pub fn all(&self) -> Coefficients<'_> {
        Coefficients { bytes: &cast_slice(&self.words)[..self.len << self.width as u32], width: self.width }
    }

    /// All coefficients, to be written.
    #[inline]
    pub fn all_mut(&mut self) -> CoefficientsMut<'_> {
        let bytes = &mut cast_slice_mut(&mut self.words)[..self.len << self.width as u32];
        CoefficientsMut { bytes, width: self.width }
    }
}

/// The bytes of a range of the coefficients in `size` bytes.
#[inline(always)]
fn byte_range(range: impl RangeBounds<usize>, size: usize, width: Width) -> Range<usize> {
    let place = |bound, past_included: usize, unbounded| match bound {
        Bound::Included(&index) => (index + past_included) << width as u32,
        Bound::Excluded(&index) => (index + 1 - past_included) << width as u32,
        Bound::Unbounded => unbounded,
    };
    place(range.start_bound(), 0, 0)..place(range.end_bound(), 1, size)
}

impl<'a> Coefficients<'a> {
    /// The size of each.
    #[inline(always)]
    pub fn width(self) -> Width {
        self.width
    }

    /// Their number.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.bytes.len() >> self.width as u32
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    /// Their memory.
    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// As the integers of their width.
    #[inline(always)]
    pub fn cells<C: Cell>(self) -> &'a [C] {
        assert!(self.width == C::WIDTH);
        cast_slice(self.bytes)
    }

    /// A range of them.
    #[inline(always)]
    pub fn slice(self, range: impl RangeBounds<usize>) -> Self {
        Self { bytes: &self.bytes[byte_range(range, self.bytes.len(), self.width)], ..self }
    }

    /// As much of a range as there is.
    #[inline(always)]
    pub fn within(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        self.slice(range.start.min(end)..end)
    }

    /// The coefficient of x^power, which is zero past the end.
    #[inline(always)]
    pub fn get(self, power: usize) -> u64 {
        by_width!(self.width, C => self.cells::<C>().get(power).map_or(0, |c| c.word()))
    }

    /// The last one, or zero.
    #[inline(always)]
    pub fn last(self) -> u64 {
        self.get(self.len().wrapping_sub(1))
    }

    /// Whether they are those of the polynomial 1, without trailing zeros.
    #[inline]
    pub fn is_one(self) -> bool {
        self.len() == 1 && self.get(0) == 1
    }

    /// Whether all are zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.bytes.iter().all(|&byte| byte == 0)
    }

    /// Without trailing zeros.
    #[inline(always)]
    pub fn trimmed(self) -> Self {
        let last = by_width!(self.width, C => self.cells::<C>().iter().rposition(|&c| c != 0));
        self.slice(..last.map_or(0, |last| last + 1))
    }

    /// From the constant term up.
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + Clone + 'a {
        (0..self.len()).map(move |power| self.get(power))
    }

    /// Adds their little-endian bytes to a list.
    #[inline]
    pub fn append_to(self, bytes: &mut Vec<u8>) {
        by_width!(self.width, C => bytes.extend(self.cells::<C>().iter().flat_map(|c| c.to_le_bytes())))
    }

    /// As words, which are a copy unless they are that already.
    pub fn to_words(self) -> Cow<'a, [u64]> {
        if self.width == Width::Eight {
            return Cow::Borrowed(self.cells());
        }
        by_width!(self.width, C => self.cells::<C>().iter().map(|c| c.word()).collect())
    }
}

impl<'a, C: Cell> From<&'a [C]> for Coefficients<'a> {
    #[inline(always)]
    fn from(cells: &'a [C]) -> Self {
        Self { bytes: cast_slice(cells), width: C::WIDTH }
    }
}

impl Default for Coefficients<'_> {
    fn default() -> Self {
        <&[u64]>::default().into()
    }
}

impl PartialEq for Coefficients<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if self.width == other.width { self.bytes == other.bytes } else { self.iter().eq(other.iter()) }
    }
}

impl fmt::Debug for Coefficients<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a> CoefficientsMut<'a> {
    /// To be read.
    #[inline(always)]
    pub fn read(&self) -> Coefficients<'_> {
        Coefficients { bytes: self.bytes, width: self.width }
    }

    /// The size of each.
    #[inline(always)]
    pub fn width(&self) -> Width {
        self.width
    }

    /// Their number.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.read().len()
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// As the integers of their width.
    #[inline(always)]
    pub fn cells<C: Cell>(&mut self) -> &mut [C] {
        assert!(self.width == C::WIDTH);
        cast_slice_mut(self.bytes)
    }

    /// A range of them.
    #[inline(always)]
    pub fn slice(&mut self, range: impl RangeBounds<usize>) -> CoefficientsMut<'_> {
        let range = byte_range(range, self.bytes.len(), self.width);
        CoefficientsMut { bytes: &mut self.bytes[range], width: self.width }
    }

    /// Splits off the first `count`.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Self {
        let first;
        (first, self.bytes) = std::mem::take(&mut self.bytes).split_at_mut(count << self.width as u32);
        Self { bytes: first, width: self.width }
    }

    /// In parts of `size`, of which the last may be shorter.
    #[inline]
    pub fn chunks(self, size: usize) -> impl ExactSizeIterator<Item = Self> {
        let width = self.width;
        self.bytes.chunks_mut(size.saturating_mul(width.bytes())).map(move |bytes| Self { bytes, width })
    }

    /// Sets all to zero.
    #[inline]
    pub fn clear(&mut self) {
        self.bytes.fill(0);
    }

    /// Writes one.
    #[inline(always)]
    pub fn set(&mut self, power: usize, word: u64) {
        by_width!(self.width, C => self.cells::<C>()[power] = C::cut(word))
    }

    /// Overwrites the first ones with `source`, which may have another width.
    #[inline(always)]
    pub fn copy_from(&mut self, source: Coefficients) {
        if self.width == source.width {
            self.bytes[..source.bytes.len()].copy_from_slice(source.bytes);
        } else if !source.is_empty() {
            self.convert(source);
        }
    }

    /// Overwrites the first ones with those that [`Coefficients::append_to`] has written, and returns the largest.
    pub fn copy_from_bytes(&mut self, bytes: &[u8]) -> u64 {
        by_width!(self.width, C => {
            let copy = |(cell, bytes): (&mut C, &[u8; size_of::<C>()])| {
                *cell = C::from_le_bytes(*bytes);
                *cell
            };
            self.cells().iter_mut().zip(bytes.as_chunks().0).map(copy).fold(0, C::max).word()
        })
    }

    fn convert(&mut self, source: Coefficients) {
        by_width!(self.width, C => by_width!(source.width, D => {
            let out = &mut self.cells::<C>()[..source.len()];
            out.iter_mut().zip(source.cells::<D>()).for_each(|(x, c)| *x = C::cut(c.word()));
        }))
    }

    /// Replaces each of the first ones by what `f` makes of it and of its partner in `other`, of the same width.
    #[inline(always)]
    pub fn combine(&mut self, other: Coefficients, f: impl Fn(u64, u64) -> u64) {
        by_width!(self.width, C => {
            let out = &mut self.cells::<C>()[..other.len()];
            out.iter_mut().zip(other.cells::<C>()).for_each(|(x, y)| *x = C::cut(f(x.word(), y.word())));
        })
    }

    /// Adds `other`, of the same width, to the first ones. All are below p.
    #[inline]
    pub fn add(&mut self, p: Modulus, other: Coefficients) {
        if self.width == Width::Eight {
            return self.combine(other, |x, y| p.add(x, y));
        }
        // In the cells' own arithmetic, which is vectorized: p − y is in [1, p], and the chosen result in [0, p).
        by_width!(self.width, C => {
            let (p, out) = (C::cut(p.get()), &mut self.cells::<C>()[..other.len()]);
            for (x, &y) in out.iter_mut().zip(other.cells::<C>()) {
                *x = if *x >= p - y { *x - (p - y) } else { *x + y };
            }
        })
    }
}

impl<'a, C: Cell> From<&'a mut [C]> for CoefficientsMut<'a> {
    #[inline(always)]
    fn from(cells: &'a mut [C]) -> Self {
        Self { bytes: cast_slice_mut(cells), width: C::WIDTH }
    }
}
