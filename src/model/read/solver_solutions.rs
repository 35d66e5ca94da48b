//! This module parses the solution files of HiGHS, SCIP, CBC and Gurobi. Gurobi's `.sol` needs no code here, because it
//! has the same format as ilp2bp's own.

use serde_json::{Map, Value};

/// Each line that gives a value, as the variable's name and the value's text.
type Entries<'a> = Vec<(&'a str, &'a str)>;

/// Splits a line into a name and a value, ignoring `trailing` further words at its end.
fn entry(line: &str, trailing: usize) -> (&str, &str) {
    let split = |text| str::trim_end(text).rsplit_once([' ', '\t']).unwrap_or((text, &text[text.len()..]));
    let (name, value) = split((0..trailing).fold(line, |rest, _| split(rest).0));
    (name.trim(), value)
}

fn of_highs(text: &str) -> Option<Entries<'_>> {
    let (count, rest) = text.split_once("# Primal solution values")?.1.split_once("# Columns")?.1.split_once('\n')?;
    // In the sparse style the count is negative, and each line ends with the column's number.
    let count: isize = count.split_ascii_whitespace().next()?.parse().ok()?;
    let entries: Entries<'_> =
        rest.lines().take(count.unsigned_abs()).map(|line| entry(line, usize::from(count < 0))).collect();
    (entries.len() == count.unsigned_abs()).then_some(entries)
}

/// Parses the table of HiGHS. Each line has a number, an optional status, the bounds and the value, and ends with the
/// name.
fn of_highs_table(text: &str) -> Option<Entries<'_>> {
    const PLACE_OF_VALUE: usize = 3;
    let columns = text.split_once("\nRows\n")?.0;
    let column = |line| {
        let (rest, name) = entry(line, 0);
        let mut numbers = rest.split_ascii_whitespace().filter(|word| word.parse::<f64>().is_ok());
        Some((name, numbers.nth(PLACE_OF_VALUE)?))
    };
    columns.lines().skip(2).map(column).collect()
}

fn of_scip(text: &str) -> Option<Entries<'_>> {
    let lines = text.split_once("objective value:")?.1.lines().skip(1).filter(|line| !line.trim().is_empty());
    Some(lines.map(|line| entry(line.rsplit_once("(obj:").map_or(line, |parts| parts.0), 0)).collect())
}

/// Parses CBC's format. Each line has a number, the name, the value and the reduced cost. If the rows are listed first,
/// the numbering restarts at the columns.
fn of_cbc(text: &str) -> Option<Entries<'_>> {
    let mut entries = Vec::new();
    let mut last = None;
    for line in text.lines().skip(1).filter(|line| !line.trim().is_empty()) {
        let (number, rest) = line.trim_start_matches(['*', ' ']).split_once(' ')?;
        let number: usize = number.parse().ok()?;
        if last.replace(number).is_some_and(|last| last >= number) {
            entries.clear();
        }
        entries.push(entry(rest, 1));
    }
    Some(entries)
}

/// Parses CBC's CSV format, in which asterisks mark a value that is out of bounds.
fn of_cbc_csv(text: &str) -> Option<Entries<'_>> {
    let lines = text.lines().skip(1).map(str::trim).filter(|line| !line.is_empty());
    lines.map(|line| line.strip_prefix("** ").unwrap_or(line).rsplit_once(',')).collect()
}

/// Parses a text file of HiGHS, SCIP or CBC. Returns `None` for any other format, and an error with the solver's name
/// if the file has no complete solution.
pub fn entries(text: &str) -> Option<Result<Entries<'_>, &'static str>> {
    let text = text.trim_start();
    let first = text.lines().next()?.trim_end();
    if first == "Model status" {
        Some(of_highs(text).ok_or("HiGHS"))
    } else if first == "Columns" {
        Some(of_highs_table(text).ok_or("HiGHS"))
    } else if ["solution status:", "objective value:", "no solution available"]
        .iter()
        .any(|start| first.starts_with(start))
    {
        Some(of_scip(text).ok_or("SCIP"))
    } else if first == "name,solution" {
        Some(of_cbc_csv(text).ok_or("CBC"))
    } else {
        first.contains(" - objective value ").then(|| of_cbc(text).ok_or("CBC"))
    }
}

/// Parses Gurobi's JSON, which leaves out the zeros. Returns `None` for other JSON, and an error with the solver's name
/// if it has no complete solution.
pub fn json_entries(object: &Map<String, Value>) -> Option<Result<Vec<(&str, &Value)>, &'static str>> {
    const OPTIMAL: u64 = 2;
    let info = object.get("SolutionInfo")?.as_object()?;
    // For a linear program Gurobi writes no count of solutions.
    let has_solution = match info.get("SolCount") {
        Some(count) => count != 0,
        None => info.get("Status").is_some_and(|status| status == OPTIMAL) || object.contains_key("Vars"),
    };
    let variables = object.get("Vars").and_then(Value::as_array).into_iter().flatten();
    let entries: Option<Vec<_>> =
        variables.map(|variable| Some((variable.get("VarName")?.as_str()?, variable.get("X")?))).collect();
    Some(entries.filter(|_| has_solution).ok_or("Gurobi"))
}
