//! The ways in which the dialects differ within a list of polynomials.

bitflags::bitflags! {
    /// What a sign means where it stands.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Syntax: u32 {
        /// `#` starts a comment.
        const HASH = 1;
        /// `//` does.
        const SLASHES = 1 << 1;
        /// `\\` does.
        const BACKSLASHES = 1 << 2;
        /// `%` does, and `%{ %}` is one.
        const PERCENT = 1 << 3;
        /// `--` does, and `-* *-` is one.
        const DASHES = 1 << 4;
        /// `(* *)` is a comment.
        const PAREN_STAR = 1 << 5;
        /// `/* */` is.
        const SLASH_STAR = 1 << 6;
        /// `#= =#` is.
        const HASH_EQUALS = 1 << 7;
        /// A Markdown fence is one, and so is a line that starts with `%`. A `//` that may be an operator is none.
        const MARGINS = 1 << 8;

        /// `....:` or `... ` at the start of a line is the prompt of a statement that goes on.
        const DOTTED_PROMPTS = 1 << 9;
        /// `> ` or `. ` is.
        const SHORT_PROMPTS = 1 << 10;
        /// `...` continues a line, and `.*`, `./` and `.^` are operators.
        const MATLAB_DOTS = 1 << 11;

        /// `//` divides, and `2x` binds more tightly than that.
        const SLASH_FRACTIONS = 1 << 12;
        /// `3x2` is 3·x².
        const SHORT_POWERS = 1 << 13;
        /// Braces group, names have one letter, and commands start with a backslash.
        const TEX = 1 << 14;
        /// An entry may be the list of its coefficients.
        const COEFFICIENT_LISTS = 1 << 15;
        /// `R!1` and `[R | 1]` name a ring.
        const COERCIONS = 1 << 16;
        /// `1_R` does.
        const RING_SUBSCRIPTS = 1 << 17;
        /// A list may stand in braces.
        const BRACES = 1 << 18;
        /// Or in parentheses.
        const TUPLES = 1 << 19;

        /// A line end is no blank.
        const LINE_BOUND = 1 << 20;
        /// Nor is a tab.
        const TABS_SEPARATE = 1 << 21;
        /// A blank between two operands separates entries, and does not multiply.
        const BLANKS_SEPARATE = 1 << 22;
        /// A comma does not separate entries.
        const NO_COMMAS = 1 << 23;
    }
}

impl Syntax {
    /// The comments that any file may have on lines of their own, between its statements.
    pub const NOTES: Self = Self::HASH
        .union(Self::SLASHES)
        .union(Self::BACKSLASHES)
        .union(Self::PAREN_STAR)
        .union(Self::SLASH_STAR)
        .union(Self::MARGINS);

    /// The syntax of polmat's own text, and of tables.
    pub const PLAIN: Self = Self::NOTES.union(Self::SLASH_FRACTIONS).union(Self::COEFFICIENT_LISTS);
}
