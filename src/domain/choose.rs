//! The choice of the domain that serves a field.

use std::sync::Arc;

use polmat_kernels::Backend;

use super::binary::BinaryDomain;
use super::interface::{Domain, Engine};
use super::word::arithmetic::Arithmetic;
use crate::storage::base_field::BaseField;
use crate::{PolyMatrix, Result};

/// The domain of a field, on a back end.
pub(crate) fn domain_of(backend: Backend, field: &BaseField) -> Arc<dyn Domain> {
    match field {
        _ if BinaryDomain::serves(field) => Arc::new(BinaryDomain::new(backend, field)),
        BaseField::Prime(field) => Arithmetic::of(backend, *field),
        BaseField::Labels => unreachable!("labels have no arithmetic"),
        #[cfg(feature = "fields")]
        BaseField::General(field) => super::general::GeneralDomain::of(backend, field),
    }
}

/// A lower bound on the rank from a point of an extension, where the field has too few points of its own and that is cheap.
#[cfg_attr(not(feature = "fields"), expect(unused_variables))]
pub(crate) fn rank_in_extension(engine: Engine, m: &PolyMatrix) -> Result<Option<usize>> {
    #[cfg(feature = "fields")]
    return super::general::rank_in_extension(engine, m);
    #[cfg(not(feature = "fields"))]
    Ok(None)
}

/// Frees the tables of the fields that are not in use.
pub(crate) fn forget_domains() {
    #[cfg(feature = "fields")]
    super::general::GeneralDomain::forget_all();
    BinaryDomain::forget_all();
    Arithmetic::forget_all();
}
