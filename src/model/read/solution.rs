//! This module reads solution files: MIPLIB's `.sol`, the JSON line that `check` prints, and the files of other
//! solvers.

use dashu_base::Abs;
use rustc_hash::FxHashSet;

use super::decimal::parse_fraction;
use super::solver_solutions;
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::int::int;
use crate::base::rational::Rational;
use crate::base::text::{printable, quoted};
use crate::model::Model;

/// The reciprocal of the integrality tolerance. Floating-point solvers write integer values that are off by that much.
const INTEGRALITY_PARTS: u32 = 10_000;
/// The prefix of the name of the slack variable that SCIP adds to each indicator row.
const SCIP_SLACK: &str = "indslack_";

/// Reads the ray from a line of JSON, if it has one.
pub fn read_ray(text: &str, model: &Model) -> Parsed<Option<Vec<Rational>>> {
    let Ok(line) = serde_json::from_str::<serde_json::Value>(text) else { return Ok(None) };
    let ray = line.get("ray").filter(|ray| ray.is_object());
    ray.map(|ray| read(&serde_json::json!({ "solution": ray }).to_string(), model)).transpose()
}

fn lacks_solution<T>(solver: &str) -> Parsed<T> {
    fault(0, format!("this file of {solver} has no complete solution"))
}

/// Returns the names of the variables that rewriting would add, both as in JSON and as escaped in text.
fn added_names(model: &Model) -> FxHashSet<String> {
    let rewritten = model.rewritten();
    let names = rewritten.variable_names().skip(model.variables.len());
    names.flat_map(|name| [name.to_owned(), printable(name).to_string()]).collect()
}

/// Reads the values of the model's variables. A variable that is not listed is 0. The point is not verified.
///
/// Variables that ilp2bp or SCIP adds for a condition are ignored, unless the model is rewritten and has them.
pub fn read(text: &str, model: &Model) -> Parsed<Vec<Rational>> {
    let mut values = vec![None; model.variables.len()];
    let added = added_names(model);
    let has_indicators = model.stated().indicators().next().is_some();
    let mut assign = |name: &str, value: &str, offset: usize| {
        let is_added = added.contains(name) || (has_indicators && name.starts_with(SCIP_SLACK));
        if is_added && !model.variables.contains_key(name) {
            return Ok(());
        }
        let escaped = || model.variable_names().position(|known| printable(known).to_string() == name);
        let Some(variable) = model.variables.get_index_of(name).or_else(escaped) else {
            return fault(offset, format!("the model has no variable {}", quoted(name)));
        };
        let number = parse_fraction(value, offset)?;
        let is_nearly_whole = ((&number - number.round()) * int(INTEGRALITY_PARTS)).abs() <= Rational::ONE;
        if !is_nearly_whole && !model.is_continuous(variable) {
            return fault(offset, format!("expected an integer for {}, found {}", quoted(name), quoted(value)));
        }
        match values[variable].replace(number) {
            Some(_) => fault(offset, format!("{} has two values", quoted(name))),
            None => Ok(()),
        }
    };
    if let Ok(serde_json::Value::Object(object)) = serde_json::from_str(text) {
        let own = object.get("solution").and_then(|solution| solution.as_object()).unwrap_or(&object);
        let entries = match solver_solutions::json_entries(&object) {
            Some(entries) => entries.or_else(lacks_solution)?,
            None => own.iter().map(|(name, value)| (name.as_str(), value)).collect(),
        };
        for (name, value) in entries {
            assign(name, &value.as_str().map_or_else(|| value.to_string(), str::to_owned), 0)?;
        }
    } else if let Some(entries) = solver_solutions::entries(text) {
        for (name, value) in entries.or_else(lacks_solution)? {
            assign(name, value, offset_in(text, name))?;
        }
    } else {
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let offset = offset_in(text, line);
            let pair = line.rsplit_once([' ', '\t']).map(|(name, value)| (name.trim_end(), value));
            let is_known = pair.is_some_and(|(name, _)| model.variables.contains_key(name));
            match pair.or_else(|| line.split_once('=')) {
                _ if !is_known && (line.starts_with('#') || line.starts_with("=obj=")) => {}
                _ if line == "=infeas=" => return fault(offset, "this file says that there is no solution"),
                Some((name, value)) if is_known => assign(name, value, offset)?,
                Some((name, value)) => assign(name.trim_end_matches([' ', '=']), value, offset)?,
                None => return fault(offset, "expected a variable's name and its value"),
            }
        }
    }
    let own_count = model.stated().variables.len();
    let has_switches = values[own_count..].iter().any(Option::is_some);
    let mut values: Vec<Rational> = values.into_iter().map(Option::unwrap_or_default).collect();
    if has_switches {
        return Ok(values);
    }
    values.truncate(own_count);
    Ok(model.with_switches(values))
}
