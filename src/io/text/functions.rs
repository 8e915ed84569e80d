//! What the name of a function says about it. Systems have thousands, so they are told by parts of their names.

/// The names of functions that compute something from a matrix have one of these in them, in lower case.
const QUESTIONS: [&str; 29] = [
    "det",
    "rank",
    "ker",
    "null",
    "syz",
    "smith",
    "snf",
    "hermite",
    "hnf",
    "popov",
    "reduc",
    "echelon",
    "rref",
    "inv",
    "solve",
    "charpoly",
    "characteristic",
    "minpoly",
    "minimal",
    "eigen",
    "degree",
    "basis",
    "minor",
    "divisors",
    "adj",
    "trace",
    "is_",
    "image",
    "leading",
];
/// The names of those that show a matrix or a result, or describe it, have one of these.
const DISPLAYS: [&str; 17] = [
    "print",
    "show",
    "disp",
    "latex",
    "pretty",
    "size",
    "nrows",
    "ncols",
    "numrows",
    "numcols",
    "numberof",
    "dimension",
    "shape",
    "parent",
    "form",
    "factor",
    "time",
];
/// These have such a part too, but change their argument or build another matrix from it.
const OTHERS: [&str; 7] =
    ["characteristicmatrix", "echelonize", "reduce_mod", "kronecker", "reshape", "resize", "times"];
/// These leave a matrix as it is, or are no functions at all.
const NEUTRAL: [&str; 12] =
    ["true", "false", "none", "linearalgebra", "linalg", "sympy", "sp", "np", "expand", "simplify", "gens", "tostring"];

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    /// It computes something, such as the determinant or a kernel.
    CheckpointedStep,
    /// It computes a matrix that may be the real subject of the script, such as the inverse.
    Derivation,
    Display,
    Neutral,
    Transpose,
}

impl Function {
    /// The kind of a function that leaves its argument as it is, if the name is that of one.
    pub fn of(name: &str) -> Option<Self> {
        let lower = name.to_ascii_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
        Some(match &*lower {
            "transpose" | "t" | "mattranspose" => Self::Transpose,
            "transform" => return None,
            "eig" | "mingens" => Self::CheckpointedStep,
            _ if has(&OTHERS) => return None,
            _ if has(&["inv", "adj"]) && !has(&["invariant", "invertible"]) => Self::Derivation,
            _ if has(&QUESTIONS) => Self::CheckpointedStep,
            _ if has(&DISPLAYS) => Self::Display,
            word if NEUTRAL.contains(&word) => Self::Neutral,
            _ => return None,
        })
    }
}
