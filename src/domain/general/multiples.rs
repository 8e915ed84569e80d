//! The matrix of the multiplication by an element of an extension field, as a linear function of its digits.

use std::sync::Arc;

use polmat_kernels::{AffineForm, Backend, DigitKernel, DigitLayout, digit_kernel};

use crate::Field;
use crate::domain::word::arithmetic::Arithmetic;
use crate::storage::general::Extension;

/// Above this degree, its k² entries never beat a residue system.
const MAX_DEGREE: usize = 16;

pub(super) struct Multiples {
    /// That of the prime field.
    pub arithmetic: Arc<Arithmetic>,
    pub layout: DigitLayout,
    /// The form at e·k + d gives digit e of the element times t^d.
    pub forms: Vec<AffineForm>,
    pub kernel: Box<dyn DigitKernel>,
}

impl Multiples {
    /// `None` if the degree is too high.
    pub fn new(backend: Backend, extension: &Extension) -> Option<Self> {
        let (p, k) = (extension.p, Some(extension.degree()).filter(|&k| k <= MAX_DEGREE)?);
        let powers = extension.powers_of_generator();
        let form = |index: usize| {
            AffineForm::new(p, 0, powers[index % k..][..k].iter().map(|power| power[index / k]), p.get() - 1)
        };
        let (forms, layout) = ((0..k * k).map(form).collect(), extension.layout.clone());
        Some(Self { arithmetic: Arithmetic::of(backend, Field(p)), layout, forms, kernel: digit_kernel(backend) })
    }
}
