//! The steps of a matrix with few more rows than columns, each found from the one before.
//!
//! A pivot is multiplied by x, so it has the same coefficient in the next step. The inverse of the pivots' coefficients is
//! therefore kept, and only the other rows are exchanged into it, as in the simplex method. A row takes the place of the last
//! pivot that it depends on, if that comes after it. This ends with the first independent rows, as a new elimination would.

use polmat_kernels::{Buffer, Modulus};

use super::few_columns::Columns;
use crate::Result;
use crate::domain::leaf::table::RowOperations;
use crate::runtime::limits::zeroed;

/// Stands for a unit vector that no row has replaced. It comes after all rows.
const UNIT: usize = usize::MAX;

pub(super) struct Tableau {
    p: Modulus,
    /// The columns of the residual.
    size: usize,
    /// Line k has coordinate k of each unit vector, and then of each candidate.
    lines: Buffer,
    stride: usize,
    /// For each line, the row that is this vector of the basis, and its place in the order of the step.
    members: Vec<Member>,
    /// The other rows, and those that have left the basis.
    candidates: Vec<Member>,
    /// For each row of the table, its line after the last step.
    line_of: Vec<Option<usize>>,
    /// The coefficient of a candidate, and the lines with a row by place.
    entries: Vec<u64>,
    sorted_lines: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Member {
    row: usize,
    place: usize,
}

impl Tableau {
    pub fn new(p: Modulus, rows: usize, size: usize) -> Result<Self> {
        let (stride, unit) = (size + rows, Member { row: UNIT, place: UNIT });
        let mut lines = zeroed([size, stride])?;
        (0..size).for_each(|k| lines[k * stride + k] = 1);
        Ok(Self {
            p,
            size,
            lines,
            stride,
            members: vec![unit; size],
            candidates: Vec::with_capacity(rows),
            line_of: vec![None; rows],
            entries: vec![0; size],
            sorted_lines: Vec::with_capacity(size),
        })
    }

    /// The columns that it was made for. If fewer count in a step, it is of no further use.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Fills in a step. The pivots of the last one are among the rows.
    pub fn find_step(&mut self, columns: &Columns, step: &mut RowOperations) {
        self.candidates.clear();
        for (place, &row) in columns.rows.iter().enumerate() {
            self.line_of[row].iter().for_each(|&line| self.members[line].place = place);
        }
        for (place, &row) in columns.rows.iter().enumerate() {
            // A pivot of the last step is a member still, or has become a candidate already.
            if self.line_of[row].is_none() {
                self.insert(columns, Member { row, place });
            }
        }
        self.read_step(step);
    }

    /// Finds the coordinates of a row, and exchanges it for a later member that it depends on.
    fn insert(&mut self, columns: &Columns, new: Member) {
        let (p, column) = (self.p, self.size + self.candidates.len());
        self.entries
            .iter_mut()
            .enumerate()
            .for_each(|(j, entry)| *entry = columns.words[j * columns.stride + new.place]);
        let mut last: Option<usize> = None;
        for (k, line) in self.lines.chunks_exact_mut(self.stride).enumerate() {
            line[column] = p.dot_of_slices(&self.entries, line);
            if line[column] != 0 && last.is_none_or(|last| self.members[last].place < self.members[k].place) {
                last = Some(k);
            }
        }
        match last {
            None => {}
            Some(line) if self.members[line].place < new.place => self.candidates.push(new),
            Some(line) => {
                self.exchange(line, column);
                let old = std::mem::replace(&mut self.members[line], new);
                if old.row != UNIT {
                    self.candidates.push(old);
                }
            }
        }
    }

    /// Makes the vector of the last column the member of a line. That column gets the coordinates of the old member.
    fn exchange(&mut self, pivot_line: usize, column: usize) {
        let (p, stride) = (self.p, self.stride);
        let (above, rest) = self.lines.split_at_mut(pivot_line * stride);
        let (pivot, below) = rest.split_at_mut(stride);
        let pivot = &mut pivot[..=column];
        let inverse = p.multiplier(p.inv(std::mem::replace(&mut pivot[column], 1)));
        pivot.iter_mut().for_each(|x| *x = p.mul_by(*x, inverse));
        for line in above.chunks_exact_mut(stride).chain(below.chunks_exact_mut(stride)) {
            let factor = p.multiplier(std::mem::take(&mut line[column]));
            line.iter_mut().zip(&*pivot).for_each(|(x, &y)| *x = p.sub(*x, p.mul_by(y, factor)));
        }
    }

    fn read_step(&mut self, step: &mut RowOperations) {
        let members = &self.members;
        self.sorted_lines.clear();
        self.sorted_lines.extend((0..self.size).filter(|&line| members[line].row != UNIT));
        self.sorted_lines.sort_unstable_by_key(|&line| members[line].place);
        for &line in &self.sorted_lines {
            step.pivots.push(members[line].row);
            self.line_of[members[line].row] = Some(line);
        }
        for (column, candidate) in (self.size..).zip(&self.candidates) {
            step.targets.push(candidate.row);
            step.factors.extend(self.sorted_lines.iter().map(|&line| self.lines[line * self.stride + column]));
            self.line_of[candidate.row] = None;
        }
    }
}
