//! What a guess finds, or rules out.

use std::fmt;

use super::options::EquationKind;
use crate::PolyMatrix;

/// The outcome of a guess.
pub type Guess<M = PolyMatrix> = Result<Equation<M>, RuledOut>;

/// An equation that holds for all given terms. For the later ones it is a conjecture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Equation<M = PolyMatrix> {
    /// The row (p₀, …, p_r). Over a finite field p_r is monic. Over Q the coefficients are coprime integers, and the leading one of
    /// p_r is positive.
    pub row: M,
    /// What the row means, and what it rests on.
    pub keys: EquationKeys,
}

impl<M> Equation<M> {
    #[cfg(feature = "fields")]
    pub(crate) fn map<N>(self, convert: impl FnOnce(M) -> N) -> Equation<N> {
        Equation { row: convert(self.row), keys: self.keys }
    }
}

/// What is known of an [`Equation`] beside its row. A file of the equation has these keys.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EquationKeys {
    /// What the row means.
    pub kind: EquationKind,
    /// The index r of its last entry.
    pub order: usize,
    /// The highest degree of an entry.
    pub degree: usize,
    /// How many more conditions it satisfies than the (order + 1)·(degree + 1) unknowns. For a common right divisor, which may
    /// have more unknowns than there are terms, it is that number for the equation of higher order that it comes from.
    pub spare: usize,
    /// The index of the first term.
    pub first: i64,
    /// The indices n of the given terms at which all pᵢ(n) of a recurrence are zero, so that it says nothing there. One of the
    /// terms from aₙ to aₙ₊ᵣ is then an exception, or wrong.
    pub skipped: Vec<i64>,
}

/// The orders and degrees that are proved to have no equation. Its `Display` is a summary for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuledOut {
    pub(crate) terms: usize,
    pub(crate) kinds: Vec<Region>,
}

/// What is ruled out for one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub kind: EquationKind,
    /// Each order and degree rules out all that are no greater.
    pub corners: Vec<[usize; 2]>,
    /// Whether some solution of the linear conditions has been refused as an equation.
    pub has_refused: bool,
}

impl Region {
    fn degree(&self, order: usize) -> Option<usize> {
        self.corners.iter().filter(|[most, _]| order <= *most).map(|&[_, degree]| degree).max()
    }

    /// A few orders up to the greatest, each with its degree.
    fn samples(&self) -> Vec<[usize; 2]> {
        let Some(last) = self.corners.iter().map(|&[order, _]| order).max() else { return Vec::new() };
        let round = (0..10).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let orders = round.take_while(|&order| order < last).chain([last]);
        let mut samples: Vec<_> = orders.filter_map(|order| Some([order, self.degree(order)?])).collect();
        // Of several orders with one degree, the greatest says most.
        samples.reverse();
        samples.dedup_by_key(|[_, degree]| *degree);
        samples.reverse();
        samples
    }
}

impl RuledOut {
    /// The greatest degree up to which no equation of this kind and of at most this order holds for the terms, if there is one.
    pub fn degree(&self, kind: EquationKind, order: usize) -> Option<usize> {
        self.kinds.iter().find(|region| region.kind == kind)?.degree(order)
    }
}

impl fmt::Display for RuledOut {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "no equation shows in {} terms; these (order, degree) and all below them are ruled out:",
            self.terms
        )?;
        for region in &self.kinds {
            let pairs: Vec<String> =
                region.samples().iter().map(|[order, degree]| format!("({order}, {degree})")).collect();
            write!(f, "\n  {}: {}", region.kind, if pairs.is_empty() { "none".into() } else { pairs.join(", ") })?;
        }
        if self.kinds.iter().any(|region| region.has_refused) {
            f.write_str(
                "\nsome greater ones fit only because terms are zero, or fail at the last terms, which may be wrong",
            )?;
        }
        Ok(())
    }
}
