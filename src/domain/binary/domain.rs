//! A field of characteristic two, with its kernels.

use polmat_kernels::{Backend, BinaryModulus, BitKernel, Carryless, bit_kernel};

use crate::runtime::engine::Engine;
use crate::storage::base_field::BaseField;

pub(crate) struct BinaryDomain {
    pub(super) field: BaseField,
    pub(super) backend: Backend,
    pub(super) carryless: &'static dyn Carryless,
    pub(crate) bits: Box<dyn BitKernel>,
}

/// The engine of this domain's own code.
pub(crate) type BinaryEngine<'a> = Engine<'a, BinaryDomain>;

impl BinaryDomain {
    #[inline]
    pub fn serves(field: &BaseField) -> bool {
        field.width().is_bit() || field.binary_modulus().is_some()
    }

    pub fn new(backend: Backend, field: &BaseField) -> Self {
        Self { field: field.clone(), backend, carryless: <dyn Carryless>::of(backend), bits: bit_kernel(backend) }
    }

    /// The defining polynomial, unless the field is GF(2).
    #[inline]
    pub(super) fn modulus(&self) -> Option<&BinaryModulus> {
        self.field.binary_modulus()
    }

    /// The degree m of GF(2^m).
    #[inline]
    pub(super) fn degree(&self) -> usize {
        self.modulus().map_or(1, BinaryModulus::degree)
    }
}
