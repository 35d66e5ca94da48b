//! Extracts the conditions under which a tree reaches its target, so that a property can be violated under the same
//! conditions.

use crate::compiler::emit::tree::{Expr, Head, IdiomUse, Operator, Stmt, Type, Unary, visit};

#[derive(Default)]
pub struct Goal {
    /// Conditions that all hold exactly at the target.
    pub conditions: Vec<Expr>,
    /// The body of the loop, if there is one.
    pub step: Option<Vec<Stmt>>,
    /// The idiom in which that loop is written, if any.
    pub usage: Option<IdiomUse>,
    /// The completeness depth.
    pub steps: u64,
    /// A random number that chooses among the forms of a violation.
    pub draw: u64,
}

impl Goal {
    /// Returns an expression that counts the conditions that hold.
    pub fn score(&self) -> Expr {
        Expr::grouped(Operator::Add, self.conditions.clone())
    }

    /// Returns the declaration of `hits`, which counts the conditions that hold, and the test that all do.
    pub fn hits(&self) -> (Stmt, Expr) {
        let are_all = Expr::variable("hits", Type::INT).with(Operator::Equal, Expr::int(self.conditions.len()));
        (Stmt::declare("hits", Type::INT, self.score()), are_all)
    }

    fn repeating(&self, condition: Expr, body: Vec<Stmt>) -> Stmt {
        let plain = Stmt::Nest(Head::While(condition), body);
        match self.usage {
            Some(usage) => Stmt::Nest(Head::Idiom(usage), vec![plain]),
            None => plain,
        }
    }

    /// Returns an endless loop. Its condition is a constant, so that no compiler may assume that it ends.
    pub fn for_ever(&self, body: Vec<Stmt>) -> Stmt {
        self.repeating(Expr::truth(true), body)
    }

    /// Returns code that takes steps until it reaches the target, and then runs `test` once.
    pub fn ending_in(mut self, test: Vec<Stmt>) -> Vec<Stmt> {
        let is_off = Expr::chain(Operator::And, self.conditions.clone()).unary(Unary::Not);
        self.step.take().map(|step| self.repeating(is_off, step)).into_iter().chain(test).collect()
    }

    /// Returns code that runs `test` in each state of the program.
    pub fn testing(mut self, mut test: Vec<Stmt>) -> Vec<Stmt> {
        let Some(step) = self.step.take() else { return test };
        test.extend(step);
        vec![self.for_ever(test)]
    }
}

fn conjuncts(condition: Expr) -> Vec<Expr> {
    let as_truth =
        |part: Expr| if part.kind() == Type::Bool { part } else { part.with(Operator::Unequal, Expr::int(0)) };
    match condition {
        Expr::Chain(Operator::And, parts) => parts.into_iter().map(as_truth).collect(),
        other => vec![as_truth(other)],
    }
}

/// Removes the loop at the end of `before`, if there is one, and returns its goal.
fn loop_goal(before: &mut Vec<Stmt>) -> Option<Goal> {
    let (usage, last) = match before.last()? {
        Stmt::Nest(Head::Idiom(usage), inner) => (Some(*usage), inner.first()?),
        last => (None, last),
    };
    let Stmt::Nest(Head::While(condition), body) = last.clone() else { return None };
    before.pop();
    let target = if let Expr::Unary(Unary::Not, target) = condition { *target } else { condition.unary(Unary::Not) };
    Some(Goal { conditions: conjuncts(target), step: Some(body), usage, ..Goal::default() })
}

/// Returns the goal of a flat program. The tests in its last assignment become separate conditions, and that assignment
/// is removed from `before`.
fn flat_goal(before: &mut Vec<Stmt>, mut condition: Expr) -> Goal {
    let last = before.iter().rposition(|statement| !matches!(statement, Stmt::Blank | Stmt::Discard(_)));
    if let Some(index) = last
        && let Stmt::Assign(place, None, tests) = &before[index]
        && *place == condition
    {
        condition = tests.clone();
        before.remove(index);
    }
    Goal { conditions: conjuncts(condition), ..Goal::default() }
}

fn rewritten_main(body: Vec<Stmt>, rewrite: &dyn Fn(Goal) -> Vec<Stmt>) -> Vec<Stmt> {
    let mut done = Vec::with_capacity(body.len());
    for statement in body {
        let goal = match statement {
            Stmt::Target(None) | Stmt::Reach => {
                loop_goal(&mut done).unwrap_or_else(|| flat_goal(&mut done, Expr::truth(true)))
            }
            Stmt::Target(Some(condition)) => flat_goal(&mut done, condition),
            Stmt::Nest(Head::If(condition), inner) if inner == [Stmt::Reach] => flat_goal(&mut done, condition),
            Stmt::Return(_) => continue,
            other => {
                done.push(other);
                continue;
            }
        };
        done.extend(rewrite(goal));
    }
    done.push(Stmt::Return(Expr::int(0)));
    done
}

pub fn rewritten(program: Vec<Stmt>, rewrite: &dyn Fn(Goal) -> Vec<Stmt>) -> Vec<Stmt> {
    visit::replace(program, &mut |statement| match statement {
        Stmt::Nest(Head::Function(name, kind), body) if name == "main" => {
            vec![Stmt::Nest(Head::Function(name, kind), rewritten_main(body, rewrite))]
        }
        other => vec![other],
    })
}
