//! Evaluation and interpolation at the points 1, 2, 3, … of the field itself, as dense matrices.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use polmat_kernels::{Kernel, LinearMap, Modulus, Side};

use super::plan::{Frame, Kind};
use crate::Result;
use crate::error::allocated;
use crate::matrix::Matrix;

/// How many sets of maps a field keeps.
const KEPT_MAPS: usize = 48;

pub(super) struct Maps {
    /// For the left and the right operand.
    pub evaluations: [LinearMap; 2],
    pub interpolation: LinearMap,
}

#[derive(Default)]
pub(super) struct MapCache(Mutex<HashMap<Frame, Arc<Maps>>>);

impl MapCache {
    pub fn get(&self, kernel: &Kernel, frame: Frame) -> Result<Arc<Maps>> {
        let frame = Frame { skips: [0, 0], ..frame };
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(maps) = kept.get(&frame) {
            return Ok(maps.clone());
        }
        if kept.len() == KEPT_MAPS {
            kept.clear();
        }
        let maps = Arc::new(Maps::new(kernel, frame)?);
        kept.insert(frame, maps.clone());
        Ok(maps)
    }
}

impl Maps {
    fn new(kernel: &Kernel, frame: Frame) -> Result<Self> {
        let p = kernel.modulus();
        let points: Vec<u64> = (1..=frame.points as u64).collect();
        let inverted: Vec<u64> = points.iter().map(|&x| p.inv(x)).collect();
        let evaluation = |side: Side, len| match frame.kind {
            // The transpose of interpolation at the inverted points.
            Kind::Middle(long) if long == side => lagrange(p, &inverted),
            Kind::Quotient if side == Side::Right => {
                powers(p, &points, len, |t| p.pow(inverted[t], frame.start as u64))
            }
            _ => powers(p, &points, len, |_| 1),
        };
        let len = frame.end - frame.start;
        let interpolation = match frame.kind {
            Kind::Middle(_) => powers(p, &inverted, len, |t| p.pow(inverted[t], frame.start as u64))?.transpose()?,
            kind => {
                let (basis, first) = (lagrange(p, &points)?, if kind == Kind::Quotient { 0 } else { frame.start });
                Matrix::from_fn(len, frame.points, |j, t| basis[(t, first + j)])?
            }
        };
        let pack = |matrix: Matrix| allocated(LinearMap::evaluation(kernel, &matrix.row_list()));
        Ok(Self {
            evaluations: [
                pack(evaluation(Side::Left, frame.lens[0])?)?,
                pack(evaluation(Side::Right, frame.lens[1])?)?,
            ],
            interpolation: allocated(LinearMap::interpolation(kernel, &interpolation.row_list()))?,
        })
    }
}

/// Row t is `first(t)` times the first `len` powers of point t.
fn powers(p: Modulus, points: &[u64], len: usize, first: impl Fn(usize) -> u64) -> Result<Matrix> {
    let mut matrix = Matrix::zero(points.len(), len)?;
    for (t, row) in matrix.row_list_mut().into_iter().enumerate() {
        let (mut power, step) = (first(t), p.multiplier(points[t]));
        row.iter_mut().for_each(|x| (*x, power) = (power, p.mul_by(power, step)));
    }
    Ok(matrix)
}

/// Row t is the polynomial that is 1 at point t and 0 at the others.
fn lagrange(p: Modulus, points: &[u64]) -> Result<Matrix> {
    let n = points.len();
    let mut master = vec![0; n + 1];
    master[0] = 1;
    for (degree, &x) in points.iter().enumerate() {
        let x = p.multiplier(x);
        for j in (0..=degree + 1).rev() {
            master[j] = p.sub(if j > 0 { master[j - 1] } else { 0 }, p.mul_by(master[j], x));
        }
    }
    let mut matrix = Matrix::zero(n, n)?;
    for (row, &x) in matrix.row_list_mut().into_iter().zip(points) {
        // Synthetic division by the point's factor, and Horner's rule on the quotient.
        let (x, mut carry, mut value) = (p.multiplier(x), 0, 0);
        for j in (0..n).rev() {
            carry = p.add(master[j + 1], p.mul_by(carry, x));
            (row[j], value) = (carry, p.add(carry, p.mul_by(value, x)));
        }
        let scale = p.multiplier(p.inv(value));
        row.iter_mut().for_each(|c| *c = p.mul_by(*c, scale));
    }
    Ok(matrix)
}
