//! Describes what a C program may assume about the platform that it is checked for.

use serde::{Deserialize, Serialize};

/// The sizes of `long` and of pointers. An `int` has 32 bits in both data models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DataModel {
    /// `long` and pointers have 64 bits
    #[default]
    Lp64,
    /// `long` and pointers have 32 bits
    Ilp32,
}

impl DataModel {
    pub const ALL: [DataModel; 2] = [DataModel::Lp64, DataModel::Ilp32];

    /// Returns the data model's name in SV-COMP.
    pub fn name(self) -> &'static str {
        match self {
            DataModel::Lp64 => "LP64",
            DataModel::Ilp32 => "ILP32",
        }
    }

    pub fn pointer_bits(self) -> u32 {
        match self {
            DataModel::Lp64 => 64,
            DataModel::Ilp32 => 32,
        }
    }

    /// Returns the type that `size_t` stands for.
    pub fn size_type(self) -> &'static str {
        match self {
            DataModel::Lp64 => "unsigned long",
            DataModel::Ilp32 => "unsigned int",
        }
    }

    pub fn assumption(self) -> Assumption {
        match self {
            DataModel::Lp64 => Assumption::Lp64,
            DataModel::Ilp32 => Assumption::Ilp32,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Assumption {
    Lp64,
    Ilp32,
    LittleEndian,
    SignedChar,
}

impl Assumption {
    pub fn description(self) -> &'static str {
        match self {
            Assumption::Lp64 => "the data model LP64",
            Assumption::Ilp32 => "the data model ILP32",
            Assumption::LittleEndian => "little-endian byte order",
            Assumption::SignedChar => "a signed char",
        }
    }
}

/// What is known about a tool's platform. A flag is also false if the fact is unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Platform {
    pub data_model: DataModel,
    /// Whether the data model is known. If it is only a guess, only standard idioms are safe.
    pub has_known_sizes: bool,
    pub is_little_endian: bool,
    pub has_signed_char: bool,
}

impl Platform {
    /// Returns x86 under this data model, which is what SV-COMP and most checkers assume.
    pub fn x86(data_model: DataModel) -> Platform {
        Platform { data_model, has_known_sizes: true, is_little_endian: true, has_signed_char: true }
    }

    pub fn description(self) -> String {
        let sizes =
            if self.has_known_sizes { self.data_model.assumption().description() } else { "no known data model" };
        let order = if self.is_little_endian {
            "little-endian byte order"
        } else {
            "no little-endian byte order that we could show"
        };
        let sign = if self.has_signed_char { "a signed char" } else { "no signed char that we could show" };
        format!("{sizes}, {order} and {sign}")
    }

    /// Returns the platform's description, or `None` if it is x86.
    pub fn unusual_description(self) -> Option<String> {
        (self != Platform::x86(self.data_model)).then(|| self.description())
    }

    pub fn satisfies(self, assumption: Assumption) -> bool {
        match assumption {
            Assumption::Lp64 | Assumption::Ilp32 => assumption == self.data_model.assumption(),
            Assumption::LittleEndian => self.is_little_endian,
            Assumption::SignedChar => self.has_signed_char,
        }
    }
}

impl Default for Platform {
    fn default() -> Platform {
        Platform::x86(DataModel::default())
    }
}
