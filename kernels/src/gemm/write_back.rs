//! Writing the tiles of a product to its destination.

use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};

use super::pack::Spaced;
use super::panel::{Geometry, Out};
use crate::ring::{Ring, Vector};
use crate::simd::Simd;

/// What a product does to its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// c = a·b.
    Set,
    /// c = c + a·b.
    Add,
    /// c = c − a·b.
    Subtract,
}

/// The matrix that a product updates.
pub enum Destination<'a, 'rows> {
    /// Rows of words below p.
    Words(&'a mut [&'rows mut [u64]]),
    Lanes(InLanesMut<'a, 'rows>),
    Spaced(Spaced<&'a mut [u64]>),
}

/// A matrix of tight values in the lanes of a ring.
pub enum InLanesMut<'a, 'rows> {
    /// Row-major with no gaps, and with `stride` lanes in a row.
    Flat { words: &'a mut [u64], stride: usize },
    /// Rows of whole vectors.
    Rows(&'a mut [&'rows mut [u64]]),
}

impl Destination<'_, '_> {
    /// The rows from a row and a vector on, if tiles can write to them directly.
    #[inline]
    pub fn direct(&mut self, geometry: &Geometry, row: usize, vector: usize) -> Option<Out<'_, u64>> {
        let (words, stride, step) = match self {
            Self::Lanes(InLanesMut::Flat { words, stride }) if *stride & (geometry.lanes - 1) == 0 => {
                (words, geometry.vectors(*stride), 1)
            }
            Self::Spaced(Spaced { vectors, step, stride }) => (vectors, *stride, *step),
            _ => return None,
        };
        Some(Out { vectors: &mut words[(row * stride + vector * step) * geometry.words..], stride, step })
    }
}

/// Updates `c`, from a row and a vector on, by tight values. A row of `result` has `cols` vectors.
pub fn write_back<R: Ring>(
    r: &R,
    result: &[Vector<R>],
    cols: usize,
    c: &mut Destination,
    [row, vector]: [usize; 2],
    update: Update,
) {
    vectorized!(r.simd(), {
        let (r, mut rest, mut row) = (*r, result, row);
        while let Some((values, later)) = rest.split_at_checked(cols) {
            match c {
                Destination::Words(rows) => {
                    let words = &mut rows[row][vector * R::LANES..];
                    // Each call has a constant update, so its loop has no branch.
                    match update {
                        Update::Set => update_words(r, words, values, Update::Set),
                        Update::Add => update_words(r, words, values, Update::Add),
                        Update::Subtract => update_words(r, words, values, Update::Subtract),
                    }
                }
                Destination::Lanes(matrix) => {
                    let lanes: &mut [R::Lane] = match matrix {
                        InLanesMut::Flat { words, stride } => &mut cast_slice_mut(words)[row * *stride..][..*stride],
                        InLanesMut::Rows(rows) => cast_slice_mut(rows[row]),
                    };
                    update_lanes(r, &mut lanes[vector * R::LANES..], values, update);
                }
                Destination::Spaced(Spaced { vectors, step, stride }) => {
                    let line = &mut cast_slice_mut(vectors)[row * *stride + vector * *step..];
                    for (index, x) in values.iter().enumerate() {
                        line[index * *step] = updated(r, line[index * *step], *x, update);
                    }
                }
            }
            (rest, row) = (later, row + 1);
        }
    })
}

#[inline(always)]
fn updated<R: Ring>(r: R, old: Vector<R>, x: Vector<R>, update: Update) -> Vector<R> {
    match update {
        Update::Set => x,
        Update::Add => r.add_tight(old, x),
        Update::Subtract => r.sub_tight(old, x),
    }
}

/// Updates words below p, as far as both they and the values reach.
#[inline(always)]
fn update_words<R: Ring>(r: R, row: &mut [u64], values: &[Vector<R>], update: Update) {
    let whole = values.len().min(row.len() / R::LANES);
    for (words, x) in row.chunks_exact_mut(R::LANES).zip(values) {
        r.store(words, updated(r, r.load(words), *x, update));
    }
    if let (Some(x), words) = (values.get(whole), &mut row[whole * R::LANES..]) {
        r.store(words, updated(r, r.load(words), *x, update));
    }
}

/// Updates lanes of any alignment, as far as both they and the values reach.
#[inline(always)]
fn update_lanes<R: Ring>(r: R, row: &mut [R::Lane], values: &[Vector<R>], update: Update) {
    if update == Update::Set {
        let count = row.len().min(values.len() * R::LANES);
        return row[..count].copy_from_slice(&cast_slice(values)[..count]);
    }
    let whole = values.len().min(row.len() / R::LANES);
    for (lanes, x) in row.chunks_exact_mut(R::LANES).zip(values) {
        let new = [updated(r, pod_read_unaligned(cast_slice(lanes)), *x, update)];
        lanes.copy_from_slice(cast_slice(&new));
    }
    if let (Some(x), lanes) = (values.get(whole), &mut row[whole * R::LANES..]) {
        let mut padded = [r.simd().zero()];
        cast_slice_mut(&mut padded)[..lanes.len()].copy_from_slice(lanes);
        padded[0] = updated(r, padded[0], *x, update);
        lanes.copy_from_slice(&cast_slice(&padded)[..lanes.len()]);
    }
}
