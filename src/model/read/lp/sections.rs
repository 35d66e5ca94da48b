//! The sections of an LP file.

use rustc_hash::FxHashSet;

use super::keywords::{self, Section};
use super::lexer::{Kind, Relation, Token, Tokens};
use super::rows::{Parser, Place};
use crate::base::error::{Parsed, fault};
use crate::base::int::Int;
use crate::base::range::Range;
use crate::base::text::quoted;
use crate::model::read::decimal::Decimal;
use crate::model::read::draft::{BoundValue, Draft, is_infinity, not_an_ilp};

struct Reader<'a> {
    parser: Parser<'a>,
    section: Section,
    /// How far the current section's keyword is indented.
    indent: usize,
    binaries: Vec<(usize, usize)>,
    has_lower_bound: FxHashSet<usize>,
    negative_uppers: Vec<(usize, usize)>,
}

pub fn read(parser: Parser<'_>) -> Parsed<Draft> {
    let mut reader = Reader {
        parser,
        section: Section::End,
        indent: 0,
        binaries: Vec::new(),
        has_lower_bound: FxHashSet::default(),
        negative_uppers: Vec::new(),
    };
    loop {
        let token = reader.parser.tokens.current;
        if let Some((section, rest)) = reader.keyword() {
            if section == Section::Objective && reader.section != Section::End {
                return fault(token.offset, "the objective must come first, and only once");
            }
            let is_in_list = matches!(reader.section, Section::General | Section::Binary);
            if is_in_list && section != Section::End && reader.parser.is_variable(&token) {
                let word = quoted(token.text);
                reader
                    .parser
                    .draft
                    .warn(token.offset, format!("{word} is read as a keyword; indent it if it is the variable"));
            }
            (reader.section, reader.indent, reader.parser.tokens) = (section, reader.indent_of(&token), rest);
            match section {
                Section::End => return reader.finish(),
                Section::Objective => reader.objective()?,
                _ => {}
            }
            continue;
        }
        match reader.section {
            _ if token.kind == Kind::End => return token.unexpected("`End`"),
            Section::Objective | Section::End => return token.unexpected("`+`, `-` or `Subject To`"),
            Section::Rows => reader.parser.row()?,
            Section::Bounds => reader.bound()?,
            Section::General | Section::Binary => reader.declaration()?,
            Section::Unsupported(construct) => return not_an_ilp(token.offset, construct),
        }
    }
}

impl<'a> Reader<'a> {
    fn indent_of(&self, token: &Token<'_>) -> usize {
        self.parser.tokens.text[..token.offset].bytes().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    }

    /// The section that starts here, unless the context shows the word to be a variable.
    fn keyword(&self) -> Option<(Section, Tokens<'a>)> {
        let token = &self.parser.tokens.current;
        let (section, rest) = keywords::at(&self.parser.tokens)?;
        let after = &rest.current;
        let known = self.parser.draft.model.variables.get_index_of(token.text);
        let in_relation = matches!(after.kind, Kind::Relation(_));
        let is_name = match self.section {
            Section::Objective | Section::End | Section::Unsupported(_) => false,
            Section::Rows => {
                let opens_bound = section == Section::Bounds && (after.starts_line || known.is_none());
                in_relation || (after.is_sign() && !opens_bound && (!after.starts_line || known.is_some()))
            }
            Section::Bounds => in_relation || (after.is_word("free") && !after.starts_line),
            Section::General | Section::Binary => match known {
                _ if section == Section::End && after.kind == Kind::End => false,
                Some(variable) => {
                    let undeclared = self.parser.draft.is_continuous(variable);
                    !token.starts_line || section == Section::End || (undeclared && self.indent_of(token) > self.indent)
                }
                None => false,
            },
        };
        (!is_name).then_some((section, rest))
    }

    fn objective(&mut self) -> Parsed<()> {
        self.parser.label()?;
        let tokens = &self.parser.tokens;
        let is_empty = keywords::at(tokens).is_some_and(|(section, rest)| {
            let is_term = !rest.current.starts_line && rest.current.is_sign();
            !is_term && (tokens.current.starts_line || section == Section::Rows)
        });
        if !is_empty {
            let terms = self.parser.expression(Place::Objective)?.terms;
            self.parser.draft.has_objective = !terms.is_empty();
        }
        Ok(())
    }

    fn bound_value(&mut self) -> Parsed<BoundValue> {
        let negative = self.parser.signs()?;
        let token = self.parser.tokens.advance()?;
        match token.kind {
            Kind::Number => {
                let number = Decimal::parse(token.text, token.offset)?;
                Ok(BoundValue::Finite(if negative { -number } else { number }))
            }
            _ if is_infinity(token.text) => Ok(BoundValue::Infinite { negative }),
            _ => token.unexpected("a number or `inf`"),
        }
    }

    fn bound_relation(&mut self) -> Parsed<Relation> {
        let token = self.parser.tokens.advance()?;
        match token.kind {
            Kind::Relation(relation) => Ok(relation),
            _ => token.unexpected("`<=`, `>=`, `=` or `free`"),
        }
    }

    fn bound(&mut self) -> Parsed<()> {
        let first = self.parser.tokens.current;
        let mut bounds = Vec::with_capacity(2);
        if first.kind != Kind::Name || (is_infinity(first.text) && !self.parser.is_variable(&first)) {
            let value = self.bound_value()?;
            bounds.push((self.bound_relation()?.mirrored(), value));
        }
        let name = self.parser.tokens.advance()?;
        if name.kind != Kind::Name {
            return name.unexpected("a variable");
        }
        let variable = self.parser.draft.variable(name.text, name.offset);
        if bounds.is_empty() && self.parser.tokens.current.is_word("free") {
            self.parser.tokens.advance()?;
            self.parser.draft.model.variables[variable] = Range::ALL;
            self.has_lower_bound.insert(variable);
        } else if bounds.is_empty() || matches!(self.parser.tokens.current.kind, Kind::Relation(_)) {
            bounds.push((self.bound_relation()?, self.bound_value()?));
        }
        if matches!(&bounds[..], [a, b] if a.0 == b.0 || a.0 == Relation::Equal || b.0 == Relation::Equal) {
            return fault(first.offset, "a bound with two sides must read `number <= variable <= number`");
        }
        for (relation, value) in &bounds {
            if *relation != Relation::AtMost {
                self.parser.draft.set_bound(variable, false, value, first.offset)?;
                self.has_lower_bound.insert(variable);
            }
            if *relation != Relation::AtLeast {
                self.parser.draft.set_bound(variable, true, value, first.offset)?;
            }
        }
        if self.parser.draft.has_negative_upper_bound(variable) {
            self.negative_uppers.push((variable, first.offset));
        }
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<()> {
        let name = self.parser.tokens.advance()?;
        if name.kind != Kind::Name {
            return name.unexpected("a variable");
        }
        let variable = self.parser.draft.variable(name.text, name.offset);
        self.parser.draft.declare_integer(variable);
        if self.section == Section::Binary {
            self.binaries.push((variable, name.offset));
        }
        Ok(())
    }

    fn finish(self) -> Parsed<Draft> {
        let Parser { tokens, mut draft, .. } = self.parser;
        if tokens.current.kind != Kind::End {
            return tokens.current.unexpected("nothing after `End`");
        }
        for (variable, offset) in self.negative_uppers {
            if !self.has_lower_bound.contains(&variable) && draft.has_negative_upper_bound(variable) {
                let name = draft.quoted_name(variable);
                draft.warn(offset, format!("{name} has a negative upper bound, and its lower bound stays 0"));
            }
        }
        for (variable, offset) in self.binaries {
            let range = &mut draft.model.variables[variable];
            let narrows = !range.contains(&Int::ZERO) || !range.contains(&Int::ONE);
            *range = range.intersect(&Range::BINARY);
            if narrows {
                let name = draft.quoted_name(variable);
                draft.warn(offset, format!("{name} is binary and has narrower bounds; both hold"));
            }
        }
        Ok(draft)
    }
}
