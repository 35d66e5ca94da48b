//! Reduces the text of a C program that tests a single expression, by inlining the idiom and keeping the failing part.
//!
//! The interpreter cannot run such text, so the referee computes each candidate's value. A candidate never evaluates
//! more than the idiom did, and it tests only a part whose value is determined by the idiom's result.

use std::collections::BTreeSet;

use crate::base::error::offset_in;
use crate::compiler::emit::ProgramTree;
use crate::compiler::emit::idioms::tokens::{tokens, top_level, with_token_replaced};
use crate::compiler::emit::tree::{Expr, Head, Operator, Stmt, Type};

/// The C keywords, which name neither an object nor a function.
const KEYWORDS: [&str; 25] = [
    "_Alignof", "_Bool", "_Complex", "char", "const", "double", "enum", "extern", "float", "for", "if", "int", "long",
    "return", "short", "signed", "sizeof", "static", "struct", "typedef", "union", "unsigned", "void", "volatile",
    "while",
];
/// The binary operators with their precedence levels, where a lower level binds more loosely. A longer operator comes
/// before its prefixes.
const OPERATORS: [(&str, u8); 22] = [
    (",", 0),
    ("?", 2),
    ("||", 3),
    ("&&", 4),
    ("==", 8),
    ("!=", 8),
    ("<<", 10),
    (">>", 10),
    ("<=", 9),
    (">=", 9),
    ("=", 1),
    ("|", 5),
    ("^", 6),
    ("&", 7),
    ("<", 9),
    (">", 9),
    ("+", 11),
    ("-", 11),
    ("*", 12),
    ("/", 12),
    ("%", 12),
    (":", 2),
];
const UNARY_OPERATORS: [&str; 3] = ["->", "++", "--"];
/// The precedence levels of the operators whose result is 0 or 1.
const TRUTH_LEVELS: [u8; 4] = [3, 4, 8, 9];

#[derive(Clone)]
pub struct Snippet {
    /// The statement that tells a bounded checker how far to unwind, if there is one.
    rounds: Option<Stmt>,
    outside: Vec<String>,
    /// The declaration of the one choice, if there is one.
    choice: Option<Stmt>,
    lines: Vec<String>,
    tested: String,
}

/// Returns the binary operators outside all brackets, each as a slice of `code` with its precedence level.
fn operators_in(code: &str) -> Vec<(&str, u8)> {
    let mut operators = Vec::new();
    let mut follows_operand = false;
    let mut covered = 0;
    for token in top_level(code) {
        let start = offset_in(code, token);
        let rest = &code[start..];
        if start < covered {
            continue;
        }
        if let Some(unary) = UNARY_OPERATORS.iter().find(|own| rest.starts_with(*own)) {
            covered = start + unary.len();
        } else if let Some(&(operator, level)) = OPERATORS.iter().find(|(own, _)| rest.starts_with(own)) {
            covered = start + operator.len();
            operators.extend(follows_operand.then_some((&rest[..operator.len()], level)));
            follows_operand = false;
        } else {
            follows_operand = !["!", "~", "sizeof"].contains(&token);
        }
    }
    operators
}

/// Returns the operands of the operators that bind most loosely, and those operators.
fn split(code: &str) -> (Vec<&str>, Vec<&str>) {
    let all = operators_in(code);
    let loosest = all.iter().map(|operator| operator.1).min();
    let operators: Vec<&str> =
        all.iter().filter(|operator| Some(operator.1) == loosest).map(|operator| operator.0).collect();
    let mut operands = Vec::new();
    let mut start = 0;
    for operator in &operators {
        operands.push(code[start..offset_in(code, operator)].trim());
        start = offset_in(code, operator) + operator.len();
    }
    operands.push(code[start..].trim());
    (operands, operators)
}

pub fn without_parentheses(code: &str) -> &str {
    let is_enclosed = code.starts_with('(') && !code.starts_with("({") && top_level(code).count() == 1;
    if is_enclosed { without_parentheses(code[1..code.len() - 1].trim()) } else { code }
}

/// Puts the code in parentheses if it needs them beside a comparison or after a cast.
fn enclosed(code: &str) -> String {
    if operators_in(code).is_empty() { code.to_owned() } else { format!("({code})") }
}

fn names_in(code: &str) -> BTreeSet<&str> {
    let is_name =
        |token: &&str| token.starts_with(|c: char| c.is_alphabetic() || c == '_') && !KEYWORDS.contains(token);
    tokens(code).into_iter().filter(is_name).collect()
}

fn is_constant(code: &str) -> bool {
    names_in(code).iter().all(|name| *name == "v")
}

/// Returns an expression that is 0 or 1 depending on the condition. A true condition may have any non-zero value, so
/// only its truth is determined.
fn as_truth(condition: &str) -> String {
    let condition = without_parentheses(condition);
    let loosest = operators_in(condition).into_iter().map(|operator| operator.1).min();
    let is_truth = loosest.map_or(condition.starts_with('!'), |level| TRUTH_LEVELS.contains(&level));
    if is_truth { condition.to_owned() } else { format!("!{}", enclosed(condition)) }
}

/// Returns the only non-constant term of a sum, or the first term if all are constant.
fn only_varying_term(code: &str) -> Option<&str> {
    let (terms, operators) = split(code);
    let varying: Vec<&str> = terms.iter().copied().filter(|term| !is_constant(term)).collect();
    let is_sum = matches!(operators[..], ["+" | "-", ..]);
    (is_sum && varying.len() <= 1).then(|| varying.first().copied().unwrap_or(terms[0]))
}

/// Returns the subexpressions whose values are determined, given that the whole expression has this value.
fn fixed_parts(code: &str, value: i128) -> Vec<String> {
    let (operands, operators) = split(code);
    let owned = |parts: &[&str]| parts.iter().map(|part| without_parentheses(part).to_owned()).collect();
    match (&operators[..], &operands[..]) {
        ([], _) if code.starts_with("!!") && value == 0 => owned(&[&code[2..]]),
        ([], _) if code.starts_with('!') && value == 1 => owned(&[&code[1..]]),
        // Only the casts that the expansion added are dropped. A cast to an integer stays around the parts.
        ([], _) => {
            let Some(cast) = ["(int)", "(long long)"].into_iter().find(|cast| code.starts_with(cast)) else {
                return Vec::new();
            };
            let operand = without_parentheses(&code[cast.len()..]);
            let terms = only_varying_term(operand).into_iter().map(|term| format!("{cast}{}", enclosed(term)));
            [operand.to_owned()].into_iter().chain(terms).collect()
        }
        (["?", ..], [condition, ..]) | (["||", ..], [condition, ..]) => vec![as_truth(condition)],
        (["&&", ..], _) if value == 1 => operands.iter().map(|operand| as_truth(operand)).collect(),
        (["=="], [left, right]) if value == 1 && is_constant(right) => owned(&[left]),
        (["!="], [left, right]) if value == 0 && is_constant(right) => owned(&[left]),
        _ if operators.iter().all(|operator| *operator == "+") => owned(&operands),
        _ => owned(&Vec::from_iter(only_varying_term(code))),
    }
}

impl Snippet {
    /// Converts a program into a snippet. Returns `None` unless `main` is a sequence of simple statements followed by a
    /// comparison that leads to the target.
    pub fn of(tree: &ProgramTree) -> Option<Snippet> {
        let mut globals = tree.expanded();
        let Stmt::Nest(Head::Function(..), mut body) = globals.pop()? else { return None };
        body.retain(|statement| !matches!(statement, Stmt::Return(_)));
        let tested = without_parentheses(&tree.text_of(comparison_in(&body.pop()?)?.1)).to_owned();
        let is_choice = |statement: &Stmt| statement.operand() == Some(&Expr::Choice(Type::Bool));
        let choice = body.first().is_some_and(is_choice).then(|| body.remove(0));
        let line_of = |statement: &Stmt| match statement {
            Stmt::Verbatim(line) => Some(line.clone()),
            Stmt::Declare(_) | Stmt::Assign(..) if !matches!(statement.operand(), Some(Expr::Choice(_))) => {
                Some(tree.line_of(statement))
            }
            _ => None,
        };
        let rounds =
            globals.iter().position(|statement| matches!(statement, Stmt::Rounds(_))).map(|own| globals.remove(own));
        let outside = globals.iter().map(line_of).collect::<Option<_>>()?;
        Some(Snippet { rounds, outside, choice, lines: body.iter().map(line_of).collect::<Option<_>>()?, tested })
    }

    /// Returns the choices of every possible run.
    pub fn runs(&self) -> Vec<Vec<u64>> {
        if self.choice.is_some() { vec![vec![0], vec![1]] } else { vec![Vec::new()] }
    }

    fn ending_in(&self, last: Stmt) -> Vec<Stmt> {
        let verbatim = |lines: &[String]| lines.iter().cloned().map(Stmt::Verbatim).collect::<Vec<_>>();
        let body = self.choice.iter().cloned().chain(verbatim(&self.lines)).chain([last]).collect();
        let main = Stmt::Nest(Head::Function("main".into(), Type::INT), body);
        self.rounds.iter().cloned().chain(verbatim(&self.outside)).chain([main]).collect()
    }

    /// Returns a program that outputs the tested value. It compiles only if that value is an integer.
    pub fn observing(&self) -> Vec<Stmt> {
        self.ending_in(Stmt::Observe(Expr::Spelled(format!("({}) | 0", self.tested), Type::LONG)))
    }

    /// Returns the programs that compare the tested expression with its `values`, of which there is one for each run.
    pub fn tests(&self, values: &[i128], operator: Operator) -> Vec<Vec<Stmt>> {
        let value = match (&self.choice, values) {
            (Some(Stmt::Declare(choice)), &[if_false, if_true]) if if_false != if_true => {
                Expr::Variable(choice.name.clone(), Type::Bool).either(Expr::int(if_true), Expr::int(if_false))
            }
            _ => Expr::int(values[0]),
        };
        let tested = Expr::Known(enclosed(&self.tested), Box::new(value.clone()));
        let others =
            if operator == Operator::Equal { values.iter().map(|&own| Expr::int(own)).collect() } else { vec![value] };
        let test =
            |other| self.ending_in(Stmt::Nest(Head::If(tested.clone().with(operator, other)), vec![Stmt::Reach]));
        others.into_iter().map(test).collect()
    }

    /// Inlines the tested function into `main`, if its only `return` is its last statement.
    fn inlined(&self) -> Option<[Snippet; 2]> {
        let (name, rest) = self.tested.split_once('(')?;
        let argument = rest.strip_suffix(')').filter(|_| top_level(&self.tested).count() == 2)?;
        let opening =
            self.outside.iter().position(|line| line.contains(&format!(" {name}(")) && line.ends_with(" v) {"))?;
        let type_name = self.outside[opening].strip_prefix("static ")?.split_once(&format!(" {name}("))?.0;
        let closing = opening + self.outside[opening..].iter().position(|line| line == "}")?;
        let body = self.outside[opening + 1..closing].iter().map(|line| line.strip_prefix("  ").unwrap_or(line));
        let body = body.collect::<Vec<_>>().join("\n");
        let [keyword] = tokens(&body).into_iter().filter(|token| *token == "return").collect::<Vec<_>>()[..] else {
            return None;
        };
        let (before, last) = body.split_at(offset_in(&body, keyword));
        let result = without_parentheses(last[keyword.len()..].trim().strip_suffix(';')?.trim());
        let mut inlined = self.clone();
        inlined.outside.drain(opening..=closing);
        inlined.lines.push(format!("{type_name} v = {argument};"));
        inlined.lines.extend(before.trim_end().lines().map(str::to_owned));
        // A label needs a statement behind it.
        inlined.lines.extend(before.trim_end().ends_with(':').then(|| ";".to_owned()));
        let converted = format!("({type_name}){}", enclosed(result));
        Some([result.to_owned(), converted].map(|tested| Snippet { tested, ..inlined.clone() }))
    }

    /// Replaces `v` with its constant initial value. If `v` is assigned or its address is taken, the result does not
    /// compile.
    fn with_constant_value(&self) -> Option<Snippet> {
        let value_in = |line: &String| Some(line.split_once(" v = ")?.1.strip_suffix(';')?.to_owned());
        let position =
            self.lines.iter().position(|line| value_in(line).is_some_and(|value| names_in(&value).is_empty()))?;
        let value = value_in(&self.lines[position])?;
        let value = if tokens(&value).len() == 1 { value } else { format!("({value})") };
        let mut lines: Vec<String> = self.lines.iter().map(|line| with_token_replaced(line, "v", &value)).collect();
        lines.remove(position);
        Some(Snippet { lines, tested: with_token_replaced(&self.tested, "v", &value), ..self.clone() })
    }

    /// Removes the lines that are not connected to the tested expression through shared names.
    fn without_unused_lines(&self) -> Snippet {
        let mut needed = names_in(&self.tested);
        // Merely reading `v` does not make a line needed.
        let is_needed = |line: &str, needed: &BTreeSet<&str>| {
            let sets_v = line.starts_with("v ") || line.contains(" v = ");
            let is_whole =
                top_level(line).last().is_some_and(|last| line.ends_with(last)) && !line.starts_with([' ', '#']);
            !is_whole || names_in(line).iter().any(|name| needed.contains(name) && (*name != "v" || sets_v))
        };
        let all = || self.outside.iter().chain(&self.lines);
        for _ in all() {
            let reached: Vec<&str> =
                all().filter(|line| is_needed(line, &needed)).flat_map(|line| names_in(line)).collect();
            needed.extend(reached);
        }
        let kept = |lines: &[String]| lines.iter().filter(|line| is_needed(line, &needed)).cloned().collect();
        let is_chosen = |choice: &Stmt| matches!(choice, Stmt::Declare(own) if needed.contains(&*own.name));
        let choice = self.choice.clone().filter(is_chosen);
        Snippet { outside: kept(&self.outside), lines: kept(&self.lines), choice, ..self.clone() }
    }

    /// Returns the simpler snippets to try, given the values of this one.
    pub fn simpler(&self, values: &[i128]) -> Vec<Snippet> {
        let parts = if values.iter().all(|value| *value == values[0]) {
            fixed_parts(&self.tested, values[0])
        } else {
            Vec::new()
        };
        let parts = parts.into_iter().filter(|part| part != "v" || self.lines.len() > 1);
        let mut simpler: Vec<Snippet> = self.inlined().into_iter().flatten().collect();
        simpler.extend(parts.map(|tested| Snippet { tested, ..self.clone() }));
        simpler.push(self.without_unused_lines());
        simpler.extend(self.with_constant_value());
        simpler
    }
}

/// Returns the operator and the operands of an `==` or `!=` test that leads to the target.
pub fn comparison_in(statement: &Stmt) -> Option<(Operator, &Expr, &Expr)> {
    match statement {
        Stmt::Nest(Head::If(Expr::Chain(operator @ (Operator::Equal | Operator::Unequal), operands)), body)
            if *body == [Stmt::Reach] =>
        {
            let [left, right] = &operands[..] else { return None };
            Some((*operator, left, right))
        }
        _ => None,
    }
}

pub fn has_comparison(tree: &[Stmt]) -> bool {
    matches!(tree.last(), Some(Stmt::Nest(Head::Function(..), body)) if body.iter().any(|own| comparison_in(own).is_some()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_part_with_a_fixed_value_is_tested_alone() {
        let table: [(&str, i128, &[&str]); 12] = [
            ("v + (sizeof(struct s) != 5) + !b", 1, &["v", "sizeof(struct s) != 5", "!b"]),
            ("sizeof(struct s) != 5", 0, &["sizeof(struct s)"]),
            ("sizeof a / sizeof *a - 1", 3, &["sizeof a / sizeof *a"]),
            ("p->a == -1 && isdigit(c)", 1, &["p->a == -1", "!isdigit(c)"]),
            ("isalpha(v) ? v : -1", 65, &["!isalpha(v)"]),
            ("!memcmp(a, b, 2)", 1, &["memcmp(a, b, 2)"]),
            ("!memcmp(a, b, 2)", 0, &[]),
            ("memcmp(a, b, 2) < 0", 1, &[]),
            ("(unsigned long)&a != 0", 1, &[]),
            ("(long)q - (long)p", 4, &[]),
            ("(int)(v - v % 4 + fmod(v, 4))", 1, &["v - v % 4 + fmod(v, 4)", "(int)fmod(v, 4)"]),
            ("n = v + 1, n--, n", 4, &[]),
        ];
        for (code, value, parts) in table {
            assert_eq!(fixed_parts(code, value), parts, "{code}");
        }
    }
}
