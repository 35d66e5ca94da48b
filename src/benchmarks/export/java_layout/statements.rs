//! Parses Java classes, methods and statements into documents, which lay them out on lines.

use super::document::{Break, Document, group, sequence, space, spaced, tight};
use super::parser::{BLOCK_INDENT, CONTINUATION_INDENT, Parser};

const MODIFIERS: [&str; 8] = ["public", "protected", "private", "abstract", "default", "static", "final", "volatile"];

/// How a block with nothing in it is written.
#[derive(Clone, Copy, PartialEq)]
enum Empty {
    OnOneLine,
    OnTwoLines,
}

impl Parser<'_> {
    pub fn file(&mut self) -> Option<Document> {
        let mut parts = Vec::new();
        while self.next() == "import" {
            parts.extend([self.new_line(false)?, self.take()?, space(), self.type_name()?, self.expect(";")?]);
        }
        while !self.next().is_empty() {
            parts.extend([self.new_line(true)?, self.class_member()?]);
        }
        Some(sequence(parts))
    }

    /// Reads a block in braces. `content` reads what is inside, and must start a new line for each item.
    fn braced(&mut self, empty: Empty, content: fn(&mut Self) -> Option<Vec<Document>>) -> Option<Document> {
        let opening = self.expect("{")?;
        let mut lines = content(self)?;
        lines.extend(self.comment_lines(false));
        if lines.is_empty() && empty == Empty::OnOneLine {
            return Some(sequence([opening, self.expect("}")?]));
        }
        Some(group(0, [opening, group(BLOCK_INDENT, lines), tight(Break::Line), self.expect("}")?]))
    }

    pub fn class_body(&mut self) -> Option<Document> {
        self.braced(Empty::OnOneLine, Self::class_members)
    }

    fn class_members(&mut self) -> Option<Vec<Document>> {
        let mut lines = Vec::new();
        let mut follows_field = false;
        while self.next() != "}" {
            let is_field = self.sees(Self::start_of_variables);
            let needs_blank_line = !(lines.is_empty() || (is_field && follows_field));
            lines.extend([self.new_line(needs_blank_line)?, self.class_member()?]);
            follows_field = is_field;
        }
        Some(lines)
    }

    fn modifiers(&mut self) -> Option<Document> {
        let mut parts = Vec::new();
        while MODIFIERS.contains(&self.next()) {
            parts.extend([self.take()?, space()]);
        }
        Some(sequence(parts))
    }

    fn class_member(&mut self) -> Option<Document> {
        if self.sees(Self::start_of_variables) {
            return self.variables();
        }
        let modifiers = self.modifiers()?;
        let member = match self.next() {
            "class" | "interface" => self.class()?,
            "{" => self.block(Empty::OnTwoLines)?,
            _ => self.method()?,
        };
        Some(sequence([modifiers, member]))
    }

    fn class(&mut self) -> Option<Document> {
        let mut parts = Vec::new();
        while matches!(self.next(), "class" | "interface" | "extends" | "implements") {
            parts.extend([self.take()?, space(), self.comma_separated(Self::type_name)?, space()]);
        }
        parts.push(self.class_body()?);
        Some(sequence(parts))
    }

    fn method(&mut self) -> Option<Document> {
        let mut parts = Vec::new();
        let is_constructor = self.ahead(1) == "(";
        if !is_constructor {
            parts.extend([self.type_name()?, space()]);
        }
        parts.extend([self.name()?, self.expect("(")?]);
        if self.next() != ")" {
            parts.push(self.comma_separated(Self::parameter)?);
        }
        parts.push(self.expect(")")?);
        match self.next() {
            ";" => parts.push(self.take()?),
            _ => parts.extend([space(), self.block(Empty::OnOneLine)?]),
        }
        Some(sequence(parts))
    }

    fn parameter(&mut self) -> Option<Document> {
        let mut parts = vec![self.modifiers()?, self.type_name()?];
        if self.next() == "..." {
            parts.push(self.take()?);
        }
        parts.extend([space(), self.name()?]);
        Some(sequence(parts))
    }

    fn start_of_variables(&mut self) -> Option<Document> {
        self.parameter().filter(|_| matches!(self.next(), "=" | "," | ";"))
    }

    /// Reads a declaration of fields or of local variables, with its semicolon.
    fn variables(&mut self) -> Option<Document> {
        let kind = sequence([self.modifiers()?, self.type_name()?]);
        let is_array_listed = self.ahead(1) == "=" && self.ahead(2) == "{";
        let has_several = self.sees(|parser| parser.variable().and_then(|_| parser.expect(",")));
        if is_array_listed && !has_several {
            let name = sequence([kind, space(), self.name()?]);
            return Some(sequence([name, space(), self.take()?, space(), self.expression()?, self.expect(";")?]));
        }
        if !has_several {
            return Some(sequence([kind, space(), self.variable()?, self.expect(";")?]));
        }
        let mut parts = vec![group(0, [kind, spaced(Break::Together), self.variable()?])];
        while self.next() == "," {
            parts.extend([self.take()?, spaced(Break::Together), self.variable()?]);
        }
        parts.push(self.expect(";")?);
        Some(group(CONTINUATION_INDENT, parts))
    }

    /// Reads a variable's name, with its initialiser if it has one.
    fn variable(&mut self) -> Option<Document> {
        let mut parts = vec![self.name()?];
        if self.next() == "=" {
            parts.extend([space(), self.take()?, spaced(Break::Together), self.expression()?]);
        }
        Some(group(CONTINUATION_INDENT, parts))
    }

    fn block(&mut self, empty: Empty) -> Option<Document> {
        self.braced(empty, Self::statements)
    }

    fn statements(&mut self) -> Option<Vec<Document>> {
        let mut lines = Vec::new();
        while !matches!(self.next(), "}" | "case" | "default") {
            lines.extend([self.new_line(false)?, self.statement()?]);
        }
        Some(lines)
    }

    fn cases(&mut self) -> Option<Vec<Document>> {
        let mut lines = Vec::new();
        while self.next() != "}" {
            lines.extend([self.new_line(false)?, self.take()?]);
            if self.next() != ":" {
                lines.extend([space(), self.expression()?]);
            }
            lines.extend([self.expect(":")?, group(BLOCK_INDENT, self.statements()?)]);
        }
        Some(lines)
    }

    /// Reads the body of a conditional or a loop.
    fn body(&mut self) -> Option<Document> {
        Some(match self.next() {
            "{" => sequence([space(), self.block(Empty::OnOneLine)?]),
            _ => group(BLOCK_INDENT, [spaced(Break::Together), self.statement()?]),
        })
    }

    /// Reads a keyword followed by an expression in parentheses.
    fn head(&mut self) -> Option<Document> {
        Some(sequence([self.take()?, space(), self.parenthesised()?]))
    }

    fn statement(&mut self) -> Option<Document> {
        Some(match self.next() {
            "{" => self.block(Empty::OnTwoLines)?,
            "if" => self.conditional()?,
            "while" | "synchronized" => sequence([self.head()?, self.body()?]),
            "do" => sequence([self.take()?, self.body()?, space(), self.head()?, self.expect(";")?]),
            "for" => sequence([
                self.take()?,
                space(),
                self.expect("(")?,
                self.loop_control()?,
                self.expect(")")?,
                self.body()?,
            ]),
            "switch" => sequence([self.head()?, space(), self.braced(Empty::OnTwoLines, Self::cases)?]),
            "try" => self.try_statement()?,
            "return" | "break" | "continue" if self.ahead(1) == ";" => sequence([self.take()?, self.take()?]),
            "return" | "break" | "continue" | "throw" | "assert" => {
                sequence([self.take()?, space(), self.expression()?, self.expect(";")?])
            }
            _ if self.ahead(1) == ":" => sequence([self.name()?, self.take()?, tight(Break::Line), self.statement()?]),
            _ if self.sees(Self::start_of_variables) => self.variables()?,
            _ => sequence([self.expression()?, self.expect(";")?]),
        })
    }

    fn conditional(&mut self) -> Option<Document> {
        let mut parts = vec![self.head()?];
        let has_block = self.next() == "{";
        parts.push(self.body()?);
        if self.next() == "else" {
            parts.extend([if has_block { space() } else { tight(Break::Line) }, self.take()?]);
            parts.push(if self.next() == "if" { sequence([space(), self.conditional()?]) } else { self.body()? });
        }
        Some(group(0, parts))
    }

    /// Reads the part of a `for` statement that is inside its parentheses.
    fn loop_control(&mut self) -> Option<Document> {
        if self.sees(|parser| parser.parameter().and_then(|_| parser.expect(":"))) {
            let parts = [self.parameter()?, space(), self.take()?, spaced(Break::Together), self.expression()?];
            return Some(group(CONTINUATION_INDENT, parts));
        }
        let mut parts =
            vec![if self.next() == ";" { self.take()? } else { self.statement()? }, spaced(Break::Together)];
        if self.next() != ";" {
            parts.push(self.expression()?);
        }
        parts.push(self.expect(";")?);
        match self.next() {
            ")" => parts.push(space()),
            _ => parts.extend([spaced(Break::Together), self.comma_separated(Self::expression)?]),
        }
        Some(group(CONTINUATION_INDENT, parts))
    }

    fn try_statement(&mut self) -> Option<Document> {
        let mut parts = vec![self.take()?, space(), self.block(Empty::OnTwoLines)?];
        while matches!(self.next(), "catch" | "finally") {
            parts.extend([space(), self.take()?, space()]);
            if self.next() == "(" {
                parts.extend([self.take()?, self.parameter()?, self.expect(")")?, space()]);
            }
            parts.push(self.block(Empty::OnTwoLines)?);
        }
        Some(sequence(parts))
    }
}
