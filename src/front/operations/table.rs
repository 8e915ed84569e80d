//! The table of operations. `docs/operations.md` shows it, and a test holds that page against it.

use super::dispatch::Code::{Fractions, Polynomials};
use super::dispatch::{Arguments, Operation, Output, Resumes};
use super::points::{finite_points, rational_points};
use crate::finite::FiniteMatrix;
use crate::front::{No, any};
use crate::io::{AnyDocument, Document};
use crate::rational::{AnyMatrix, Pair, QMatrix};
use crate::{GuessOptions, PolyMatrix, Result, Verdict};

macro_rules! operations {
    ($($(#[$doc:meta])* $constant:ident = $name:literal, $command:expr, $resumes:ident, $code:expr;)+) => {
        $(
            $(#[$doc])*
            pub static $constant: Operation =
                Operation { name: $name, command: $command, resumes: Resumes::$resumes, code: $code };
        )+

        /// All operations. Of several with one subcommand, the first is what that does by default.
        pub static OPERATIONS: &[&Operation] = &[$(&$constant),+];
    };
}

/// One expression for both kinds of field, in which `context` is a `Context` or its operations over Q.
macro_rules! over_both {
    (|$context:ident, $m:ident, $arguments:pat_param| $body:expr) => {
        Polynomials(
            |$context, $m, $arguments| $body,
            |context, $m, $arguments| {
                let $context = context.over_q();
                $body
            },
        )
    };
}

// Each row has the name, the subcommand, over which fields it resumes, and the code for the matrices that it takes.
operations! {
    /// A basis of the nullspace of M, as a document with the rank and the degrees.
    NULLSPACE = "nullspace", Some("nullspace"), Always,
        Fractions(|context, m, arguments| m[0].nullspace(context, &arguments.nullspace_options()).map(document));

    /// The certified rank of M.
    RANK = "rank", Some("rank"), Always, Fractions(|context, m, _| m[0].rank(context).map(Output::Rank));

    /// Some coefficients of A·B, moved down to start at x^0. With denominators, it is the whole product.
    MUL = "mul", Some("mul"), OverQ, Fractions(|context, m, arguments| {
        let range = arguments.start..arguments.end.unwrap_or(usize::MAX);
        if range == (0..usize::MAX) {
            return m[0].mul(context, m[1]).map(Output::Matrix);
        }
        match Pair::of("a part of a product", m[0], m[1])? {
            Pair::Finite(a, b) => context.mul_range(a, b, range).map(matrix),
            Pair::Q(a, b) => context.over_q().mul(a, b)?.map(|_, entry| entry.window(range.clone())).map(matrix),
        }
    });

    /// Each entry of M times that of a 1×1 matrix.
    MULTIPLE = "multiple", None, Never, Fractions(|context, m, _| any::multiple(context, m[0], m[1]).map(matrix));

    /// The sum A + B.
    ADD = "add", None, Never, Fractions(|context, m, _| m[0].add(context, m[1]).map(matrix));

    /// The difference A − B.
    SUB = "sub", None, Never, Fractions(|context, m, _| m[0].sub(context, m[1]).map(matrix));

    /// The series of B·A⁻¹ for the operands A and B, or of A⁻¹ for A alone.
    EXPAND = "expand", Some("expand"), OverQ, over_both!(|context, m, arguments| match m {
        [a, b] => context.expand(a, b, arguments.order).map(matrix),
        _ => context.series_inverse(m[0], arguments.order).map(matrix),
    });

    /// M(x + a).
    TAYLOR_SHIFT = "taylor_shift", None, OverQ, Polynomials(
        |context, m, arguments| context.taylor_shift_by(m[0], &finite_points(m, arguments)?[0]).map(matrix),
        |context, m, arguments| context.over_q().taylor_shift(m[0], &rational_points(m, arguments)?[0]).map(matrix),
    );

    /// A minimal approximant basis of F.
    APPROXIMANT_BASIS = "approximant_basis", Some("approximant"), Always, over_both!(|context, m, arguments| {
        context.approximant_basis(m[0], arguments.orders, &arguments.basis).map(matrix)
    });

    /// A minimal interpolant basis of F.
    INTERPOLANT_BASIS = "interpolant_basis", Some("interpolant"), OverQ, Polynomials(
        |context, m, arguments| {
            context.interpolant_basis_at(m[0], &finite_points(m, arguments)?, &arguments.basis).map(matrix)
        },
        |context, m, arguments| {
            context.over_q().interpolant_basis(m[0], &rational_points(m, arguments)?, &arguments.basis).map(matrix)
        },
    );

    /// A minimal interpolant basis of some values at the points.
    INTERPOLANT_BASIS_OF_VALUES = "interpolant_basis_of_values", Some("interpolant"), OverQ, Polynomials(
        |context, m, arguments| {
            context.interpolant_basis_of_values_at(m[0], &finite_points(m, arguments)?, &arguments.basis).map(matrix)
        },
        |context, m, arguments| {
            let points = rational_points(m, arguments)?;
            context.over_q().interpolant_basis_of_values(m[0], &points, &arguments.basis).map(matrix)
        },
    );

    /// A minimal basis of the relations of F modulo M.
    RELATION_BASIS = "relation_basis", Some("relations"), OverQ,
        over_both!(|context, m, arguments| context.relation_basis(m[0], m[1], &arguments.basis).map(matrix));

    /// Whether the second operand is a minimal nullspace basis of the first.
    VERIFY_NULLSPACE = "verify_nullspace", Some("verify"), Never, Polynomials(
        |context, m, arguments| {
            let claims = claims(arguments, m[1].clone());
            claims.verify_nullspace(context, m[0], &arguments.nullspace_options()).map(Output::Verdict)
        },
        |context, m, arguments| {
            let options = arguments.nullspace_options();
            let verdict = context.over_q().verify_nullspace(m[0], m[1], &options)?;
            let rows = m[1].transposed_if(arguments.right)?;
            with_keys(verdict, arguments, &rows, || Ok(rows.cols() - rows.rows()))
        },
    );

    /// Whether the second operand is a minimal approximant basis of the first.
    VERIFY_APPROXIMANT_BASIS = "verify_approximant_basis", Some("verify"), Never, Polynomials(
        |context, m, arguments| {
            let claims = claims(arguments, m[1].clone());
            claims.verify_approximant_basis(context, m[0], arguments.orders, &arguments.basis).map(Output::Verdict)
        },
        |context, m, arguments| {
            let verdict = context.over_q().verify_approximant_basis(m[0], arguments.orders, m[1], &arguments.basis)?;
            with_keys(verdict, arguments, m[1], || context.over_q().rank(m[0]))
        },
    );

    /// Whether the third operand is a minimal basis of the relations of the first modulo the second.
    VERIFY_RELATION_BASIS = "verify_relation_basis", Some("verify"), Never, Polynomials(
        |context, m, arguments| {
            let claims = claims(arguments, m[2].clone());
            claims.verify_relation_basis(context, m[0], m[1], &arguments.basis).map(Output::Verdict)
        },
        |context, m, arguments| {
            let verdict = context.over_q().verify_relation_basis(m[0], m[1], m[2], &arguments.basis)?;
            with_keys(verdict, arguments, m[2], || context.over_q().rank(m[0]))
        },
    );

    /// The determinant of A, or a document with a denominator if the entries of A have those.
    DET = "det", Some("det"), Always, Fractions(|context, m, _| {
        match m[0] {
            AnyMatrix::Prime(a) | AnyMatrix::Finite(FiniteMatrix(a)) => context.det(a).map(matrix),
            AnyMatrix::Q(a) => context.over_q().det(a).map(matrix),
            fractions => fractions.det(context).map(document),
        }
    });

    /// The characteristic polynomial of A.
    CHARPOLY = "charpoly", Some("charpoly"), OverQ, over_both!(|context, m, _| context.charpoly(m[0]).map(matrix));

    /// The row of the coefficients of det(y·I − A).
    CHARPOLY_COEFFICIENTS = "charpoly_coefficients", Some("charpoly"), Always,
        Fractions(|context, m, _| m[0].charpoly_coefficients(context).map(matrix));

    /// A solution of X·A = B, or of A·X = B, as a document with a denominator.
    SOLVE = "solve", Some("solve"), OverQ, Fractions(|context, m, arguments| {
        let solution = m[0].solve(context, m[1], arguments.right)?;
        Ok(solution.map_or_else(|| Output::No(No::unsolvable()), document))
    });

    /// A polynomial solution of X·A = B, or of A·X = B.
    POLYNOMIAL_SOLUTION = "polynomial_solution", Some("solve"), OverQ, Fractions(|context, m, arguments| {
        let solution = m[0].solve_polynomial(context, m[1], arguments.right)?;
        Ok(solution.map_or_else(|| Output::No(No("the system has no polynomial solution".into())), matrix))
    });

    /// The inverse of A, as a document with a denominator.
    INVERSE = "inverse", Some("inverse"), OverQ, Fractions(|context, m, _| m[0].inverse(context).map(document));

    /// The Popov form of M, or a weak one. Over Q it is always the Popov form.
    POPOV = "popov", Some("popov"), OverQ, Polynomials(
        |context, m, arguments| {
            let shift = arguments.basis.shift.as_deref();
            if arguments.weak { context.weak_popov(m[0], shift) } else { context.popov(m[0], shift) }.map(matrix)
        },
        |context, m, arguments| context.over_q().popov(m[0], arguments.basis.shift.as_deref()).map(matrix),
    );

    /// The Hermite form of M.
    HERMITE = "hermite", Some("hermite"), OverQ, over_both!(|context, m, _| context.hermite(m[0]).map(matrix));

    /// The reduced row echelon form of M, as a document with the pivots.
    RREF = "rref", Some("rref"), OverQ, Fractions(|context, m, _| m[0].rref(context).map(document));

    /// The Smith form of M, or its Smith–McMillan form.
    SMITH = "smith", Some("smith"), OverQ, Fractions(|context, m, _| m[0].smith(context).map(matrix));

    /// That form S, and then U and V with U·M·V = S.
    SMITH_DECOMPOSITION = "smith_decomposition", Some("smith"), OverQ, Fractions(|context, m, _| {
        m[0].smith_decomposition(context).map(|smith| matrices([smith.form, smith.u, smith.v]))
    });

    /// The invariant factors of M that are not 1, as a document with the rank, the Kronecker indices and the orders at infinity.
    STRUCTURE = "structure", Some("structure"), OverQ, Fractions(|context, m, _| m[0].structure(context).map(document));

    /// A basis of the rows of M.
    ROW_BASIS = "row_basis", Some("row-basis"), OverQ, over_both!(|context, m, _| context.row_basis(m[0]).map(matrix));

    /// A unimodular transformation from the first operand to the second, which is a basis of its rows.
    TRANSFORMATION = "transformation", None, OverQ,
        over_both!(|context, m, _| context.transformation(m[0], m[1]).map(matrix));

    /// The rank profile of the rows of M, or of its columns.
    RANK_PROFILE = "rank_profile", Some("rank-profile"), OverQ,
        Fractions(|context, m, arguments| m[0].rank_profile(context, arguments.right).map(Output::Indices));

    /// The quotient and the remainder of A by B.
    DIVIDE = "divide", Some("divide"), OverQ,
        over_both!(|context, m, _| context.div_rem(m[0], m[1]).map(|(quotient, remainder)| matrices([quotient, remainder])));

    /// The numerator and the denominator of the left fraction that has a series.
    RECONSTRUCT_FRACTION = "reconstruct_fraction", Some("reconstruct"), OverQ, over_both!(|context, m, arguments| {
        Ok(match context.reconstruct_fraction(m[0], arguments.order)? {
            Some(fraction) => matrices([fraction.numerator, fraction.denominator]),
            None => Output::No(No(format!("{} terms single out no fraction", arguments.order))),
        })
    });

    /// The minimal left generator of a sequence.
    MINIMAL_GENERATOR = "minimal_generator", Some("generator"), Always,
        over_both!(|context, m, arguments| context.minimal_generator(m[0], arguments.order).map(matrix));

    /// An equation for the terms of a sequence, as a document with its keys.
    GUESS = "guess", Some("guess"), OverQ, over_both!(|context, m, arguments| {
        let guess = context.guess(m[0], arguments.order, arguments.guess.unwrap_or(&GuessOptions::new()))?;
        Ok(guess.map_or_else(|ruled_out| Output::No(No(ruled_out.to_string())), document))
    });
}

/// The operation of this name.
pub fn named(name: &str) -> Result<&'static Operation> {
    let found = OPERATIONS.iter().copied().find(|operation| operation.name == name);
    found.ok_or_else(|| crate::Error::InvalidArgument(format!("there is no operation '{name}'")))
}

/// What a subcommand does by default, if it is an operation of the table.
pub fn of_command(command: &str) -> Option<&'static Operation> {
    OPERATIONS.iter().copied().find(|operation| operation.command == Some(command))
}

fn matrix(matrix: impl Into<AnyMatrix>) -> Output {
    Output::Matrix(matrix.into())
}

fn matrices<const N: usize>(matrices: [impl Into<AnyMatrix>; N]) -> Output {
    Output::Matrices(matrices.map(Into::into).into())
}

fn document(document: impl Into<AnyDocument>) -> Output {
    Output::Document(Box::new(document.into()))
}

/// A document of these vectors, with the keys that the caller claims for them.
fn claims(arguments: &Arguments, vectors: PolyMatrix) -> Document {
    match arguments.claims {
        Some(claims) => claims.keys_with(vectors, None),
        None => vectors.into(),
    }
}

/// The verdict on some rows over Q, and on the keys that are claimed for them.
fn with_keys(
    verdict: Verdict,
    arguments: &Arguments,
    rows: &QMatrix,
    rank: impl FnOnce() -> Result<usize>,
) -> Result<Output> {
    let claims = claims(arguments, rows.leading_pattern()?);
    if verdict.is_err() { Ok(verdict) } else { claims.verify_keys(&claims.matrix, rank) }.map(Output::Verdict)
}
