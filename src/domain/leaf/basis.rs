//! From the tables of the iterative σ-basis to a polynomial matrix.

use polmat_kernels::{Cell, CoefficientsMut, Span, by_width, transpose_block};

use super::table::{Band, Table};
use crate::runtime::engine::Engine;
use crate::runtime::limits::{resident_packed, scratch};
use crate::storage::base_field::BaseField;
use crate::storage::matrix::Rows;
use crate::{PolyMatrix, Result};

/// Where a row of a band stands among the coefficients of the basis.
#[derive(Clone, Copy)]
struct Line {
    start: usize,
    /// Of each entry.
    len: usize,
    /// The slots that have their top coefficient.
    tops: usize,
}

/// Some rows of the basis that the bands hold. `slotted` has the column of each slot.
pub(super) fn read_rows<T: Table, D: ?Sized + Sync>(
    engine: Engine<D>,
    field: &BaseField,
    bands: &mut [Band<T>],
    slotted: &[usize],
    rows: &[usize],
    has_slot: &(dyn Fn(usize) -> bool + Sync),
) -> Result<PolyMatrix> {
    // The first coefficient is the 1 that columns without a slot share.
    // Each line of bits has whole words, so that threads share none.
    let unit = if field.width().is_bit() { 64 } else { 1 };
    let room_for = |count: usize| (count + unit - 1) & !(unit - 1);
    let (mut lines, mut size, mut longest) = (Vec::with_capacity(bands.len() * rows.len()), unit, 0);
    for band in &*bands {
        let capacity = band.cells.capacity;
        for end in rows.iter().map(|&row| band.ends[row]) {
            let len = if end <= capacity { end.min(1) } else { end.div_ceil(capacity) };
            lines.push(Line { start: size, len, tops: end - len.saturating_sub(1) * capacity });
            (size, longest) = (size + room_for(len * band.used), longest.max(len));
        }
    }
    engine.for_each(bands.iter_mut(), |band| {
        band.table.reserve(band.cells.basis() + longest * band.cells.capacity);
        Ok(())
    })?;

    let (bands, mut data) = (&*bands, resident_packed(field.width(), [size])?);
    let mut rest = data.all_mut();
    rest.take(unit).copy_from([1_u64][..].into());
    let parts = engine.tasks(lines.len(), size as f64).div_ceil(bands.len());
    let (height, mut tasks) = (rows.len().div_ceil(parts).max(1), Rows::new());
    for (band, lines) in bands.iter().zip(lines.chunks(rows.len().max(1))) {
        for (rows, lines) in rows.chunks(height).zip(lines.chunks(height)) {
            tasks.push((band, rows, lines, rest.take(lines.iter().map(|line| room_for(line.len * band.used)).sum())));
        }
    }
    engine.for_each(tasks.into_iter(), |(band, rows, lines, mut out)| {
        if field.width().is_bit() {
            write_bit_rows(band, rows, lines, out);
            return Ok(());
        }
        let mut room = scratch([longest * band.cells.capacity * field.words() + 128])?;
        if field.words() > 1 {
            write_long_rows(band, rows, lines, &mut room, out.words());
        } else {
            by_width!(out.width(), C => write_rows(band, rows, lines, &mut room, out.cells::<C>()));
        }
        Ok(())
    })?;

    PolyMatrix::from_sparse_rows(field, [rows.len(), bands[0].cells.rows], data, |i, entries| {
        for (index, band) in bands.iter().enumerate() {
            let Line { start, len, tops } = lines[index * rows.len() + i];
            // Beyond these, the entries of a row of one coefficient are zero.
            let count = if len > 1 { band.used } else { tops.min(band.used) };
            entries.put((0..count).map(|slot| {
                (slotted[slot * bands.len() + index], Span::new(start + slot * len, len - usize::from(slot >= tops)))
            }));
        }
        entries.put((!has_slot(rows[i])).then_some((rows[i], Span::new(0, 1))).into_iter());
    })
}

/// Writes the entries of some rows of a band, each with the length of its row.
fn write_rows<T: Table, C: Cell>(band: &Band<T>, rows: &[usize], lines: &[Line], room: &mut [u64], mut out: &mut [C]) {
    let (capacity, basis) = (band.cells.capacity, band.cells.basis());
    for (&row, &Line { len, .. }) in rows.iter().zip(lines).filter(|(_, line)| line.len > 0) {
        let entries = out.split_off_mut(..len * band.used).expect("the rows add up");
        let words = band.table.read(row, basis..basis + (len - 1) * capacity + band.used, room);
        // The inner loop is the longer one.
        if len == 1 {
            entries.iter_mut().zip(words).for_each(|(x, &word)| *x = C::cut(word));
        } else if len < band.used {
            for (power, coefficient) in words.chunks(capacity).enumerate() {
                entries.chunks_exact_mut(len).zip(coefficient).for_each(|(entry, &word)| entry[power] = C::cut(word));
            }
        } else {
            for (slot, entry) in entries.chunks_exact_mut(len).enumerate() {
                entry.iter_mut().enumerate().for_each(|(power, x)| *x = C::cut(words[power * capacity + slot]));
            }
        }
    }
}

/// Like [`write_rows`], for coefficients of several words.
fn write_long_rows<T: Table>(band: &Band<T>, rows: &[usize], lines: &[Line], room: &mut [u64], out: &mut [u64]) {
    let words = band.table.words();
    let (capacity, basis, mut out) = (band.cells.capacity, band.cells.basis(), out.chunks_exact_mut(words));
    for (&row, &Line { len, .. }) in rows.iter().zip(lines).filter(|(_, line)| line.len > 0) {
        let cells = band.table.read(row, basis..basis + (len - 1) * capacity + band.used, room);
        let places = (0..band.used).flat_map(|slot| (0..len).map(move |power| power * capacity + slot));
        places.zip(&mut out).for_each(|(place, out)| out.copy_from_slice(&cells[place * words..][..words]));
    }
}

/// Like [`write_rows`], for bits.
fn write_bit_rows<T: Table>(band: &Band<T>, rows: &[usize], lines: &[Line], mut out: CoefficientsMut) {
    let (capacity, basis, used) = (band.cells.capacity, band.cells.basis(), band.used);
    out.clear();
    for (&row, &Line { len, .. }) in rows.iter().zip(lines) {
        let (cells, mut line) = (band.table.bits(row), out.take((len * used).next_multiple_of(64)));
        let (mut entries, coefficient) =
            (line.bits(), |power: usize| cells.within(basis + power * capacity..usize::MAX).within(0..used));
        if len == 1 {
            entries.add(0, coefficient(0));
            continue;
        }
        for (slot, power) in (0..used).step_by(64).flat_map(|slot| (0..len).step_by(64).map(move |power| (slot, power)))
        {
            let (mut block, powers, slots) = ([0; 64], 64.min(len - power), 64.min(used - slot));
            block.iter_mut().zip(power..power + powers).for_each(|(word, power)| *word = coefficient(power).word(slot));
            transpose_block(&mut block, powers, slots);
            block.iter().zip(slot..slot + slots).for_each(|(&word, slot)| entries.add_word(slot * len + power, word));
        }
    }
}
