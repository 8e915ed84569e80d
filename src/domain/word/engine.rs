//! The engine of this domain's own code, which knows the kernels of the prime.

use polmat_kernels::Modulus;

use super::arithmetic::Arithmetic;
use crate::Field;
use crate::runtime::engine::Engine;

pub(crate) type WordEngine<'a> = Engine<'a, Arithmetic>;

impl<'a> WordEngine<'a> {
    pub fn arithmetic(self) -> &'a Arithmetic {
        self.domain()
    }

    pub fn field(self) -> Field {
        self.domain().field
    }

    pub fn modulus(self) -> Modulus {
        self.field().0
    }
}
