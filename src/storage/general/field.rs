//! A finite field that is no word-size prime field.

use std::fmt;
use std::sync::Arc;

use dashu_base::{BitTest, DivRem};
use dashu_int::UBig;
use polmat_kernels::{Coefficients, Lock, Width, with_standard_floats};
use rand::{Rng, RngCore};

use super::arithmetic::ElementArithmetic;
use super::extension::Extension;
use super::long_prime::LongPrime;
use super::primality::{is_prime, prime_power};
use crate::storage::element::{Element, copy_element};
use crate::storage::poly::trimmed;
use crate::{Error, Field, Result};

const MAX_PRIME_BITS: usize = 4096;
/// An extension has at most 2^this elements.
const MAX_EXTENSION_BITS: usize = 1024;
/// A message shows a number of more digits by its ends.
const SHOWN_DIGITS: usize = 44;

/// The fields that have been tested last. Each file and each call of a binding names its field anew.
static RECENT: Lock<Vec<Arc<GeneralField>>> = Lock::new(Vec::new());
const RECENT_FIELDS: usize = 16;

/// An extension of a word-size prime field, or a prime field with a longer modulus.
///
/// Its elements have *numbers*: Σ cᵢ·tⁱ has the number Σ cᵢ·pⁱ, and a residue modulo a prime is its own.
pub(crate) struct GeneralField {
    pub kind: Kind,
    /// The number of elements.
    pub order: UBig,
    size: u64,
    width: Width,
}

pub(crate) enum Kind {
    Extension(Extension),
    LongPrime(LongPrime),
}

/// Refuses an extension of this degree if it has too many elements.
pub(crate) fn check_extension_size(p: u64, degree: usize) -> Result<()> {
    let order = || with_standard_floats(|| UBig::from(p).pow(degree));
    if degree > MAX_EXTENSION_BITS || order() > UBig::ONE << MAX_EXTENSION_BITS {
        return Err(Error::Limit(format!("GF({p}^{degree}) is past the limit of 2^{MAX_EXTENSION_BITS} elements")));
    }
    Ok(())
}

/// A polynomial that is not zero, from its highest term down.
pub(crate) fn polynomial_text(coefficients: &[u64], variable: &str) -> String {
    let term = |(power, &c): (usize, &u64)| match (power, c) {
        (0, _) => c.to_string(),
        (1, 1) => variable.into(),
        (1, _) => format!("{c}*{variable}"),
        (_, 1) => format!("{variable}^{power}"),
        _ => format!("{c}*{variable}^{power}"),
    };
    coefficients.iter().enumerate().rev().filter(|&(_, &c)| c != 0).map(term).collect::<Vec<_>>().join(" + ")
}

fn shortened(n: &UBig) -> String {
    let digits = with_standard_floats(|| n.to_string());
    if digits.len() <= SHOWN_DIGITS { digits } else { format!("{}…{}", &digits[..12], &digits[digits.len() - 12..]) }
}

fn recent_or(is_it: impl Fn(&Kind) -> bool, make: impl FnOnce() -> Result<GeneralField>) -> Result<Arc<GeneralField>> {
    if let Some(field) = RECENT.lock().iter().rfind(|field| is_it(&field.kind)) {
        return Ok(field.clone());
    }
    let (field, mut recent) = (Arc::new(with_standard_floats(make)?), RECENT.lock());
    if recent.len() == RECENT_FIELDS {
        recent.remove(0);
    }
    recent.push(field.clone());
    Ok(field)
}

impl GeneralField {
    /// The field of a monic irreducible polynomial of degree 2 at least, whose coefficients go from the constant term up.
    pub fn extension(base: Field, polynomial: &[u64]) -> Result<Arc<Self>> {
        let (p, polynomial) = (base.modulus(), trimmed(polynomial));
        let is_it =
            |kind: &Kind| matches!(kind, Kind::Extension(own) if own.p == base.0 && own.polynomial == polynomial);
        recent_or(is_it, || {
            let refuse = |cause: &str| Err(Error::InvalidArgument(format!("the defining polynomial {cause}")));
            if polynomial.len() < 3 {
                return refuse("of an extension field must have degree 2 at least");
            }
            check_extension_size(p, polynomial.len() - 1)?;
            let text = || polynomial_text(polynomial, "a");
            if polynomial.iter().any(|&c| c >= p) {
                return refuse(&format!("{} has a coefficient that is not below {p}", text()));
            }
            if polynomial[polynomial.len() - 1] != 1 {
                return refuse(&format!("{} is not monic", text()));
            }
            let extension = Extension::new(base.0, polynomial.to_vec());
            if !extension.is_field()? {
                return refuse(&format!("{} is reducible over GF({p}), so it defines no field", text()));
            }
            let (order, width) = (UBig::from(p).pow(extension.degree()), extension.layout.width());
            Ok(Self { size: u64::try_from(&order).unwrap_or(u64::MAX), order, width, kind: Kind::Extension(extension) })
        })
    }

    /// The field of a modulus from 2^64 on, after the test of Baillie, Pomerance, Selfridge and Wagstaff.
    pub fn long_prime(modulus: &UBig) -> Result<Arc<Self>> {
        recent_or(
            |kind| matches!(kind, Kind::LongPrime(own) if own.prime == *modulus),
            || {
                let bits = modulus.bit_len();
                if bits > MAX_PRIME_BITS {
                    return Err(Error::Limit(format!(
                        "a modulus of {bits} bits is past the limit of {MAX_PRIME_BITS}"
                    )));
                }
                if bits <= 64 || !is_prime(modulus) {
                    let power = prime_power(modulus).map(|(p, k)| format!(": it is {}^{k}", shortened(&p)));
                    let cause = format!("the modulus {} is composite{}", shortened(modulus), power.unwrap_or_default());
                    return Err(Error::InvalidArgument(cause));
                }
                let kind = Kind::LongPrime(LongPrime::new(modulus.clone()));
                Ok(Self { kind, order: modulus.clone(), size: u64::MAX, width: Width::of_bits(bits) })
            },
        )
    }

    /// The field of a [definition](Self::definition).
    pub fn defined(characteristic: &[u64], polynomial: &[u64]) -> Result<Arc<Self>> {
        match (characteristic, polynomial) {
            (&[p], _) => Self::extension(Field::new(p)?, polynomial),
            (_, []) if trimmed(characteristic).len() > 1 => Self::long_prime(&UBig::from_words(characteristic)),
            _ => Err(Error::InvalidArgument("an extension field needs a characteristic below 2^64".into())),
        }
    }

    /// The words of the characteristic, and the coefficients of the defining polynomial. A prime field has none.
    pub fn definition(&self) -> (Vec<u64>, &[u64]) {
        match &self.kind {
            Kind::Extension(extension) => (vec![extension.p.get()], &extension.polynomial),
            Kind::LongPrime(prime) => (prime.words().to_vec(), &[]),
        }
    }

    /// The number of elements, or `u64::MAX` if there are more.
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn width(&self) -> Width {
        self.width
    }

    /// Whether its characteristic is two.
    pub fn is_binary(&self) -> bool {
        matches!(&self.kind, Kind::Extension(extension) if extension.p.get() == 2)
    }

    /// The words of an element.
    pub fn words(&self) -> usize {
        self.width.cells()
    }

    pub fn arithmetic(&self) -> &dyn ElementArithmetic {
        match &self.kind {
            Kind::Extension(extension) => extension,
            Kind::LongPrime(prime) => prime,
        }
    }

    /// All words of an element.
    pub fn padded(&self, element: &Element) -> Vec<u64> {
        let mut words = vec![0; self.words()];
        copy_element(&mut words, element.words());
        words
    }

    /// The element of a number, which is given by its words, if that is below the order.
    pub fn numbered(&self, number: &[u64]) -> Option<Element> {
        let (number, order) = (trimmed(number), self.order.as_words());
        if number.len().cmp(&order.len()).then_with(|| number.iter().rev().cmp(order.iter().rev())).is_ge() {
            return None;
        }
        match &self.kind {
            Kind::Extension(extension) if extension.p.get() > 2 => {
                let (mut rest, p) = (UBig::from_words(number), extension.p.get());
                let coefficient = |_| {
                    let remainder;
                    (rest, remainder) = std::mem::take(&mut rest).div_rem(p);
                    remainder
                };
                Some(Element::from_words(&extension.element((0..extension.degree()).map(coefficient))))
            }
            _ => Some(Element::from_words(number)),
        }
    }

    /// The number of an element, which is given by all its words.
    pub fn number(&self, element: &[u64]) -> UBig {
        match &self.kind {
            Kind::Extension(extension) if extension.p.get() > 2 => {
                extension.coefficients(element).rev().fold(UBig::ZERO, |number, c| number * extension.p.get() + c)
            }
            _ => UBig::from_words(element),
        }
    }

    /// The residue of an integer in the prime field.
    pub fn residue(&self, integer: &UBig) -> Element {
        match &self.kind {
            Kind::Extension(extension) => Element::from_word(integer % extension.p.get()),
            Kind::LongPrime(prime) => Element::from_words((integer % &prime.prime).as_words()),
        }
    }

    pub fn random(&self, random: &mut dyn RngCore) -> Element {
        if let Kind::Extension(extension) = &self.kind {
            let coefficients = (0..extension.degree()).map(|_| random.random_range(0..extension.p.get()));
            return Element::from_words(&extension.element(coefficients));
        }
        let (mut words, spare) = (vec![0; self.words()], 64 * self.words() - self.order.bit_len());
        loop {
            words.fill_with(|| random.next_u64());
            words[self.words() - 1] >>= spare;
            if let Some(element) = self.numbered(&words) {
                return element;
            }
        }
    }

    /// Whether some coefficients are all stored elements.
    pub fn holds(&self, coefficients: Coefficients) -> bool {
        let words = coefficients.to_words();
        match &self.kind {
            Kind::LongPrime(prime) => words.chunks(self.words()).all(|x| x.iter().rev().lt(prime.words().iter().rev())),
            Kind::Extension(extension) => {
                let used = extension.element(vec![u64::MAX >> (64 - extension.layout.bits()); extension.degree()]);
                let has_no_stray_bits = |x: &[u64]| x.iter().zip(&used).all(|(word, used)| word & !used == 0);
                let is_reduced =
                    |x: &[u64]| extension.p.get() == 2 || extension.coefficients(x).all(|c| c < extension.p.get());
                words.chunks(self.words()).all(|x| has_no_stray_bits(x) && is_reduced(x))
            }
        }
    }
}

impl PartialEq for GeneralField {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.definition() == other.definition()
    }
}

impl Eq for GeneralField {}

impl fmt::Display for GeneralField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            Kind::Extension(own) => {
                write!(f, "GF({}^{}) with {} = 0", own.p.get(), own.degree(), polynomial_text(&own.polynomial, "a"))
            }
            Kind::LongPrime(own) => write!(f, "GF({})", shortened(&own.prime)),
        }
    }
}

impl fmt::Debug for GeneralField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
