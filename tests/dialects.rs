//! Text in each dialect is read as that dialect means it, or is refused with its cause.

mod common;

use polmat::io::{Document, Format, ReadOptions, WriteOptions};
use polmat::{Error, Field, PolyMatrix};
use serde_json::Value;

fn options() -> ReadOptions {
    ReadOptions::new().field(Field::new(97).unwrap())
}

fn read_with(text: &str, options: &ReadOptions) -> polmat::Result<PolyMatrix> {
    Document::read(text.as_bytes(), options).map(|document| document.matrix)
}

fn read(text: &str) -> polmat::Result<PolyMatrix> {
    read_with(text, &options())
}

/// Fails with all texts that do not give the matrix.
#[track_caller]
fn all_mean(expected: &str, texts: &[&str]) {
    let expected = read(expected).unwrap();
    let wrong = |text: &&str| {
        read(text).map_or_else(
            |error| Some(format!("{text}\n=> {error}")),
            |m| (m != expected).then(|| format!("{text}\n=> {m}")),
        )
    };
    let failures: Vec<String> = texts.iter().filter_map(wrong).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn the_sample_pastes_get_their_verdicts() {
    for line in std::fs::read_to_string(common::data("formats/pastes.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        match read(case["text"].as_str().unwrap()) {
            Ok(m) => assert_eq!(Some(m), case["matrix"].as_str().map(|matrix| read(matrix).unwrap()), "{case}"),
            Err(error) => assert!(case["verdict"] != "read" && matches!(error, Error::Parse(_)), "{case}: {error}"),
        }
    }
}

/// These are the output of Singular 4.3, Maxima 5.46, Macaulay2 1.21, PARI/GP 2.15 and Octave 7.
#[test]
fn real_output_is_read() {
    all_mean(
        "[[x^3 + 2x + 1, -2], [9x^2, -48x^2]]",
        &["n[1,1]=y3+2y+1\nn[1,2]=-2\nn[2,1]=9y2\nn[2,2]=-48y2\n", "y3+2y+1,-2,  \n9y2,    -48y2\n"],
    );
    let drawn = "                            [  2            12   ]
                            [ x  + 1   - 3 x     ]
(%o1)                       [                    ]
                            [                  2 ]
                            [   0     2 (x + 1)  ]
";
    all_mean(
        "[[x^2 + 1, -3x^12], [0, 2(x + 1)^2]]",
        &[
            drawn,
            &format!("(%i1) M;\n{drawn}(%i2) "),
            &format!("(%i1) M: matrix([x^2+1, -3*x^12],[0, 2*(x+1)^2]);\n{drawn}(%i2) rank(M);\n(%o2)    2\n"),
            "(%o3) matrix([x^2+1,-3*x^12],[0,2*(x+1)^2])",
            "$$\\ifx\\endpmatrix\\undefined\\pmatrix{\\else\\begin{pmatrix}\\fi x^2+1&-3\n \\,x^{12}\\cr \
             0&2\\,\\left(x+1\\right)^2\\cr \n \\ifx\\endpmatrix\\undefined}\\else\\end{pmatrix}\\fi $$",
        ],
    );
    all_mean("[[2x, 2]]", &["(%o8)                             [ 2 x  2 ]\n"]);
    let printed = "o2 = | y3+2y+1 2   |\n     | -3      5y2 |\n\n             2       2\no2 : Matrix R  <--- R\n";
    let ring = "i1 : R = ZZ/97[y]\n\no1 = R\n\no1 : PolynomialRing\n\n";
    all_mean(
        "[[x^3 + 2x + 1, 2], [-3, 5x^2]]",
        &[
            printed,
            &format!(
                "{ring}i2 : N = matrix{{{{y^3+2*y+1, 2}}, {{-3, 5*y^2}}}}\n\n{printed}\ni3 : ker N\n\no3 = image 0\n"
            ),
            &format!("{ring}i2 : N\n\n{printed}\ni3 : "),
            "o3 = {-3} | y3+2y+1 2   |\n     {-2} | -3      5y2 |\n",
            "o4 = matrix {{y^3+2*y+1, 2}, {-3, 5*y^2}}",
            "o5 = map(R^2,R^{{-3}, {-2}},{{y^3+2*y+1, 2}, {-3, 5*y^2}})",
            "$\\left(\\!\\begin{array}{cc}\n     y^{3}+2\\,y+1&2\\\\\n     -3&5\\,y^{2}\n     \\end{array}\\!\\right)$",
        ],
    );
    all_mean(
        "[[x^2 + 1, 95], [3, x]]",
        &["%1 = \n[Mod(1, 97)*x^2 + Mod(1, 97)  Mod(95, 97)]\n\n[                 Mod(3, 97) Mod(1, 97)*x]\n\n"],
    );
    all_mean("[[1, -2], [3, 4]]", &["A =\n\n   1  -2\n   3   4\n\n"]);
    all_mean(
        "[[x^2, 2], [3, x + 1]]",
        &["C = (sym 2×2 matrix)\n\n  ⎡ 2       ⎤\n  ⎢x     2  ⎥\n  ⎢         ⎥\n  ⎣3   x + 1⎦\n"],
    );
}

#[test]
fn each_system_keeps_its_own_order_of_entries() {
    all_mean(
        "[[x, 1, 2], [3, 0, x^2]]",
        &[
            "G(D) = [D 1 2; 3 0 D^2]",
            "syms s\nA = [s 1 2 % first\n 3 0 ...\n s.^2];\nrank(A)",
            ">> syms s\n>> A = [s, 3; 1, 0; 2, s^2].'\n\nA =\n\n[s, 1,   2]\n[3, 0, s^2]\n\n>> null(A)\n\nans =\n\n1",
            "A = str2sym('[s, 1, 2; 3, 0, s^2]');",
            "using Oscar\nF = GF(97)\nR, t = F[:t]\nS = matrix_space(R, 2, 3)\nM = S([t 1 2; 3 0 t^2]) #= done =#\nnullspace(M)",
            "julia> R, t = polynomial_ring(GF(97), \"t\")\n(Univariate polynomial ring in t over GF(97), t)\n\n\
             julia> matrix(R, 2, 3, [t, 1, 4//2, 3, R(0), t^2])\n[t   1     2]\n[3   0   t^2]\n",
            "sage: R.<t> = PolynomialRing(GF(97))\nsage: M = matrix(R, 2, [t, 1, 2,\n....:   3, 0, t^2]); M\n[  t   1   2]\n\
             [  3   0 t^2]\nsage: M.minimal_kernel_basis(shifts=[0, -1])\n[]\n",
            "q = 97\nF = GF(q)\nR = F['t']\nt = R.gen()\nf = t^2\nM = matrix(R, ncols=3, [t, 1, 2, 3, 0, f], sparse=True)",
            "R.<t> = GF(97)[]\nMS = MatrixSpace(R, 2, 3)\nM = MS([t, 1, 2, 3, 0, t^2])\nK = M.kernel().transpose()\nprint(K)",
            "R.<t> = GF(97)[]\nM = matrix(R, [(t, 1, 2), (3, 0, 0)])\nM[1, 2] = t^2",
            "R.<t> = GF(97)[]\nA = matrix(R, [[t, 1], [3, 0]])\nM = block_matrix([[A, matrix(R, [[2], [t^2]])]])",
            "P<t> := PolynomialRing(GF(97));\nM := Matrix(P, 2, 3, [<1, 1, t>, <1, 2, P!1>, <1, 3, 2>, <2, 1, 3>, <2, 3, P.1^2>]);\nRank(M);",
            "> P<t> := PolynomialRing(GF(97));\n> A := Matrix(P, [[t, 1, 2]]);\n> B := Matrix(P, 1, 3, [3, 0,\n> t^2]);\n> M := VerticalJoin(A, B);",
            "P<t> := PolynomialRing(GF(97)); Transpose(Matrix(P, 2, [t, 3, 1, 0, 2, t^2]));",
            "M := <t, 3 | 1, 0 | 2, t^2>;",
            "M := <<t | 1 | 2>, <3 | 0 | t^2>>:\nLinearAlgebra:-NullSpace(M) mod 97;",
            "A := <t, 3>: B := Matrix([[1, 2], [0, t^2]]): M := <A | B>;",
            "A := <t, 3>: B := Matrix([[1, 2], [0, t^2]]): M := Matrix([[A, B]]);",
            "In[1]:= m = {{t, 3}, {1, 0}, {2, t^2}} // Transpose // MatrixForm\nIn[2]:= NullSpace[m, Modulus -> 97]\nOut[2]= {}",
            "{{t, 3}, {1, 0}, {2, t^2}} // Transpose",
            "import sympy as sp\nt = sp.Symbol('t', real=True)\nM = sp.SparseMatrix(2, 3, {(0, 0): t, (0, 1): 1, (0, 2): sp.Rational(4, 2), (1, 0): 3, (1, 2): t**2})",
            "[t  1  2 ]\n[        ]\n[       2]\n[3  0  t ]",
            "? M = [t, 3; 1, 0; 2, t^2]~ * Mod(1, 97)\n%1 = \n[1 2]\n? matker(M)\n%2 = [;]",
            "kk = ZZ/97; R = kk[t] -- a ring\nM = transpose matrix(R, {{t, 3}, {1_R, 0}, {2, t^2}})\nsyz M",
            "LIB \"matrix.lib\";\nring r = 0, (t), (c, dp);\nmodule m = [t, 3], [1, 0], [2, t2];\nprint(syz(m));",
            "ring r = 97, t, lp;\npoly f = t2;\nmatrix m[2][3] = t, 1, 2, 3;\nm[2,3] = f;",
            "M : transpose(matrix([t, 3], [1, 0], [2, t**2]))$ /* done */",
            "\\[ \\mathbf{G}(\\lambda) = \\left[\\begin{array}{c|cc} \\lambda & 1 & \\frac{4}{2} \\\\[2pt] \\hline\n3 & 0 & \\lambda \\cdot \\lambda \\\\\n\\end{array}\\right] \\in \\mathbb{F}_{97}[\\lambda]^{2 \\times 3}. \\]",
            "$$M = \\begin{bmatrix} t & 3 \\\\ 1 & 0 \\\\ 2 & t^2 \\end{bmatrix}^T \\pmod{97}$$",
            "<2 x 3 matrix over Z/nZ[x]>\n[x, 1, 2]\n[3, 0, x^2]",
        ],
    );
    all_mean("[[x], [1]]", &[">>> Matrix([x, 1])", "<x, 1>", "[x\n 1]", "julia> matrix(R, [x, 1])", "x\n1"]);
    all_mean(
        "[[x, -1]]",
        &[
            "[x -1]",
            "G(D) = (D, -1)",
            "\\begin{align*} M &= \\begin{pmatrix} x & -1 \\end{pmatrix} \\end{align*}",
            "[ x -1]",
            "sage: Matrix([x, -1])",
            "<x | -1>",
            "x -1",
            "| x -1 |",
        ],
    );
    all_mean(
        "[[1, -2], [3, -4]]",
        &[
            "[[ 1 -2]\n [ 3 -4]]",
            "[1 -2; 3 -4]",
            "array([[ 1., -2.],\n [ 3., -4.]])",
            "2×2 Matrix{Int64}:\n 1  -2\n 3  -4",
        ],
    );
    all_mean(
        "[[x^2, x]]",
        &["[[x2^2, x2]]", "[[x1*x1, x1]]", "variable I\n[[I^2, I]]", "R.<i> = GF(97)[]\nmatrix(R, [[i^2, i]])"],
    );
}

#[test]
fn declarations_and_comments_of_one_system_may_stand_around_the_matrix_of_another() {
    all_mean(
        "[[x, 1], [2, x^2]]",
        &[
            "R.<y> = GF(97)[]\n{{y, 1}, {2, y^2}}",
            "P<y> := PolynomialRing(GF(97));\ny,1\n2,y^2",
            "> M := [x 1; 2 x^2] // done",
            "%1 = [x   1]\n[2 x^2]",
        ],
    );
    assert!(read("R.<y> = GF(97)[]\n{{x, 1}}").is_err() && read("Matrix([[1, 7 // 2\n]]).T").is_err());
}

#[test]
fn matrix_market_files_are_constant_matrices() {
    all_mean(
        "[[0, -2, 1], [2, 0, 0], [-1, 0, 0]]",
        &[
            "%%MatrixMarket matrix coordinate integer skew-symmetric\n% note\n3 3 2\n2 1 2\n3 1 -1\n",
            "%%MatrixMarket matrix array real general\n3 3\n0\n2.0000000000000000e+00\n-1.\n-2\n0.0\n0\n1\n0\n0e0\n",
            "%%MatrixMarket matrix array integer skew-symmetric\r\n3 3\r\n2\r\n96\r\n0",
        ],
    );
    all_mean(
        "[[2^64 - 1, 2]]",
        &["%%MatrixMarket matrix array unsigned-integer general\n%\n1 2\n18446744073709551615\n2\n"],
    );
    all_mean("[[0, 1], [1, 1]]", &["%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"]);
}

#[test]
fn what_is_not_understood_is_refused_by_name_and_place() {
    let cases = [
        ("R.<x> = GF(97)[]\nM = matrix(R, [[1, f]])", "line 2, column 20: 'f' is not declared"),
        ("R.<x, y> = GF(97)[]\nmatrix(R, [[x, y]])", "two variables"),
        ("F.<a> = GF(9409)\nmatrix(F, [[a]])", "extension field"),
        ("F.<a> = GF(q^2)\nmatrix(F, [[a]])", "extension field"),
        ("F.<a> = GF(97)\nmatrix(F, [[a]])", "generator of a field"),
        ("ring r = (97, a), x, dp;\nmatrix m[1][1] = a;", "extension field"),
        ("R = ZZ/97[x]/(x^2)\nmatrix{{x}}", "quotient ring"),
        ("S, x = polynomial_ring(GF(97), :x)\nR, _ = residue_ring(S, x^7 - 1)\nR[x 1]", "use the operation relations"),
        ("R = residue_ring(S, 1 + x^7)\nR[x 1]", "quotient ring"),
        ("P.<x> = GF(97)[]\nR.<y> = P.quotient(x^7 - 1)\nmatrix(R, [[y]])", "quotient ring"),
        ("P<x> := PolynomialRing(GF(97));\nR<y> := quo<P | x^7 - 1>;", "quotient ring"),
        ("ring r = 97, x, dp;\nqring q = std(x7 - 1);", "quotient ring"),
        ("[Mod(x, x^7 - 1), 1; 0, 1]", "quotient ring"),
        ("matrix(RR, [[1]])", "'RR'"),
        ("ring r = 101, x, dp;\nmatrix m[1][1] = x;", "101"),
        ("m = {{x}}\nDet[m, Modulus -> 101]", "101"),
        ("[[sqrt(2), 1]]", "'sqrt' is a function"),
        ("[[f(x), 1]]", "'f' is a function"),
        ("{{Sqrt[2]}}", "'Sqrt' is a function"),
        ("[1 2i; 3 4]", "'i' is a known constant"),
        ("matrix([%pi, 1], [1, 1])", "'%pi'"),
        ("\\begin{pmatrix} \\sqrt{2} \\end{pmatrix}", "'\\sqrt'"),
        ("\\begin{pmatrix} x^10 \\end{pmatrix}", "braces"),
        ("\\begin{pmatrix} xy \\end{pmatrix}", "two variables"),
        ("[[x2 + 1, 3]]", "'x2' is the variable or x^2"),
        ("[[xy + 1, 3]]", "product of two"),
        ("value\n1\n2", "heading"),
        ("p = 97\n[[p, 1]]", "'p' is the modulus"),
        ("ring r = 97, x, dp;\nmatrix m[1][1] = 3x^2;", "(3x)^2"),
        ("ring r = 97, x, dp;\nmatrix m[2][2] = x, 1, 2", "cut short"),
        ("m[1,1]=x\nm[2,2]=1", "missing"),
        ("[1//2x 1]", "denominator"),
        ("R.<x> = GF(97)[]\nmatrix(R, [[1//2]])", "line 2"),
        ("M = matrix(R, [[x, 1]])\nM.echelonize()", "line 2"),
        ("M = matrix(R, [[x], [1]])\nM.swap_rows(0, 1)", "line 2"),
        ("A = [1 2]\nB = [3 4]", "line 2, column 1"),
        ("{{1, 2}} // Inverse", "line 1"),
        ("[[1, 2]] (* never closed", "line 1"),
        ("syms x\nA = [[x, 1], [2, 3]]", "line 2"),
        ("[x]\n[-]\n[2]", "fraction"),
        ("2 2\n1 2\n3 4", "size"),
        ("Matrix(P, 3, [x, 1, 2, 3, 4, 5])", "--from sage (3×2) or --from magma (2×3)"),
        ("Matrix([x, 1])", "--from sage (1×2) or --from sympy (2×1)"),
        ("[x -1, 2]", "--from text (1×2) or --from matlab (1×3)"),
        ("[1, 2,\n 3, 4]", "--from text (1×4) or --from matlab (2×2)"),
        ("2 x\n3 x", "--from csv (2×1) or --from matlab (2×2)"),
        ("%%MatrixMarket matrix array real general\n1 1\n0.5", "line 3, column 1"),
        ("%%MatrixMarket matrix array real general\n1 1\n1.00000000000000000001", "whole"),
        ("%%MatrixMarket matrix array unsigned-integer general\n1 1\n-1", "unsigned"),
        ("%%MatrixMarket matrix array unsigned-integer skew-symmetric\n2 2\n255", "general or symmetric"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 0", "'complex'"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 1", "cut short"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 1\n1 1 2", "repeated"),
    ];
    let wrong = |(text, cause): (&str, &str)| match read(text) {
        Err(Error::Parse(error)) if error.to_string().contains(cause) && error.position().is_some() => None,
        other => Some(format!("{text}\n=> {other:?}")),
    };
    let failures: Vec<String> = cases.into_iter().filter_map(wrong).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn options_settle_the_dialect_and_the_variable() {
    let shape = |text, format| read_with(text, &options().format(format)).map(|m| (m.rows(), m.cols())).ok();
    let flat = "Matrix(P, 3, [x, 1, 2, 3, 4, 5])";
    assert_eq!(
        [Format::Sage, Format::Magma, Format::Matlab].map(|format| shape(flat, format)),
        [Some((3, 2)), Some((2, 3)), None]
    );
    assert_eq!([Format::Csv, Format::Matlab].map(|format| shape("2 x\n3 x", format)), [Some((2, 1)), Some((2, 2))]);
    assert_eq!(shape("[1, 2; 3, 4]", Format::Maple), Some((2, 2)));
    for name in ["I", "x2", "value"] {
        assert_eq!(read_with(&format!("[[{name}, 1]]"), &options().variable(name)).unwrap(), read("[[x, 1]]").unwrap());
    }
    assert!(read_with("[[y]]", &options().variable("x")).unwrap_err().to_string().contains("'y' is not the variable"));
    assert!(matches!(read_with("[[1]]", &options().variable("a b")), Err(Error::InvalidArgument(_))));
}

#[test]
fn each_format_writes_any_variable_so_that_it_reads_back() {
    let mut document = Document::from(read("[[1, 2], [3, 4]]").unwrap());
    let formats = || {
        Format::all()
            .filter(|format| !matches!(format, Format::Npy | Format::Csv | Format::Tsv | Format::Ntl | Format::Flint))
    };
    document.denominator = Some(vec![1, 0, 1]);
    for document in [document, read("[[x^12 + 5x, 1]]").unwrap().into(), read("[[x]]").unwrap().into()] {
        for (format, name) in
            formats().flat_map(|format| ["s", "D", "x2", "mu", "value", "i", "λ"].map(|name| (format, name)))
        {
            let mut text = Vec::new();
            document.write_with(&mut text, &WriteOptions::new(format).variable(name)).unwrap();
            let back = Document::read(&text, &ReadOptions::new());
            assert!(
                back.as_ref().is_ok_and(|back| *back == document),
                "{}\n=> {back:?}",
                String::from_utf8_lossy(&text)
            );
        }
    }
    let written = |format, name: &str| {
        let (document, mut text) = (Document::from(read("[[x^2, 1/2]]").unwrap()), Vec::new());
        document
            .write_with(&mut text, &WriteOptions::new(format).variable(name))
            .map(|()| String::from_utf8_lossy(&text).into_owned())
    };
    for (name, spelling) in [("x_1", "{x_1}"), ("x_1_2", "{x\\_1\\_2}"), ("x_12", "{x\\_12}"), ("x_", "{x\\_}")] {
        let text = written(Format::Latex, name).unwrap();
        assert!(text.contains(spelling), "{text}");
        assert_eq!(read_with(&text, &options().variable(name)).unwrap(), read("[[x^2, 1/2]]").unwrap());
    }
    // Any word of a written file is refused as its variable, or else does no harm.
    for format in formats().filter(|&format| format != Format::Pmx) {
        let text = written(format, "x").unwrap();
        for word in
            text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| word.starts_with(char::is_alphabetic))
        {
            let back =
                written(format, word).map(|text| read(&text).map_err(|error| format!("{text}: {error}")).unwrap());
            assert!(back.is_err() || back.unwrap() == read(&text).unwrap(), "{format} {word}");
        }
    }
    assert!(written(Format::Sympy, "Matrix").is_err() && written(Format::Julia, "end").is_err());
    let refusal =
        Document::from(read("[[x]]").unwrap()).write_with(Vec::new(), &WriteOptions::new(Format::Sage).variable("R"));
    assert!(matches!(refusal, Err(Error::InvalidArgument(_))));
}

#[test]
fn the_modulus_may_come_after_the_entries_but_must_be_understood() {
    for text in [
        "matrix([[x, 98]], base_ring=GF(97)['x'])",
        "# GF(5)\nDomainMatrix([[x, 98]], (1, 2), GF(97)[x])",
        "PolynomialMod[{{x, 98}}, 97]",
        "A = mod([x 98], 97)",
        "\\begin{pmatrix} x & 98 \\end{pmatrix} \\pmod{97}",
        "\\begin{pmatrix} x & 98 \\end{pmatrix} \\in \\mathbb{F}_{97}[x]^{1 \\times 2}",
    ] {
        assert_eq!(text.parse::<PolyMatrix>().expect(text), read("[[x, 1]]").unwrap());
    }
    for text in ["matrix{{x, 98}} -- mod 97", "3*x,1\n2,x", "x\t1\n2\tx", "1 2\n3 4", "[1 2; 3 4]"] {
        let error = text.parse::<PolyMatrix>().unwrap_err().to_string();
        assert!(error.contains("no modulus"), "{text}: {error}");
    }
    assert_eq!("2^31-1".parse::<Field>().unwrap().modulus(), (1 << 31) - 1);
    for text in
        ["0xffffffff00000001", "0XFFFF_FFFF_0000_0001", "0x1_0000_0000^2 - 0xffffffff", "18_446_744_069_414_584_321"]
    {
        assert_eq!(text.parse::<Field>().unwrap().modulus(), 18446744069414584321, "{text}");
    }
    all_mean("[[x, 1]]", &["p = 0x61\n[[x, 98]]", "matrix(GF(0x61)['x'], [[x, 98]])"]);
    for text in ["0b101", "0o7", "0x", "0xfg"] {
        assert!(text.parse::<Field>().unwrap_err().to_string().contains("hexadecimal"), "{text}");
    }
    assert!(read("[[0xff]]").unwrap_err().to_string().contains("hexadecimal"));
    assert!(["2^31", "2^64+13", "97x", "", "-97"].iter().all(|text| text.parse::<Field>().is_err()));
}

#[test]
fn a_limit_within_a_call_is_reported_as_one() {
    assert!(matches!(read("transpose([x^9999999999999, 1])"), Err(Error::Limit(_))));
}

#[test]
fn long_products_and_sums_are_multiplied_out() {
    // The product of x − a over the whole field is x^p − x.
    let factors: Vec<String> = (0..10_007).map(|a| format!("(x - {a})")).collect();
    let text =
        format!("modulus 10007 [[{}, (x^9000 + 1)(x^9000 - 1){}]]", factors.join("*"), " + (x + 1)^2".repeat(10_007));
    assert_eq!(text.parse::<PolyMatrix>().unwrap(), "modulus 10007 [[x^10007 - x, x^18000 - 1]]".parse().unwrap());
}

fn npy(kind: &str, shape: &str, data: &[u8]) -> polmat::Result<PolyMatrix> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}\n");
    let bytes = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat();
    Document::read(&bytes, &options()).map(|document| document.matrix)
}

#[test]
fn arrays_may_have_two_axes_and_whole_floats() {
    let doubles = |values: [f64; 2]| npy("<f8", "(1, 2)", &values.map(f64::to_le_bytes).concat());
    let singles = |values: [f32; 2]| npy(">f4", "(1, 1, 2)", &values.map(f32::to_be_bytes).concat());
    assert_eq!(npy("|i1", "(2, 1)", &[1, 255]).unwrap(), read("[[1], [-1]]").unwrap());
    assert_eq!(doubles([-0.0, -9007199254740991.0]).unwrap(), read("[[0, -9007199254740991]]").unwrap());
    assert_eq!(singles([1.0, 16777215.0]).unwrap(), read("[[1 + 16777215x]]").unwrap());
    assert_eq!(npy("|b1", "(1, 4)", &[0, 1, 2, 255]).unwrap(), read("[[0, 1, 1, 1]]").unwrap());
    assert_eq!(npy("<f2", "(1, 1)", &[0, 0xc2]).unwrap(), read("[[-3]]").unwrap());
    assert!(
        [0.5, 2.5, 9007199254740992.0, 5e-324, f64::NAN, f64::INFINITY].into_iter().all(|x| doubles([1.0, x]).is_err())
    );
    assert!(
        singles([1.0, 16777216.0]).is_err()
            && npy("<i1", "(2,)", &[1, 2]).is_err()
            && npy("<f1", "(1, 1)", &[1]).is_err()
    );
}

#[test]
fn a_known_key_of_the_wrong_type_is_refused() {
    let json = |key: &str| format!("{{\"modulus\": 97, {key}, \"entries\": [[[1]]]}}");
    let wrong = ["\"5\"", "5.0", "-1", "1e30", "[1]", "true"].map(|value| format!("\"rank\": {value}"));
    let others = ["\"degrees\": [-1]", "\"degrees\": 1", "\"profile\": \"0\"", "\"minimal\": 1", "\"method\": []"];
    for key in wrong.iter().map(String::as_str).chain(others) {
        assert!(read(&json(key)).unwrap_err().to_string().contains(key.split(':').next().unwrap()), "{key}");
    }
    for comment in ["rank -1", "rank 5.0", "rank \"5\"", "method lifting\n# degrees 1 -2"] {
        assert!(read(&format!("# {comment}\n[[1]]")).unwrap_err().to_string().contains("from 0 on"), "{comment}");
    }
    let keys = "\"rank\": null, \"method\": \"later\", \"note\": -1";
    all_mean("[[1]]", &[&json(keys), "# rank 2 example\n[[1]]", "# Rank 1.\n[[1]]"]);
}
