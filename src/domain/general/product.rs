//! The product of polynomial matrices: one modulo a word-size prime for each image, or the schoolbook formula in the field.

use std::ops::Range;

use polmat_kernels::{Buffer, CHUNK, CoefficientsMut, Dims, Piece, Side, Span, memory_available};

use super::cost::{self, Way};
use super::domain::GeneralEngine;
use super::system::{ResidueSystem, Role};
use super::systems::Choice;
use crate::domain::interface::Window;
use crate::domain::uneven::problem_of;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::multiply;
use crate::domain::word::plan::Problem;
use crate::runtime::limits::{packed, resident_packed, scratch, zeroed};
use crate::runtime::progress::steps;
use crate::runtime::trace;
use crate::storage::matrix::Rows;
use crate::{PolyMatrix, Result};

/// The words of the residues of a block of coefficients, which stay in the first-level cache.
const BLOCK_WORDS: usize = 3 << 10;
/// An image whose product takes more nanoseconds is shared by all threads. Otherwise each takes whole images.
const SHARED_IMAGE: f64 = 2e7;
/// Images are kept only if so many bytes are free for each of their coefficients.
const KEPT_BYTES: usize = 512;

steps! { Phase { Split: 12, Images: 70, Join: 18 } }

/// The images of a left factor, and what the domain of each has kept of it.
pub(super) struct Kept {
    /// Of their system.
    capacity: u64,
    images: Vec<Image>,
}

/// One image of a factor.
struct Image {
    matrix: PolyMatrix,
    transform: Option<multiply::Kept>,
}

fn without_transforms(matrices: Vec<PolyMatrix>) -> Vec<Image> {
    matrices.into_iter().map(|matrix| Image { matrix, transform: None }).collect()
}

/// A window of a·b. If `kept` is given, it gets what is worth keeping of `a`.
pub(super) fn product(
    engine: GeneralEngine,
    [a, b]: [&PolyMatrix; 2],
    window: Window,
    kept: Option<&mut Option<Kept>>,
) -> Result<PolyMatrix> {
    let Some(problem) = problem_of(a, b, window) else {
        return PolyMatrix::zero_over(&engine.domain().base_field, a.rows(), b.cols());
    };
    by_way(engine, cost::product(engine.domain(), &problem), [a, b], &problem, kept)
}

/// Like [`product`], in a given way that takes about so many nanoseconds.
pub(super) fn by_way(
    engine: GeneralEngine,
    (way, nanoseconds): (Way, f64),
    [a, b]: [&PolyMatrix; 2],
    problem: &Problem,
    kept: Option<&mut Option<Kept>>,
) -> Result<PolyMatrix> {
    let frame = problem.trimmed();
    let kept = kept.filter(|_| frame.lens.left == a.len());
    let (a, b) = (a.window(frame.coefficients(Side::Left))?, b.window(frame.coefficients(Side::Right))?);
    // A product that is divisible by a power of x in the field has images that are not.
    let window = Window::of(frame.start..frame.end);
    let Way::Residues(choice) = way else { return schoolbook(engine, &a, &b, window, nanoseconds) };
    // Under a tight limit, the images must be freed as soon as they have served.
    let kept = kept.filter(|_| KEPT_BYTES * choice.images * a.size() < memory_available());
    let mut left = without_transforms(split(engine, choice, Role::Left, &a)?);
    let mut images = split(engine, choice, Role::Right, &b)?;
    let empty = PolyMatrix::zero_over(a.base_field(), 0, 0)?;
    each_image(engine, choice, &mut left, &mut images, nanoseconds, &|engine, own, b| match kept {
        Some(_) => multiply::keeping(engine, &own.matrix, b, window, &mut own.transform),
        None => multiply::windowed(engine, &std::mem::replace(&mut own.matrix, empty.clone()), b, window),
    })?;
    kept.into_iter().zip([left]).for_each(|(kept, images)| *kept = Some(Kept { capacity: choice.capacity, images }));
    join(engine, choice, &images)
}

/// The product c·a, with what [`product`] has kept of `a`.
pub(super) fn reusing(engine: GeneralEngine, c: &PolyMatrix, a: &PolyMatrix, mut kept: Kept) -> Result<PolyMatrix> {
    let way = problem_of(c, a, Window::ALL).map(|problem| cost::product(engine.domain(), &problem));
    let Some((Way::Residues(choice), nanoseconds)) = way.filter(|(way, _)| way.capacity() == Some(kept.capacity))
    else {
        drop(kept);
        return product(engine, [c, a], Window::ALL, None);
    };
    // Either factor may carry the scale of the recombination.
    let mut images = split(engine, choice, Role::Right, c)?;
    each_image(engine, choice, &mut kept.images, &mut images, nanoseconds, &|engine, own, c| {
        multiply::reusing(engine, c, &own.matrix, own.transform.take())
    })?;
    drop(kept);
    join(engine, choice, &images)
}

/// Each coefficient as one inner product. Each side has the coefficients of one power of all its factors together, and the right
/// one starts with its highest power.
fn schoolbook(
    engine: GeneralEngine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    window: Window,
    nanoseconds: f64,
) -> Result<PolyMatrix> {
    let (field, Dims { rows, terms, cols }) = (&engine.domain().field, Dims::new(a.rows(), a.cols(), b.cols()));
    let (words, len) = (field.words(), window.end - window.start);
    let step = terms * words;
    let interleaved = |m: &PolyMatrix, place: &dyn Fn(usize, usize, usize) -> usize| {
        let mut all = zeroed([m.rows() * m.cols(), m.len(), words])?;
        for (i, j) in (0..m.rows()).flat_map(|i| (0..m.cols()).map(move |j| (i, j))) {
            for power in 0..m.len_at(i, j) {
                let mut out = CoefficientsMut::of_words(&mut all[place(i, j, power)..][..words], field.width());
                out.copy_from(m.at(i, j).slice(power..=power));
            }
        }
        Ok::<_, crate::Error>(all)
    };
    let left = interleaved(a, &|i, l, power| (i * a.len() + power) * step + l * words)?;
    let right = interleaved(b, &|l, j, power| ((j + 1) * b.len() - 1 - power) * step + l * words)?;
    let mut out = scratch([rows, cols, len, words])?;
    engine.each_block(&mut out, len * words, nanoseconds, |first, block| {
        for (index, entry) in (first..).zip(block.chunks_mut(len * words)) {
            engine.check()?;
            for (power, x) in (window.start..).zip(entry.chunks_mut(words)) {
                let end = a.len().min(power + 1);
                let start = (power + 1).saturating_sub(b.len()).min(end);
                let factors = &left[index / cols * a.len() * step..][start * step..end * step];
                let others = &right[(index % cols * b.len() + b.len().saturating_sub(power + 1)) * step..];
                field.arithmetic().dot(factors, others, words, x);
            }
        }
        Ok(())
    })?;
    PolyMatrix::from_padded_words(&engine.domain().base_field, [rows, cols], len, out)
}

/// Where the entries of a matrix start if they follow each other, and where the last one ends.
struct Concatenation(Buffer);

impl Concatenation {
    /// For entries that are as long as in any of these matrices, which have one shape.
    fn of(matrices: &[PolyMatrix]) -> Result<Self> {
        let mut starts = zeroed([matrices[0].spans().len() + 1])?;
        for m in matrices {
            starts.iter_mut().zip(m.spans()).for_each(|(len, span)| *len = span.len.max(*len));
        }
        starts.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
        Ok(Self(starts))
    }

    fn size(&self) -> usize {
        self.0[self.0.len() - 1] as usize
    }

    fn span(&self, entry: usize) -> Span {
        Span { start: self.0[entry], len: self.0[entry + 1] - self.0[entry] }
    }

    /// The pieces of a block, which is not empty.
    fn pieces(&self, block: Range<usize>) -> Rows<Piece> {
        let (start, first) =
            (|entry: usize| self.0[entry] as usize, self.0.partition_point(|&start| start <= block.start as u64) - 1);
        let entries =
            (first..).take_while(|&entry| start(entry) < block.end).filter(|&entry| start(entry) < start(entry + 1));
        let piece = |entry: usize| {
            let (from, to) = (start(entry).max(block.start), start(entry + 1).min(block.end));
            Piece { entry, powers: from - start(entry)..to - start(entry), place: from - block.start }
        };
        entries.map(piece).collect()
    }
}

/// The coefficients of a block, and of a task, if each of so many takes this long.
fn block_and_task(engine: GeneralEngine, system: &ResidueSystem, size: usize, each: f64) -> [usize; 2] {
    let block = (BLOCK_WORDS / system.images.len()).next_multiple_of(CHUNK).max(2 * CHUNK);
    let blocks = size.div_ceil(block).max(1);
    [block, blocks.div_ceil(engine.tasks(blocks, size as f64 * each)) * block]
}

/// The images of a factor.
fn split(engine: GeneralEngine, choice: &Choice, role: Role, m: &PolyMatrix) -> Result<Vec<PolyMatrix>> {
    let _section = trace::section("product: to residues");
    let (system, layout) = (engine.domain().systems.system(choice), Concatenation::of(std::slice::from_ref(m))?);
    let fields = || system.images.iter().map(|image| image.arithmetic.base_field.clone());
    let mut data = fields().map(|field| resident_packed(field.width(), [layout.size()])).collect::<Result<Vec<_>>>()?;
    let [block, task] = block_and_task(engine, system, layout.size(), cost::split(choice));
    let mut parts: Vec<Vec<CoefficientsMut>> =
        (0..layout.size().div_ceil(task)).map(|_| Vec::with_capacity(data.len())).collect();
    for image in &mut data {
        parts.iter_mut().zip(image.all_mut().chunks(task)).for_each(|(part, out)| part.push(out));
    }
    engine.for_each(parts.into_iter().enumerate(), |(index, mut outs)| {
        let (mut converter, mut residues) = (system.converter()?, system.residues(block)?);
        let (mut elements, end) = (packed(m.base_field().width(), [block])?, index * task + outs[0].len());
        for first in (index * task..end).step_by(block) {
            engine.check()?;
            let count = block.min(end - first);
            for Piece { entry, powers, place } in layout.pieces(first..first + count) {
                elements.all_mut().slice(place..).copy_from(m.in_order(entry).slice(powers));
            }
            converter.split(role, elements.all().slice(..count), &mut residues);
            for (image, out) in outs.iter_mut().enumerate() {
                system.kernel.narrow(residues.row(image), out.take(count));
            }
        }
        Ok(())
    })?;
    PolyMatrix::images([m.rows(), m.cols()], |i, j| layout.span(i * m.cols() + j), fields().zip(data))
}

/// Replaces each image of one factor by what `multiply` makes of it and of the same image of the other.
fn each_image(
    engine: GeneralEngine,
    choice: &Choice,
    others: &mut [Image],
    images: &mut [PolyMatrix],
    nanoseconds: f64,
    multiply: &(dyn Fn(WordEngine, &mut Image, &PolyMatrix) -> Result<PolyMatrix> + Sync),
) -> Result<()> {
    engine.step(Phase::Split).report();
    let (system, count) = (engine.domain().systems.system(choice), choice.images);
    let replace = |(index, (other, image)): (usize, (&mut Image, &mut PolyMatrix))| {
        let engine = engine.step(Phase::Images).items(index..index + 1, count).over(&*system.images[index].arithmetic);
        multiply(engine, other, image).map(|product| *image = product)
    };
    let threads = engine.few_tasks(usize::MAX, nanoseconds);
    // What does not fill a round of threads is shared by all of them.
    let apart = if threads > 1 && nanoseconds < SHARED_IMAGE * count as f64 { count / threads * threads } else { 0 };
    let mut pairs = others.iter_mut().zip(images).enumerate();
    engine.for_each(pairs.by_ref().take(apart), replace)?;
    pairs.try_for_each(replace)
}

/// The matrix whose entries are sums of products with these images.
fn join(engine: GeneralEngine, choice: &Choice, images: &[PolyMatrix]) -> Result<PolyMatrix> {
    let _section = trace::section("product: from residues");
    let (system, field) = (engine.domain().systems.system(choice), &engine.domain().base_field);
    let (layout, shape) = (Concatenation::of(images)?, [images[0].rows(), images[0].cols()]);
    let mut data = resident_packed(field.width(), [layout.size()])?;
    let [block, task] = block_and_task(engine, system, layout.size(), cost::join(choice));
    engine.for_each(data.all_mut().chunks(task).enumerate(), |(index, out)| {
        let (mut converter, mut residues) = (system.converter()?, system.residues(block)?);
        for (out, first) in out.chunks(block).zip((index * task..).step_by(block)) {
            engine.check()?;
            let pieces = layout.pieces(first..first + out.len());
            for (image, entries) in images.iter().map(PolyMatrix::borrowed).enumerate() {
                system.kernel.widen_pieces(entries.data, entries.spans, &pieces, residues.row_mut(image));
            }
            converter.join(&residues, false, out);
        }
        Ok(())
    })?;
    engine.step(Phase::Join).report();
    PolyMatrix::from_spans(field, shape, data, |i, j| layout.span(i * shape[1] + j))
}
