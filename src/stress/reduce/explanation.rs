//! Says in one sentence what a tool gets wrong, where the program only compares one expression with its value.

use super::snippet::{comparison_in, without_parentheses};
use crate::base::error::Result;
use crate::compiler::emit::ProgramTree;
use crate::compiler::emit::tree::{Expr, Head, Operator, Stmt, Type, visit};
use crate::stress::generate::case::Question;
use crate::stress::judge::classify::Kind;
use crate::stress::judge::runner::{Finding, Outcome, Runner};

/// The tool's value is searched for up to this distance from the true value.
const MAX_DISTANCE: i128 = 1 << 62;

/// Finds out what value the tool gives the tested expression, by running it on further programs.
struct ExpressionQueries<'a> {
    finding: &'a Finding,
    runner: &'a Runner<'a>,
    tree: &'a ProgramTree,
}

/// Returns the condition that leads to the target, if there is just one and it is a comparison.
fn only_comparison(statements: &[Stmt]) -> Option<(Operator, Expr, Expr)> {
    let Some(Stmt::Nest(Head::Function(..), body)) = statements.last() else { return None };
    let mut is_straight = true;
    visit::statements(body, &mut |statement| is_straight &= *statement != Stmt::Stop);
    let (operator, left, right) = body.iter().find_map(comparison_in).filter(|_| is_straight)?;
    Some((operator, left.clone(), right.clone()))
}

impl ExpressionQueries<'_> {
    /// Returns whether the tool says that the expression can have this relation to `value`, or `None` if it gives no
    /// verdict.
    fn allows(&self, operator: Operator, value: i128) -> Result<Option<bool>> {
        let statements =
            visit::replace(self.tree.statements.clone(), &mut |statement| match comparison_in(&statement) {
                Some((_, tested, _)) => {
                    let condition =
                        tested.clone().cast(Type::LONG).with(operator, Expr::Number(value.into(), Type::LONG));
                    vec![Stmt::Nest(Head::If(condition), vec![Stmt::Reach])]
                }
                None => vec![statement],
            });
        let question =
            Question { printed: self.tree.with(statements).printed(), is_reachable: true, is_of_model: false };
        Ok(match self.runner.run_on(&self.finding.case, &question)?.0 {
            Outcome::Right(_) => Some(true),
            Outcome::Wrong(finding) if finding.kind == Kind::MissedTarget => Some(false),
            _ => None,
        })
    }

    /// Finds the tool's value by bisection, and returns it if it is the only one that the tool allows. `side` is 1 if
    /// it lies above the true value, and -1 if below.
    fn value_beside(&self, truth: i128, side: i128) -> Result<Option<i128>> {
        let beyond = if side > 0 { Operator::Above } else { Operator::Below };
        let at = |distance: i128| (truth + side * distance).clamp((-i64::MAX).into(), i64::MAX.into());
        // The value is further away than `near`, and no further than `far`.
        let mut near = 0;
        let mut far = 1;
        while self.allows(beyond, at(far))? == Some(true) && far < MAX_DISTANCE {
            near = far;
            far = (far * far.max(2)).min(MAX_DISTANCE);
        }
        while far - near > 1 {
            let middle = near.midpoint(far);
            match self.allows(beyond, at(middle))? {
                Some(true) => near = middle,
                Some(false) => far = middle,
                None => return Ok(None),
            }
        }
        let is_only_value = self.allows(Operator::Equal, at(far))? == Some(true)
            && self.allows(Operator::Unequal, at(far))? == Some(false);
        Ok(is_only_value.then_some(at(far)))
    }

    /// Describes what the tool computes for an expression whose true value is `truth`.
    fn belief(&self, truth: i128) -> Result<String> {
        let sides = [self.allows(Operator::Below, truth)?, self.allows(Operator::Above, truth)?];
        let value = match (self.allows(Operator::Equal, truth)?, sides) {
            (Some(true), [Some(true), _] | [_, Some(true)]) => return Ok("the tool allows other values too".to_owned()),
            (Some(false), [Some(false), Some(false)]) => return Ok("the tool finds no run that computes it".to_owned()),
            (Some(false), [Some(true), Some(false)]) => self.value_beside(truth, -1)?,
            (Some(false), [Some(false), Some(true)]) => self.value_beside(truth, 1)?,
            _ => None,
        };
        Ok(value.map_or("the tool disagrees".to_owned(), |value| format!("the tool has {value}")))
    }
}

/// Returns a sentence such as "`sizeof u'a'` is 2; the tool has 4."
pub fn explanation(finding: &Finding, runner: &Runner<'_>) -> Result<Option<String>> {
    // A finding with a detail is about an extra assertion, and not about the comparison.
    let is_about_target = finding.kind.is_wrong_verdict() && finding.detail.is_empty();
    let Some(reduced) = finding.case.reduced.as_ref().filter(|_| is_about_target) else {
        return Ok(None);
    };
    let tree = &reduced.program_tree;
    let Some((operator, left, right)) = only_comparison(&tree.expanded()) else { return Ok(None) };
    let [tested, expected] = [&left, &right].map(|side| without_parentheses(&tree.text_of(side)).to_owned());
    let is_equal = (operator == Operator::Equal) == finding.case.is_reachable();
    let truth = if let Expr::Number(value, _) = &right { i128::try_from(value).ok() } else { None };
    Ok(match (truth.filter(|_| tree.choice_kinds().is_empty() && is_equal), operator, finding.case.is_reachable()) {
        (Some(truth), ..) => {
            Some(format!("`{tested}` is {truth}; {}.", ExpressionQueries { finding, runner, tree }.belief(truth)?))
        }
        (_, Operator::Equal, true) => Some(format!("`{tested}` can be {expected}; the tool says that it cannot.")),
        (_, Operator::Unequal, false) => {
            Some(format!("`{tested}` is always `{expected}`; the tool lets the two differ."))
        }
        _ => None,
    })
}
