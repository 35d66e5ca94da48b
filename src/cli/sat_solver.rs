//! This module implements `ilp2bp FILE.cnf`, by which CBMC calls the embedded SAT solver in place of its own MiniSat.

use std::path::{Path, PathBuf};

use super::common::{Exit, print};
use crate::base::error::{Error, Result, cannot_read};
use crate::numerics::sat;

/// CBMC numbers some variables that it never uses. Each takes memory, so this limit stops a damaged file from asking
/// for billions of them.
const MAX_UNUSED_VARIABLES: usize = 1 << 22;

/// Returns the path of a `.cnf` file if that is the only argument on the command line.
pub fn requested_file() -> Option<PathBuf> {
    let [file] = <[_; 1]>::try_from(std::env::args_os().skip(1).collect::<Vec<_>>()).ok()?;
    Some(PathBuf::from(file)).filter(|file| file.extension().is_some_and(|extension| extension == "cnf"))
}

pub fn run(file: &Path) -> Result<Exit> {
    let text = std::fs::read_to_string(file).map_err(|error| cannot_read(file.display(), &error))?;
    let words = text.lines().filter(|line| !line.starts_with(['c', 'p'])).flat_map(str::split_whitespace);
    let is_plausible = |literal: &i32| (literal.unsigned_abs() as usize) < text.len() + MAX_UNUSED_VARIABLES;
    let literals: Option<Vec<i32>> = words.map(|word| word.parse().ok().filter(is_plausible)).collect();
    let literals = literals.filter(|literals| literals.last().is_none_or(|&last| last == 0));
    let literals =
        literals.ok_or_else(|| Error::about(file.display(), "this is not a DIMACS file as CBMC writes it"))?;
    let declared = text.lines().find_map(|line| line.strip_prefix("p cnf ")?.split(' ').next()?.parse().ok());
    let variable_count =
        literals.iter().map(|literal| literal.abs()).chain(declared.filter(is_plausible)).max().unwrap_or(0);
    print(&sat::printed_answer(&literals, variable_count)?)
}
