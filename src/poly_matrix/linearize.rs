//! Partial linearization of a square matrix (Gupta, Sarkar, Storjohann and Valeriote, 2012).
//!
//! Long columns are cut into chunks, and a new row for each cut says that one chunk is x^step times the one before. Then
//! the same is done to the rows. The result Ā has the determinant of A, and A⁻¹ is the leading block of Ā⁻¹. The other
//! entries in those rows of Ā⁻¹ are polynomial combinations of A⁻¹'s.

use polmat_kernels::Coefficients;

use super::cover::Cover;
use crate::{PolyMatrix, Result, plan};

impl PolyMatrix {
    /// The cover and the length of a chunk, if Ā is much cheaper to work with than this square matrix.
    pub(crate) fn linearization(&self) -> Option<(Cover, usize)> {
        let cover = plan::may_linearize(self.rows, self.len, self.size).then(|| self.cover())?;
        plan::linearization_step(&cover.rows, &cover.cols, self.len).map(|step| (cover, step))
    }

    /// Ā, in that case.
    pub(crate) fn linearized(&self) -> Result<Option<Self>> {
        let Some((Cover { cols, .. }, step)) = self.linearization() else { return Ok(None) };
        let transposed = self.cut_columns(&cols, step)?.transpose()?;
        let degrees: Vec<usize> = transposed.col_lens().iter().map(|len| len.saturating_sub(1)).collect();
        transposed.cut_columns(&degrees, step)?.transpose().map(Some)
    }

    /// Cuts each column below its given degree. Its last chunk takes all that is left.
    fn cut_columns(&self, degrees: &[usize], step: usize) -> Result<Self> {
        let (n, count) = (self.cols, |j: usize| degrees[j].div_ceil(step).max(1));
        // The column and the index of each chunk, with the first chunks in their places.
        let later = (0..n).flat_map(|j| (1..count(j)).map(move |index| (j, index)));
        let chunks: Vec<(usize, usize)> = (0..n).map(|j| (j, 0)).chain(later).collect();
        let mut negated = vec![0; step + 1];
        negated[step] = self.field.modulus() - 1;
        Self::collect(self.field, [chunks.len(); 2], |i, at| {
            let ((j, index), (own, own_index)) = (chunks[at], chunks[i]);
            if i < n {
                let end = if index + 1 == count(j) { usize::MAX } else { (index + 1) * step };
                self.at(i, j).within(index * step..end)
            } else if at == i {
                [1_u8][..].into()
            } else if (j, index + 1) == (own, own_index) {
                negated[..].into()
            } else {
                Coefficients::default()
            }
        })
    }
}
