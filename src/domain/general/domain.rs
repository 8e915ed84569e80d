//! What is kept of one field between operations.

use std::sync::Arc;

use polmat_kernels::{Backend, Lock, with_standard_floats};

use super::limbs::Limbs;
use super::multiples::Multiples;
use super::systems::Systems;
use crate::domain::word::arithmetic::Cache;
use crate::runtime::engine::Engine;
use crate::storage::base_field::BaseField;
use crate::storage::general::{GeneralField, Kind};

/// How many fields keep their tables, and how many orders of base cases each remembers.
const KEPT_FIELDS: usize = 8;
const KEPT_ORDERS: usize = 1024;

/// Oldest first.
static KEPT: Lock<Vec<Arc<GeneralDomain>>> = Lock::new(Vec::new());

pub(crate) struct GeneralDomain {
    pub(super) field: Arc<GeneralField>,
    pub(super) base_field: BaseField,
    backend: Backend,
    pub(super) systems: Systems,
    /// For an extension of low degree.
    pub(super) multiples: Option<Multiples>,
    /// For a prime of a few words.
    pub(super) limbs: Option<Limbs>,
    /// By rows, columns and pivots.
    pub(super) leaf_orders: Cache<[usize; 3], usize>,
}

/// The engine of this domain's own code.
pub(crate) type GeneralEngine<'a> = Engine<'a, GeneralDomain>;

impl GeneralDomain {
    pub fn of(backend: Backend, field: &Arc<GeneralField>) -> Arc<Self> {
        if let Some(domain) = KEPT.lock().iter().rfind(|domain| domain.backend == backend && domain.field == *field) {
            return domain.clone();
        }
        let (multiples, limbs) = match &field.kind {
            Kind::Extension(extension) => (Multiples::new(backend, extension), None),
            Kind::LongPrime(p) => (None, with_standard_floats(|| Limbs::new(backend, p))),
        };
        let domain = Arc::new(Self {
            field: field.clone(),
            base_field: BaseField::General(field.clone()),
            backend,
            systems: with_standard_floats(|| Systems::new(backend, field)),
            multiples,
            limbs,
            leaf_orders: Cache::new(KEPT_ORDERS),
        });
        let mut kept = KEPT.lock();
        if kept.len() == KEPT_FIELDS {
            kept.remove(0);
        }
        kept.push(domain.clone());
        domain
    }

    /// Frees the tables of the fields that are not in use.
    pub fn forget_all() {
        drop(std::mem::take(&mut *KEPT.lock()));
    }
}
