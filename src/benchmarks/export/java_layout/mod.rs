//! Formats a Java task as google-java-format does, because sv-benchmarks accepts no file that this tool would change.
//!
//! It handles only the subset of Java that ilp2bp's programs use.

mod document;
mod expressions;
mod parser;
mod statements;
mod tokens;

use crate::compiler::emit::{Place, Printed};
use parser::Parser;
use tokens::{Lexeme, lexemes, tokens};

const IMPORT: &str = "import org.sosy_lab.sv_benchmarks.Verifier;";
/// The most formatting passes. google-java-format measures operands as they appear in its input, so a second pass can
/// break lines differently.
const MAX_PASSES: usize = 5;

fn one_pass(source: &str) -> Option<String> {
    Parser::new(&tokens(source)).file().map(document::render)
}

/// Formats the text repeatedly until it stops changing. Returns `None` if it does not parse or does not settle.
fn settled(source: &str) -> Option<String> {
    let mut text = source.to_owned();
    for _ in 0..MAX_PASSES {
        let next = one_pass(&text)?;
        if next == text {
            return Some(text);
        }
        text = next;
    }
    None
}

/// Removes the import of `Verifier` if it is unused, as google-java-format does. An empty line is left in its place, so
/// that the source map stays correct.
fn without_unused_import(source: &str) -> String {
    let is_used = lexemes(source).iter().filter(|lexeme| lexeme.text == "Verifier").count() > 1;
    if is_used { source.to_owned() } else { source.replace(&format!("\n{IMPORT}\n"), "\n\n") }
}

/// Returns the line and the column of each lexeme, both counted from 1.
fn positions(source: &str, lexemes: &[Lexeme<'_>]) -> Vec<(usize, usize)> {
    let after_newlines = source.match_indices('\n').map(|(offset, _)| offset + 1);
    let line_starts: Vec<usize> = [0].into_iter().chain(after_newlines).collect();
    let position = |lexeme: &Lexeme<'_>| {
        let line = line_starts.partition_point(|&start| start <= lexeme.start);
        (line, lexeme.start - line_starts[line - 1] + 1)
    };
    lexemes.iter().map(position).collect()
}

/// Returns the formatted program with an updated source map, or `None` if it has syntax that this module does not
/// handle.
pub fn laid_out(printed: &Printed) -> Option<Printed> {
    let source = without_unused_import(std::str::from_utf8(&printed.text).ok()?);
    let text = settled(&source)?;
    let before = lexemes(&source);
    let after = lexemes(&text);
    // Only white space may change, so that a bug in this module cannot change a verdict.
    let is_same = |(old, new): (&Lexeme<'_>, &Lexeme<'_>)| old.text.split_whitespace().eq(new.text.split_whitespace());
    if before.len() != after.len() || !before.iter().zip(&after).all(is_same) {
        return None;
    }
    let old_positions = positions(&source, &before);
    let new_positions = positions(&text, &after);
    let mut map = printed.map.clone();
    let choices = map.choices.iter_mut().map(|(_, place)| place);
    for Place { line, column, .. } in choices.chain(&mut map.loop_head).chain(&mut map.switch).chain([&mut map.target])
    {
        let index = old_positions.partition_point(|&position| position < (*line, *column));
        (*line, *column) = *new_positions.get(index)?;
    }
    Some(Printed { text: text.into(), map })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::{self, Format};
    use crate::compiler::encode::{Encoded, Encoding};
    use crate::model::Model;

    #[test]
    fn the_source_map_moves_with_the_text() {
        let model = Model::parse("2 x - 3 y = 1", &Default::default()).unwrap();
        for encoding in Encoding::ALL {
            let program = Encoded::of_model(&model, encoding).program;
            let task = laid_out(&emit::print(&program, Format::Java, &Default::default()).unwrap()).unwrap();
            let source = String::from_utf8_lossy(&task.text);
            let around = |place: &Place| source.lines().nth(place.line - 1).unwrap().split_at(place.column - 1);
            assert!(!task.map.choices.is_empty());
            for (name, place) in &task.map.choices {
                let (before, after) = around(place);
                assert!(before.contains(&format!(" {name} = Verifier.nondet")) && after.starts_with(");"));
            }
            assert!(around(&task.map.target).1.starts_with("assert "));
        }
    }

    #[test]
    fn a_program_is_refused_if_its_syntax_is_unknown_or_its_tokens_would_change() {
        let is_laid_out = |member: &str| {
            laid_out(&Printed { text: format!("class Main {{ {member} }}").into(), ..Printed::default() }).is_some()
        };
        assert!(is_laid_out("int n = -(-1);"));
        for member in ["int n = - -1;", "int n = true ? 0 :\n/* one */ 1;", "// note\n", "enum E { A }", "void f() {"] {
            assert!(!is_laid_out(member), "{member}");
        }
    }
}
