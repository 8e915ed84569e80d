//! The nullspace of a pencil E·x + A whose leading coefficient has independent columns, from one block Krylov sequence.
//!
//! Column operations turn n rows of the pencil into x·I + W, and the other k rows into T·x + V. A vector (X, Y) is in the
//! nullspace if and only if X = −Y·S, where S = (T·x + V)·(x·I + W)⁻¹ = Σ Sᵢ·x⁻ⁱ has the coefficients S₀ = T, S₁ = V − T·W
//! and Sᵢ₊₁ = −Sᵢ·W. By that recurrence, Y·S is a polynomial as soon as its coefficient of x⁻¹ vanishes. So the rows Y are
//! the linear relations between the rows of S₁, S₂, …, and the first relation of each chain gives their Popov basis.

use super::echelon::Solved;
use crate::domain::interface::{ConstantFactor, Engine, Update};
use crate::runtime::progress::steps;
use crate::runtime::trace;
use crate::storage::element::{Element, copy_element};
use crate::storage::matrix::{Matrix, Rows};
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

steps! {
    Phase { Normalize: 50, Sequence: 33, Relations: 17 }
}

/// A pencil with more rows than columns.
pub(crate) struct Pencil<'a> {
    pub leading: &'a Matrix,
    pub constant: &'a Matrix,
    /// The first independent rows of the leading coefficient, one for each column.
    pub regular_rows: &'a [usize],
}

/// An ordered weak Popov basis of the nullspace, with each row reversed at its degree. That row is the product of a row of
/// `relations` and `series`, up to that degree.
pub(crate) struct ReversedKernel {
    pub degrees: Vec<usize>,
    pub relations: PolyMatrix,
    pub series: PolyMatrix,
}

impl Pencil<'_> {
    /// Factors a basis of the nullspace. The first elimination takes `spare` more vectors than a generic pencil needs.
    pub fn kernel(&self, engine: Engine, spare: usize) -> Result<ReversedKernel> {
        let _section = trace::section("Krylov sequence of a pencil");
        let other_rows = complement(self.leading.rows, self.regular_rows);
        let (n, k) = (self.regular_rows.len(), other_rows.len());
        let mut sequence = Sequence::new(engine, self.normalized(engine, &other_rows)?, k)?;
        engine.step(Phase::Normalize).report();

        let (mut relations, mut rank) = (Vec::new(), 0);
        while !sequence.open.is_empty() {
            // If the chains outlast the generic length, they at least double. So there are few eliminations.
            let generic = (n - rank + spare).div_ceil(sequence.open.len()) + 1;
            let blocks = generic.max(sequence.blocks.len() - 1).min(n - rank + 1);
            sequence.extend(engine.step(Phase::Sequence), blocks)?;
            rank = sequence.close_chains(engine, &mut relations)?;
        }
        engine.step(Phase::Relations).report();

        relations.sort_unstable_by_key(|relation| relation.chain);
        let degrees: Vec<usize> = relations.iter().map(Relation::degree).collect();
        let series = sequence.series(engine, &degrees, self.regular_rows, &other_rows)?;
        Ok(ReversedKernel { relations: reversed_relations(engine, &relations)?, series, degrees })
    }

    /// The rows of T, V and W, in this order.
    fn normalized(&self, engine: Engine, other_rows: &[usize]) -> Result<Matrix> {
        let (regular, n) = (self.regular_rows, self.regular_rows.len());
        let parts = [
            (self.leading, regular),
            (self.leading, other_rows),
            (self.constant, other_rows),
            (self.constant, regular),
        ];
        let rows: Rows<&[u64]> = parts.iter().flat_map(|&(matrix, rows)| rows.iter().map(|&i| matrix.row(i))).collect();
        Solved::new(engine, Matrix::from_columns(self.leading.words, n, &rows)?, n)?.transposed_solution()
    }
}

/// A row of the sequence: that of S at the index `power` + 1, in one chain.
#[derive(Clone, Copy)]
struct Label {
    power: usize,
    chain: usize,
}

/// How the first dependent row of a chain is made up of earlier rows. That row itself has the factor −1.
struct Relation {
    chain: usize,
    /// For each power, a factor for each chain.
    factors: Matrix,
}

impl Relation {
    fn degree(&self) -> usize {
        self.factors.rows - 1
    }
}

/// Some rows of one coefficient of S.
struct Block {
    chains: Vec<usize>,
    rows: Matrix,
}

impl Block {
    fn row(&self, chain: usize) -> &[u64] {
        self.rows.row(self.chains.binary_search(&chain).expect("the chain reaches this block"))
    }
}

/// The coefficients of S, each in the rows that were still needed.
struct Sequence {
    /// The rows of T, V and W.
    normalized: Matrix,
    packed: Option<Box<dyn ConstantFactor>>,
    blocks: Vec<Block>,
    /// The chains whose relation is still to be found.
    open: Vec<usize>,
    /// The rows from S₁ on that are not known to depend on earlier ones, by power and then by chain.
    candidates: Vec<Label>,
}

impl Sequence {
    fn new(engine: Engine, normalized: Matrix, chains: usize) -> Result<Self> {
        let packed = engine.domain().prepare_constant(engine, &normalized.row_list()[2 * chains..], chains)?;
        let open: Vec<usize> = (0..chains).collect();
        let first = Block { rows: normalized.select_rows(&open)?, chains: open.clone() };
        Ok(Self { normalized, packed, blocks: vec![first], open, candidates: Vec::new() })
    }

    /// Adds so many coefficients, in the open chains.
    fn extend(&mut self, engine: Engine, count: usize) -> Result<()> {
        let k = self.blocks[0].chains.len();
        let w = &self.normalized.row_list()[2 * k..];
        for index in 0..count {
            let power = self.blocks.len() - 1;
            let last: Rows<&[u64]> = self.open.iter().map(|&chain| self.blocks[power].row(chain)).collect();
            let mut rows = match power {
                0 => self.normalized.select_rows(&(k..2 * k).collect::<Vec<_>>())?,
                _ => Matrix::zero_of(self.normalized.words, last.len(), w.len())?,
            };
            match &self.packed {
                Some(packed) => packed.gemm(engine, Update::Subtract, &last, &mut rows.row_list_mut()),
                None => engine.domain().gemm(engine, Update::Subtract, &last, w, &mut rows.row_list_mut()),
            }?;
            drop(last);
            self.candidates.extend(self.open.iter().map(|&chain| Label { power, chain }));
            self.blocks.push(Block { chains: self.open.clone(), rows });
            engine.items(index..index + 1, count).report();
        }
        Ok(())
    }

    /// Finds the relation of each open chain that has a dependent row by now, and returns the rank of all rows.
    fn close_chains(&mut self, engine: Engine, relations: &mut Vec<Relation>) -> Result<usize> {
        let (labels, k) = (&self.candidates, self.blocks[0].chains.len());
        let rows: Rows<&[u64]> = labels.iter().map(|label| self.blocks[label.power + 1].row(label.chain)).collect();
        let words = self.normalized.words;
        let solved = Solved::new(engine, Matrix::from_columns(words, self.normalized.cols, &rows)?, rows.len())?;
        let (dependent, minus_one) = (solved.free_columns(), engine.field().scalars().neg(&Element::ONE));
        for &place in dependent.iter() {
            let Label { power, chain } = labels[place];
            let Ok(index) = self.open.binary_search(&chain) else { continue };
            self.open.remove(index);
            let mut factors = Matrix::zero_of(words, power + 1, k)?;
            for (earlier, label) in labels[..place].iter().enumerate() {
                factors.set(label.power, label.chain, solved.factor_in(place, earlier).words());
            }
            factors.set(power, chain, minus_one.words());
            relations.push(Relation { chain, factors });
        }
        self.candidates = complement(labels.len(), &dependent).into_iter().map(|place| labels[place]).collect();
        Ok(self.candidates.len())
    }

    /// S(1/x) in the columns of the regular rows, with each row up to its degree, and −I in the others.
    fn series(&self, engine: Engine, degrees: &[usize], regular: &[usize], others: &[usize]) -> Result<PolyMatrix> {
        let (k, n, field, words) = (others.len(), regular.len(), engine.field(), self.normalized.words);
        let chain_rows = |(chain, &degree): (usize, &usize)| -> Vec<&[u64]> {
            self.blocks[..=degree].iter().map(|block| block.row(chain)).collect()
        };
        let chains: Vec<Vec<&[u64]>> = degrees.iter().enumerate().map(chain_rows).collect();
        let (mut places, minus_one) = (vec![None; k + n], field.scalars().neg(&Element::ONE));
        regular.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let len = |i: usize, j: usize| if places[j].is_some() { degrees[i] + 1 } else { usize::from(j == others[i]) };
        PolyMatrix::build(field, [k, k + n], len, |i, j, out| match places[j] {
            Some(place) => out
                .chunks_mut(words)
                .zip(&chains[i])
                .for_each(|(x, row)| copy_element(x, &row[place * words..][..words])),
            None => copy_element(out, minus_one.words()),
        })
    }
}

/// The matrix −Y, with each row reversed at its degree.
fn reversed_relations(engine: Engine, relations: &[Relation]) -> Result<PolyMatrix> {
    let shape = [relations.len(); 2];
    let (len, factors) = (|i: usize, _| relations[i].factors.rows, |i: usize| &relations[i].factors);
    PolyMatrix::from_elements(engine.field(), shape, len, |i, j, power| factors(i).get(factors(i).rows - 1 - power, j))
}
