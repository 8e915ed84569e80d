//! The operations that make one result from some files. Each is a type in the file of its family, with its
//! arguments and its computation, and a line in the list here.

mod arguments;
mod bases;
mod call;
mod forms;
mod matrices;
mod series;
mod systems;

use std::path::Path;

use polmat::Context;
use polmat::io::AnyDocument;

use crate::failure::Result;
use crate::flags::Flags;
use crate::input;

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
            fn name(&self) -> String {
                match self {
                    $(Self::$name(_) => with_hyphens(stringify!($name))),+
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
    forms::Smith,
    forms::RowBasis,
    forms::RankProfile,
    systems::Divide,
    series::Reconstruct,
    series::Generator,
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
        let mut inputs = input::load(paths, arguments.takes_fractions(), flags)?;
        // A result that keeps the denominator stands for the fractions already.
        if flags.numerators || !arguments.keeps_denominator() {
            for (document, path) in inputs.iter_mut().zip(paths) {
                input::settle_denominator(document, path, flags, warn)?;
            }
        }
        arguments.warning(&inputs).into_iter().for_each(warn);
        Ok(inputs)
    }

    /// Whether a checkpoint serves it, if its first operand has this modulus.
    pub fn can_resume(&self, modulus: Option<u64>) -> bool {
        use Operation::*;
        match self {
            Nullspace(_) | Rank(_) | Approximant(_) | Generator(_) | Det(_) => true,
            Mul(_) | Charpoly(_) | Solve(_) | Inverse(_) | Popov(_) | Hermite(_) | Smith(_) | RankProfile(_) => {
                modulus == Some(0)
            }
            _ => false,
        }
    }

    /// The result for the documents of [`Self::inputs`].
    pub fn compute(&self, context: &Context, inputs: &[AnyDocument], flags: &Flags) -> Result<Outcome> {
        self.arguments().compute(Call { name: &self.name(), context, inputs, flags })
    }
}
