//! This module evaluates SMT-LIB terms to linear forms and formulas.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::values::{Formula, FormulaKind, Linear, Literal, Relation, Value, bits_of};
use crate::base::error::{Parsed, fault};
use crate::base::int::IntExt;
use crate::base::rational::Rational;
use crate::base::sexpr::{Expr, MAX_NESTING};
use crate::base::text::quoted;
use crate::model::read::builder::not_an_ilp;
use crate::model::read::decimal::Decimal;
use crate::model::read::limits::MAX_DIGITS;
use crate::model::read::rounding::Rounding;

#[derive(Clone)]
pub enum Definition<'a> {
    Value(Value),
    Function(Rc<[&'a str]>, Expr<'a>),
}

pub struct Scope<'a> {
    pub formulas: Vec<Formula>,
    globals: FxHashMap<&'a str, Definition<'a>>,
    /// For each name, its bindings from the outermost `let` to the innermost.
    locals: FxHashMap<&'a str, Vec<Value>>,
    pub rounding: Rounding,
    depth: usize,
    work_left: usize,
}

/// The number of terms that a stored formula counts as, towards the limit on expansion.
const FORMULA_COST: usize = 20;

pub fn symbol(expr: Expr<'_>) -> Parsed<&str> {
    expr.symbol().map_or_else(|| fault(expr.offset(), "expected a name"), Ok)
}

/// Parses a list of `(name item)` pairs.
pub fn bindings(list: Expr<'_>) -> Parsed<Vec<(&str, Expr<'_>)>> {
    let pairs = list.items().and_then(|items| {
        let pair = |(name, rest): (_, Vec<_>)| (rest.len() == 1).then(|| (name, rest[0]));
        items.into_iter().map(|item| item.application().and_then(pair)).collect()
    });
    pairs.map_or_else(|| fault(list.offset(), "expected a list of pairs such as `((a 1) (b 2))`"), Ok)
}

impl<'a> Scope<'a> {
    pub fn new(work_left: usize, rounding: Rounding) -> Scope<'a> {
        Scope {
            formulas: Vec::new(),
            globals: FxHashMap::default(),
            locals: FxHashMap::default(),
            rounding,
            depth: 0,
            work_left,
        }
    }

    pub fn define(&mut self, name: Expr<'a>, definition: Definition<'a>) -> Parsed<()> {
        let text = symbol(name)?;
        match self.globals.insert(text, definition) {
            Some(_) => fault(name.offset(), format!("{} is declared twice", quoted(text))),
            None => Ok(()),
        }
    }

    pub fn define_function(&mut self, name: Expr<'a>, parameters: Vec<&'a str>, body: Expr<'a>) -> Parsed<()> {
        let definition = if parameters.is_empty() {
            Definition::Value(self.evaluate(body)?)
        } else {
            Definition::Function(parameters.into(), body)
        };
        self.define(name, definition)
    }

    fn spend(&mut self, work: usize, offset: usize) -> Parsed<()> {
        match self.work_left.checked_sub(work) {
            Some(left) => self.work_left = left,
            None => return fault(offset, "expanding `let` and `define-fun` exceeds the limit on the number of terms"),
        }
        Ok(())
    }

    pub fn formula(&mut self, expr: Expr<'a>) -> Parsed<Literal> {
        match self.evaluate(expr)? {
            Value::Formula(literal) => Ok(literal),
            Value::Number(_) => fault(expr.offset(), "expected a formula, found a number"),
        }
    }

    pub fn numbers(&mut self, arguments: &[Expr<'a>], operator: &str) -> Parsed<Vec<Rc<Linear>>> {
        let number = |&expr: &Expr<'a>| match self.evaluate(expr)? {
            Value::Number(linear) => Ok(linear),
            Value::Formula(_) => not_an_ilp(expr.offset(), &format!("`{operator}` on formulas")),
        };
        arguments.iter().map(number).collect()
    }

    fn evaluate(&mut self, expr: Expr<'a>) -> Parsed<Value> {
        let offset = expr.offset();
        self.spend(1, offset)?;
        if let Some(name) = expr.symbol() {
            return self.leaf(expr, name);
        }
        if self.depth == MAX_NESTING {
            return fault(offset, format!("nesting is limited to {MAX_NESTING} levels"));
        }
        let Some((operator, arguments)) = expr.application() else {
            return fault(offset, "expected an operator after `(`");
        };
        self.depth += 1;
        let value = stacker::maybe_grow(1 << 17, 1 << 22, || self.apply(operator, &arguments, offset));
        self.depth -= 1;
        value
    }

    fn numeral(&mut self, written: &str, offset: usize) -> Parsed<Value> {
        let number = self.rounding.read(Decimal::parse(written, offset)?, written, offset);
        Ok(Value::Number(Linear::constant(number.exact()).into()))
    }

    fn leaf(&mut self, expr: Expr<'a>, name: &str) -> Parsed<Value> {
        let offset = expr.offset();
        let written = expr.atom().unwrap_or_default();
        let is_digit = |c: char| c.is_ascii_digit();
        if written.starts_with(is_digit) {
            return self.numeral(written, offset);
        }
        match (self.locals.get(name).and_then(|bindings| bindings.last()), self.globals.get(name)) {
            (Some(value), _) | (None, Some(Definition::Value(value))) => Ok(value.clone()),
            _ if name.eq_ignore_ascii_case("true") => self.all(Vec::new(), offset).map(Value::Formula),
            _ if name.eq_ignore_ascii_case("false") => Ok(Value::Formula(!self.all(Vec::new(), offset)?)),
            _ if written.strip_prefix('-').is_some_and(|rest| rest.starts_with(is_digit)) => {
                self.numeral(written, offset)
            }
            _ => fault(offset, format!("{} is not declared", quoted(name))),
        }
    }

    fn apply(&mut self, operator: &str, arguments: &[Expr<'a>], offset: usize) -> Parsed<Value> {
        if let Some(Definition::Function(parameters, body)) = self.globals.get(operator).cloned() {
            if parameters.len() != arguments.len() {
                return fault(offset, format!("{} takes {} arguments", quoted(operator), parameters.len()));
            }
            let bound =
                parameters.iter().zip(arguments).map(|(&name, &argument)| Ok((name, vec![self.evaluate(argument)?])));
            let bound = bound.collect::<Parsed<_>>()?;
            let outer = std::mem::replace(&mut self.locals, bound);
            let value = self.evaluate(body);
            self.locals = outer;
            return value;
        }
        let lowercase = operator.to_ascii_lowercase();
        match (lowercase.as_str(), arguments) {
            ("let", &[list, body]) => self.bind(list, body),
            ("!", &[term, ref attributes @ ..]) => {
                let value = self.evaluate(term)?;
                if let Some(pair) = attributes.windows(2).find(|pair| pair[0].atom() == Some(":named")) {
                    self.define(pair[1], Definition::Value(value.clone()))?;
                }
                Ok(value)
            }
            ("not", &[inner]) => Ok(Value::Formula(!self.formula(inner)?)),
            ("and" | "or" | "=>", _) => self.connect(&lowercase, arguments, offset).map(Value::Formula),
            ("<=" | "<" | ">=" | ">" | "=", [_, _, ..]) => {
                self.compare(operator, arguments, offset).map(Value::Formula)
            }
            ("distinct", [_, _]) => Ok(Value::Formula(!self.compare("=", arguments, offset)?)),
            ("+" | "-", [_, ..]) => self.sum(operator, arguments, offset).map(|sum| Value::Number(sum.into())),
            ("*", [_, ..]) => self.product(arguments, offset).map(Value::Number),
            ("distinct" | "ite" | "xor" | "abs", _) => {
                not_an_ilp(offset, &format!("a disjunction ({})", quoted(operator)))
            }
            ("to_real", [_]) => Ok(Value::Number(self.numbers(arguments, operator)?.remove(0))),
            ("/", [_, _, ..]) | ("div" | "mod", [_, _]) => {
                self.quotient(&lowercase, arguments, offset).map(Value::Number)
            }
            ("to_int" | "is_int", _) => not_an_ilp(offset, &format!("rounding ({})", quoted(operator))),
            ("forall" | "exists", _) => not_an_ilp(offset, "a quantifier"),
            _ => fault(offset, format!("the operator {} is unknown or has the wrong arguments", quoted(operator))),
        }
    }

    fn bind(&mut self, list: Expr<'a>, body: Expr<'a>) -> Parsed<Value> {
        let pairs = bindings(list)?;
        // All values are computed before any name is bound: `let` binds in parallel.
        let values = pairs.iter().map(|pair| self.evaluate(pair.1)).collect::<Parsed<Vec<_>>>()?;
        for (pair, value) in pairs.iter().zip(values) {
            self.locals.entry(pair.0).or_default().push(value);
        }
        let value = self.evaluate(body);
        for pair in &pairs {
            self.locals.entry(pair.0).or_default().pop();
        }
        value
    }

    fn store(&mut self, shape: FormulaKind, offset: usize) -> Parsed<Literal> {
        self.spend(FORMULA_COST, offset)?;
        self.formulas.push(Formula { offset, shape });
        Ok(Literal { formula: self.formulas.len() - 1, holds: true })
    }

    fn all(&mut self, parts: Vec<Literal>, offset: usize) -> Parsed<Literal> {
        if let [only] = parts[..] { Ok(only) } else { self.store(FormulaKind::All(parts), offset) }
    }

    fn connect(&mut self, operator: &str, arguments: &[Expr<'a>], offset: usize) -> Parsed<Literal> {
        let mut parts = Vec::with_capacity(arguments.len());
        for (position, &argument) in arguments.iter().enumerate() {
            let part = self.formula(argument)?;
            let is_disjunct = operator == "or" || (operator == "=>" && position + 1 == arguments.len());
            parts.push(if is_disjunct { !part } else { part });
        }
        let all = self.all(parts, offset)?;
        Ok(if operator == "and" { all } else { !all })
    }

    fn add(&mut self, sum: &mut Linear, factor: &Rational, other: &Linear, offset: usize) -> Parsed<()> {
        let factor_bits = bits_of(factor);
        if other.sizes().any(|bits| bits + factor_bits > MAX_DIGITS * 10 / 3 + 1) {
            return fault(offset, format!("numbers are limited to {MAX_DIGITS} digits"));
        }
        self.spend(other.sizes().map(|bits| 2 + (bits + factor_bits) / 128).sum(), offset)?;
        sum.add_multiple(factor, other);
        Ok(())
    }

    fn compare(&mut self, operator: &str, arguments: &[Expr<'a>], offset: usize) -> Parsed<Literal> {
        let relation = match operator {
            "=" => Relation::Equal,
            "<" | ">" => Relation::Below,
            _ => Relation::AtMost,
        };
        let mut links = Vec::new();
        for pair in self.numbers(arguments, operator)?.windows(2) {
            let (smaller, larger) = if operator.starts_with('>') { (&pair[1], &pair[0]) } else { (&pair[0], &pair[1]) };
            let mut value = Linear::default();
            self.add(&mut value, &Rational::ONE, smaller, offset)?;
            self.add(&mut value, &Rational::NEG_ONE, larger, offset)?;
            links.push(self.store(FormulaKind::Comparison(value, relation), offset)?);
        }
        self.all(links, offset)
    }

    fn sum(&mut self, operator: &str, arguments: &[Expr<'a>], offset: usize) -> Parsed<Linear> {
        let mut parts = self.numbers(arguments, operator)?;
        let sign = if operator == "+" { Rational::ONE } else { Rational::NEG_ONE };
        let mut sum = Linear::default();
        if operator == "+" || parts.len() > 1 {
            // Growing the largest part in place keeps long nested sums from taking quadratic time.
            let largest = (0..parts.len()).max_by_key(|&index| parts[index].terms.len()).filter(|_| operator == "+");
            match Rc::try_unwrap(parts.remove(largest.unwrap_or(0))) {
                Ok(owned) => sum = owned,
                Err(shared) => self.add(&mut sum, &Rational::ONE, &shared, offset)?,
            }
        }
        parts.iter().try_for_each(|part| self.add(&mut sum, &sign, part, offset))?;
        Ok(sum)
    }

    /// Evaluates the division of a term by constants, or the integer quotient or remainder of two integers.
    fn quotient(&mut self, operator: &str, arguments: &[Expr<'a>], offset: usize) -> Parsed<Rc<Linear>> {
        let mut parts = self.numbers(arguments, operator)?.into_iter();
        let first = parts.next().expect("there are at least two");
        parts.try_fold(first, |dividend, divisor| {
            let are_integers = dividend.terms.is_empty() && dividend.constant.is_int() && divisor.constant.is_int();
            if !divisor.terms.is_empty() || divisor.constant.is_zero() || (operator != "/" && !are_integers) {
                return not_an_ilp(
                    offset,
                    &format!("division ({}) by a variable or 0, or with rounding,", quoted(operator)),
                );
            }
            let remainder = || Rational::from(dividend.constant.floor().modulo(&divisor.constant.floor()));
            let mut quotient = Linear::default();
            match operator {
                "mod" => quotient.constant = remainder(),
                "div" => quotient.constant = (&dividend.constant - remainder()) / &divisor.constant,
                _ => self.add(&mut quotient, &(Rational::ONE / &divisor.constant), &dividend, offset)?,
            }
            Ok(quotient.into())
        })
    }

    fn product(&mut self, arguments: &[Expr<'a>], offset: usize) -> Parsed<Rc<Linear>> {
        let mut factors = self.numbers(arguments, "*")?;
        let first = factors.swap_remove(0);
        factors.into_iter().try_fold(first, |left, right| {
            let (constant, other) = if left.terms.is_empty() { (left, right) } else { (right, left) };
            if !constant.terms.is_empty() {
                return not_an_ilp(offset, "a product of variables");
            }
            let mut product = Linear::default();
            self.add(&mut product, &constant.constant, &other, offset)?;
            Ok(product.into())
        })
    }
}
