//! Traverses syntax trees. The visitors see each node before its children.

use super::{Expr, Head, Stmt};

impl Expr {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Element(_, _, inner)
            | Expr::Unary(_, inner)
            | Expr::Cast(_, inner)
            | Expr::Noted(inner, _)
            | Expr::Idioms(_, inner) => std::slice::from_ref(inner),
            Expr::Chain(_, items) | Expr::Call(_, _, items) | Expr::List(items) => items,
            Expr::Conditional(parts) => &parts[..],
            _ => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Element(_, _, inner)
            | Expr::Unary(_, inner)
            | Expr::Cast(_, inner)
            | Expr::Noted(inner, _)
            | Expr::Idioms(_, inner) => std::slice::from_mut(inner),
            Expr::Chain(_, items) | Expr::Call(_, _, items) | Expr::List(items) => items,
            Expr::Conditional(parts) => &mut parts[..],
            _ => &mut [],
        }
    }

    /// Returns the expression without the idioms around it.
    pub fn bare(&self) -> &Expr {
        if let Expr::Idioms(_, inner) = self { inner.bare() } else { self }
    }

    /// Takes the expression out, and leaves the constant 0 in its place.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::int(0))
    }

    pub fn visit(&self, visitor: &mut dyn FnMut(&Expr)) {
        visitor(self);
        for operand in self.operands() {
            operand.visit(visitor);
        }
    }

    pub fn visit_mut(&mut self, visitor: &mut dyn FnMut(&mut Expr)) {
        visitor(self);
        for operand in self.operands_mut() {
            operand.visit_mut(visitor);
        }
    }
}

/// Gives the expression that a statement evaluates, by a shared or by a mutable reference.
macro_rules! operand_of {
    ($statement:expr, $as_reference:ident) => {
        match $statement {
            Stmt::Declare(declaration) => declaration.value.$as_reference(),
            Stmt::Assign(_, _, value)
            | Stmt::Discard(value)
            | Stmt::Observe(value)
            | Stmt::Return(value)
            | Stmt::Target(Some(value))
            | Stmt::Nest(Head::While(value) | Head::If(value) | Head::Switch(value), _) => Some(value),
            _ => None,
        }
    };
}

impl Stmt {
    pub fn operand(&self) -> Option<&Expr> {
        operand_of!(self, as_ref)
    }

    pub fn operand_mut(&mut self) -> Option<&mut Expr> {
        operand_of!(self, as_mut)
    }
}

pub fn statements(block: &[Stmt], visitor: &mut dyn FnMut(&Stmt)) {
    for statement in block {
        visitor(statement);
        if let Stmt::Nest(_, body) = statement {
            statements(body, visitor);
        }
    }
}

pub fn statements_mut(block: &mut [Stmt], visitor: &mut dyn FnMut(&mut Stmt)) {
    for statement in block {
        visitor(statement);
        if let Stmt::Nest(_, body) = statement {
            statements_mut(body, visitor);
        }
    }
}

/// Visits every expression in the block, except the left-hand sides of assignments.
pub fn expressions(block: &[Stmt], visitor: &mut dyn FnMut(&Expr)) {
    statements(block, &mut |statement| statement.operand().into_iter().for_each(|value| value.visit(visitor)));
}

pub fn expressions_mut(block: &mut [Stmt], visitor: &mut dyn FnMut(&mut Expr)) {
    statements_mut(block, &mut |statement| {
        statement.operand_mut().into_iter().for_each(|value| value.visit_mut(visitor))
    });
}

/// Replaces each statement by what `replacement` returns for it, the inner statements first.
pub fn replace(block: Vec<Stmt>, replacement: &mut dyn FnMut(Stmt) -> Vec<Stmt>) -> Vec<Stmt> {
    let mut replaced = Vec::with_capacity(block.len());
    for statement in block {
        let statement = match statement {
            Stmt::Nest(head, body) => Stmt::Nest(head, replace(body, replacement)),
            other => other,
        };
        replaced.extend(replacement(statement));
    }
    replaced
}
