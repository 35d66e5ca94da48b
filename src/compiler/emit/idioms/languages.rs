//! The types, limits and code templates that idioms rely on, for each language that is printed from the syntax tree.

use super::constants::{self, Constant, Request};
use super::scalars::{ILP32_SCALARS, INT, LONG, LP64_SCALARS, Scalar, scalar};
use super::verilog_constants;
use crate::base::random::Random;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::DataModel;
use crate::compiler::emit::tree::{ANY_VALUE, Span};

/// The values that idioms get as an `int`. A `float` holds them exactly, and an `int` holds a few hundred times them.
pub const WORD: Span = [-(1 << 22), 1 << 22];

/// The templates that turn a tabulated idiom into an identity.
pub struct TableTemplates {
    /// The definition of the table, whose entries are `${cases}`.
    pub definition: &'static str,
    /// The entry `${v}` at the position `${label}`.
    pub entry: &'static str,
    /// The body of the identity, in which `${v}` is the call of the tabulated function.
    pub comparison: &'static str,
}

pub struct LanguageRules {
    pub widest_range: Span,
    /// The opening and the closing code of a function of `v` with the result type `${type}`.
    pub function: [&'static str; 2],
    /// A call of such a function on `${v}`.
    pub call: &'static str,
    /// The assignment to a variable of a plain integer type. The next two fields initialise and declare such a
    /// variable.
    pub write: &'static str,
    pub initialiser: &'static str,
    pub declaration: &'static str,
    pub table: TableTemplates,
    pub scalars: fn(DataModel) -> &'static [Scalar],
    pub floats: &'static [&'static str],
    pub generators: &'static [&'static str],
    pub constant: fn(&Request<'_>, &mut Random) -> Constant,
}

const C: LanguageRules = LanguageRules {
    widest_range: ANY_VALUE,
    function: ["static ${type} ${function}(${value_type} v) {", "}"],
    call: "${function}(${v})",
    write: "",
    initialiser: "${v}",
    declaration: "${inner} ${variable} = ${inner_initialiser};",
    table: TableTemplates {
        definition: "static const long long table${id}[] = { ${cases} };",
        entry: "${v},",
        comparison: "return v + (${v} != table${id}[v - ${min}]);",
    },
    scalars: |data_model| if data_model == DataModel::Lp64 { &LP64_SCALARS } else { &ILP32_SCALARS },
    floats: &["float", "float", "double", "double", "long double"],
    generators: &[
        "literals",
        "casts",
        "arithmetic",
        "division",
        "shifts",
        "bits",
        "comparisons",
        "conditionals",
        "any",
    ],
    constant: constants::draw,
};

const JAVA: LanguageRules = LanguageRules {
    write: "${object} = (${type})${v}",
    initialiser: "(${type})${v}",
    table: TableTemplates {
        definition: "static final long[] table${id} = { ${cases} };",
        entry: "${v},",
        comparison: "return ${v} == table${id}[(int)(v - ${min})] ? v : v + 1;",
    },
    scalars: |_| &const { [scalar("byte", 8, true), scalar("short", 16, true), scalar("char", 16, false), INT, LONG] },
    floats: &["float", "double"],
    generators: &["casts", "arithmetic", "division", "shifts", "bits"],
    ..C
};

const VERILOG: LanguageRules = LanguageRules {
    widest_range: WORD,
    function: ["function automatic signed [31:0] ${function}(input signed [31:0] v);", "endfunction"],
    // Icarus Verilog 11 treats a call with a constant argument as unsigned.
    call: "$signed(${function}(${v}))",
    table: TableTemplates {
        definition: "function automatic signed [31:0] table${id}(input signed [31:0] v); case (v) ${cases} default: table${id} = 0; endcase endfunction",
        entry: "${label}: table${id} = ${v};",
        comparison: "${function} = ${v} == $signed(table${id}(v - ${min})) ? v : v + 1;",
    },
    scalars: |_| &[INT],
    floats: &[],
    generators: &["arithmetic", "shifts", "comparisons", "mixtures"],
    constant: verilog_constants::draw,
    ..C
};

const PROMELA: LanguageRules = LanguageRules {
    widest_range: WORD,
    write: "${object} = ${v}",
    declaration: "${inner} ${variable};",
    scalars: |_| &const { [scalar("byte", 8, false), scalar("short", 16, true), INT] },
    floats: &[],
    generators: &[],
    ..C
};

impl LanguageRules {
    /// Returns the rules for a format, or `None` if it is not printed from a syntax tree.
    pub fn of(format: Format) -> Option<&'static LanguageRules> {
        match format {
            Format::C => Some(&C),
            Format::Java => Some(&JAVA),
            Format::Verilog => Some(&VERILOG),
            Format::Promela => Some(&PROMELA),
            _ => None,
        }
    }
}
