//! Decodes a Reed–Solomon code over GF(2^8) beyond half its distance, by the method of Guruswami and Sudan.
//!
//! The polynomials Q(x, y) that pass through each received point with a given multiplicity form a module over K\[x\], and a
//! reduced basis has one of least weighted degree (Lee and O'Sullivan, 2008). Each message whose codeword is near enough is a
//! root y = f(x) of that Q. A polynomial in y is a column here, with the coefficient of y^j in row j.

use polmat::finite::{FiniteField, FiniteMatrix, Number};
use polmat::{Context, Result};

/// The code has the distance 224, so a unique decoder corrects 111 errors.
const LENGTH: usize = 255;
const DIMENSION: usize = 32;
const MULTIPLICITY: usize = 2;
/// The degree of Q in y. With it, the least weighted degree is at most 202, which is less than twice 255 − 153.
const LIST_SIZE: usize = 6;
const RADIUS: usize = 153;

struct Code {
    field: FiniteField,
    /// The powers of the generator, which is primitive.
    points: Vec<Number>,
    context: Context,
}

/// The constant term of an entry of a column.
fn constant(m: &FiniteMatrix, row: usize) -> Number {
    m.entry(row, 0).into_iter().flatten().next().unwrap_or_default()
}

impl Code {
    fn new() -> Result<Self> {
        let (field, mut points) = (FiniteField::conway(2, 8)?, vec![Number::from(1_u8)]);
        while points.len() < LENGTH {
            points.push(field.mul(points[points.len() - 1].clone(), 2_u8)?);
        }
        Ok(Self { field, points, context: Context::new() })
    }

    fn poly<C: Clone + Into<Number>>(&self, coefficients: &[C]) -> Result<FiniteMatrix> {
        FiniteMatrix::from_rows(&self.field, &[[coefficients.to_vec()]])
    }

    fn encode(&self, message: &[Number]) -> Result<Vec<Number>> {
        let f = self.poly(message)?;
        self.points.iter().map(|point| Ok(constant(&f.evaluate(point.clone())?, 0))).collect()
    }

    /// Q·(u + y·v), where Q has a degree in y below the list size.
    fn times_linear(&self, q: &FiniteMatrix, u: &FiniteMatrix, v: &FiniteMatrix) -> Result<FiniteMatrix> {
        let times_y = q.submatrix([LIST_SIZE].into_iter().chain(0..LIST_SIZE), [0])?;
        q.mul(u)?.add(&times_y.mul(v)?)
    }

    /// A polynomial in x alone, as one in y.
    fn in_y(&self, f: &FiniteMatrix) -> Result<FiniteMatrix> {
        f.stack(&FiniteMatrix::zero(&self.field, LIST_SIZE, 1)?)
    }

    /// The Q of least weighted degree. Minus is plus in this field.
    fn interpolate(&self, word: &[Number]) -> Result<FiniteMatrix> {
        // G = x^255 − 1 vanishes at all points. R takes the received values there, and is their inverse Fourier transform.
        let g = self.poly(&(0..=LENGTH).map(|power| u8::from(power % LENGTH == 0)).collect::<Vec<_>>())?;
        let mut transform = self.encode(word)?;
        transform[1..].reverse();
        let (r, zero, one) = (self.poly(&transform)?, self.poly(&[0_u8])?, self.poly(&[1_u8])?);

        // For the multiplicity s, the generators are G^(s−j)·(y − R)^j, and then y^(j−s)·(y − R)^s.
        let (mut power, mut generators) = (self.in_y(&one)?, FiniteMatrix::zero(&self.field, LIST_SIZE + 1, 0)?);
        for j in 0..=LIST_SIZE {
            generators = generators.augment(&(j..MULTIPLICITY).try_fold(power.clone(), |q, _| q.mul(&g))?)?;
            power = self.times_linear(&power, if j < MULTIPLICITY { &r } else { &zero }, &one)?;
        }
        let weights: Vec<i64> = (0..=LIST_SIZE).map(|j| (j * (DIMENSION - 1)) as i64).collect();
        let basis = self.context.over_finite().weak_popov(&generators.transpose()?, Some(&weights))?;
        let degrees = basis.shifted_row_degrees(&weights)?;
        basis.submatrix((0..=LIST_SIZE).min_by_key(|&row| degrees[row]), 0..=LIST_SIZE)?.transpose()
    }

    /// Roth and Ruckenstein's search for the roots of Q, one coefficient at a time after those that are `known`.
    fn roots(&self, q: &FiniteMatrix, known: &[Number]) -> Result<Vec<Vec<Number>>> {
        if known.len() == DIMENSION {
            return Ok(vec![known.to_vec()]);
        }
        let (mut q, one, x, mut roots) = (q.clone(), self.poly(&[1_u8])?, self.poly(&[0_u8, 1])?, Vec::new());
        while q.truncate(1)?.is_zero() {
            q = self.context.over_finite().mul_range(&q, &one, 1..usize::MAX)?;
        }
        let at_zero = self.poly(&(0..=LIST_SIZE).map(|j| constant(&q, j)).collect::<Vec<_>>())?;
        for c in 0..=u8::MAX {
            if at_zero.evaluate(c)?.is_zero() {
                // Q(x, c + x·y), by Horner's rule.
                let next = (0..=LIST_SIZE).rev().try_fold(self.in_y(&self.poly(&[0_u8])?)?, |sum, j| {
                    self.times_linear(&sum, &self.poly(&[c])?, &x)?.add(&self.in_y(&q.submatrix([j], [0])?)?)
                })?;
                roots.extend(self.roots(&next, &[known, &[c.into()]].concat())?);
            }
        }
        Ok(roots)
    }

    /// All messages whose codewords differ from the word in at most [`RADIUS`] places.
    fn decode(&self, word: &[Number]) -> Result<Vec<Vec<Number>>> {
        let mut messages = Vec::new();
        for message in self.roots(&self.interpolate(word)?, &[])? {
            if self.encode(&message)?.iter().zip(word).filter(|(a, b)| a != b).count() <= RADIUS {
                messages.push(message);
            }
        }
        Ok(messages)
    }
}

fn symbols(text: &[u8; DIMENSION]) -> Vec<Number> {
    text.iter().map(|&byte| byte.into()).collect()
}

/// The codeword of a text, with errors in as many places as the decoder allows.
fn received(code: &Code, text: &[u8; DIMENSION]) -> Result<Vec<Number>> {
    let mut word = code.encode(&symbols(text))?;
    for error in 0..RADIUS {
        let place = error * 7 % LENGTH;
        word[place] = code.field.add(word[place].clone(), code.points[error * error * error % 251].clone())?;
    }
    Ok(word)
}

fn main() -> Result<()> {
    let code = Code::new()?;
    for message in code.decode(&received(&code, b"Beyond half the minimum distance")?)? {
        let text: String = message.iter().filter_map(|symbol| char::from_u32(symbol.to_u64()? as u32)).collect();
        println!("{RADIUS} of {LENGTH} symbols were wrong, and the message is: {text}");
    }
    Ok(())
}

#[test]
fn recovers_each_message_within_the_radius() -> Result<()> {
    let (code, first, second) =
        (Code::new()?, b"Beyond half the minimum distance", b"there may be more than one word.");
    assert_eq!(code.decode(&received(&code, first)?)?, [symbols(first)]);
    // Half of one codeword and half of another is near both.
    let halves = [&code.encode(&symbols(first))?[..128], &code.encode(&symbols(second))?[128..]].concat();
    assert_eq!(code.decode(&halves)?, [symbols(first), symbols(second)]);
    Ok(())
}
