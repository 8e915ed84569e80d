//! The inputs that the tests of this layer share.

mod functions;
mod guess;
mod host;
mod integers;
mod operations;

use dashu_int::{IBig, UBig};
use rand::Rng;

use super::{QMatrix, QPoly};
use crate::PolyMatrix;
use crate::testing::{Source, field};

/// No computation over Q uses it.
const OTHER: u64 = (1 << 61) - 1;

fn image(m: &QMatrix) -> PolyMatrix {
    m.reduce(field(OTHER)).unwrap()
}

fn integer(source: &mut Source, bits: usize) -> IBig {
    let words: Vec<u64> = (0..bits.div_ceil(64)).map(|_| source.random.random()).collect();
    IBig::from_parts(source.random.random::<bool>().into(), UBig::from_words(&words) >> (64 * words.len() - bits))
}

/// A matrix with the degrees of another, and numerators of this many bits.
fn like(source: &mut Source, pattern: &PolyMatrix, bits: usize) -> QMatrix {
    let entry = |i, j| {
        let numerators = (0..pattern.at(i, j).len()).map(|_| integer(source, bits)).collect();
        QPoly::new(numerators, [1_u8, 1, 2, 21][source.below(4)].into())
    };
    QMatrix::compute([pattern.rows(), pattern.cols()], entry).unwrap()
}

fn dense(source: &mut Source, [rows, cols, len]: [usize; 3], bits: usize) -> QMatrix {
    let pattern = source.extreme(rows, cols, len);
    like(source, &pattern, bits)
}
