//! Scripts that build their matrix from others, or pass it to calls: each gives the matrix that it means, or is refused.

use polmat::io::{Document, ReadOptions};
use polmat::{Error, Field, PolyMatrix};

fn options() -> ReadOptions {
    ReadOptions::new().field(Field::new(97).unwrap())
}

fn read(text: &str) -> polmat::Result<PolyMatrix> {
    Document::read(text.as_bytes(), &options()).map(|document| document.matrix)
}

/// Fails with all texts that do not give the matrix, over GF(97) and, unless they name that field, over Q.
#[track_caller]
fn all_mean(expected: &str, texts: &[&str]) {
    let mut failures = Vec::new();
    for text in texts {
        let found = read(text);
        if !found.as_ref().is_ok_and(|m| *m == read(expected).unwrap()) {
            failures.push(format!("{text}\n=> {found:?}"));
        }
        #[cfg(feature = "rational")]
        if !text.contains("97") {
            let over_q = |text: &str| text.parse::<polmat::rational::QMatrix>().map_err(|error| error.to_string());
            if over_q(text) != over_q(expected) {
                failures.push(format!("{text}\n=> {:?}", over_q(text)));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[track_caller]
fn all_refused(cases: &[(&str, &str)]) {
    let wrong = |&(text, cause): &(&str, &str)| match read(text) {
        Err(Error::Parse(error)) if error.to_string().contains(cause) => None,
        other => Some(format!("{text}\n=> {other:?}")),
    };
    let failures: Vec<String> = cases.iter().filter_map(wrong).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn a_pencil_is_read_in_each_system() {
    all_mean(
        "[[3 - 3x, 8 - x], [1 - 8x, 6 - 6x]]",
        &[
            "S = {{3, 8}, {1, 6}};\nDet[S - t Transpose[S]]",
            "S = {{3, 8}, {1, 6}};\nTranspose[S] - S t // Transpose // MatrixForm",
            "S = {{3, 8}, {1, 6}}; (S - t*Transpose[S]) // Det",
            "R.<z> = GF(97)[]\nS = matrix([[3, 8], [1, 6]])\n(S - z*S.T).det()",
            "R.<z> = QQ[]\nS = matrix(ZZ, [[3, 8], [1, 6]])\nS = S.change_ring(R) - S.transpose()*z\nS.rank()",
            "R.<z> = QQ[]\nS = matrix([[3, 8], [1, 6]])\nN = matrix(R, -z*transpose(S) + S)",
            "sage: S = matrix([[3, 8], [1, 6]])\nsage: S - x*S.T\n[-3*x + 3   -x + 8]\n[-8*x + 1 -6*x + 6]\n",
            "import sympy as sp\nt = sp.symbols('t')\nS = sp.Matrix([[3, 8], [1, 6]])\nd = (S - t*S.T).det()\nprint(sp.factor(d))",
            "S = Matrix([[3, 8], [1, 6]])\nprint(factor((S - t*S.T).det()))",
            "syms s\nS = [3 8; 1 6];\nN = S - s.*S';\ndet(N)\nrank(N)",
            "S = [3, 8; 1, 6];\nmatdet(S - x*S~)\nmatrank(S - x*S~)",
            "S := Matrix([[3, 8], [1, 6]]):\nN := S\n  - t*LinearAlgebra:-Transpose(S);",
            "P<t> := PolynomialRing(GF(97));\nS := Matrix(P, 2, 2, [3, 8, 1, 6]);\nSmithForm(S - t*Transpose(S));",
            "R = QQ[t]\nS = matrix{{3, 8}, {1, 6}}\nN = -t*transpose S + S\ndet N",
            "ring r = 0, t, dp;\nmatrix S[2][2] = 3, 8, 1, 6;\nmatrix N = S - t*transpose(S);",
            "S: matrix([3, 8], [1, 6])$\ndeterminant(S - t*transpose(S));",
            "julia> @variables t\n(t,)\n\njulia> S = [3 8; 1 6];\n\njulia> N = S - t*S'\n2×2 Matrix{Num}:\n 3 - 3t   8 - t\n 1 - 8t  6 - 6t\n",
            "$S = \\begin{pmatrix} 3 & 8 \\\\ 1 & 6 \\end{pmatrix}$\n$N = S - tS^T$",
            "[[3, 8], [1, 6]] - x*[[3, 1], [8, 6]]",
        ],
    );
}

#[test]
fn a_characteristic_matrix_is_read_in_each_system() {
    const B: &str = "\\begin{pmatrix} 4 & -2 \\\\ -3 & 0 \\end{pmatrix}";
    const SHOWN: &str = "\\begin{pmatrix} \\lambda - 4 & 2 \\\\ 3 & \\lambda \\end{pmatrix}";
    all_mean(
        "[[x - 4, 2], [3, x]]",
        &[
            "B = [4 -2; -3 0];\ns*eye(2) - B",
            "s*eye(2) - [4 -2; -3 0]",
            "syms s\nB = [4 -2; -3 0];\nM = s*eye(size(B)) - B;",
            "B = [[4, -2], [-3, 0]]\nx*I - B",
            "sI - B = [s-4 2; 3 s]",
            "B = {{4, -2}, {-3, 0}};\nFactor[Det[\\[Lambda] IdentityMatrix[Length[B]] - B]]",
            "R.<x> = QQ[]\nB = matrix(QQ, [[4, -2], [-3, 0]])\nM = x - B",
            "B = matrix([[4, -2], [-3, 0]])\nM = x*identity_matrix(B.nrows()) - B",
            "B = matrix([[4, -2], [-3, 0]])\nM = x*matrix.identity(2) - B",
            "\\begin{pmatrix} 1 & 0 \\\\ 0 & 1 \\end{pmatrix} s + \\begin{pmatrix} -4 & 2 \\\\ 3 & 0 \\end{pmatrix}",
            &format!("\\det(\\lambda I - B) = \\det {SHOWN}"),
            "B = np.array([[4, -2], [-3, 0]])\nM = x*np.eye(2) - B",
            "B = Mod([4, -2; -3, 0], 97); M = Mod(1, 97)*x*matid(2) - B",
            "R = ZZ/97[x]\nB = matrix{{4, -2}, {-3, 0}}\ndet(x*id_(R^2) - B)",
            "B: matrix([4, -2], [-3, 0])$ M: x*ident(2) - B$",
            "julia> B = [4 -2; -3 0];\njulia> M = x*I - B",
            &format!("$B = {B}$\n$M = \\lambda I_2 - B$"),
            &format!("\\det\\left(\\lambda I - {B}\\right)"),
            &format!("$$B = {B}, \\quad M = \\lambda I - B = {SHOWN}$$"),
            &format!("\\lambda I_n - B = \\lambda I - {B} = {SHOWN}"),
        ],
    );
}

#[test]
fn products_powers_and_fractions_have_their_usual_precedence() {
    all_mean(
        "[[x/2 + 7, x + 10], [3x/2 + 15, 2x + 22]]",
        &[
            "A = [1 2; 3 4]; M = A*x/2 + A^2",
            "A = [1 2; 3 4]; M = (A + x/2*eye(2))*A",
            "A = [1 2; 3 4]; M = -(-A*A - (2*x - x)*A/2) + zeros(2)",
            "A = {{1, 2}, {3, 4}}; A.A + 1/2 x A",
            "A = Matrix([[1, 2], [3, 4]])\nM = A @ A + Rational(1, 2)*x*A**1",
            "A := Matrix([[1, 2], [3, 4]]): M := A . (A + x/2);",
            "$A = \\begin{pmatrix} 1 & 2 \\\\ 3 & 4 \\end{pmatrix}$\n$AA + \\frac{x}{2} A$",
            "A = matrix([[1, 2], [3, 4]])\nB = A\nC = block_matrix([[A*B + x*B/2]])",
        ],
    );
    all_mean("[[x], [1]]", &["M = matrix(R, [[x, 1]])\nM = M.transpose()"]);
    all_mean("[[x/2]]", &["\\frac{1}{2}\\begin{pmatrix} x \\end{pmatrix}"]);
    #[cfg(feature = "rational")]
    {
        let read =
            |text: &str| text.parse::<polmat::rational::AnyMatrix>().unwrap().det(&polmat::Context::new()).unwrap();
        assert_eq!(
            read("modulus 97\nA = [1 2; 3 4]; A/s + eye(2)"),
            read("modulus 97 [[1 + 1/s, 2/s], [3/s, 1 + 4/s]]")
        );
    }
}

#[test]
fn calls_on_the_bare_matrix_or_on_a_literal_are_skipped() {
    all_mean(
        "[[x, 1], [2, 3]]",
        &[
            "m = {{x, 1}, {2, 3}}; Factor[Det[m]]; m // Det; Det@m; Transpose[NullSpace[m]]; Inverse[m]",
            "m = {{x, 1}, {2, 3}}; CharacteristicPolynomial[m, y]",
            "M = Matrix([[x, 1], [2, 3]])\nB = M.inv()\nprint(B, 'is the inverse')\nM.solve([1, 2])",
            "M = Matrix([[x, 1], [2, 3]])\nsmith_normal_form(M, domain=QQ[x])",
            "d = matrix([[x, 1], [2, 3]]).det()",
            "Matrix([[x, 1], [2, 3]]).nullspace()",
            "NullSpace[{{x, 1}, {2, 3}}, Modulus -> 97]",
            "R = QQ[x]\nsyz matrix{{x, 1}, {2, 3}}",
            "`[[x, 1], [2, 3]]`",
            "`R.<x> = QQ[]`\n`matrix(R, ([[x, 1], [2, 3]]))`\n",
            "sage: M = matrix(R, 2, lambda i, j: f(i, j))\nsage: M\n[x 1]\n[2 3]\n",
            "sage: A = matrix([[1, 1], [2, 3]])\nsage: M = twist(A, x); M\n[x 1]\n[2 3]\n",
        ],
    );
}

#[test]
fn a_call_on_anything_else_is_never_skipped() {
    const S: &str = "S = {{3, 8}, {1, 6}};\n";
    const M: &str = "R.<x> = QQ[]\nM = matrix(R, [[x, 8], [1, 6]])\n";
    all_mean("[[15, 40], [5, 30]]", &[&format!("{S}Det[5 S]"), &format!("{S}T = S; Det[5 T]")]);
    all_mean("[[-3, -8], [-1, -6]]", &[&format!("{S}Det[-S]")]);
    all_mean("[[17, 72], [9, 44]]", &[&format!("{S}Det[S.S]"), &format!("{S}Det[S . S]")]);
    let scripts = [
        (S, "Det[2 %]"),
        (S, "Det[S S]"),
        (S, "Det[S^2]"),
        (S, "Det[S - t]"),
        (S, "Det[{S, S}]"),
        (S, "Det[S[[1]]]"),
        (S, "Det[Inverse[S]]"),
        (S, "NullSpace[Transpose[S]]"),
        (S, "S // Transpose // NullSpace"),
        (S, "N = KroneckerProduct[S, S]"),
        (S, "Det[Times[2, S]]"),
        (S, "Det[S]; Det[2 S]"),
        (M, "M[0:1, 0:1].det()"),
        (M, "det(M[0:1, 0:1])"),
        (M, "det(M(3))"),
        (M, "M.T.kernel()"),
        (M, "M.inverse().smith_form()"),
        (M, "B = M.adjugate()\nB.det()"),
        (M, "N = M.reshape(1, 4)"),
        (M, "N = 2*M\nM.det()"),
        (M, "N = M\nM[0, 0] = 1"),
        (M, "N = M\n- x*M"),
        ("", "M = inv([1 2; 3 4])"),
    ]
    .map(|(definition, call)| format!("{definition}{call}"));
    all_refused(&scripts.each_ref().map(|script| (script.as_str(), "paste the matrix alone")));
}

#[test]
fn what_systems_compute_in_different_ways_is_refused() {
    all_refused(&[
        ("A = [1, 2; 3, 4]; x - A", "each entry"),
        ("A = [1 2; 3 4]; A.*A", "entry by entry"),
        ("A = [1 2; 3 4]; A.^2", "entry by entry"),
        ("A = np.array([[1, 2], [3, 4]])\nA*A", "entry by entry"),
        ("A: matrix([1, 2], [3, 4])$ A*A;", "entry by entry"),
        ("A = {{1, 2}, {3, 4}}; A + 2*I", "line 1"),
        ("A = [1 2; 3 4]; A^-1", "inverts"),
        ("A = [1 2; 3 4]; x/A", "divides by a matrix"),
        ("A = [1 2; 3 4]; A + [1 2]", "cannot add a 2×2 matrix and a 1×2"),
        ("A = [1 2; 3 4]; A*[1 2]", "cannot multiply"),
        ("A = [1 2; 3 4]; P*A", "'P' is not defined"),
        ("A = [1 2; 3 4]; A*v", "'v' is not defined"),
        ("\\begin{pmatrix} 1 & 2 \\end{pmatrix} x", "line 1"),
        ("\\begin{pmatrix} 1 \\end{pmatrix} = \\begin{pmatrix} 2 \\end{pmatrix}", "different matrices"),
        ("\\begin{pmatrix} x & 2 \\end{pmatrix} \\mathbf{x}", "line 1"),
        ("2 2 {{1, 2}, {3, 4}}", "label"),
        ("2 \\times 1 \\begin{pmatrix} 1 \\\\ 2 \\end{pmatrix}", "label"),
        ("A := Matrix([[1, 2], [3, 4]]); CharacteristicMatrix(A, x);", "paste the matrix alone"),
        ("- [[1, 2], [3, 4]]", "sign"),
        ("M = [1 2; 3 4]\nM(1) = [5]", "line 2"),
        ("`[x -1, 2]`", "ambiguous"),
        ("sage: M = random_matrix(GF(9), 1)\nsage: M\n[a]", "line 1"),
        ("2×1 Matrix{Float64}:\n 1.0\n 2.0", "rounded"),
        ("for i in range(3):\n    M[i, i] = x", "paste the matrix alone"),
    ]);
}

#[test]
fn deep_formulas_are_refused_in_linear_time() {
    for (open, close) in [("2*transpose(", ")"), ("(", ")"), ("det(", ")"), ("-", "")] {
        let nested = |depth: usize| format!("A = {}[x 2; 3 4]{}", open.repeat(depth), close.repeat(depth));
        assert!(read(&nested(40)).is_ok() && read(&nested(100_000)).is_err(), "{open}");
    }
    assert!(matches!(read(&format!("{}matrix{{{{x}}}}", "transpose ".repeat(100_000))), Err(Error::Limit(_))));
}

#[test]
fn a_print_of_macaulay2_with_negative_powers_is_refused() {
    all_mean("[[4x - 1, x^2/2 + x + 9]]", &["o4 = | 4t-1 1/2t2+t+9 |"]);
    all_refused(&[
        ("o4 = | 9+4t-1 |", "toString"),
        ("o4 = | t+4t-1 1 |", "toString"),
        ("| 1 t-1+t-2 |\n| 0 t2 |", "line 1, column 5"),
        ("R = QQ[t, Inverses => true, MonomialOrder => Lex]\no4 = | 4t-1 |", "line 1"),
    ]);
}

#[test]
fn brackets_join_blocks_in_matlab_and_julia() {
    const PARTS: &str = "A = [1 2; 3 4];\nB = [5; 6];\nC = [7 8];\n";
    let scripts = [
        "P = [s*eye(2) - A, -B; C, 0]",
        "P = [s*eye(2)-A -B\n     C 0];\ndet(P)",
        "rank([(s*eye(2) -A) -B; C 0])",
        "P = [s*I - A  -B; C 0]",
    ]
    .map(|script| format!("{PARTS}{script}"));
    all_mean("[[x - 1, -2, -5], [-3, x - 4, -6], [7, 8, 0]]", &scripts.each_ref().map(String::as_str));
    all_mean("[[x, -7, -8], [1, 0, 0]]", &["C = [7 8]; [x -C; 1 zeros(1, 2)]"]);
    all_refused(&[("A = [1 2; 3 4]; [A, 0]", "do not fit")]);
}
