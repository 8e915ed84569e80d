//! The table of a prime of a few words, with a plane for each limb of each row.
//!
//! A product takes the square of the number of limbs where a residue system takes about twice that number, but nothing is
//! converted between two steps. A cell holds an integer below 2p.

use std::ops::Range;

use polmat_kernels::{Buffer, CHUNK, Coefficients, CoefficientsMut, Combination, LIMB_TILE, MAX_LIMBS, Plane, Width};

use crate::domain::general::cost;
use crate::domain::general::domain::{GeneralDomain, GeneralEngine};
use crate::domain::general::limbs::Limbs;
use crate::domain::interface::Engine;
use crate::domain::leaf::pivoting::TableOfElements;
use crate::domain::leaf::table::{Cells, RowOperations, Table, joined};
use crate::runtime::limits::{padded, scratch, zeroed};
use crate::storage::matrix::Rows;
use crate::{PolyMatrix, Result};

pub(crate) struct LimbTable<'a> {
    limbs: &'a Limbs,
    data: Buffer,
    /// The words from one plane to the next. They are whole chunks.
    stride: usize,
}

/// Room for the limbs and the words of a chunk of residues.
#[repr(align(64))]
struct Room([Plane; MAX_LIMBS], [Plane; MAX_LIMBS / 2 + 2]);

impl Room {
    fn new() -> Self {
        Self([[0; CHUNK]; _], [[0; CHUNK]; _])
    }
}

fn limbs(engine: GeneralEngine<'_>) -> &Limbs {
    engine.domain().limbs.as_ref().expect("the field is that of a prime of a few words")
}

/// Writes the limbs of some stored elements to planes that are `stride` words apart, in whole chunks.
fn unpack(limbs: &Limbs, elements: &[u64], planes: &mut [u64], stride: usize, Room(digits, words): &mut Room) {
    let elements = Coefficients::of_words(elements, Width::of_bits(64 * limbs.prime.len()));
    for first in (0..elements.len()).step_by(CHUNK) {
        limbs.kernel.unpack(&limbs.layout, elements.within(first..first + CHUNK), words, digits);
        for (index, plane) in digits[..limbs.layout.count()].iter().enumerate() {
            planes[index * stride + first..][..CHUNK].copy_from_slice(plane);
        }
    }
}

impl<'a> TableOfElements<'a> for LimbTable<'a> {
    type Domain = GeneralDomain;

    fn erased(engine: GeneralEngine<'a>) -> Engine<'a> {
        engine.erased()
    }

    fn bands(engine: GeneralEngine<'a>, whole: Cells) -> usize {
        engine.few_tasks(
            whole.cols / 2,
            cost::step_on_limbs(engine.domain(), [whole.rows, whole.cols], whole.order * whole.cols),
        )
    }

    fn new(engine: GeneralEngine<'a>, f: &PolyMatrix, cells: Cells, _: Cells) -> Result<Self> {
        let (limbs, stride) = (limbs(engine), padded(cells.len().next_multiple_of(CHUNK)));
        let (count, mut room) = (limbs.layout.count(), Room::new());
        let (mut data, mut elements) =
            (zeroed([cells.rows, count, stride])?, scratch([cells.filled(f), limbs.prime.len()])?);
        for (row, planes) in data.chunks_mut(count * stride).enumerate() {
            cells.residual(f, row, &mut elements);
            unpack(limbs, &elements, planes, stride, &mut room);
        }
        Ok(Self { limbs, data, stride })
    }

    fn read_columns(&self, rows: &[usize], cells: &[usize], lines: &mut [&mut [u64]]) -> Result<()> {
        let mut elements = scratch([cells.len(), rows.len(), self.words()])?;
        self.read_cells(
            cells.iter().flat_map(|&cell| rows.iter().map(move |&row| self.start(row) + cell)),
            &mut elements,
        );
        lines
            .iter_mut()
            .zip(elements.chunks((rows.len() * self.words()).max(1)))
            .for_each(|(line, words)| line.copy_from_slice(words));
        Ok(())
    }

    /// The factors of each target become the weights of its combination, of the limbs of the pivots and then of its own.
    fn prepare(engine: GeneralEngine<'a>, step: &mut RowOperations) -> Result<()> {
        let (limbs, rank, factors) = (limbs(engine), step.pivots.len(), step.pivots.len() * step.targets.len());
        let (count, stride) = (limbs.layout.count(), factors.next_multiple_of(CHUNK) + 8);
        // The factors are the first row of this table, and their weights for each limb are the others.
        let mut table = scratch([count + 1, count, stride])?;
        unpack(limbs, &step.factors, &mut table, stride, &mut Room::new());
        let terms: Rows<usize> = (0..count).map(|limb| limb * stride).collect();
        for (row, weights) in (1..).zip(&limbs.negated_weights) {
            let (result, tiles) = (row * count * stride, 0..factors.div_ceil(LIMB_TILE));
            limbs.kernel.combine(
                &limbs.modulus,
                &Combination { terms: &terms, weights, result, stride, tiles },
                &mut table,
            );
        }
        step.factors.clear();
        for first in (0..factors).step_by(rank) {
            for (limb, own) in limbs.identity.chunks(count).enumerate() {
                for row in 1..=count {
                    step.factors.extend(table[(row * count + limb) * stride + first..][..rank].iter().copied());
                }
                step.factors.extend(own.iter().copied());
            }
        }
        Ok(())
    }
}

impl LimbTable<'_> {
    /// Where the first plane of a row starts.
    fn start(&self, row: usize) -> usize {
        row * self.limbs.layout.count() * self.stride
    }

    /// Fills a list of stored elements with the cells whose first limbs are at some places.
    fn read_cells(&self, mut places: impl Iterator<Item = usize>, out: &mut [u64]) {
        let (Limbs { layout, prime, kernel, .. }, Room(digits, words)) = (self.limbs, &mut Room::new());
        for out in CoefficientsMut::of_words(out, Width::of_bits(64 * prime.len())).chunks(CHUNK) {
            for (lane, place) in (0..out.len()).zip(&mut places) {
                (0..layout.count()).for_each(|limb| digits[limb][lane] = self.data[place + limb * self.stride]);
            }
            kernel.pack(layout, digits, Some(prime), words, out);
        }
    }
}

impl Table for LimbTable<'_> {
    fn words(&self) -> usize {
        self.limbs.prime.len()
    }

    fn reserve(&mut self, _: usize) {}

    fn set_one(&mut self, row: usize, cell: usize) {
        let place = self.start(row) + cell;
        (0..self.limbs.layout.count()).for_each(|limb| self.data[place + limb * self.stride] = u64::from(limb == 0));
    }

    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) -> Result<()> {
        let (Limbs { layout, modulus, kernel, .. }, stride) = (self.limbs, self.stride);
        let in_tiles = |cells: Range<usize>| {
            if cells.is_empty() { 0..0 } else { cells.start / LIMB_TILE..cells.end.div_ceil(LIMB_TILE) }
        };
        let (parts, count) = (joined(cells.map(in_tiles), 0), layout.count());
        let plane = |row: usize, limb: usize| (row * count + limb) * stride;
        let mut terms: Vec<usize> =
            (0..count).flat_map(|limb| step.pivots.iter().map(move |&row| plane(row, limb))).collect();
        for (&row, weights) in step.targets.iter().zip(step.factor_rows().iter()) {
            terms.truncate(count * step.pivots.len());
            terms.extend((0..count).map(|limb| plane(row, limb)));
            for tiles in parts.iter().filter(|tiles| !tiles.is_empty()).cloned() {
                kernel.combine(
                    modulus,
                    &Combination { terms: &terms, weights, result: plane(row, 0), stride, tiles },
                    &mut self.data,
                );
            }
        }
        Ok(())
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let planes = self.start(row)..self.start(row + 1);
        for plane in self.data[planes].chunks_mut(self.stride) {
            plane.copy_within(cells.clone(), cells.start + distance);
            plane[cells.start..][..cleared].fill(0);
        }
    }

    fn read<'r>(&'r self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64] {
        let elements = &mut room[..cells.len() * self.words()];
        self.read_cells(cells.map(|cell| self.start(row) + cell), elements);
        elements
    }
}
