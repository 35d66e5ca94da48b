//! A fingerprint identifies the model that an answer refers to, whichever file and options the model was read with.

use std::fmt::Write;

use super::Model;
use super::conditions::Indicator;
use crate::base::int::Digits;
use crate::base::text::sha256;

impl Model {
    /// Returns a hash of the variables, bounds and rows, after the conditions are rewritten. Stored results contain
    /// this hash, so the text that is hashed must never change.
    pub(crate) fn fingerprint(&self) -> String {
        let model = self.written().rewritten();
        let mut text = String::new();
        for (variable, name) in model.variable_names().enumerate() {
            let [lower, upper] = model.bounds(variable).map(|end| end.map(|end| end.to_string()).unwrap_or_default());
            let kind = if model.is_continuous(variable) { "real" } else { "integer" };
            let _ = writeln!(text, "{} {name} {kind} {lower}..{upper}", name.len());
        }
        for row in &model.constraints {
            for (variable, factor) in &row.terms {
                let _ = write!(text, "{} {variable} ", Digits(factor));
            }
            let strictness = row.strict_side.map_or("", |side| [" above", " below"][side.index()]);
            let _ = writeln!(text, "{}{strictness}", row.range.around("sum"));
        }
        for indicator in model.indicators() {
            let Indicator { row, range, variable, value, .. } = indicator;
            let _ = writeln!(text, "if {variable} is {value}, {}", range.around(format_args!("row {row}")));
        }
        sha256(text.as_bytes())
    }
}
