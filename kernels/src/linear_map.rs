//! Evaluation and interpolation by a dense matrix, for points of any field.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{Dot, Operand, Ring};
use crate::simd::Simd;
use crate::{Buffer, Kernel, Layout, Operands, OutOfMemory, Values, gemm, panel, strip};

/// A packed matrix that is applied to each lane of a strip.
pub struct LinearMap {
    kernel: Kernel,
    outputs: usize,
    inputs: usize,
    panels: Buffer,
}

impl LinearMap {
    /// A map for [`Self::forward`], with one row for each point.
    pub fn evaluation(kernel: &Kernel, rows: &[&[u64]]) -> Result<Self, OutOfMemory> {
        Self::new(kernel, rows, kernel.routines().radix())
    }

    /// A map for [`Self::inverse`], with one row for each coefficient.
    pub fn interpolation(kernel: &Kernel, rows: &[&[u64]]) -> Result<Self, OutOfMemory> {
        // The pointwise product before it has divided by the radix too.
        let radix = kernel.routines().radix();
        Self::new(kernel, rows, kernel.modulus().mul(radix, radix))
    }

    fn new(kernel: &Kernel, rows: &[&[u64]], scale: u64) -> Result<Self, OutOfMemory> {
        let (outputs, inputs) = (rows.len(), rows[0].len());
        let mut panels = Buffer::scratch(outputs.div_ceil(kernel.lanes()) * inputs * kernel.words())?;
        kernel.routines().pack_map(rows, scale, &mut Buffer::scratch(inputs * kernel.lanes())?, &mut panels);
        Ok(Self { kernel: kernel.clone(), outputs, inputs, panels })
    }

    /// The words of work space that applying it needs.
    pub fn work_len(&self) -> usize {
        (self.inputs + self.outputs) * self.kernel.words()
    }

    /// Maps a strip, which may have fewer rows than the map has inputs, into the operands.
    pub fn forward(&self, layout: Layout, strip: &[u64], work: &mut [u64], to: &mut Operands, index: usize) {
        self.kernel.routines().map_forward(self, layout, strip, work, to, index);
    }

    /// Maps the values of a product to a strip.
    pub fn inverse(&self, layout: Layout, from: Values, work: &mut [u64], strip: &mut [u64]) {
        self.kernel.routines().map_inverse(self, layout, from, work, strip);
    }

    /// Splits the work space into input and output.
    #[inline(always)]
    fn split<'a, D: Dot>(&self, work: &'a mut [u64]) -> (&'a mut [Operand<D>], &'a mut [Operand<D>]) {
        cast_slice_mut(work)[..self.inputs + self.outputs].split_at_mut(self.inputs)
    }

    fn apply<D: Dot>(&self, d: &D, input: &[Operand<D>], output: &mut [Operand<D>]) {
        panel::multiply(d, [self.outputs, self.inputs, 1], cast_slice(&self.panels), input, output);
    }
}

pub fn pack<D: Dot>(d: &D, rows: &[&[u64]], scale: u64, staging: &mut [u64], panels: &mut [u64]) {
    let (r, inputs) = (d.ring(), rows[0].len());
    for (rows, panel) in rows.chunks(D::R::LANES).zip(cast_slice_mut(panels).chunks_mut(inputs)) {
        strip::gather(r.simd(), D::R::LANES, rows, 0, staging);
        gemm::pack_left(d, staging, r.constant(scale), panel);
    }
}

pub fn forward<D: Dot>(
    d: &D,
    map: &LinearMap,
    layout: Layout,
    strip: &[u64],
    work: &mut [u64],
    to: &mut Operands,
    index: usize,
) {
    vectorized!(d.ring().simd(), {
        let (input, output) = map.split::<D>(work);
        let (dot, r) = (*d, d.ring());
        for (x, words) in input.iter_mut().zip(strip.chunks_exact(D::R::LANES)) {
            *x = dot.right(r.load(words));
        }
        input[strip.len() / D::R::LANES..].fill(r.simd().zero());
        map.apply(d, input, output);
        to.write(dot, index, output, layout == Layout::Mixed);
    })
}

pub fn inverse<D: Dot>(d: &D, map: &LinearMap, layout: Layout, from: Values, work: &mut [u64], strip: &mut [u64]) {
    vectorized!(d.ring().simd(), {
        let (input, output) = map.split::<D>(work);
        let (dot, r) = (*d, d.ring());
        from.read(r, input, layout == Layout::Mixed);
        for x in input.iter_mut() {
            *x = dot.right(*x);
        }
        map.apply(d, input, output);
        for (words, x) in strip.chunks_exact_mut(D::R::LANES).zip(&*output) {
            r.store(words, *x);
        }
    })
}
