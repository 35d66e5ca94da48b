//! This module parses the linear expressions and rows of LP files and plain systems.

use super::keywords;
use super::lexer::{Dialect, Kind, Relation, Token, Tokens};
use crate::base::error::{Parsed, fault};
use crate::base::int::Int;
use crate::model::conditions::Arrow;
use crate::model::read::ReadOptions;
use crate::model::read::builder::{ModelBuilder, QUADRATIC, is_infinity, not_an_ilp};
use crate::model::read::decimal::Decimal;

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub builder: ModelBuilder,
    /// The names in the current expression. They are looked up together, so that their cache misses overlap.
    unresolved: Vec<Token<'a>>,
}

#[derive(Default)]
pub struct Expression {
    pub terms: Vec<(usize, Decimal)>,
    pub constant: Decimal,
    /// If the expression is an infinity, this says whether it is negative.
    infinite: Option<bool>,
}

/// The position of an expression, which determines where it ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Objective,
    /// A left-hand side, which runs up to a relation over any number of lines.
    Left,
    /// An expression after a leading constant, which is either the middle of a range or a right-hand side.
    Middle,
    /// A right-hand side, which ends with its line.
    Right,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Tokens<'a>, options: &ReadOptions) -> Parser<'a> {
        let mut builder = ModelBuilder::new(options);
        for offset in tokens.doubtful_comments() {
            builder.suspect(offset, "the rest of this line is a comment; if that is intended, give it its own line");
        }
        Parser { tokens, builder, unresolved: Vec::new() }
    }

    pub fn number(&mut self, token: &Token<'_>) -> Parsed<Decimal> {
        if self.is_plain() {
            Ok(self.builder.rounding.read(Decimal::parse(token.text, token.offset)?, token.text, token.offset))
        } else {
            self.builder.printed_number(token.text, token.offset)
        }
    }

    fn is_plain(&self) -> bool {
        self.tokens.dialect == Dialect::Plain
    }

    pub fn is_variable(&self, token: &Token<'_>) -> bool {
        self.builder.model.variables.contains_key(token.text)
    }

    pub fn label(&mut self) -> Parsed<Option<&'a str>> {
        if self.tokens.next.kind != Kind::Colon {
            // Some writers make labels such as `2a`, which scan as a number and a name.
            let current = self.tokens.current;
            let next = self.tokens.next;
            let end = next.offset + next.text.len();
            let joined = current.kind == Kind::Number && current.offset + current.text.len() == next.offset;
            if !joined || next.kind != Kind::Name || !self.tokens.text[end..].starts_with(':') {
                return Ok(None);
            }
            (0..3).try_for_each(|_| self.tokens.advance().map(drop))?;
            return Ok(Some(&self.tokens.text[current.offset..end]));
        }
        let name = self.tokens.advance()?;
        if !matches!(name.kind, Kind::Name | Kind::Number) {
            return name.unexpected("a row's name before `:`");
        }
        self.tokens.advance()?;
        Ok(Some(name.text))
    }

    /// Reads any number of signs, and returns whether their product is negative.
    pub fn signs(&mut self) -> Parsed<bool> {
        let mut negative = false;
        while self.tokens.current.is_sign() {
            negative ^= self.tokens.advance()?.kind == Kind::Minus;
        }
        Ok(negative)
    }

    /// Returns whether the current token is the variable that belongs to the number just read.
    fn continues_term(&self, place: Place) -> bool {
        let token = &self.tokens.current;
        if token.kind != Kind::Name || self.tokens.next.kind == Kind::Colon {
            return false;
        }
        let at_keyword = || keywords::at(&self.tokens).is_some() && (token.starts_line || !self.is_variable(token));
        match place {
            _ if self.is_plain() => !token.starts_line,
            Place::Left => true,
            Place::Objective => {
                let next_section = keywords::at(&self.tokens).map(|found| found.0);
                !(token.starts_line && next_section.is_some()) && next_section != Some(keywords::Section::Rows)
            }
            Place::Middle | Place::Right => !token.starts_line && !at_keyword(),
        }
    }

    fn term(&mut self, place: Place, sum: &mut Expression) -> Parsed<()> {
        let negative = self.signs()?;
        let signed = |number: Decimal| if negative { -number } else { number };
        let mut factor = Decimal::ONE;
        let first = self.tokens.current;
        if first.kind == Kind::Number {
            factor = self.number(&first)?;
            self.tokens.advance()?;
            if self.tokens.current.kind == Kind::Times {
                self.tokens.advance()?;
            } else if !self.continues_term(place) {
                self.builder.count_digits(
                    factor.places().max(sum.constant.places()) + factor.padding(factor.places()),
                    first.offset,
                )?;
                sum.constant = std::mem::take(&mut sum.constant).plus(signed(factor));
                return Ok(());
            }
        } else if is_infinity(first.text) && !self.is_variable(&first) && self.is_whole_side(place, sum) {
            sum.infinite = Some(negative);
            return self.tokens.advance().map(drop);
        }
        let name = self.tokens.advance()?;
        match name.kind {
            Kind::Name if self.tokens.current.kind == Kind::Colon => {
                fault(name.offset, "a new row starts here, but the one before it is unfinished")
            }
            Kind::Name => {
                self.unresolved.push(name);
                sum.terms.push((0, signed(factor)));
                Ok(())
            }
            Kind::Quadratic => not_an_ilp(name.offset, QUADRATIC),
            _ => name.unexpected("a number or a variable"),
        }
    }

    /// Returns whether the current token makes up an entire side of a row.
    fn is_whole_side(&self, place: Place, sum: &Expression) -> bool {
        let next = &self.tokens.next;
        let ends_side = match place {
            Place::Left => {
                matches!(next.kind, Kind::Relation(_)) && self.tokens.text[..self.tokens.current.offset].ends_with('-')
            }
            Place::Right => next.starts_line,
            Place::Objective | Place::Middle => false,
        };
        ends_side && sum.terms.is_empty()
    }

    pub fn expression(&mut self, place: Place) -> Parsed<Expression> {
        let mut sum = Expression::default();
        loop {
            self.term(place, &mut sum)?;
            let token = self.tokens.current;
            match token.kind {
                Kind::Times | Kind::Quadratic => {
                    return not_an_ilp(token.offset, QUADRATIC);
                }
                Kind::Implies => {
                    let construct = format!("an indicator that does not read `b = 1 {} row`", token.text);
                    return not_an_ilp(token.offset, &construct);
                }
                _ => {}
            }
            let one_line = self.is_plain() || place == Place::Right || (place == Place::Middle && sum.terms.is_empty());
            if !token.is_sign() || (one_line && token.starts_line) {
                for (term, name) in sum.terms.iter_mut().zip(self.unresolved.drain(..)) {
                    term.0 = self.builder.variable(name.text, name.offset);
                }
                return Ok(sum);
            }
        }
    }

    /// Reads a relation, and returns it together with whether it is strict.
    fn relation(&mut self) -> Parsed<(Relation, bool)> {
        let token = self.tokens.advance()?;
        match token.kind {
            Kind::Relation(relation) => Ok((relation, self.is_plain() && matches!(token.text, "<" | ">"))),
            _ if self.is_plain() && token.starts_line => fault(
                self.tokens.text[..token.offset].trim_end().len(),
                "expected `=`, `<=` or `>=` before the line ends",
            ),
            _ => token.unexpected("`+`, `-`, `=`, `<=` or `>=`"),
        }
    }

    /// Reads `b = 1` and an arrow, if they come next, and returns the variable, the value and the arrow.
    fn indicator(&mut self) -> Option<(Token<'a>, Token<'a>, Arrow)> {
        if self.is_plain() || self.tokens.next.kind != Kind::Relation(Relation::Equal) {
            return None;
        }
        let mut ahead = self.tokens.clone();
        let [variable, _, value, arrow] = [(); 4].map(|()| ahead.advance().ok());
        let variable = variable?;
        let value = value?;
        let arrow = arrow?;
        if [variable.kind, value.kind] != [Kind::Name, Kind::Number] {
            return None;
        }
        let arrow = match arrow.text {
            "->" => Arrow::If,
            "<->" => Arrow::Both,
            // Anywhere else these two tokens are a relation and a sign, as in `x <-3`.
            "<" if ahead.text[arrow.offset..].starts_with("<-") => ahead.advance().map(|_| Arrow::OnlyIf).ok()?,
            _ => return None,
        };
        self.tokens = ahead;
        Some((variable, value, arrow))
    }

    pub fn row(&mut self) -> Parsed<()> {
        let offset = self.tokens.current.offset;
        let name = self.label()?;
        let row = self.builder.model.constraints.len();
        if let Some((variable, value, arrow)) = self.indicator() {
            let variable = self.builder.variable(variable.text, variable.offset);
            let number = Decimal::parse(value.text, value.offset)?.exact();
            self.builder.add_indicator(row, variable, &number, arrow, value.offset)?;
        }
        let is_empty = matches!(self.tokens.current.kind, Kind::Relation(_)) && !self.is_plain();
        let left = if is_empty { Expression::default() } else { self.expression(Place::Left)? };
        let (relation, strict) = self.relation()?;
        if self.is_plain() && self.tokens.current.starts_line {
            return self.tokens.current.unexpected("the right-hand side on the same line");
        }
        let may_be_range = left.terms.is_empty() && !is_empty;
        let right = self.expression(if may_be_range { Place::Middle } else { Place::Right })?;
        let follows = self.tokens.current;
        let is_range = matches!(follows.kind, Kind::Relation(_)) && may_be_range && !right.terms.is_empty();
        let is_mirrored = may_be_range && !is_range && left.infinite.is_none() && !right.terms.is_empty();
        let mut sides = Vec::with_capacity(2);
        if is_range && name.is_none() && self.tokens.text[offset..follows.offset].contains('\n') {
            self.builder.warn(offset, "this range goes on over several lines; if they are two rows, give them names");
        }
        let body = if is_range {
            let (second, second_strict) = self.relation()?;
            let last = self.expression(Place::Right)?;
            if second != relation || relation == Relation::Equal || !last.terms.is_empty() {
                return fault(follows.offset, "a range must read `number <= terms <= number`");
            }
            sides.extend([(relation.mirrored(), strict, left), (second, second_strict, last)]);
            right
        } else if left.infinite.is_some() {
            sides.push((relation.mirrored(), strict, left));
            right
        } else {
            sides.push((relation, strict, right));
            left
        };
        let next = self.tokens.current;
        let starts_more =
            !self.is_plain() && (self.tokens.next.kind == Kind::Colon || keywords::at(&self.tokens).is_some());
        if !next.starts_line && !starts_more {
            return next.unexpected("the end of the row");
        }
        self.add_row(name, body, sides, offset)?;
        self.builder.model.constraints[row].is_mirrored = is_mirrored;
        Ok(())
    }

    /// Adds the row in which `body` stands in each given relation to the other side.
    fn add_row(
        &mut self,
        name: Option<&str>,
        mut body: Expression,
        sides: Vec<(Relation, bool, Expression)>,
        offset: usize,
    ) -> Parsed<()> {
        let mut ends = [None, None];
        let mut strict_ends = [false; 2];
        for (relation, strict, side) in sides {
            match (side.infinite, relation) {
                (Some(true), Relation::AtLeast) | (Some(false), Relation::AtMost) if side.terms.is_empty() => continue,
                (Some(_), _) => return fault(offset, "this row is infinite on the wrong side"),
                (None, _) => {}
            }
            body.terms.extend(side.terms.into_iter().map(|(variable, factor)| (variable, -factor)));
            let value = side.constant.plus(-body.constant.clone());
            for (end, other) in [Relation::AtMost, Relation::AtLeast].into_iter().enumerate() {
                if relation != other {
                    (ends[end], strict_ends[end]) = (Some(value.clone()), strict);
                }
            }
        }
        let range = &mut self.builder.add_row(name, body.terms, ends, offset)?.range;
        range.lower = range.lower.take().map(|lower| lower + Int::from(strict_ends[0]));
        range.upper = range.upper.take().map(|upper| upper - Int::from(strict_ends[1]));
        Ok(())
    }
}
