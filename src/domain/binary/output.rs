//! The room for the result of a product.

use polmat_kernels::{Buffer, CoefficientsMut, Packed, Span, Width};

use super::domain::BinaryDomain;
use super::packing::Layout;
use crate::runtime::limits::resident;
use crate::{PolyMatrix, Result};

/// The entries of a product while it is computed. Over GF(2) each has whole words.
pub(super) struct Output {
    words: Buffer,
    shape: [usize; 2],
    len: usize,
    /// The cells of an entry, and their width.
    pub pitch: usize,
    width: Width,
}

impl Output {
    #[inline]
    pub fn new(domain: &BinaryDomain, shape: [usize; 2], layout: &Layout) -> Result<Self> {
        let (len, width) = (layout.window.len(), domain.field.width());
        let (pitch, width) = if width.is_bit() { (len.div_ceil(64), Width::EIGHT) } else { (len, width) };
        Ok(Self {
            words: resident([width.words((shape[0] * shape[1]).saturating_mul(pitch))])?,
            shape,
            len,
            pitch,
            width,
        })
    }

    /// The cells of each so many rows.
    #[inline]
    pub fn bands(&mut self, rows: usize) -> impl ExactSizeIterator<Item = CoefficientsMut<'_>> {
        let (size, all) = (self.shape[1] * self.pitch, CoefficientsMut::in_words(&mut self.words, self.width));
        { all }.take(self.shape[0] * size).chunks(rows * size)
    }

    #[inline]
    pub fn into_matrix(self, domain: &BinaryDomain) -> Result<PolyMatrix> {
        let (Self { words, shape, len, pitch, .. }, width) = (self, domain.field.width());
        if !width.is_bit() {
            return PolyMatrix::from_padded(
                &domain.field,
                shape,
                len,
                Packed::in_buffer(width, words, shape[0] * shape[1] * len),
            );
        }
        let data = Packed::in_buffer(width, words, 64 * shape[0] * shape[1] * pitch);
        PolyMatrix::from_spans(&domain.field, shape, data, |i, j| Span::new(64 * (i * shape[1] + j) * pitch, len))
    }
}
