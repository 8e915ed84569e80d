//! The base case of blocked elimination. Each entry is updated by one inner product on the way down, and by one on the way up.

use crate::Result;
use crate::runtime::limits::scratch;
use crate::storage::element::{Element, are_zero};
use crate::storage::general::{ElementArithmetic, GeneralField};
use crate::storage::matrix::Rows;

/// Rows that follow each other, each with a pivot that is 1.
struct Pivots<'a> {
    arithmetic: &'a dyn ElementArithmetic,
    words: usize,
    /// The words of a row.
    len: usize,
}

impl Pivots<'_> {
    /// Subtracts from one entry of a row that of a combination of the rows in `table`. `place` is its first word.
    fn subtract_at(&self, place: usize, factors: &[u64], table: &[u64], entry: &mut [u64], room: &mut [u64]) {
        if !factors.is_empty() {
            self.arithmetic.dot(factors, &table[place..], self.len, room);
            self.arithmetic.subtract_from(entry, room);
        }
    }

    /// Subtracts a combination of the rows in `table` from a row, of which the entries at `cleared` become zero. Those before
    /// `start` are not changed.
    fn subtract(
        &self,
        factors: &[u64],
        table: &[u64],
        cleared: &[usize],
        start: usize,
        row: &mut [u64],
        room: &mut [u64],
    ) {
        for (entry, place) in row[start..].chunks_mut(self.words).zip((start..).step_by(self.words)) {
            if cleared.contains(&place) { entry.fill(0) } else { self.subtract_at(place, factors, table, entry, room) }
        }
    }
}

/// See [`Domain::eliminate`](crate::domain::interface::Domain::eliminate).
pub(super) fn eliminate(
    field: &GeneralField,
    rows: &mut [&mut [u64]],
    pivots: &mut [Option<usize>],
    determinant: Option<&mut Element>,
) -> Result<()> {
    let (arithmetic, words, len) = (field.arithmetic(), field.words(), rows.first().map_or(0, |row| row.len()));
    let (mut table, mut small) = (scratch([rows.len(), len])?, scratch([rows.len() + 2, words])?);
    let (room, rest) = small.split_at_mut(words);
    let (inverse, factors) = rest.split_at_mut(words);
    let (steps, mut product) =
        (Pivots { arithmetic, words, len }, determinant.as_deref().map(|start| field.padded(start)));
    // The first word of each pivot in the table.
    let mut places: Rows<usize> = Rows::new();
    for (row, pivot) in rows.iter_mut().zip(&mut *pivots) {
        for (index, &place) in places.iter().enumerate() {
            let (earlier, factor) = factors[..(index + 1) * words].split_at_mut(index * words);
            factor.copy_from_slice(&row[place..][..words]);
            steps.subtract_at(place, earlier, &table, factor, room);
        }
        if !are_zero(&factors[..places.len() * words]) {
            steps.subtract(&factors[..places.len() * words], &table, &places, 0, row, room);
        }
        *pivot = row.chunks(words).position(|entry| !are_zero(entry));
        let Some(place) = pivot.map(|column| column * words) else { continue };
        if let Some(product) = &mut product {
            arithmetic.mul(product, &row[place..][..words], room);
            product.copy_from_slice(room);
        }
        arithmetic.invert(&row[place..][..words], inverse);
        for (out, entry) in table[places.len() * len..].chunks_mut(words).zip(row.chunks(words)) {
            if are_zero(entry) { out.fill(0) } else { arithmetic.mul(entry, inverse, out) }
        }
        places.push(place);
    }
    let reduced = rows.iter_mut().zip(&*pivots).filter(|(_, pivot)| pivot.is_some()).rev();
    for (index, (out, _)) in (0..places.len()).rev().zip(reduced) {
        let ((row, later), cleared) = (table[index * len..].split_at_mut(len), &places[index + 1..]);
        let factors = &mut factors[..cleared.len() * words];
        factors
            .chunks_mut(words)
            .zip(cleared)
            .for_each(|(factor, &place)| factor.copy_from_slice(&row[place..][..words]));
        if !are_zero(factors) {
            steps.subtract(factors, later, cleared, places[index] + words, row, room);
        }
        out.copy_from_slice(row);
    }
    determinant
        .into_iter()
        .zip(product)
        .for_each(|(determinant, product)| *determinant = Element::from_words(&product));
    Ok(())
}
