//! The kernels of one field, ready to be timed.

use std::sync::Arc;

use polmat_kernels::{BitKernel, bit_kernel};

use super::calibrate;
use super::timing::best_time;
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::gemm;
use crate::storage::matrix::{Matrix, Rows, split_rows};
use crate::{Context, Field, PolyMatrix, Result};

/// A call that can be repeated.
type Run = Box<dyn FnMut() -> Result<()>>;

/// What multiplies constant matrices.
enum Kernels {
    Words(Arc<Arithmetic>),
    Bits(Box<dyn BitKernel>),
}

/// The kernels of a field.
pub struct Subject {
    context: Context,
    field: Field,
    kernels: Kernels,
}

impl Subject {
    /// The kernels that `context` uses for `field`.
    pub fn new(context: &Context, field: Field) -> Self {
        let kernels = match field.modulus() {
            2 => Kernels::Bits(bit_kernel(context.settings.backend)),
            _ => Kernels::Words(Arithmetic::of(context.settings.backend, field)),
        };
        Self { context: context.clone(), field, kernels }
    }

    /// The name of the class of kernels for constant matrices, and whether it runs on scalar code.
    pub fn class(&self) -> (String, bool) {
        match &self.kernels {
            Kernels::Words(arithmetic) => {
                let kernel = &arithmetic.native().kernel;
                (format!("{:?}", kernel.class()).to_lowercase(), kernel.words() == 1)
            }
            Kernels::Bits(kernel) => ("bits".into(), kernel.words() == 1),
        }
    }

    /// Multiply-adds a second of the inner loop of GEMM, with no reduction and no cache misses.
    pub fn peak(&self, budget: f64) -> f64 {
        let mut work = 0;
        let time = match &self.kernels {
            Kernels::Words(arithmetic) => best_time(budget, || {
                work = arithmetic.native().kernel.inner_loop(2000);
                Ok(())
            }),
            Kernels::Bits(kernel) => {
                // So many rows share each table that making the tables hardly counts.
                let (rows, terms, words) = (2048, 512, 8);
                let (row, mut sums) = (vec![0x9e37_79b9_7f4a_7c15; words], vec![0; rows * words]);
                let [a, b] = [rows, terms].map(|count| (0..count).map(|_| &row[..]).collect::<Rows<_>>());
                let mut c = split_rows(&mut sums, rows, words);
                work = (rows * terms * 64 * words) as _;
                best_time(budget, || {
                    kernel.add_product(&a, &b, &mut c);
                    Ok(())
                })
            }
        };
        time.map_or(0.0, |time| work as f64 / time)
    }

    /// Forward transforms, and the butterflies in one call, if the field has the roots of unity.
    pub fn ntt(&self, points: usize) -> Result<Option<(impl FnMut() -> Result<()> + use<>, f64)>> {
        let Kernels::Words(arithmetic) = &self.kernels else { return Ok(None) };
        let kernel = &arithmetic.native().kernel;
        Ok(calibrate::transforms(kernel, points)?.map(|(run, butterflies)| (run, butterflies * kernel.lanes() as f64)))
    }

    /// Whether [`gemm`](Self::gemm) heeds its levels. Packed rows are multiplied without Strassen-Winograd.
    pub fn has_strassen(&self) -> bool {
        matches!(self.kernels, Kernels::Words(_))
    }

    /// A product of constant n×n matrices, with this many levels of Strassen-Winograd.
    pub fn gemm(&self, n: usize, levels: u32) -> Result<Run> {
        let (context, field) = (self.context.clone(), self.field);
        if !self.has_strassen() {
            let (a, b) = (PolyMatrix::random(field, n, n, 0, 1)?, PolyMatrix::random(field, n, n, 0, 2)?);
            return Ok(Box::new(move || context.mul(&a, &b).map(drop)));
        }
        let (a, b) = context.run(field, |engine| {
            let mut random = engine.random();
            Ok((Matrix::random(engine.field(), n, n, &mut random)?, Matrix::random(engine.field(), n, n, &mut random)?))
        })?;
        let (mut c, threshold) = (Matrix::zero(n, n)?, n.div_ceil(1 << levels) + 1);
        Ok(Box::new(move || {
            context.run_on_words(field, |engine| {
                gemm::strassen(engine, &a.row_list(), &b.row_list(), &mut c.row_list_mut(), threshold)
            })
        }))
    }
}
