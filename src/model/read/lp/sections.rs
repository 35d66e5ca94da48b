//! This module parses the sections of an LP file.

use rustc_hash::FxHashSet;

use super::keywords::{self, Section};
use super::lexer::{Kind, Relation, Token, Tokens};
use super::rows::{Expression, Parser, Place};
use crate::base::error::{Parsed, fault};
use crate::base::int::Int;
use crate::base::range::{Range, Side};
use crate::base::text::quoted;
use crate::model::objective::{Goal, Sense};
use crate::model::read::builder::{BoundValue, ModelBuilder, is_infinity, not_an_ilp, ordered_width};

const MULTI: &str = "multi-objectives";

struct Reader<'a> {
    parser: Parser<'a>,
    section: Section,
    /// How far the current section's keyword is indented.
    indent: usize,
    /// Whether the current section's keyword starts with a capital letter.
    is_capitalised: bool,
    /// Variables whose names were read as keywords, each with the byte offset of that keyword.
    taken_for_keywords: Vec<(usize, usize)>,
    binaries: Vec<(usize, usize)>,
    has_lower_bound: FxHashSet<usize>,
    negative_uppers: Vec<(usize, usize)>,
}

pub fn read(parser: Parser<'_>) -> Parsed<ModelBuilder> {
    let mut reader = Reader {
        parser,
        section: Section::End,
        indent: 0,
        is_capitalised: false,
        taken_for_keywords: Vec::new(),
        binaries: Vec::new(),
        has_lower_bound: FxHashSet::default(),
        negative_uppers: Vec::new(),
    };
    let text = reader.parser.tokens.text;
    reader.sections().map_err(|error| reader.parser.builder.explained(error, text))?;
    reader.finish()
}

impl<'a> Reader<'a> {
    fn sections(&mut self) -> Parsed<()> {
        loop {
            let token = self.parser.tokens.current;
            if let Some((section, rest)) = self.keyword() {
                if section == Section::Objective && self.section != Section::End {
                    return fault(token.offset, "the objective must come first, and only once");
                }
                let is_in_list = matches!(self.section, Section::General | Section::Binary);
                if is_in_list && section != Section::End && self.parser.is_variable(&token) {
                    let word = quoted(token.text);
                    self.parser
                        .builder
                        .suspect(token.offset, format!("{word} is read as a keyword; indent it if it is the variable"));
                    let variable = self.parser.builder.variable(token.text, token.offset);
                    self.taken_for_keywords.push((variable, token.offset));
                }
                (self.section, self.indent, self.parser.tokens) = (section, self.indent_of(&token), rest);
                self.is_capitalised = token.text.starts_with(char::is_uppercase);
                match section {
                    Section::Rows if token.is_word("lazy") => self.skip_level()?,
                    Section::End => return Ok(()),
                    Section::Objective => self.objectives(&token)?,
                    _ => {}
                }
                continue;
            }
            match self.section {
                _ if token.kind == Kind::End => return token.unexpected("`End`"),
                Section::Objective | Section::End => return token.unexpected("`+`, `-` or `Subject To`"),
                Section::Rows => self.parser.row()?,
                Section::Semi => self.declaration()?,
                Section::Sets => self.ordered_set()?,
                Section::Bounds => self.bound()?,
                Section::General | Section::Binary => self.declaration()?,
                Section::Unsupported(construct) => return not_an_ilp(token.offset, construct),
            }
        }
    }

    fn indent_of(&self, token: &Token<'_>) -> usize {
        self.parser.tokens.text[..token.offset].bytes().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    }

    /// Returns the section that starts here, unless the context shows that the word is a variable.
    fn keyword(&self) -> Option<(Section, Tokens<'a>)> {
        let token = &self.parser.tokens.current;
        let (section, rest) = keywords::at(&self.parser.tokens)?;
        let after = &rest.current;
        let known = self.parser.builder.model.variables.get_index_of(token.text);
        let in_relation = matches!(after.kind, Kind::Relation(_));
        let is_name = match self.section {
            Section::Objective | Section::End | Section::Sets | Section::Unsupported(_) => false,
            Section::Rows => {
                let opens_bound = section == Section::Bounds && (after.starts_line || known.is_none());
                in_relation || (after.is_sign() && !opens_bound && (!after.starts_line || known.is_some()))
            }
            Section::Bounds => in_relation || (after.is_word("free") && !after.starts_line),
            Section::General | Section::Binary | Section::Semi => match known {
                _ if section == Section::End && after.kind == Kind::End => false,
                Some(variable) => {
                    let undeclared = self.parser.builder.is_continuous(variable);
                    // Programs capitalise all keywords alike, so `bin` after `Generals` is a name.
                    let is_other_style = self.is_capitalised
                        && token.text.starts_with(char::is_lowercase)
                        && !self.parser.builder.options.all_integer;
                    !token.starts_line
                        || section == Section::End
                        || (undeclared && (self.indent_of(token) > self.indent || is_other_style))
                }
                None => false,
            },
        };
        (!is_name).then_some((section, rest))
    }

    /// Skips the number that Gurobi writes after `Lazy Constraints` to say how eagerly it adds them.
    fn skip_level(&mut self) -> Parsed<()> {
        let tokens = &mut self.parser.tokens;
        if tokens.current.kind == Kind::Number && !tokens.current.starts_line && tokens.next.starts_line {
            tokens.advance()?;
        }
        Ok(())
    }

    /// Reads what follows `keyword`: one objective, or Gurobi's list of several.
    fn objectives(&mut self, keyword: &Token<'_>) -> Parsed<()> {
        let sense = if keyword.text[..3].eq_ignore_ascii_case("min") { Sense::Minimize } else { Sense::Maximize };
        let tokens = &mut self.parser.tokens;
        let rest = &tokens.text[tokens.current.offset..];
        if !rest.get(..MULTI.len()).is_some_and(|start| start.eq_ignore_ascii_case(MULTI)) {
            self.parser.label()?;
            return self.objective(sense);
        }
        (0..3).try_for_each(|_| tokens.advance().map(drop))?;
        while self.parser.label()?.is_some() {
            let mut is_weighted = false;
            while self.parser.tokens.next.kind == Kind::Relation(Relation::Equal) {
                let attribute = self.parser.tokens.advance()?;
                self.parser.tokens.advance()?;
                let is_one = matches!(self.bound_value()?, BoundValue::Finite(value) if value.exact().is_one());
                is_weighted |= attribute.is_word("weight") && !is_one;
            }
            self.objective(sense)?;
            if is_weighted {
                self.parser.builder.model.goal = Goal::several();
            }
        }
        Ok(())
    }

    fn objective(&mut self, sense: Sense) -> Parsed<()> {
        let tokens = &self.parser.tokens;
        let offset = tokens.current.offset;
        let is_empty = tokens.next.kind == Kind::Colon
            || keywords::at(tokens).is_some_and(|(section, rest)| {
                let is_term = !rest.current.starts_line && rest.current.is_sign();
                !is_term && (tokens.current.starts_line || section == Section::Rows)
            });
        self.parser.builder.rounding.is_in_objective = true;
        let sum = if is_empty { Expression::default() } else { self.parser.expression(Place::Objective)? };
        self.parser.builder.rounding.is_in_objective = false;
        self.parser.builder.add_objective(sense, sum.terms, sum.constant, offset)
    }

    fn bound_value(&mut self) -> Parsed<BoundValue> {
        let negative = self.parser.signs()?;
        let token = self.parser.tokens.advance()?;
        match token.kind {
            Kind::Number => {
                let number = self.parser.number(&token)?;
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
        let variable = self.parser.builder.variable(name.text, name.offset);
        if bounds.is_empty() && self.parser.tokens.current.is_word("free") {
            self.parser.tokens.advance()?;
            for side in Side::BOTH {
                self.parser.builder.drop_bound(variable, side);
            }
            self.has_lower_bound.insert(variable);
        } else if bounds.is_empty() || matches!(self.parser.tokens.current.kind, Kind::Relation(_)) {
            bounds.push((self.bound_relation()?, self.bound_value()?));
        }
        if matches!(&bounds[..], [a, b] if a.0 == b.0 || a.0 == Relation::Equal || b.0 == Relation::Equal) {
            return fault(first.offset, "a bound with two sides must read `number <= variable <= number`");
        }
        for (relation, value) in &bounds {
            if *relation != Relation::AtMost {
                self.parser.builder.set_bound(variable, Side::Lower, value, first.offset)?;
                self.has_lower_bound.insert(variable);
            }
            if *relation != Relation::AtLeast {
                self.parser.builder.set_bound(variable, Side::Upper, value, first.offset)?;
            }
        }
        if self.parser.builder.has_negative_upper_bound(variable) {
            self.negative_uppers.push((variable, first.offset));
        }
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<()> {
        let name = self.parser.tokens.advance()?;
        if name.kind != Kind::Name {
            return name.unexpected("a variable");
        }
        let variable = self.parser.builder.variable(name.text, name.offset);
        if self.section == Section::Semi {
            self.parser.builder.declare_semi(variable, name.offset);
            return Ok(());
        }
        self.parser.builder.declare_integer(variable);
        if self.section == Section::Binary {
            self.binaries.push((variable, name.offset));
        }
        Ok(())
    }

    /// Reads a special ordered set such as `name: S1:: x:1 y:2`, where the name is optional.
    fn ordered_set(&mut self) -> Parsed<()> {
        let offset = self.parser.tokens.current.offset;
        let first = self.parser.label()?;
        let has_name = self.parser.tokens.current.kind != Kind::Colon;
        let (set_name, kind) = if has_name { (first, self.parser.label()?) } else { (None, first) };
        let width = kind.and_then(ordered_width).filter(|_| self.parser.tokens.current.kind == Kind::Colon);
        let Some(width) = width else { return fault(offset, "expected a set, as in `name: S1:: x:1 y:2`") };
        self.parser.tokens.advance()?;
        let mut members = Vec::new();
        while self.is_at_member() {
            let name = self.parser.tokens.advance()?;
            self.parser.tokens.advance()?;
            let BoundValue::Finite(weight) = self.bound_value()? else {
                return fault(name.offset, "a weight must be finite");
            };
            members.push((weight.exact(), self.parser.builder.variable(name.text, name.offset)));
        }
        self.parser.builder.add_ordered_set(set_name, width, members, offset)
    }

    /// Returns whether a set member comes next, which is a name, a colon and a number.
    fn is_at_member(&self) -> bool {
        let mut ahead = self.parser.tokens.clone();
        let starts_so = ahead.current.kind == Kind::Name && ahead.next.kind == Kind::Colon && ahead.advance().is_ok();
        starts_so && (ahead.next.kind == Kind::Number || ahead.next.is_sign())
    }

    fn finish(self) -> Parsed<ModelBuilder> {
        let Parser { tokens, mut builder, .. } = self.parser;
        if tokens.current.kind != Kind::End {
            return tokens.current.unexpected("nothing after `End`");
        }
        for (variable, offset) in self.taken_for_keywords {
            if builder.is_continuous(variable) && !builder.options.all_integer {
                let name = builder.quoted_name(variable);
                return fault(
                    offset,
                    format!(
                        "{name} could be a keyword, or the variable, which is otherwise continuous; indent or rename the variable"
                    ),
                );
            }
        }
        for (variable, offset) in self.negative_uppers {
            if !self.has_lower_bound.contains(&variable) && builder.has_negative_upper_bound(variable) {
                let name = builder.quoted_name(variable);
                builder.warn(offset, format!("{name} has a negative upper bound, and its lower bound stays 0"));
            }
        }
        for (variable, offset) in self.binaries {
            let range = &mut builder.model.variables[variable];
            let narrows = !range.contains(&Int::ZERO) || !range.contains(&Int::ONE);
            *range = range.intersect(&Range::BINARY);
            if narrows {
                let name = builder.quoted_name(variable);
                builder.warn(offset, format!("{name} is binary and has narrower bounds; both hold"));
            }
        }
        Ok(builder)
    }
}
