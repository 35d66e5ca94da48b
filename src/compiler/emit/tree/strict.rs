//! Makes the conversions between Booleans and numbers explicit, as Java and Verilog require.

use super::{Expr, Head, Operator, Stmt, Type, Unary, visit};

impl Expr {
    pub fn is_constant(&self) -> bool {
        let mut is_constant = true;
        self.visit(&mut |part| is_constant &= matches!(part, Expr::Number(..)) || !part.operands().is_empty());
        is_constant
    }

    /// Returns the logical negation of a condition, without a double negation.
    pub fn negated(self) -> Expr {
        match self {
            Expr::Unary(Unary::Not, inner) if inner.kind() == Type::Bool => *inner,
            other => other.unary(Unary::Not),
        }
    }

    pub fn strictly(mut self, wanted: Type) -> Expr {
        self = match self {
            Expr::Cast(Type::Bool, inner) => inner.strictly(Type::Bool),
            Expr::Unary(Unary::Not, inner) if inner.kind() != Type::Bool => inner.with(Operator::Equal, Expr::int(0)),
            Expr::Chain(Operator::Multiply, factors) if matches!(&factors[..], [Expr::Number(..), last] if last.kind() == Type::Bool) => {
                factors[1].clone().either(factors[0].clone(), Expr::int(0))
            }
            other => other,
        };
        let truths = match &self {
            Expr::Chain(Operator::And | Operator::Or, _) | Expr::Unary(Unary::Not, _) => usize::MAX,
            Expr::Noted(..) if wanted == Type::Bool => 1,
            Expr::Conditional(_) => 1,
            _ => 0,
        };
        for (position, operand) in self.operands_mut().iter_mut().enumerate() {
            *operand = operand.take().strictly(if position < truths { Type::Bool } else { Type::LONG });
        }
        match (self.kind(), wanted) {
            (Type::Bool, Type::Bool) => self,
            (Type::Bool, _) => self.either(Expr::int(1), Expr::int(0)),
            (_, Type::Bool) => self.with(Operator::Unequal, Expr::int(0)),
            (Type::LONG | Type::ULONG, Type::INT) => self.cast(Type::INT),
            _ => self,
        }
    }
}

impl Head {
    pub fn strictly(self) -> Head {
        match self {
            Head::While(condition) => Head::While(condition.strictly(Type::Bool)),
            Head::If(condition) => Head::If(condition.strictly(Type::Bool)),
            Head::Switch(value) => Head::Switch(value.strictly(Type::INT)),
            other => other,
        }
    }
}

impl Stmt {
    pub fn strictly(mut self) -> Stmt {
        visit::statements_mut(std::slice::from_mut(&mut self), &mut |statement| {
            let wanted = match &*statement {
                Stmt::Declare(declaration) => declaration.kind,
                Stmt::Assign(place, ..) => place.kind(),
                Stmt::Target(_) | Stmt::Nest(Head::While(_) | Head::If(_), _) => Type::Bool,
                Stmt::Nest(Head::Switch(_), _) => Type::INT,
                _ => Type::LONG,
            };
            if let Some(value) = statement.operand_mut() {
                *value = value.take().strictly(wanted);
            }
        });
        self
    }
}
