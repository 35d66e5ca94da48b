//! Prints expressions, as far as C, Java, SystemVerilog and Promela write them in the same way.

use crate::base::int::IntExt;
use crate::compiler::emit::formula::wrap_from;
use crate::compiler::emit::tree::{Expr, Operator, Stmt, Type, Unary};

/// The precedence of unary operators, which is above that of every binary operator.
const UNARY: u8 = 11;
const PRIMARY: u8 = 12;

pub struct ExpressionSyntax {
    pub type_name: fn(Type) -> String,
    /// Prints numbers, choices and whatever else the language writes in its own way. It returns false for any other
    /// expression.
    pub own: fn(&Expr, &mut String) -> bool,
    /// Whether the language needs explicit conversions between Booleans and numbers.
    pub is_strict: bool,
    /// Prints statements on one line. They must make no choice.
    pub inline: fn(&[Stmt]) -> String,
}

fn precedence(expr: &Expr) -> u8 {
    match expr {
        Expr::Conditional(_) => 0,
        Expr::Chain(operator, _) => operator.precedence(),
        Expr::Number(value, kind) if value.negative() && *kind != Type::Wide => UNARY,
        Expr::Unary(..) | Expr::Cast(..) => UNARY,
        Expr::Spelled(text, _) | Expr::Known(text, _) if !text.starts_with(|c: char| c.is_ascii_alphabetic()) => UNARY,
        Expr::Noted(inner, _) => precedence(inner),
        _ => PRIMARY,
    }
}

/// Returns whether an operand of `outer` needs parentheses. Beyond what precedence requires, they keep a group within a
/// chain of the same operator, and avoid compiler warnings where bitwise operators meet others.
fn needs_parentheses(operand: &Expr, outer: Operator, is_first: bool) -> bool {
    match operand {
        Expr::Noted(inner, _) => needs_parentheses(inner, outer, is_first),
        Expr::Chain(inner, _) if *inner == outer || outer.is_bitwise() => true,
        Expr::Chain(Operator::And, _) => true,
        Expr::Chain(inner, _) if inner.is_bitwise() => true,
        _ => precedence(operand) < outer.precedence() + u8::from(!is_first),
    }
}

impl ExpressionSyntax {
    /// Adds the conversions that the language needs to use `expr` where the type `wanted` is expected.
    pub fn fitted(&self, expr: Expr, wanted: Type) -> Expr {
        if self.is_strict { expr.strictly(wanted) } else { expr }
    }

    pub fn text_of(&self, expr: &Expr) -> String {
        let mut text = String::new();
        self.expression(expr, &mut text);
        text
    }

    /// Returns the expression as text that is safe as an operand of any operator.
    pub fn primary(&self, expr: &Expr) -> String {
        let mut text = String::new();
        self.enclosed(expr, precedence(expr) < PRIMARY, &mut text);
        text
    }

    pub fn operand(&self, expr: &Expr, outer: Operator, is_first: bool, text: &mut String) {
        self.enclosed(expr, needs_parentheses(expr, outer, is_first), text);
    }

    fn enclosed(&self, expr: &Expr, is_enclosed: bool, text: &mut String) {
        if is_enclosed {
            text.push('(');
        }
        self.expression(expr, text);
        if is_enclosed {
            text.push(')');
        }
    }

    fn listed(&self, items: &[Expr], [opening, closing]: [char; 2], text: &mut String) {
        text.push(opening);
        for (position, item) in items.iter().enumerate() {
            text.push_str(if position == 0 { "" } else { ", " });
            self.expression(item, text);
        }
        text.push(closing);
    }

    fn chain(&self, operator: Operator, operands: &[Expr], text: &mut String) {
        let is_factor = operator == Operator::Multiply && matches!(operands[0], Expr::Number(..));
        let gap = if is_factor { "" } else { " " };
        self.operand(&operands[0], operator, true, text);
        for later in &operands[1..] {
            let Expr::Noted(_, note) = later else {
                text.extend([gap, operator.symbol(), gap]);
                self.operand(later, operator, false, text);
                continue;
            };
            text.extend(["\n    ", operator.symbol(), " "]);
            let start = text.len();
            self.operand(later, operator, false, text);
            wrap_from(text, start, "       ");
            text.extend([" /* ", note, " */"]);
        }
    }

    pub fn expression(&self, expr: &Expr, text: &mut String) {
        match expr {
            _ if (self.own)(expr, text) => {}
            Expr::Variable(name, _) => text.push_str(name),
            Expr::Element(name, _, index) => {
                text.push_str(name);
                self.listed(std::slice::from_ref(index), ['[', ']'], text);
            }
            Expr::Limb(name, index) => *text += &format!("{name}.limb[{index}]"),
            Expr::Unary(operator, inner) => {
                text.push(match operator {
                    Unary::Not => '!',
                    Unary::Complement => '~',
                    Unary::Negate => '-',
                });
                let may_merge = *operator == Unary::Negate || matches!(**inner, Expr::Unary(..));
                self.enclosed(inner, precedence(inner) < if may_merge { PRIMARY } else { UNARY }, text);
            }
            Expr::Chain(operator, operands) => self.chain(*operator, operands, text),
            Expr::Conditional(parts) => {
                for (part, mark) in parts.iter().zip([" ? ", " : ", ""]) {
                    self.enclosed(part, precedence(part) == 0, text);
                    text.push_str(mark);
                }
            }
            Expr::Cast(kind, inner) => {
                text.extend(["(", &(self.type_name)(*kind), ")"]);
                self.enclosed(inner, precedence(inner) < UNARY, text);
            }
            Expr::Call(name, _, arguments) => {
                text.push_str(name);
                self.listed(arguments, ['(', ')'], text);
            }
            Expr::List(items) => self.listed(items, ['{', '}'], text),
            Expr::Noted(inner, _) => self.expression(inner, text),
            Expr::Spelled(spelled, _) | Expr::Known(spelled, _) => text.push_str(spelled),
            Expr::Number(..) | Expr::Choice(_) => unreachable!("each language has its own"),
            Expr::Idioms(..) => unreachable!("idioms are spelled out first"),
        }
    }
}
