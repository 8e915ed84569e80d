//! Tests for the forms.

use super::degrees::{argsort, pick};
use super::{Shift, widen};
use crate::{PolyMatrix, Result};

impl PolyMatrix {
    /// Whether the matrix is in ordered weak Popov form: its pivots move strictly to the right.
    pub fn is_weak_popov(&self, shift: Option<&[i64]>) -> Result<bool> {
        let shift = widen(shift, self.cols())?;
        Ok(self.increasing(|i| Some(self.pivot(i, &shift)?.1)).is_some())
    }

    /// Whether it is in ordered weak Popov form, and each pivot is monic and of higher degree than
    /// the rest of its column.
    pub fn is_popov(&self, shift: Option<&[i64]>) -> Result<bool> {
        Ok(self.has_popov_form(&widen(shift, self.cols())?))
    }

    /// Whether it is in upper echelon form, and each row's first entry is monic and of higher degree
    /// than the rest of its column.
    pub fn is_hermite(&self) -> bool {
        self.increasing(|i| self.lens(i).position(|len| len > 0)).is_some_and(|pivots| self.dominates(&pivots))
    }

    pub(crate) fn has_popov_form(&self, shift: &[Shift]) -> bool {
        self.increasing(|i| Some(self.pivot(i, shift)?.1)).is_some_and(|pivots| self.dominates(&pivots))
    }

    /// Whether the matrix is square, and each entry of its diagonal is of higher degree than the rest of its column.
    pub(crate) fn has_dominant_diagonal(&self) -> bool {
        let is_below = |i: usize| self.lens(i).enumerate().all(|(j, len)| i == j || len < self.len_at(j, j));
        self.rows() == self.cols() && (0..self.rows()).all(|i| self.len_at(i, i) > 0 && is_below(i))
    }

    /// The rows by increasing pivot, if no two have the same. No row is zero.
    pub(crate) fn as_weak_popov(&self, shift: &[Shift]) -> Result<Option<Self>> {
        self.weak_popov_order(shift).map(|order| self.select_rows(&order)).transpose()
    }

    /// Their order in that case.
    pub(crate) fn weak_popov_order(&self, shift: &[Shift]) -> Option<Vec<usize>> {
        let pivots = self.pivots(shift).1;
        Some(argsort(&pivots)).filter(|order| pick(&pivots, order).is_sorted_by(|a, b| a < b))
    }

    /// The pivots of all rows, if they exist and increase.
    fn increasing(&self, pivot: impl Fn(usize) -> Option<usize>) -> Option<Vec<usize>> {
        (0..self.rows()).map(pivot).collect::<Option<Vec<_>>>().filter(|pivots| pivots.is_sorted_by(|a, b| a < b))
    }

    fn dominates(&self, pivots: &[usize]) -> bool {
        pivots.iter().enumerate().all(|(i, &j)| {
            let pivot = self.at(i, j);
            pivot.slice(pivot.len() - 1..).is_one()
                && (0..self.rows()).all(|other| other == i || self.len_at(other, j) < pivot.len())
        })
    }
}
