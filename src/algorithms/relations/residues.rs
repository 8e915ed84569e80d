//! Rows modulo a matrix, and their multiples (Neiger and Vu, 2017).

use crate::algorithms::lifting;
use crate::algorithms::thresholds::columns_are_even;
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::Halves;
use crate::storage::element::Element;
use crate::storage::poly_matrix::{argsort, pick};
use crate::{PolyMatrix, Result};

/// Rows of lower degree in each column than a modulus.
#[derive(Clone)]
pub(crate) struct Residues {
    pub rows: PolyMatrix,
    /// Square and column reduced.
    pub modulus: PolyMatrix,
}

/// How the columns of a matrix with given degrees are cut into chunks of at most their mean degree. That makes at most
/// twice as many columns.
pub(super) struct Cut {
    pub step: usize,
    /// The chunks of each column. The last may have `step` + 1 coefficients.
    pub counts: Vec<usize>,
}

impl Cut {
    pub fn new(degrees: &[usize]) -> Self {
        let step = degrees.iter().sum::<usize>().div_ceil(degrees.len().max(1)).max(1);
        Self { step, counts: degrees.iter().map(|degree| degree.div_ceil(step).max(1)).collect() }
    }

    /// The column and the index of each chunk.
    pub fn chunks(&self) -> Vec<(usize, usize)> {
        self.counts.iter().enumerate().flat_map(|(j, &count)| (0..count).map(move |index| (j, index))).collect()
    }
}

impl Residues {
    /// The rows of the identity modulo a matrix with a dominant diagonal, such as a square Popov or Hermite form.
    ///
    /// A column whose pivot is constant is zero elsewhere, so its row writes one unit vector in the others. Both go.
    pub fn of_identity(form: &PolyMatrix) -> Result<Self> {
        let (field, n) = (form.base_field(), form.rows());
        let (kept, dropped): (Vec<usize>, Vec<usize>) = (0..n).partition(|&j| form.len_at(j, j) > 1);
        let factors: Vec<Element> = dropped.iter().map(|&i| field.scalars().neg(&form.monic_factor(i, i))).collect();
        let rewritten = form.select(&dropped, &kept)?.scale_rows(&factors)?;
        let rows = PolyMatrix::identity_over(field, kept.len())?.stack(&rewritten)?;
        let rows = rows.select_rows(&argsort(&[&kept[..], &dropped].concat()))?;
        Ok(Self { rows, modulus: form.select(&kept, &kept)? })
    }

    /// The degree of the determinant of the modulus, which is the dimension of all residues.
    pub fn dimension(&self) -> usize {
        self.modulus.col_lens().iter().map(|len| len - 1).sum()
    }

    pub fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        Ok(Self { rows: self.rows.select_rows(rows)?, modulus: self.modulus.clone() })
    }

    /// The residues of f times the rows, at a cost that follows the mean of the column degrees of f.
    pub fn left_mul(&self, engine: Engine, f: &PolyMatrix) -> Result<Self> {
        let cut = Cut::new(&f.col_lens().iter().map(|len| len.saturating_sub(1)).collect::<Vec<_>>());
        let product = if columns_are_even(&f.col_lens()) {
            multiply::product(engine.step(Halves::First), f, &self.rows)?
        } else {
            let chunks = cut.chunks();
            let pieces = f.pieces([f.rows(), chunks.len()], |i, at| {
                let (j, index) = chunks[at];
                (i, j, index * cut.step..if index + 1 == cut.counts[j] { usize::MAX } else { (index + 1) * cut.step })
            })?;
            multiply::product(engine.step(Halves::First), &pieces, &self.shifted(engine.unreported(), &cut)?)?
        };
        let rows = lifting::remainder_by_reduced(engine.step(Halves::Second), &product, &self.modulus)?;
        Ok(Self { rows, modulus: self.modulus.clone() })
    }

    /// For each chunk (j, t), the residue of x^(t·step) times row j. Each round halves the leap and doubles the rows.
    pub(super) fn shifted(&self, engine: Engine, cut: &Cut) -> Result<PolyMatrix> {
        let rounds = cut.counts.iter().max().map_or(0, |most| most.next_power_of_two().ilog2() as usize);
        let (mut rows, mut chunks) = (self.rows.clone(), (0..cut.counts.len()).map(|j| (j, 0)).collect::<Vec<_>>());
        for round in 0..rounds {
            let leap = 1 << (rounds - 1 - round);
            let sources: Vec<usize> =
                (0..chunks.len()).filter(|&at| chunks[at].1 + leap < cut.counts[chunks[at].0]).collect();
            let raised = rows.select_rows(&sources)?.times_power_of_x(leap * cut.step)?;
            rows = rows.stack(&lifting::remainder_by_reduced(
                engine.items(round..round + 1, rounds),
                &raised,
                &self.modulus,
            )?)?;
            chunks.extend(pick(&chunks, &sources).into_iter().map(|(j, index)| (j, index + leap)));
        }
        rows.select_rows(&argsort(&chunks))
    }
}
