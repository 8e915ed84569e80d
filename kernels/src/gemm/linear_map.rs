//! A constant matrix that is packed once, and then applied to many columns.

use super::driver::{Blocking, PackedLeft, Workspace};
use super::micro_kernels::MicroKernels;
use super::pack::{InLanes, Operand, Origin};
use super::write_back::{Destination, InLanesMut, Update};
use crate::{Buffer, Dims, OutOfMemory, Prefetcher};

pub struct LinearMap {
    pub outputs: usize,
    pub inputs: usize,
    /// For each block of terms, a panel for each output.
    panels: Buffer,
}

impl LinearMap {
    /// The map with these rows, which have one length.
    pub fn new(kernels: &dyn MicroKernels, rows: &[&[u64]]) -> Result<Self, OutOfMemory> {
        let (outputs, inputs) = (rows.len(), rows[0].len());
        let blocking = Blocking::new(kernels, Dims { rows: outputs, terms: inputs, cols: 1 });
        let size = outputs * blocking.left_panel();
        let mut panels = Buffer::scratch(blocking.term_blocks(Update::Set).count() * size)?;
        for ((lane, terms, _), panels) in blocking.term_blocks(Update::Set).zip(panels.chunks_mut(size)) {
            kernels.pack_left(
                &Operand::Words(rows),
                Origin { row: 0, lane },
                [outputs, terms],
                kernels.radix(),
                panels,
            );
        }
        Ok(Self { outputs, inputs, panels })
    }

    /// Maps each of the consecutive groups of loose rows in `input` to tight rows in `output`. A row has
    /// `width` vectors. The kernels are those that made the map.
    pub fn apply(
        &self,
        kernels: &dyn MicroKernels,
        input: &[u64],
        output: &mut [u64],
        width: usize,
        prefetcher: &Prefetcher,
    ) {
        let blocking = Blocking::new(kernels, Dims { rows: self.outputs, terms: self.inputs, cols: width });
        let (stride, row_words) = (width * kernels.geometry().lanes, width * kernels.geometry().words);
        let size = self.outputs * blocking.left_panel();
        blocking.with_room(|_, mut room| {
            let space = &mut Workspace::new(&mut room, prefetcher);
            let groups = input.chunks_exact(self.inputs * row_words).zip(output.chunks_mut(self.outputs * row_words));
            for (input, output) in groups {
                let b = Operand::Lanes(InLanes::Flat { words: input, stride });
                let c = &mut Destination::Lanes(InLanesMut::Flat { words: output, stride });
                for (index, (first_term, terms, update)) in blocking.term_blocks(Update::Set).enumerate() {
                    let panels = &self.panels[index * size..];
                    let a = PackedLeft { panels, first_row: 0, rows: self.outputs, first_term, terms };
                    blocking.multiply_packed(a, &b, (c, update), space);
                }
            }
        });
    }

    /// The words that it holds.
    pub fn size(&self) -> usize {
        self.panels.len()
    }
}
