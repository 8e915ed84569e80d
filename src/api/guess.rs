//! Equations from the terms of a sequence.

use crate::algorithms::guess::{self, Ansatz, Guess, GuessOptions};
use crate::{Context, PolyMatrix, Result};

impl Context {
    /// A recurrence, a differential equation or an algebraic equation for the first `terms` coefficients of a 1×1 matrix, or else
    /// the orders and degrees that have none.
    ///
    /// The equation has the least order that can be found, and for that the least degree. It is checked against all the terms.
    /// Where those are too few for its order, it is the greatest common right divisor of equations of higher order.
    ///
    /// ```
    /// use polmat::{Context, EquationKind, GuessOptions, PolyMatrix};
    ///
    /// let catalan: PolyMatrix = "modulus 65537 [[[1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796]]]".parse()?;
    /// let guess = |kind| Context::new().guess(&catalan, 11, &GuessOptions::new().kind(kind));
    ///
    /// // (n + 2)·aₙ₊₁ = (4n + 2)·aₙ.
    /// let equation = guess(EquationKind::Recurrence)?.expect("the terms are enough");
    /// assert_eq!(equation.row, "modulus 65537 [[-4*x - 2, x + 2]]".parse()?);
    /// assert_eq!(equation.keys.spare, 6);
    ///
    /// let ruled_out = guess(EquationKind::Differential)?.expect_err("the terms are too few");
    /// assert_eq!(ruled_out.degree(EquationKind::Differential, 1), Some(2));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn guess(&self, sequence: &PolyMatrix, terms: usize, options: &GuessOptions) -> Result<Guess> {
        self.run(sequence.base_field(), |engine| {
            guess::of_each_kind(engine, terms, options, |engine, kind| {
                let found = guess::search(engine, &Ansatz::new(kind, sequence, terms, options)?, options)?;
                Ok(found.map(|(equation, _)| equation))
            })
        })
    }
}
