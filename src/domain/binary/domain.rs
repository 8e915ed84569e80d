//! A field of characteristic two, with its kernels.

use std::sync::Arc;

use polmat_kernels::{Backend, BinaryModulus, BitKernel, Carryless, bit_kernel};

use super::embedding::Embedding;
use super::linear::LinearMap;
use crate::domain::word::arithmetic::Cache;
use crate::runtime::engine::Engine;
use crate::storage::base_field::BaseField;

/// The tables of the last few fields.
static EMBEDDINGS: Cache<BinaryModulus, Arc<Embedding>> = Cache::new(8);
static REDUCTIONS: Cache<BinaryModulus, Arc<LinearMap<u64>>> = Cache::new(32);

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

    /// Frees the tables of the fields that are not in use.
    pub fn forget_all() {
        EMBEDDINGS.clear();
        REDUCTIONS.clear();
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

    /// For a field in which one [pays](Embedding::pays).
    pub(super) fn embedding(&self) -> Arc<Embedding> {
        let modulus = self.modulus().expect("the field is an extension");
        let new = || EMBEDDINGS.keep(*modulus, Arc::new(Embedding::new(self.carryless, modulus)), 1);
        EMBEDDINGS.get(modulus).unwrap_or_else(new)
    }

    /// The product by t^m, in an extension of at most one word.
    pub(super) fn times_top_power(&self) -> Arc<LinearMap<u64>> {
        let modulus = self.modulus().expect("the field is an extension");
        let image = |bit: usize| self.carryless.dot(modulus, &[1 << bit], &[modulus.top_power() as u64], 0) as u64;
        let new = || REDUCTIONS.keep(*modulus, Arc::new(LinearMap::new((0..modulus.degree()).map(image))), 1);
        REDUCTIONS.get(modulus).unwrap_or_else(new)
    }
}
