//! C's integer types: signed, or unsigned and wrapping. And a sparse matrix as constant arrays.

use crate::base::int::{Int, IntExt};
use crate::compiler::emit::formula::{grouped, wrapped};

/// One of the types of 8, 16, 32 and 64 bits.
#[derive(Clone, Copy)]
pub struct Word(usize);

impl Word {
    /// The narrowest with so many bits, which must be at most 64.
    pub fn holding(bits: usize) -> Word {
        Word(bits.next_power_of_two().max(8))
    }

    pub fn signed(self) -> &'static str {
        match self.0 {
            8 => "signed char",
            16 => "short",
            32 => "int",
            _ => "long long",
        }
    }

    pub fn unsigned(self) -> String {
        format!("unsigned {}", self.signed().trim_start_matches("signed "))
    }

    /// The value, wrapped around. Its suffix keeps arithmetic with it unsigned, where none overflows.
    pub fn residue(self, value: &Int) -> String {
        format!("{}{}", value.modulo(&(Int::ONE << self.0)), if self.0 == 64 { "ull" } else { "u" })
    }

    pub fn sign_bit(self) -> Int {
        Int::ONE << (self.0 - 1)
    }

    /// A sum that is right once it is converted to this type.
    pub fn wrapping_sum<'a>(self, first: String, terms: impl Iterator<Item = (String, &'a Int)>) -> String {
        let products = terms.map(|(operand, factor)| format!("{}*{operand}", self.residue(factor)));
        grouped([first].into_iter().chain(products).collect(), " + ")
    }
}

/// Each entry with its row and its column. C has no empty array, so there must be one.
pub struct Matrix<'a>(pub Vec<(usize, usize, &'a Int)>, pub Word);

impl Matrix<'_> {
    pub fn declarations(&self) -> String {
        let array = |kind: &str, name: &str, values: Vec<String>| {
            wrapped(&format!("const {kind} {name}[{}] = {{{}}};", values.len(), values.join(", ")), "  ")
        };
        let arrays = [
            array(self.1.signed(), "entry", self.0.iter().map(|cell| cell.2.to_string()).collect()),
            array("int", "row_of", self.0.iter().map(|cell| cell.0.to_string()).collect()),
            array("int", "column_of", self.0.iter().map(|cell| cell.1.to_string()).collect()),
        ];
        format!(
            "/* The matrix: its entries that are not 0, with their places.\n * Loop bound: {} (the rounds of the loop over it). */\n{}",
            self.0.len(),
            arrays.join("\n")
        )
    }

    /// The loop that runs a statement for each entry `k`.
    pub fn for_each(&self, statement: &str) -> String {
        format!("for (int k = 0; k < {}; k++) {statement}", self.0.len())
    }
}
