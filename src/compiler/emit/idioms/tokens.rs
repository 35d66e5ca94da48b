//! Splits the code of an idiom into tokens and lines, by the lexical rules that C, Java and Verilog share.

use crate::base::error::offset_in;

/// The most characters between the quotes of a character constant that has no escape. Verilog uses lone quotes too.
const MAX_PLAIN_CHARACTERS: usize = 2;

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Returns the length of the string or the character constant that `text` starts with, if it is closed on its line.
fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (_, '\\') => drop(characters.next()),
            (_, '\n') => return None,
            (offset, character) if character == quote => return Some(offset + 1),
            _ => {}
        }
    }
}

fn token_length(text: &str, first: char) -> usize {
    let is_constant = |length: &usize| text.starts_with("'\\") || *length <= MAX_PLAIN_CHARACTERS + "''".len();
    let length = match first {
        '/' if text.starts_with("//") => text.find('\n').or(Some(text.len())),
        '/' if text.starts_with("/*") => text[2..].find("*/").map(|end| end + "/**/".len()),
        '"' => quoted_length(text, first),
        '\'' => quoted_length(text, first).filter(is_constant),
        _ if is_in_word(first) => text.find(|character| !is_in_word(character)).or(Some(text.len())),
        _ => None,
    };
    length.unwrap_or(first.len_utf8())
}

/// Returns each word, literal and punctuation character, as a slice of `code`. Comments are left out.
pub fn tokens(code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = code.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, behind) = rest.split_at(token_length(rest, first));
        if !token.starts_with("//") && !token.starts_with("/*") {
            tokens.push(token);
        }
        rest = behind.trim_start();
    }
    tokens
}

/// Returns the tokens after which no bracket is open.
pub fn top_level(code: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    tokens(code).into_iter().filter(move |token| {
        match *token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        depth == 0
    })
}

/// Splits code into one line for each statement or definition. Code that already has several lines keeps them.
pub fn lines_of(code: &str) -> Vec<String> {
    if code.trim().contains('\n') {
        return code.trim_matches(['\r', '\n']).lines().map(|line| line.trim_end().to_owned()).collect();
    }
    let mut lines = Vec::new();
    let mut start = 0;
    for token in top_level(code) {
        let end = offset_in(code, token) + token.len();
        let ends_function = token == "}" && code[end..].starts_with(" static ");
        if ends_function || (token == ";" && code[end..].starts_with(' ')) {
            lines.push(code[start..end].trim().to_owned());
            start = end;
        }
    }
    lines.push(code[start..].trim().to_owned());
    lines.retain(|line| !line.is_empty());
    lines
}

/// Returns the code with each token `name` replaced by `replacement`.
pub fn with_token_replaced(code: &str, name: &str, replacement: &str) -> String {
    let mut replaced = code.to_owned();
    for token in tokens(code).into_iter().rev().filter(|token| *token == name) {
        let start = offset_in(code, token);
        replaced.replace_range(start..start + token.len(), replacement);
    }
    replaced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_or_a_comment_ends_no_line() {
        let code = r#"char s[] = "a; \"(", c = ';'; /* ; */ for (;;) { f(); } x = 8'd1; y = 2'b1; // a; b"#;
        let expected =
            [r#"char s[] = "a; \"(", c = ';';"#, "/* ; */ for (;;) { f(); } x = 8'd1;", "y = 2'b1;", "// a; b"];
        assert_eq!(lines_of(code), expected);
    }
}
