//! The rank of a matrix over a tiny prime field, at a point of an extension.

use polmat_kernels::{Dims, Factors, Update};
use rand::{Rng, SeedableRng};

use super::cost;
use super::domain::GeneralDomain;
use crate::domain::constant;
use crate::domain::interface::{Domain, Engine, Window};
use crate::domain::pivots::TINY_FIELD;
use crate::runtime::limits::scratch;
use crate::runtime::random::Random;
use crate::storage::base_field::BaseField;
use crate::storage::general::{Extension, GeneralField, Kind};
use crate::storage::matrix::{Matrix, split_rows};
use crate::{Error, Field, PolyMatrix, Result};

/// The extension has at least so many elements. About one point in as many hides the rank of a random matrix.
const POINTS: u64 = 64;
/// The nanoseconds that it takes to make an extension and its tables.
const SETUP: f64 = 1e5;
/// The test is wasted on a matrix of lower rank, so it must take at most this share of one product. A nullspace takes several.
const SHARE_OF_PRODUCT: f64 = 0.5;

/// An extension that depends only on the prime.
fn extension_of(prime: Field) -> Result<std::sync::Arc<GeneralField>> {
    let (p, mut random) = (prime.modulus(), Random::seed_from_u64(0));
    loop {
        let polynomial: Vec<u64> = (0..=(POINTS - 1).ilog(p)).map(|_| random.random_range(0..p)).chain([1]).collect();
        match GeneralField::extension(prime, &polynomial) {
            Err(Error::InvalidArgument(_)) => {}
            field => return field,
        }
    }
}

/// The value of a matrix over the prime field at the generator of an extension whose elements fit a word.
fn value_at_generator(engine: Engine, extension: &Extension, m: &PolyMatrix) -> Result<Matrix> {
    let (cols, len, k) = (m.cols(), m.len(), extension.degree());
    let next = |power: &Vec<u64>| Some(extension.remainder([&[0], &power[..]].concat()));
    let powers: Vec<Vec<u64>> = std::iter::successors(Some(extension.remainder(vec![1])), next).take(len).collect();
    let powers: Vec<&[u64]> = powers.iter().map(Vec::as_slice).collect();
    let (mut entries, mut digits, mut value) =
        (scratch([cols, len])?, scratch([cols, k])?, Matrix::zero(m.rows(), cols)?);
    for (i, out) in value.row_list_mut().into_iter().enumerate() {
        m.copy_row(i, 0, len, &mut entries);
        let entries: Vec<&[u64]> = entries.chunks(len).collect();
        engine.domain().gemm(engine, Update::Set, &entries, &powers, &mut split_rows(&mut digits, cols, k))?;
        for (word, digits) in out.chunks_mut(1).zip(digits.chunks(k)) {
            digits.iter().enumerate().for_each(|(index, &digit)| extension.layout.put(word, index, digit));
        }
    }
    Ok(value)
}

/// A lower bound on the rank, if the field is a tiny prime field and the test costs little beside a nullspace.
pub(crate) fn rank_in_extension(engine: Engine, m: &PolyMatrix) -> Result<Option<usize>> {
    let BaseField::Prime(prime) = *engine.field() else { return Ok(None) };
    let (dims, lens) = (Dims::new(m.rows(), m.rows(), m.cols()), Factors::new(m.len(), m.len()));
    let budget = || SHARE_OF_PRODUCT * engine.domain().product_time(dims, lens, Window::ALL);
    if prime.modulus() >= TINY_FIELD || m.is_uneven() || budget() < SETUP {
        return Ok(None);
    }
    let field = extension_of(prime)?;
    let (Kind::Extension(extension), domain) =
        (&field.kind, GeneralDomain::of(engine.inner_settings().backend, &field))
    else {
        unreachable!("the field is an extension")
    };
    if SETUP + cost::gemm(&domain, dims).1 > budget() {
        return Ok(None);
    }
    let value = value_at_generator(engine, extension, m)?;
    Ok(Some(constant::rank_profile(engine.over(&*domain as &dyn Domain).unreported(), value)?.rank()))
}
