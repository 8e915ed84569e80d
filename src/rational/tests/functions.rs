//! The operations over K(x) against their definitions, for each kind of field K.

use crate::rational::AnyMatrix;
use crate::testing::Source;
use crate::{Context, Error, Method, NullspaceOptions, RationalMatrix, Result};

const FIELDS: [&str; 6] =
    ["modulus 0", "modulus 2", "modulus 3", "modulus 65537", "field 2^2", "modulus 18446744073709551629"];

/// Seeded matrices over one of the fields, with small integer coefficients.
struct Inputs {
    field: &'static str,
    source: Source,
    context: Context,
}

impl Inputs {
    fn parse(&self, rows: &str) -> AnyMatrix {
        format!("{}\n{rows}", self.field).parse::<AnyMatrix>().unwrap().in_lowest_terms(&self.context).unwrap()
    }

    fn build(
        &mut self,
        [rows, cols]: [usize; 2],
        mut entry: impl FnMut(&mut Source, usize, usize) -> String,
    ) -> AnyMatrix {
        let mut row = |i| (0..cols).map(|j| entry(&mut self.source, i, j)).collect::<Vec<_>>().join(", ");
        let rows = (0..rows).map(&mut row).collect::<Vec<_>>().join("], [");
        self.parse(&format!("[[{rows}]]"))
    }

    fn polynomials(&mut self, shape: [usize; 2], len: usize) -> AnyMatrix {
        self.build(shape, |source, _, _| polynomial(source, len))
    }

    fn fractions(&mut self, shape: [usize; 2]) -> AnyMatrix {
        self.build(shape, |source, _, _| format!("({})/(x^2 + {})", polynomial(source, 3), polynomial(source, 2)))
    }

    /// The product of two unit triangular matrices.
    fn unimodular(&mut self, n: usize, len: usize) -> AnyMatrix {
        let entry =
            |source: &mut Source, i, j| if i > j { polynomial(source, len) } else { u8::from(i == j).to_string() };
        let [lower, other] = [(); 2].map(|()| self.build([n, n], entry));
        self.product(&[&lower, &other.transpose().unwrap()])
    }

    fn product(&self, factors: &[&AnyMatrix]) -> AnyMatrix {
        factors[1..].iter().fold(factors[0].clone(), |product, m| product.mul(&self.context, m).unwrap())
    }

    /// The matrix that selects some of n columns from the right.
    fn selector(&mut self, n: usize, columns: &[usize]) -> AnyMatrix {
        self.build([n, columns.len()], |_, i, j| u8::from(columns[j] == i).to_string())
    }

    fn identity(&mut self, n: usize) -> AnyMatrix {
        self.selector(n, &(0..n).collect::<Vec<_>>())
    }
}

fn polynomial(source: &mut Source, len: usize) -> String {
    (0..len).map(|power| format!("({})*x^{power}", source.below(7) as i64 - 3)).collect::<Vec<_>>().join(" + ")
}

fn for_each_field(cases: usize, test: impl Fn(&mut Inputs, &Context, usize) -> Result<()>) -> Result<()> {
    for (field, case) in FIELDS.into_iter().flat_map(|field| (0..cases).map(move |case| (field, case))) {
        println!("{field}, case {case}");
        test(
            &mut Inputs { field, source: Source::new(97, case as u64), context: Context::new() },
            &Context::new(),
            case,
        )?;
    }
    Ok(())
}

fn is_zero(m: &AnyMatrix) -> bool {
    m.find(|len, _| len > 0).is_none()
}

#[test]
fn sums_and_products_obey_the_laws_of_a_ring() -> Result<()> {
    for_each_field(4, |inputs, context, _| {
        let [a, b, c] = [[2, 3], [3, 2], [3, 2]].map(|shape| inputs.fractions(shape));
        let sum = inputs.product(&[&a, &b]).add(context, &inputs.product(&[&a, &c]))?;
        assert_eq!(inputs.product(&[&a, &b.add(context, &c)?]), sum);
        assert_eq!(b.add(context, &c)?.sub(context, &c)?, b);
        assert_eq!(inputs.product(&[&a, &b]).transpose()?, inputs.product(&[&b.transpose()?, &a.transpose()?]));
        let cancelled =
            inputs.product(&[&inputs.parse("[[1/x, -1/(x + 1)]]"), &inputs.parse("[[x^2 + x, 1], [0, 1]]")]);
        assert_eq!(cancelled, inputs.parse("[[x + 1, 1/(x^2 + x)]]"));
        Ok(())
    })
}

#[test]
fn echelon_forms_meet_their_definitions() -> Result<()> {
    for_each_field(16, |inputs, context, case| {
        let [rows, inner, cols] = [(); 3].map(|()| 1 + inputs.source.below(5));
        let left = if case % 4 == 0 { inputs.fractions([rows, inner]) } else { inputs.polynomials([rows, inner], 2) };
        let sparse = |source: &mut Source, _, _| if source.below(3) == 0 { "0".into() } else { polynomial(source, 2) };
        let right = inputs.build([inner, cols], sparse);
        let m = inputs.product(&[&left, &right]);
        let (echelon, rank) = (m.rref(context)?, m.rank(context)?);
        assert_eq!(echelon.pivots(), m.rank_profile(context, true)?);
        if rank > 0 {
            let pivots = inputs.selector(cols, echelon.pivots());
            assert_eq!(inputs.product(&[&m, &pivots, echelon.form()]), m);
        }

        let kernel = m.nullspace(context, &NullspaceOptions::new().method(Method::Echelon))?;
        assert_eq!((kernel.rank(), kernel.basis().shape()), (Some(rank), [rows - rank, rows]));
        if rank == rows {
            return Ok(());
        }
        // Each vector is primitive, and is its row of the echelon form times a monic polynomial.
        let (basis, echelon) = (kernel.basis(), kernel.basis().rref(context)?);
        assert!(is_zero(&inputs.product(&[basis, &m])) && echelon.pivots().len() == rows - rank);
        for (i, &pivot) in echelon.pivots().iter().enumerate() {
            let (row, column) = (inputs.selector(rows - rank, &[i]).transpose()?, inputs.selector(rows, &[pivot]));
            let (vector, factor) = (inputs.product(&[&row, basis]), inputs.product(&[&row, basis, &column]));
            assert_eq!(vector, inputs.product(&[&factor.smith(context)?, &row, echelon.form()]));
            assert_eq!(vector.smith(context)?, inputs.selector(rows, &[0]).transpose()?);
        }
        Ok(())
    })
}

#[test]
fn a_planted_smith_mcmillan_form_is_found() -> Result<()> {
    for_each_field(3, |inputs, context, _| {
        let form = inputs.parse("[[1/(x^2*(x + 1)), 0, 0, 0], [0, (x^2 + x + 1)/x, 0, 0], [0, 0, 0, 0]]");
        let [u, v] = [3, 4].map(|n| inputs.unimodular(n, 2));
        let m = inputs.product(&[&u, &form, &v]);
        let smith = m.smith_decomposition(context)?;
        assert_eq!([&m.smith(context)?, &smith.form, &inputs.product(&[&smith.u, &m, &smith.v])], [&form; 3]);
        for multiplier in [smith.u, smith.v] {
            assert_eq!(multiplier.det(context)?.numerators.smith(context)?, inputs.identity(1));
        }
        Ok(())
    })
}

#[test]
fn a_planted_kronecker_form_is_found() -> Result<()> {
    for_each_field(3, |inputs, context, _| {
        // A block with the right index 2, a zero column, a block with the left index 1, a finite and an infinite Jordan block.
        let pencil = inputs.parse(
            "[[x, 1, 0, 0, 0, 0, 0, 0, 0], [0, x, 1, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, x, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0, 0, 0, 0],
              [0, 0, 0, 0, 0, x + 1, 1, 0, 0], [0, 0, 0, 0, 0, 0, x + 1, 0, 0], [0, 0, 0, 0, 0, 0, 0, 1, x], [0, 0, 0, 0, 0, 0, 0, 0, 1]]",
        );
        let [u, v] = [8, 9].map(|n| inputs.unimodular(n, 1));
        let found = inputs.product(&[&u, &pencil, &v]).structure(context)?;
        assert_eq!((found.rank(), found.factors()), (7, &inputs.parse("[[(x + 1)^2]]")));
        assert_eq!([found.left_indices(), found.right_indices(), found.infinite()], [&[1][..], &[0, 2], &[2]]);
        Ok(())
    })
}

#[test]
fn the_orders_at_infinity_of_a_reduced_matrix_survive_mixing() -> Result<()> {
    for_each_field(1, |inputs, context, _| {
        let reduced = inputs.parse("[[x, 1, 0, 1], [1, x^4, x, 0], [0, 0, 0, 0], [x, 0, x^2 + 1, 1]]");
        let [u, v] = [(); 2].map(|()| inputs.unimodular(4, 1));
        for m in [inputs.product(&[&u, &reduced, &v]), reduced.transpose()?, reduced] {
            assert_eq!(m.structure(context)?.infinite(), [2, 3]);
        }
        Ok(())
    })
}

#[test]
fn a_polynomial_solution_is_found_exactly_if_there_is_one() -> Result<()> {
    for_each_field(8, |inputs, context, case| {
        let (rows, cols) = (2 + case % 3, 2 + case % 2);
        // The row space is that of the first two rows of V, with the second one times x.
        let diagonal = inputs.build([rows, cols], |_, i, j| if i == j && i < 2 { ["1", "x"][i] } else { "0" }.into());
        let [u, v] = [rows, cols].map(|n| inputs.unimodular(n, 2));
        let (a, factor) = (inputs.product(&[&u, &diagonal, &v]), inputs.polynomials([2, rows], 3));
        let b = inputs.product(&[&factor, &a]);
        let x = a.solve_left_polynomial(context, &b)?.expect("there is a solution");
        assert!(inputs.product(&[&x, &a]) == b && !matches!(x, AnyMatrix::Fractions(_)));
        assert_eq!(a.transpose()?.solve_right_polynomial(context, &b.transpose()?)?, Some(x.transpose()?));
        for outside in 1..cols {
            let row = inputs.selector(cols, &[outside]).transpose()?;
            assert_eq!(a.solve_left_polynomial(context, &inputs.product(&[&row, &v]))?, None);
        }
        Ok(())
    })
}

#[test]
fn the_coefficients_of_the_characteristic_polynomial_give_its_values() -> Result<()> {
    for_each_field(6, |inputs, context, case| {
        let n = 1 + case % 4;
        let a = if case % 3 == 0 { inputs.fractions([n, n]) } else { inputs.polynomials([n, n], case % 3) };
        let powers = inputs.build([n + 1, 1], |_, k, _| format!("(x^9 + 1)^{k}"));
        let y = inputs.build([n, n], |_, i, j| if i == j { "x^9 + 1" } else { "0" }.into());
        let RationalMatrix { numerators, denominator } = y.sub(context, &a)?.det(context)?;
        assert_eq!(inputs.product(&[&denominator, &a.charpoly_coefficients(context)?, &powers]), numerators);
        Ok(())
    })
}

#[test]
fn entries_with_denominators_match_their_cleared_form() -> Result<()> {
    let context = Context::new();
    for modulus in [0, 2, 97] {
        let parse = |text: &str| format!("modulus {modulus} {text}").parse::<AnyMatrix>();
        let fraction =
            |above, below| Ok::<_, Error>(RationalMatrix { numerators: parse(above)?, denominator: parse(below)? });
        let singular = parse("[[t^-2, 1], [1/(t + 3), t^2/(t + 3)]]")?;
        assert_eq!((singular.rank(&context)?, singular.det(&context)?), (1, fraction("[[0]]", "[[1]]")?));
        assert!(matches!(singular.inverse(&context), Err(Error::Singular { rank: 1, size: 2 })));
        let kernel = |right| singular.nullspace(&context, &NullspaceOptions::new().popov(true).right(right));
        assert_eq!(*kernel(false)?.basis(), parse("[[t^2, -t - 3]]")?);
        assert_eq!(*kernel(true)?.basis(), parse("[[t^2], [-1]]")?);

        let a = parse("[[1/t, 1, 0], [0, t/(t^2 + t), 0], [0, 0, (t + 1)^-1]]")?;
        assert_eq!(a.det(&context)?, fraction("[[1]]", "[[t*(t + 1)^2]]")?);
        assert_eq!(a.inverse(&context)?, fraction("[[t, -t^2 - t, 0], [0, t + 1, 0], [0, 0, t + 1]]", "[[1]]")?);
        assert_eq!(
            a.solve_left(&context, &parse("[[t^-2, 0, 1]]")?)?,
            Some(fraction("[[1, -t - 1, t^2 + t]]", "[[t]]")?)
        );
        assert_eq!(
            a.solve_right(&context, &parse("[[1], [0], [t^-2]]")?)?,
            Some(fraction("[[t^3], [0], [t + 1]]", "[[t^2]]")?)
        );
        assert_eq!(singular.solve_left(&context, &parse("[[1, 1]]")?)?, None);
    }
    Ok(())
}
