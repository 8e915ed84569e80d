//! Finite fields of every kind.

use std::fmt;

use dashu_int::UBig;
use polmat_kernels::with_standard_floats;

use super::conway::conway_polynomial;
use super::number::Number;
use crate::domain::scalars::Scalars;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::general::{Extension, GeneralField, Kind, check_extension_size, polynomial_text};
use crate::{Error, Field, Result};

/// A finite field with its defining polynomial. Cloning it is cheap.
///
/// Two extensions are the same field only if their polynomials are equal. Text names a field by its size, and an extension
/// also by its polynomial unless that is Conway's.
///
/// ```
/// use polmat::Field;
/// use polmat::finite::FiniteField;
///
/// let aes: FiniteField = "2^8 defined by a^8 + a^4 + a^3 + a + 1".parse()?;
/// assert_eq!(aes, FiniteField::extension(Field::new(2)?, &[1, 1, 0, 1, 1, 0, 0, 0, 1])?);
/// assert_ne!(aes, "256".parse()?);
/// assert_eq!(aes.mul(0x53_u8, 0xca_u8)?.to_u64(), Some(1));
/// assert_eq!("2^255 - 19".parse::<FiniteField>()?.words(), 4);
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct FiniteField(pub(crate) BaseField);

impl From<Field> for FiniteField {
    fn from(field: Field) -> Self {
        Self(field.into())
    }
}

impl FiniteField {
    /// GF(p), for a prime of up to 4096 bits. From 2^64 on it is tested by Baillie–PSW, which no composite number is known to
    /// pass.
    pub fn prime(modulus: impl Into<Number>) -> Result<Self> {
        let modulus = modulus.into();
        match modulus.to_u64() {
            Some(word) => Field::new(word).map(Self::from),
            None => GeneralField::long_prime(&modulus.0).map(|field| Self(BaseField::General(field))),
        }
    }

    /// The extension of a prime field by a root of a monic irreducible polynomial, whose coefficients go from the constant
    /// term up and are below p. For the degree 1 it is the prime field.
    pub fn extension(base: Field, polynomial: &[u64]) -> Result<Self> {
        if matches!(polynomial, &[constant, 1] if constant < base.modulus()) {
            return Ok(base.into());
        }
        GeneralField::extension(base, polynomial).map(|field| Self(BaseField::General(field)))
    }

    /// GF(p^degree) by its Conway polynomial, as in SageMath, Magma and galois. It fails where Frank Lübeck's table has none.
    pub fn conway(p: u64, degree: usize) -> Result<Self> {
        let base = Field::new(p)?;
        check_extension_size(p, degree)?;
        let unknown = || {
            Error::InvalidArgument(format!(
                "no Conway polynomial is known for GF({p}^{degree}); give a defining polynomial"
            ))
        };
        if degree == 1 {
            Ok(base.into())
        } else {
            Self::extension(base, &conway_polynomial(p, degree).ok_or_else(unknown)?)
        }
    }

    fn general(&self) -> Option<&GeneralField> {
        if let BaseField::General(field) = &self.0 { Some(field) } else { None }
    }

    fn as_extension(&self) -> Option<&Extension> {
        if let Kind::Extension(extension) = &self.general()?.kind { Some(extension) } else { None }
    }

    /// The field as a [`Field`], if it is that of a prime below 2^64.
    pub fn to_word_prime(&self) -> Option<Field> {
        if let BaseField::Prime(field) = self.0 { Some(field) } else { None }
    }

    /// The prime p.
    pub fn characteristic(&self) -> Number {
        self.as_extension().map_or_else(|| self.size(), |extension| extension.p.get().into())
    }

    /// The degree k over GF(p).
    pub fn degree(&self) -> usize {
        self.as_extension().map_or(1, Extension::degree)
    }

    /// The number of elements.
    pub fn size(&self) -> Number {
        self.general().map_or(self.0.size().into(), |field| Number(field.order.clone()))
    }

    /// The coefficients of the defining polynomial, from the constant term up. A prime field has none.
    pub fn polynomial(&self) -> Option<&[u64]> {
        self.as_extension().map(|extension| &extension.polynomial[..])
    }

    /// The words that the number of an element takes in an array.
    pub fn words(&self) -> usize {
        (self.size().0 - 1_u8).as_words().len()
    }

    /// The stored element that a number stands for.
    pub(crate) fn element(&self, number: &[u64]) -> Result<Element> {
        let Some(field) = self.general() else { return Ok(self.residue(&UBig::from_words(number))) };
        match field.numbered(number) {
            Some(element) => Ok(element),
            None if self.degree() == 1 => Ok(self.residue(&UBig::from_words(number))),
            None => {
                let (number, p, k) = (Number::from_words(number), self.characteristic(), self.degree());
                Err(Error::InvalidArgument(format!(
                    "{number} is outside the field: the elements of GF({p}^{k}) have numbers below {p}^{k}"
                )))
            }
        }
    }

    /// The residue of an integer in the prime field.
    pub(crate) fn residue(&self, integer: &UBig) -> Element {
        match self.general() {
            Some(field) => with_standard_floats(|| field.residue(integer)),
            None => Element::from_word(integer % self.0.size()),
        }
    }

    /// The number of a stored element, which is given by all its words.
    pub(crate) fn number(&self, element: &[u64]) -> Number {
        Number(self.general().map_or_else(|| element[0].into(), |field| field.number(element)))
    }

    fn compute<const N: usize>(
        &self,
        numbers: [Number; N],
        operation: impl FnOnce(&dyn Scalars, &[Element]) -> Result<Element>,
    ) -> Result<Number> {
        let elements = numbers.iter().map(|number| self.element(number.words())).collect::<Result<Vec<_>>>()?;
        let mut words = with_standard_floats(|| operation(self.0.scalars(), &elements))?.words().to_vec();
        words.resize(self.0.words(), 0);
        Ok(self.number(&words))
    }

    /// The sum of two elements.
    pub fn add(&self, a: impl Into<Number>, b: impl Into<Number>) -> Result<Number> {
        self.compute([a.into(), b.into()], |field, x| Ok(field.add(&x[0], &x[1])))
    }

    /// The difference of two elements.
    pub fn sub(&self, a: impl Into<Number>, b: impl Into<Number>) -> Result<Number> {
        self.compute([a.into(), b.into()], |field, x| Ok(field.add(&x[0], &field.neg(&x[1]))))
    }

    /// The product of two elements.
    pub fn mul(&self, a: impl Into<Number>, b: impl Into<Number>) -> Result<Number> {
        self.compute([a.into(), b.into()], |field, x| Ok(field.mul(&x[0], &x[1])))
    }

    /// The inverse of an element that is not zero.
    pub fn inv(&self, a: impl Into<Number>) -> Result<Number> {
        let refusal = || Error::InvalidArgument("zero has no inverse".into());
        self.compute([a.into()], |field, x| if x[0].is_zero() { Err(refusal()) } else { Ok(field.inv(&x[0])) })
    }

    /// The text that names it, with this name for its generator.
    pub(crate) fn text(&self, generator: &str) -> String {
        match self.polynomial() {
            Some(f) => {
                format!("{}^{} defined by {}", self.characteristic(), self.degree(), polynomial_text(f, generator))
            }
            None => self.size().to_string(),
        }
    }
}

/// Writes the text that [`FromStr`](std::str::FromStr) reads.
impl fmt::Display for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.text("a"))
    }
}

impl fmt::Debug for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}
