//! The choice of the domain that serves a field.

use std::sync::Arc;

use polmat_kernels::Backend;

use super::interface::Domain;
use super::word::arithmetic::Arithmetic;
use crate::storage::base_field::BaseField;

/// The domain of a field, on a back end.
pub(crate) fn domain_of(backend: Backend, field: BaseField) -> Arc<dyn Domain> {
    match field {
        BaseField::Prime(field) => Arithmetic::of(backend, field),
        BaseField::Labels => unreachable!("labels have no arithmetic"),
        #[cfg(test)]
        BaseField::Quadratic(field) => Arc::new(field),
    }
}
