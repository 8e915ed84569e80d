//! The table of operations. `docs/operations.md` shows it, and a test holds that page against it.

use super::dispatch::Code::{Finite, Fractions, Polynomials};
use super::dispatch::{Arguments, Operation, Output, Resumes};
use crate::finite::FiniteMatrix;
use crate::front::No;
use crate::io::{AnyDocument, Document};
use crate::rational::AnyMatrix;
use crate::{PolyMatrix, Result};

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

    /// Some coefficients of A·B, moved down to start at x^0.
    MUL = "mul", Some("mul"), OverQ, Polynomials(
        |context, m, arguments| context.mul_range(m[0], m[1], arguments.start..arguments.end.unwrap_or(usize::MAX)).map(matrix),
        |context, m, arguments| {
            let range = arguments.start..arguments.end.unwrap_or(usize::MAX);
            context.over_q().mul(m[0], m[1])?.map(|_, entry| entry.window(range.clone())).map(matrix)
        },
    );

    /// The series of B·A⁻¹ for the operands A and B, or of A⁻¹ for A alone.
    EXPAND = "expand", Some("expand"), Never, Finite(|context, m, arguments| match m {
        [a, b] => context.expand(a, b, arguments.order).map(matrix),
        _ => context.series_inverse(m[0], arguments.order).map(matrix),
    });

    /// M(x + a).
    TAYLOR_SHIFT = "taylor_shift", None, Never,
        Finite(|context, m, arguments| context.over_finite().taylor_shift(&m[0].clone().into(), arguments.points[0].clone()).map(matrix));

    /// A minimal approximant basis of F.
    APPROXIMANT_BASIS = "approximant_basis", Some("approximant"), Always, over_both!(|context, m, arguments| {
        context.approximant_basis(m[0], arguments.orders, &arguments.basis).map(matrix)
    });

    /// A minimal interpolant basis of F.
    INTERPOLANT_BASIS = "interpolant_basis", Some("interpolant"), Never,
        Finite(|context, m, arguments| context.over_finite().interpolant_basis(&m[0].clone().into(), arguments.points, &arguments.basis).map(matrix));

    /// A minimal basis of the relations of F modulo M.
    RELATION_BASIS = "relation_basis", Some("relations"), Never,
        Finite(|context, m, arguments| context.relation_basis(m[0], m[1], &arguments.basis).map(matrix));

    /// Whether the second operand is a minimal nullspace basis of the first.
    VERIFY_NULLSPACE = "verify_nullspace", Some("verify"), Never, Polynomials(
        |context, m, arguments| {
            let claims = claims(arguments, m[1].clone());
            claims.verify_nullspace(context, m[0], &arguments.nullspace_options()).map(Output::Verdict)
        },
        |context, m, arguments| {
            let options = arguments.nullspace_options();
            let verdict = context.over_q().verify_nullspace(m[0], m[1], &options)?;
            let rows = options.orient(&m[1].leading_pattern()?)?;
            let of_keys = || claims(arguments, rows.clone()).verify_keys(&rows, || Ok(rows.cols() - rows.rows()));
            if verdict.is_err() { Ok(verdict) } else { of_keys() }.map(Output::Verdict)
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
            let claims = claims(arguments, m[1].leading_pattern()?);
            let of_keys = || claims.verify_keys(&claims.matrix, || context.over_q().rank(m[0]));
            if verdict.is_err() { Ok(verdict) } else { of_keys() }.map(Output::Verdict)
        },
    );

    /// Whether the third operand is a minimal basis of the relations of the first modulo the second.
    VERIFY_RELATION_BASIS = "verify_relation_basis", Some("verify"), Never, Finite(|context, m, arguments| {
        claims(arguments, m[2].clone()).verify_relation_basis(context, m[0], m[1], &arguments.basis).map(Output::Verdict)
    });

    /// The determinant of A, as a document that has a denominator if the entries of A have.
    DET = "det", Some("det"), Always, Fractions(|context, m, _| {
        match m[0] {
            AnyMatrix::Prime(a) | AnyMatrix::Finite(FiniteMatrix(a)) => context.det(a).map(|det| document(AnyMatrix::from(det))),
            AnyMatrix::Q(a) => context.over_q().det(a).map(|det| document(AnyMatrix::from(det))),
            fractions => fractions.det(context).map(document),
        }
    });

    /// The characteristic polynomial of A.
    CHARPOLY = "charpoly", Some("charpoly"), OverQ, over_both!(|context, m, _| context.charpoly(m[0]).map(matrix));

    /// A solution of X·A = B, or of A·X = B, as a document with a denominator.
    SOLVE = "solve", Some("solve"), OverQ, Fractions(|context, m, arguments| {
        let solution = m[0].solve(context, m[1], arguments.right)?;
        Ok(solution.map_or_else(|| Output::No(No::unsolvable()), document))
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

    /// The Smith form of M.
    SMITH = "smith", Some("smith"), OverQ, over_both!(|context, m, _| context.smith(m[0]).map(matrix));

    /// The Smith form S of M, and then U and V with U·M·V = S.
    SMITH_DECOMPOSITION = "smith_decomposition", Some("smith"), Never, Finite(|context, m, _| {
        context.smith_decomposition(m[0]).map(|smith| matrices([smith.form(), smith.u(), smith.v()]))
    });

    /// A basis of the rows of M.
    ROW_BASIS = "row_basis", Some("row-basis"), Never, Finite(|context, m, _| context.row_basis(m[0]).map(matrix));

    /// A unimodular transformation from the first operand to the second, which is a basis of its rows.
    TRANSFORMATION = "transformation", None, Never,
        Finite(|context, m, _| context.transformation(m[0], m[1]).map(matrix));

    /// The rank profile of the rows of M, or of its columns.
    RANK_PROFILE = "rank_profile", Some("rank-profile"), OverQ, over_both!(|context, m, arguments| {
        if arguments.right { context.column_rank_profile(m[0]) } else { context.row_rank_profile(m[0]) }.map(Output::Indices)
    });

    /// The quotient and the remainder of A by B.
    DIVIDE = "divide", Some("divide"), Never,
        Finite(|context, m, _| context.div_rem(m[0], m[1]).map(|(quotient, remainder)| matrices([&quotient, &remainder])));

    /// The numerator and the denominator of the left fraction that has a series.
    RECONSTRUCT_FRACTION = "reconstruct_fraction", Some("reconstruct"), Never, Finite(|context, m, arguments| {
        Ok(match context.reconstruct_fraction(m[0], arguments.order)? {
            Some(fraction) => matrices([fraction.numerator(), fraction.denominator()]),
            None => Output::No(No(format!("{} terms single out no fraction", arguments.order))),
        })
    });

    /// The minimal left generator of a sequence.
    MINIMAL_GENERATOR = "minimal_generator", Some("generator"), Always,
        Finite(|context, m, arguments| context.minimal_generator(m[0], arguments.order).map(matrix));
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

fn matrices<const N: usize>(matrices: [&PolyMatrix; N]) -> Output {
    Output::Matrices(matrices.map(|matrix| matrix.clone().into()).into())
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
