//! This module recognises the keywords that open a section of an LP file. Any of them may also be a name, and the
//! callers decide by context.

use super::lexer::{Kind, Tokens};

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Objective,
    Rows,
    Bounds,
    General,
    Binary,
    Semi,
    Sets,
    /// A section that is accepted only if it is empty. The string describes it in the error message.
    Unsupported(&'static str),
    End,
}

/// The keywords of each section. A keyword must be listed before any shorter keyword that it starts with.
const KEYWORDS: &[(&[&str], Section)] = &[
    (&["minimize", "minimise", "minimum", "min", "maximize", "maximise", "maximum", "max"], Section::Objective),
    (
        &["subject to", "such that", "st", "s.t.", "st.", "s.t", "subjectto", "lazy constraints", "user cuts"],
        Section::Rows,
    ),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], Section::Unsupported("a general constraint")),
    (&["general", "generals", "gen", "integer", "integers", "int"], Section::General),
    (&["binary", "binaries", "bin"], Section::Binary),
    (&["semi - integer"], Section::Unsupported("the section `Semi-Integer` (use `General` and `Semi`)")),
    (&["semi - continuous", "semi continuous", "semicontinuous", "semis", "semi"], Section::Semi),
    (&["sos"], Section::Sets),
    (&["sos1", "sos2"], Section::Unsupported("an SOS constraint outside the section `SOS`")),
    (&["pwlobj", "pwl"], Section::Unsupported("a piecewise linear function")),
    (&["end"], Section::End),
];

pub fn is_reserved(lowercase: &str) -> bool {
    let mut words = KEYWORDS.iter().flat_map(|entry| entry.0).flat_map(|keyword| keyword.split(' '));
    lowercase == "free" || words.any(|word| word == lowercase)
}

/// Returns the section whose keyword starts at the current token, and the tokens after that keyword.
pub fn at<'a>(tokens: &Tokens<'a>) -> Option<(Section, Tokens<'a>)> {
    let first = tokens.current.text;
    if tokens.current.kind != Kind::Name || first.len() < 2 {
        return None;
    }
    let after = |keyword: &str| {
        keyword.get(..first.len()).filter(|start| start.eq_ignore_ascii_case(first))?;
        let mut rest = tokens.clone();
        for (position, word) in keyword.split(' ').enumerate() {
            let token = rest.advance().ok()?;
            if !token.text.eq_ignore_ascii_case(word) || (position > 0 && token.starts_line) {
                return None;
            }
        }
        if rest.current.kind == Kind::Colon {
            // `end: x >= 1` is a row's label, but `Subject To:` cannot be one.
            keyword.contains(' ').then(|| rest.advance().ok())??;
        }
        Some(rest)
    };
    KEYWORDS
        .iter()
        .find_map(|(keywords, section)| Some((*section, keywords.iter().find_map(|keyword| after(keyword))?)))
}

/// Returns whether the text starts as an LP file rather than as a plain system, whose first variable might be `max`.
pub fn opens_file(tokens: &Tokens<'_>) -> bool {
    let Some((Section::Objective | Section::Rows, rest)) = at(tokens) else { return false };
    let line = rest.text[rest.current.offset..].lines().next().unwrap_or_default();
    let continues_as_row = rest.current.is_sign() || matches!(rest.current.kind, Kind::Relation(_));
    rest.current.starts_line || !continues_as_row || !line.contains(['<', '=', '>'])
}
