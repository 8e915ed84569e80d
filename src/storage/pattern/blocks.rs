//! The block triangular form of a pattern, after Dulmage and Mendelsohn.
//!
//! Each column is matched with a row that has an entry in it. A row *leads to* the rows that are matched with its
//! columns, and the rows that lead to each other are a block.

use super::bits::{Pattern, Set};
use crate::Result;

/// Some rows and columns.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct DiagonalBlock {
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
}

/// A matching of the greatest size.
struct Matching {
    row_of: Vec<Option<usize>>,
    col_of: Vec<Option<usize>>,
}

impl Matching {
    fn new(pattern: &Pattern) -> Self {
        let mut matching = Self { row_of: vec![None; pattern.cols], col_of: vec![None; pattern.rows] };
        let (mut free, mut unseen) = (Set::full(pattern.cols), Set::full(pattern.cols));
        for start in 0..pattern.rows {
            // A search that fails has seen only columns that no later one can use.
            if matching.augment(pattern, start, &mut free, &mut unseen) {
                unseen = Set::full(pattern.cols);
            }
        }
        matching
    }

    /// Looks for a path from an unmatched row to a free column, and moves each row on it to the next column.
    fn augment(&mut self, pattern: &Pattern, start: usize, free: &mut Set, unseen: &mut Set) -> bool {
        let mut path = vec![start];
        while let Some(&row) = path.last() {
            if let Some(col) = free.take_from(pattern.row(row)) {
                path.into_iter().rev().try_fold(col, |col, row| {
                    self.row_of[col] = Some(row);
                    self.col_of[row].replace(col)
                });
                return true;
            }
            match unseen.take_from(pattern.row(row)) {
                Some(col) => path.extend(self.row_of[col]),
                None => drop(path.pop()),
            }
        }
        false
    }
}

/// Takes out of `unseen` all that `start` leads to, and lists each after those that it leads to.
fn visit<'a>(start: usize, unseen: &mut Set, next: impl Fn(usize) -> &'a [u64], visited: &mut Vec<usize>) {
    let mut path = Vec::from_iter(unseen.remove(start).then_some(start));
    while let Some(&node) = path.last() {
        match unseen.take_from(next(node)) {
            Some(other) => path.push(other),
            None => visited.extend(path.pop()),
        }
    }
}

/// The square blocks whose columns no unmatched row leads to, in upper triangular order (Kosaraju's algorithm).
fn square_blocks(pattern: &Pattern, transposed: &Pattern) -> Vec<DiagonalBlock> {
    let Matching { row_of, col_of } = Matching::new(pattern);
    let (mut cols, mut rows) = (Set::full(pattern.cols), Set::full(pattern.rows));
    let after_col = |col: usize| row_of[col].map_or(&[][..], |row| pattern.row(row));
    for row in (0..pattern.rows).filter(|&row| col_of[row].is_none()) {
        for col in pattern.union(&[row]).members() {
            visit(col, &mut cols, after_col, &mut Vec::new());
        }
    }
    let mut finished = Vec::new();
    (0..pattern.cols).for_each(|col| visit(col, &mut cols, after_col, &mut finished));

    let before_row = |row: usize| col_of[row].map_or(&[][..], |col| transposed.row(col));
    let mut blocks = Vec::new();
    for col in finished.into_iter().rev() {
        let mut members = Vec::new();
        row_of[col].into_iter().for_each(|row| visit(row, &mut rows, before_row, &mut members));
        members.sort_unstable();
        blocks.push(DiagonalBlock { cols: members.iter().filter_map(|&row| col_of[row]).collect(), rows: members });
    }
    blocks.retain(|block| !block.rows.is_empty());
    blocks
}

/// The finest blocks on the diagonal of an upper block triangular form of a square pattern, or `None` if every matrix
/// with this pattern is singular.
pub(crate) fn diagonal_blocks(pattern: &Pattern) -> Result<Option<Vec<DiagonalBlock>>> {
    let mut blocks = square_blocks(pattern, &pattern.transpose()?);
    blocks.iter_mut().for_each(|block| block.cols.sort_unstable());
    Ok((blocks.iter().map(|block| block.rows.len()).sum::<usize>() == pattern.rows).then_some(blocks))
}

/// The sets of columns that share no row with each other.
fn components(pattern: &Pattern, transposed: &Pattern) -> Vec<Vec<usize>> {
    let (mut cols, mut rows) = (Set::full(pattern.cols), Set::full(pattern.rows));
    let component = |start| {
        let (mut members, mut done) = (cols.remove(start).then(|| vec![start])?, 0);
        while let Some(&col) = members.get(done) {
            while let Some(row) = rows.take_from(transposed.row(col)) {
                members.extend(std::iter::from_fn(|| cols.take_from(pattern.row(row))));
            }
            done += 1;
        }
        Some(members)
    };
    (0..pattern.cols).filter_map(component).collect()
}

/// The columns of the first blocks of a block diagonal or block triangular form, if there is one with at least
/// two. They are about half of the columns where the blocks allow it.
pub(crate) fn leading_columns(pattern: &Pattern) -> Result<Option<Vec<usize>>> {
    let transposed = pattern.transpose()?;
    let mut parts = components(pattern, &transposed);
    if parts.len() == 1 {
        parts = square_blocks(pattern, &transposed).into_iter().map(|block| block.cols).collect();
    }
    let ends = parts.iter().scan(0, |end, part| {
        *end += part.len();
        Some(*end)
    });
    let limit =
        if parts.len() > 1 && pattern.cols > pattern.rows { pattern.cols } else { pattern.cols.min(pattern.rows) };
    let end = ends.filter(|&end| end < limit).min_by_key(|end| end.abs_diff(pattern.cols.min(pattern.rows) / 2));
    Ok(end.map(|end| {
        let mut cols = parts.concat()[..end].to_vec();
        cols.sort_unstable();
        cols
    }))
}

/// The finest blocks of a block diagonal form, which need not be square. Zero rows and columns are in none.
#[cfg(feature = "rational")]
pub(crate) fn connected_blocks(pattern: &Pattern) -> Result<Vec<DiagonalBlock>> {
    let (transposed, mut blocks) = (pattern.transpose()?, Vec::new());
    let (mut rows_left, mut cols_left) = (Set::full(pattern.rows), Set::full(pattern.cols));
    for first in 0..pattern.rows {
        let rows = Vec::from_iter(rows_left.remove(first).then_some(first));
        let (mut block, mut visited) = (DiagonalBlock { rows, cols: Vec::new() }, 0);
        while let Some(&row) = block.rows.get(visited) {
            while let Some(col) = cols_left.take_from(pattern.row(row)) {
                block.cols.push(col);
                block.rows.extend(std::iter::from_fn(|| rows_left.take_from(transposed.row(col))));
            }
            visited += 1;
        }
        blocks.extend((!block.cols.is_empty()).then_some(block));
    }
    Ok(blocks)
}
