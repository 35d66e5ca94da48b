//! Finds the prototypes and headers that a C program needs for the library functions that it uses.

use std::collections::BTreeSet;

use super::idiom::Idiom;
use super::tokens::tokens;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::DataModel;

/// The prototypes of library functions, one on each line. A program may declare them itself (C11 7.1.4), and then needs
/// no headers.
const PROTOTYPES: &str = include_str!("../../../../templates/prototypes.c");
/// The declarations for POSIX threads, with types that are as large as those of glibc, musl and macOS.
const PTHREAD: &str = include_str!("../../../../templates/pthread.c");
/// Without this, a compiler in strict C11 hides barriers, spin locks and read-write locks.
const POSIX_VERSION: &str = "#define _XOPEN_SOURCE 700";

fn declared_name(line: &str) -> &str {
    let start =
        if line.starts_with("typedef") { line.trim_end_matches(';') } else { line.split('(').next().unwrap_or(line) };
    start.rsplit([' ', '*']).next().unwrap_or(start)
}

/// Returns the lines that declare the words, and those for the types that these lines name.
fn needed_lines<'a>(file: &'a str, mut words: BTreeSet<&'a str>) -> Vec<&'a str> {
    let mut lines = Vec::new();
    for line in file.lines().rev() {
        if words.contains(declared_name(line)) {
            words.extend(tokens(line));
            lines.insert(0, line);
        }
    }
    lines
}

/// Returns the opening lines of a C program that has these idioms and this other `code`. Prototypes come before
/// headers, whose macros would break them.
pub fn opening_lines(idioms: &[&Idiom], code: &[&str], data_model: DataModel) -> Vec<String> {
    let in_c = || idioms.iter().filter(|idiom| idiom.format == Format::C);
    let texts = in_c().flat_map(|idiom| idiom.texts()).chain(code.iter().copied());
    let words: BTreeSet<&str> = texts.flat_map(tokens).collect();
    let prototypes = needed_lines(PROTOTYPES, words.clone()).into_iter();
    let mut lines: Vec<String> = prototypes.map(|line| line.replace("size_t", data_model.size_type())).collect();
    let mut headers: Vec<&str> = in_c().flat_map(|idiom| &idiom.definition.headers).map(|name| &**name).collect();
    let for_threads = needed_lines(PTHREAD, words);
    // Any header may bring the library's own types for threads, which would clash with ours.
    if headers.is_empty() {
        lines.extend(for_threads.into_iter().map(str::to_owned));
    } else if !for_threads.is_empty() {
        lines.push(POSIX_VERSION.to_owned());
        headers.insert(0, "pthread.h");
    }
    for header in headers {
        let line = format!("#include <{header}>");
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}
