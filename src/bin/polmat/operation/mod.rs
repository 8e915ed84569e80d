//! The operations that make one result from some files. Each is a type in the file of its family, with its
//! arguments and its computation, and a line in the list here.

mod arguments;
mod bases;
mod call;
mod forms;
mod guess;
mod matrices;
mod series;
mod systems;

use std::path::Path;
use std::sync::LazyLock;

use polmat::Context;
use polmat::front::operations;
use polmat::io::AnyDocument;

use crate::failure::Result;
use crate::flags::Flags;
use crate::input::{self, Takes};

use call::{Call, Compute};

pub use call::Outcome;

/// The name of a type as that of a subcommand.
fn with_hyphens(name: &str) -> String {
    let marked = name.chars().flat_map(|c| c.is_uppercase().then_some('-').into_iter().chain(c.to_lowercase()));
    marked.skip(1).collect()
}

macro_rules! operations {
    ($($family:ident::$name:ident),+ $(,)?) => {
        #[derive(clap::Subcommand)]
        pub enum Operation {
            $($name($family::$name)),+
        }

        impl Operation {
            fn name(&self) -> &'static str {
                match self {
                    $(Self::$name(_) => {
                        static NAME: LazyLock<String> = LazyLock::new(|| with_hyphens(stringify!($name)));
                        &NAME
                    })+
                }
            }

            fn arguments(&self) -> &dyn Compute {
                match self {
                    $(Self::$name(arguments) => arguments),+
                }
            }
        }
    };
}

// In the order of the help.
operations![
    bases::Nullspace,
    bases::Rank,
    matrices::Mul,
    series::Expand,
    bases::Approximant,
    bases::Verify,
    bases::Interpolant,
    bases::Relations,
    systems::Det,
    systems::Charpoly,
    systems::Solve,
    systems::Inverse,
    forms::Popov,
    forms::Hermite,
    forms::Rref,
    forms::Smith,
    forms::Structure,
    forms::RowBasis,
    forms::RankProfile,
    systems::Divide,
    series::Reconstruct,
    series::Generator,
    guess::Guess,
    matrices::Random,
    matrices::Transpose,
    matrices::Convert,
];

impl Operation {
    pub fn inputs(&self) -> Vec<&Path> {
        self.arguments().inputs()
    }

    /// The files that it writes beside its result.
    pub fn side_outputs(&self) -> Vec<&Path> {
        self.arguments().side_outputs()
    }

    /// Reads its operands, which are at these paths. `warn` is told what may not be as the user thinks.
    pub fn load(&self, paths: &[&Path], flags: &Flags, warn: &mut dyn FnMut(String)) -> Result<Vec<AnyDocument>> {
        let arguments = self.arguments();
        let takes = match self.row() {
            _ if arguments.reads_terms() => Takes::Terms,
            Some(row) if !row.takes_denominators() => Takes::Polynomials,
            _ => Takes::Fractions,
        };
        let mut inputs = input::load(paths, takes, flags)?;
        // A result that keeps the denominator stands for the fractions already.
        if flags.numerators || !arguments.keeps_denominator() {
            for (document, path) in inputs.iter_mut().zip(paths) {
                input::settle_denominator(document, path, arguments.always_divides(), flags, warn)?;
            }
        }
        arguments.warning(&inputs).into_iter().for_each(warn);
        Ok(inputs)
    }

    /// Whether a checkpoint serves it, if its first operand has this modulus.
    pub fn can_resume(&self, modulus: Option<u64>) -> bool {
        self.row().zip(modulus).is_some_and(|(row, modulus)| row.can_resume(modulus))
    }

    /// Its row in the table of operations. The subcommands that only make or move a matrix have none.
    fn row(&self) -> Option<&'static operations::Operation> {
        self.arguments().operation().or_else(|| operations::of_command(self.name()))
    }

    /// Advice for a user who is waiting for the result.
    pub fn hint(&self, inputs: &[AnyDocument]) -> Option<String> {
        self.arguments().hint(inputs)
    }

    /// The result for the documents of [`Self::inputs`].
    pub fn compute(&self, context: &Context, inputs: &[AnyDocument], flags: &Flags) -> Result<Outcome> {
        self.arguments().compute(Call { name: self.name(), context, inputs, flags })
    }
}
