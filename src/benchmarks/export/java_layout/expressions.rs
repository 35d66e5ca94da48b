//! Parses Java expressions into documents, which mark where a line may be broken.

use super::document::{Break, Document, group, sequence, space, spaced, tight};
use super::parser::{BLOCK_INDENT, CONTINUATION_INDENT, Parser, is_name, is_word};

/// Java's binary operators, from the lowest precedence to the highest.
const BINARY_OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">=", "instanceof"],
    &["<<", ">>", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const ASSIGNMENTS: [&str; 12] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", ">>>="];
const PRIMITIVE_TYPES: [&str; 8] = ["boolean", "byte", "char", "short", "int", "long", "float", "double"];
/// Operands and arguments are packed onto lines if none is longer than this. Otherwise each gets a line of its own.
const MAX_FILLED_LENGTH: usize = 9;
/// A line is never broken after a receiver of at most this length, since the next line would be indented just as far.
const MAX_UNBROKEN_RECEIVER: usize = CONTINUATION_INDENT as usize;

/// A list of items with separators between them.
struct List {
    first: Document,
    /// Each further item, preceded by its separator.
    rest: Vec<[Document; 2]>,
    /// The break that goes with each separator.
    kind: Break,
}

impl Parser<'_> {
    fn list(&mut self, separators: &[&str], item: &dyn Fn(&mut Self) -> Option<Document>) -> Option<List> {
        let mut longest = 0;
        let mut measured = |parser: &mut Self| {
            let start = parser.position;
            let read = item(parser)?;
            longest = longest.max(parser.length_since(start));
            Some(read)
        };
        let first = measured(self)?;
        let mut rest = Vec::new();
        while separators.contains(&self.next()) {
            let is_type_next = self.next() == "instanceof";
            rest.push([self.take()?, if is_type_next { self.type_name()? } else { measured(self)? }]);
        }
        Some(List { first, rest, kind: if longest <= MAX_FILLED_LENGTH { Break::Fill } else { Break::Together } })
    }

    fn expressions_between_commas(&mut self) -> Option<Document> {
        let List { first, rest, kind } = self.list(&[","], &Self::expression)?;
        let mut parts = vec![first];
        parts.extend(rest.into_iter().flat_map(|[comma, item]| [comma, spaced(kind), item]));
        Some(group(0, parts))
    }

    pub fn expression(&mut self) -> Option<Document> {
        if self.next() == "{" {
            return self.array_initialiser();
        }
        let left = self.binary(0)?;
        let mut parts = vec![left];
        if self.next() == "?" {
            for mark in ["?", ":"] {
                parts.extend([spaced(Break::Together), self.expect(mark)?, space(), self.expression()?]);
            }
        } else if ASSIGNMENTS.contains(&self.next()) || self.next() == "->" {
            parts.extend([space(), self.take()?, spaced(Break::Together), self.expression()?]);
        } else {
            return parts.pop();
        }
        Some(group(CONTINUATION_INDENT, parts))
    }

    pub fn parenthesised(&mut self) -> Option<Document> {
        Some(sequence([self.expect("(")?, self.expression()?, self.expect(")")?]))
    }

    /// Reads an expression whose operators have at least the precedence `level`, an index into `BINARY_OPERATORS`.
    fn binary(&mut self, level: usize) -> Option<Document> {
        let Some(operators) = BINARY_OPERATORS.get(level) else { return self.unary() };
        let List { first, rest, kind } = self.list(operators, &|parser| parser.binary(level + 1))?;
        if rest.is_empty() {
            return Some(first);
        }
        let mut parts = vec![first];
        parts.extend(rest.into_iter().flat_map(|[operator, operand]| [spaced(kind), operator, space(), operand]));
        Some(group(CONTINUATION_INDENT, parts))
    }

    fn unary(&mut self) -> Option<Document> {
        if matches!(self.next(), "+" | "-" | "!" | "~" | "++" | "--") {
            return Some(sequence([self.take()?, self.unary()?]));
        }
        if self.sees(Self::cast_type) {
            return Some(group(CONTINUATION_INDENT, [self.cast_type()?, spaced(Break::Together), self.unary()?]));
        }
        let operand = self.selection()?;
        Some(match self.next() {
            "++" | "--" => sequence([operand, self.take()?]),
            "::" => sequence([operand, self.take()?, self.take()?]),
            _ => operand,
        })
    }

    /// Reads the parenthesised type of a cast. A name in parentheses is a cast only if an operand follows it.
    fn cast_type(&mut self) -> Option<Document> {
        let is_primitive = PRIMITIVE_TYPES.contains(&self.ahead(1));
        let cast = sequence([self.expect("(")?, self.type_name()?, self.expect(")")?]);
        let is_operand_next = self.next() == "(" || (is_word(self.next()) && self.next() != "instanceof");
        (is_primitive || is_operand_next).then_some(cast)
    }

    /// Reads an operand with the member accesses, calls and indices that follow it.
    fn selection(&mut self) -> Option<Document> {
        let start = self.position;
        let mut parts = Vec::new();
        let mut is_dot_breakable = false;
        let mut indent = CONTINUATION_INDENT;
        if is_name(self.next()) {
            parts.push(self.member(0)?);
            is_dot_breakable = self.length_since(start) > MAX_UNBROKEN_RECEIVER;
        } else {
            let operand = self.operand()?;
            if !matches!(self.next(), "." | "[") {
                return Some(operand);
            }
            parts.push(operand);
            let is_anonymous_class = self.previous() == "}" && self.next() == ".";
            if is_anonymous_class {
                indent = 0;
            } else {
                parts.extend([tight(Break::Together), self.indices()?]);
            }
        }
        while self.next() == "." {
            parts.extend(is_dot_breakable.then(|| tight(Break::Together)));
            parts.push(self.take()?);
            parts.push(if self.next() == "new" { self.creation()? } else { self.member(CONTINUATION_INDENT)? });
            is_dot_breakable = true;
        }
        Some(group(indent, parts))
    }

    fn operand(&mut self) -> Option<Document> {
        match self.next() {
            "(" => self.parenthesised(),
            "new" => self.creation(),
            literal if is_word(literal) || literal.starts_with(['"', '\'']) => self.take(),
            _ => None,
        }
    }

    /// Reads a name, with its arguments and indices if it has any.
    fn member(&mut self, indent_of_arguments: isize) -> Option<Document> {
        let mut parts = vec![self.name()?];
        if self.next() == "(" {
            parts.push(self.arguments(indent_of_arguments)?);
        }
        parts.push(self.indices()?);
        Some(sequence(parts))
    }

    fn indices(&mut self) -> Option<Document> {
        let mut parts = Vec::new();
        while self.next() == "[" {
            parts.extend([self.take()?, tight(Break::Fill), self.expression()?, self.expect("]")?]);
        }
        Some(group(0, parts))
    }

    fn arguments(&mut self, indent: isize) -> Option<Document> {
        let mut parts = vec![self.expect("(")?];
        if self.next() != ")" {
            parts.extend([tight(Break::Together), self.expressions_between_commas()?]);
        }
        parts.push(self.expect(")")?);
        Some(group(indent, parts))
    }

    /// Reads an expression that starts with `new`.
    fn creation(&mut self) -> Option<Document> {
        let mut parts = vec![self.expect("new")?, space(), self.element_type()?];
        let is_object = self.next() == "(";
        parts.push(if is_object { self.arguments(CONTINUATION_INDENT)? } else { self.dimensions()? });
        if self.next() == "{" {
            parts.extend([space(), if is_object { self.class_body()? } else { self.array_initialiser()? }]);
        }
        Some(sequence(parts))
    }

    fn dimensions(&mut self) -> Option<Document> {
        let mut parts = Vec::new();
        while self.next() == "[" {
            parts.extend([tight(Break::Fill), self.take()?]);
            if self.next() != "]" {
                parts.push(self.expression()?);
            }
            parts.push(self.expect("]")?);
        }
        Some(group(CONTINUATION_INDENT, parts))
    }

    fn array_initialiser(&mut self) -> Option<Document> {
        let mut parts = vec![self.expect("{")?];
        if self.next() != "}" {
            parts.extend([tight(Break::Together), self.expressions_between_commas()?, tight(Break::Closing)]);
        }
        parts.push(self.expect("}")?);
        Some(group(BLOCK_INDENT, parts))
    }
}
