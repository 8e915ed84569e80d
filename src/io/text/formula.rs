//! Formulas in matrices, such as `S - z*S.transpose()` or `s*eye(2) - B`: sums of products of scalars and matrices.
//!
//! The dialect's [`Operators`] say which signs it has. One that systems apply in different ways is otherwise refused.

use super::scanner::shortened;
use super::{Found, Operators, Reader, Scanner, Syntax};
use crate::{PolyMatrix, Result};

enum Value {
    Matrix(PolyMatrix),
    Scalar(PolyMatrix),
    /// A scalar times the letter I, which takes its size from the matrix that it is added to.
    Identity(PolyMatrix),
}

/// What stands between two factors.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Star,
    /// MATLAB's `.*`, which serves only for a scalar.
    Entrywise,
    /// A sign that is only for a product of matrices.
    Product,
    Nothing,
    Division,
}

/// The first use of the variable, if that is as an undeclared scalar of a formula. It may be a matrix or a vector whose
/// definition was not pasted.
struct NewVariable<'a> {
    name: &'a str,
    at: Scanner<'a>,
    follows_matrix: bool,
}

#[derive(Default)]
struct Formula<'a> {
    /// The first factor, if it had to be read to see that this is a formula.
    first: Option<PolyMatrix>,
    new_variable: Option<NewVariable<'a>>,
    /// The place of a literal that follows a scalar without a sign. On its own, that scalar may be a label or a size.
    unsigned_literal: Option<Scanner<'a>>,
    has_sum: bool,
    open_groups: usize,
}

impl Formula<'_> {
    /// Refuses a formula that may be something else, once all of it is known. `stands_alone` if it is a whole statement.
    fn check_doubts(&self, stands_alone: bool) -> Result<()> {
        if let Some(NewVariable { name, at, follows_matrix }) = self.new_variable
            && (name.starts_with(char::is_uppercase) || (follows_matrix && !self.has_sum))
        {
            let name = shortened(name);
            return at.fail(format!("'{name}' is not defined; if it is the variable, say so with --variable {name}"));
        }
        match self.unsigned_literal.filter(|_| stands_alone && !self.has_sum) {
            Some(at) => {
                at.fail("it is ambiguous whether this matrix has a factor or a label before it; write '*' or '='")
            }
            None => Ok(()),
        }
    }
}

fn shape(m: &PolyMatrix) -> String {
    format!("{}×{}", m.rows(), m.cols())
}

fn times_identity(scalar: &PolyMatrix, size: usize) -> Result<PolyMatrix> {
    scalar.view([size, size], |i, j| (i == j).then_some((0, 0)))
}

impl<'a> Reader<'a> {
    /// Reads a matrix of the dialect or a formula that gives one, if either starts here.
    pub fn matrix_expression(&mut self) -> Found {
        let (start, has_formulas) = (self.s, self.dialect.operators.contains(Operators::LINEAR));
        let mut formula = Formula::default();
        if !has_formulas || self.at_matrix(start) || !self.leads_to_matrix(start) {
            let Some(first) = self.matrix_factor()? else { return Ok(None) };
            formula.first = Some(first);
        }
        let value = match formula.first.take_if(|_| !has_formulas) {
            Some(matrix) => Value::Matrix(matrix),
            None => self.formula_sum(&mut formula)?,
        };
        let Value::Matrix(matrix) = value else { return self.s.expected("a matrix") };
        formula.check_doubts(!self.assigned && self.depth == 0 && !start.rest().starts_with("\\frac"))?;
        let matrix = (self.dialect.postfix)(self, matrix)?;
        let mut after = self.s;
        after.line_blanks();
        if after.take_name(&["mod", "modulus"]).is_some() {
            self.s = after;
            self.modulus()?;
        }
        Ok(Some(matrix))
    }

    /// The place of the next sign of a formula.
    pub fn next_sign(&self) -> Scanner<'a> {
        let mut after = self.s;
        if self.depth > 0 || self.dialect.operators.contains(Operators::OVER_LINES) {
            after.blanks();
        } else {
            after.line_blanks();
        }
        after
    }

    fn formula_sum(&mut self, formula: &mut Formula<'a>) -> Result<Value> {
        let mut sum = self.formula_term(formula)?;
        while let at = self.next_sign()
            && matches!(at.peek(), Some('+' | '-'))
            && !self.starts_next_block(at, formula)
        {
            self.s = at;
            let term = self.formula_term(formula)?;
            sum = self.add_values(sum, term, at)?;
            formula.has_sum = true;
        }
        Ok(sum)
    }

    /// Whether the sign at `at` starts another block, as in MATLAB's `[A -B]`.
    fn starts_next_block(&self, at: Scanner, formula: &Formula) -> bool {
        let mut after = at;
        after.bump();
        formula.open_groups == 0 && at.at > self.s.at && !after.blanks() && at.has(Syntax::BLANKS_SEPARATE)
    }

    /// Reads a product with the signs before it.
    fn formula_term(&mut self, formula: &mut Formula<'a>) -> Result<Value> {
        let start = self.s;
        let mut product = self.formula_factor(formula, start, None, false)?;
        while let Some((sign, at)) = self.product_sign(&product) {
            let is_literal = self.at_matrix(at) && self.matrix_index(at).is_none();
            if sign == Sign::Nothing && is_literal && matches!(product, Value::Scalar(_)) {
                formula.unsigned_literal = Some(at);
            }
            let factor = self.formula_factor(formula, start, Some(&product), sign == Sign::Division)?;
            product = self.multiply_values(product, factor, sign, at)?;
        }
        Ok(product)
    }

    /// Takes what joins another factor to a product, if one follows.
    fn product_sign(&mut self, product: &Value) -> Option<(Sign, Scanner<'a>)> {
        let (at, operators, is_tex) = (self.next_sign(), self.dialect.operators, self.s.has(Syntax::TEX));
        let mut s = at;
        let sign = if s.take('*') || (is_tex && (s.take_command("cdot") || s.take_command("times"))) {
            Sign::Star
        } else if s.has(Syntax::MATLAB_DOTS) && s.take_str(".*") {
            Sign::Entrywise
        } else if s.rest().starts_with("//") {
            (!s.has(Syntax::SLASHES) && s.has(Syntax::SLASH_FRACTIONS) && s.take_str("//")).then_some(Sign::Division)?
        } else if s.take('/') || (s.has(Syntax::MATLAB_DOTS) && s.take_str("./")) {
            Sign::Division
        } else if (operators.contains(Operators::DOT_PRODUCT) && s.take('.'))
            || (operators.contains(Operators::AT_PRODUCT) && s.take('@'))
        {
            self.leads_to_matrix(s).then_some(Sign::Product)?
        } else {
            self.is_juxtaposed(product, at).then_some(Sign::Nothing)?
        };
        self.s = s;
        Some((sign, at))
    }

    /// Whether a factor without a sign starts at `at`. In TeX, what follows a matrix must be on its line, and a
    /// letter in a font is no scalar there.
    fn is_juxtaposed(&self, product: &Value, at: Scanner<'a>) -> bool {
        if !self.dialect.operators.contains(Operators::JUXTAPOSITION) {
            return false;
        }
        if matches!(product, Value::Matrix(_)) && at.has(Syntax::TEX) {
            let is_on_the_line = !at.text[self.s.at..at.at].contains(['\n', '\r']);
            let is_letter =
                at.clone().symbol().is_some() && at.clone().take_any(&["\\math", "\\bold", "\\text"]).is_none();
            return is_on_the_line
                && (is_letter || self.at_matrix(at) || (at.peek() == Some('(') && self.leads_to_matrix(at)));
        }
        let starts_scalar = at.clone().symbol().is_some_and(|name| name != "mod");
        starts_scalar || at.peek().is_some_and(|c| c == '(' || c.is_ascii_digit()) || self.at_matrix(at)
    }

    /// Reads a factor of the term that starts at `term`, whose product so far is `before`.
    fn formula_factor(
        &mut self,
        formula: &mut Formula<'a>,
        term: Scanner<'a>,
        before: Option<&Value>,
        is_divisor: bool,
    ) -> Result<Value> {
        if let Some(first) = formula.first.take() {
            return self.raised(first).map(Value::Matrix);
        }
        let mut is_negative = false;
        while let Some(sign) = ['+', '-'].into_iter().find(|&sign| self.s.eat(sign)) {
            is_negative ^= sign == '-';
        }
        let (start, mut inside) = (self.s, self.s);
        let value = if self.is_identity_letter(term) {
            self.identity_letter()?
        } else if self.at_matrix(start) {
            let matrix = self.nested(Self::matrix_factor)?.map_or_else(|| start.expected("a matrix"), Ok)?;
            Value::Matrix(self.raised(matrix)?)
        } else if inside.take('(') && self.leads_to_matrix(inside) {
            self.s = inside;
            formula.open_groups += 1;
            let Value::Matrix(matrix) = self.nested(|reader| reader.formula_sum(formula))? else {
                return self.s.expected("a matrix");
            };
            formula.open_groups -= 1;
            let matrix = self.s.expect(')').and_then(|()| self.with_suffixes(matrix))?;
            Value::Matrix(self.raised(matrix)?)
        } else {
            let (had_variable, scalar) = (self.names.used().is_some(), self.scalar_factor(is_divisor)?);
            if let Some(name) = self.names.used().filter(|name| !had_variable && !self.names.is_declared(name)) {
                let follows_matrix = matches!(before, Some(Value::Matrix(_))) && !is_divisor;
                formula.new_variable = Some(NewVariable { name, at: start, follows_matrix });
            }
            Value::Scalar(scalar)
        };
        if is_divisor && !matches!(value, Value::Scalar(_)) {
            return start.fail("this divides by a matrix, which only the operations solve and inverse do");
        }
        if !is_negative {
            return Ok(value);
        }
        let minus_one = Value::Scalar(self.minus_one()?);
        self.multiply_values(minus_one, value, Sign::Star, start)
    }

    /// Whether the letter I stands here for the identity, in the term that starts at `term`.
    fn is_identity_letter(&self, term: Scanner) -> bool {
        let (operators, before) = (self.dialect.operators, &term.text[term.at..self.s.at]);
        let follows_variable = self.names.used().is_some_and(|name| before.contains(name));
        (operators.contains(Operators::LETTER_I)
            || (operators.contains(Operators::VARIABLE_TIMES_I) && follows_variable))
            && self.at_letter_i(self.s)
            && !self.s.rest().starts_with("I(")
    }

    /// Reads the letter I, whose subscript may give its size.
    fn identity_letter(&mut self) -> Result<Value> {
        let (field, name) = (self.field()?, self.s.symbol().unwrap_or_default());
        self.s.take_any(&["_n", "_{n}"]);
        Ok(match name.trim_matches(['I', '_', '{', '}']).parse() {
            Ok(size) => Value::Matrix(PolyMatrix::identity_over(&field, size)?),
            Err(_) => Value::Identity(PolyMatrix::identity_over(&field, 1)?),
        })
    }

    /// Reads the exponent of a matrix, if it has one.
    fn raised(&mut self, matrix: PolyMatrix) -> Result<PolyMatrix> {
        let mut at = self.s;
        at.line_blanks();
        match self.within(Syntax::LINE_BOUND, Self::exponent)? {
            None => Ok(matrix),
            Some((true, _)) => at.fail("this inverts a matrix, which only the operation inverse does"),
            Some(_) if !self.operators().contains(Operators::POWERS) || at.peek() == Some('.') => {
                at.fail("this power may be taken entry by entry; write it as a product of matrices")
            }
            Some(_) if matrix.rows() != matrix.cols() => at.fail(format!("a {} matrix has no powers", shape(&matrix))),
            Some((false, exponent)) => {
                self.computations += 1;
                self.matrix_power(&matrix, exponent)
            }
        }
    }

    /// The operators of the dialect, without those that NumPy's arrays would apply entry by entry.
    fn operators(&self) -> Operators {
        let entrywise = if self.has_arrays { Operators::STAR_PRODUCT | Operators::POWERS } else { Operators::empty() };
        self.dialect.operators - entrywise
    }

    fn multiply_values(&mut self, a: Value, b: Value, sign: Sign, at: Scanner) -> Result<Value> {
        use Value::{Identity, Matrix, Scalar};
        self.computations += 1;
        let is_product = match sign {
            Sign::Star => self.operators().contains(Operators::STAR_PRODUCT),
            Sign::Nothing => at.has(Syntax::TEX),
            _ => sign == Sign::Product,
        };
        Ok(match (a, b) {
            (Scalar(a), Scalar(b)) => Scalar(self.scale_matrix(&a, &b)?),
            (Scalar(c), Identity(m)) | (Identity(m), Scalar(c)) => Identity(self.scale_matrix(&m, &c)?),
            (Scalar(c), Matrix(m)) | (Matrix(m), Scalar(c)) => Matrix(self.scale_matrix(&m, &c)?),
            (Matrix(_), Matrix(_)) if !is_product => {
                return at.fail("this product may be taken entry by entry; use the sign for a product of matrices");
            }
            (Matrix(a), Matrix(b)) if a.cols() == b.rows() => Matrix(self.multiply_matrices(&a, &b)?),
            (Matrix(a), Matrix(b)) => {
                return at.fail(format!("cannot multiply a {} matrix by a {} one", shape(&a), shape(&b)));
            }
            (Identity(_), _) | (_, Identity(_)) => return at.fail("the letter I can only be added to a matrix"),
        })
    }

    fn add_values(&mut self, a: Value, b: Value, at: Scanner) -> Result<Value> {
        use Value::{Identity, Matrix, Scalar};
        self.computations += 1;
        let adds_scalars = self.operators().contains(Operators::SCALAR_SUMS);
        let (matrix, other) = match (a, b) {
            (Scalar(a), Scalar(b)) => return self.add_matrices(&a, &b).map(Scalar),
            (Identity(a), Identity(b)) => return self.add_matrices(&a, &b).map(Identity),
            (Matrix(a), Matrix(b)) => (a, b),
            (Matrix(m), Identity(c)) | (Identity(c), Matrix(m)) => (times_identity(&c, m.rows())?, m),
            (Matrix(m), Scalar(c)) | (Scalar(c), Matrix(m)) if adds_scalars => (times_identity(&c, m.rows())?, m),
            _ => return at.fail("this scalar may be added to each entry; multiply it by the identity matrix"),
        };
        if (matrix.rows(), matrix.cols()) != (other.rows(), other.cols()) {
            return at.fail(format!("cannot add a {} matrix and a {} one", shape(&matrix), shape(&other)));
        }
        self.add_matrices(&matrix, &other).map(Matrix)
    }
}
