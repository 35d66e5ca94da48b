//! Builds small programs that test one or two uses of idioms in isolation from the program that had them.

use super::program::{Tree, reaching_if};
use crate::compiler::emit::tree::{
    Declaration, Expr, Head, IdiomStack, IdiomUse, Operator, Span, Stmt, Type, threads, visit,
};

/// If a range has at most this many values, all of them are tried.
const MAX_VALUES: i128 = 8;
/// Pairs of uses are tried only when at most this many uses are left.
const MAX_PAIRED_USES: usize = 4;

/// One use of idioms, separated from its program.
#[derive(Clone)]
enum Use {
    /// The stacks of idioms around a value, the innermost first.
    Value(Vec<IdiomStack>),
    /// A variable whose storage is defined by idioms, and the way in which it gets its value.
    Variable(Declaration, Store),
    Statement(IdiomUse, Head),
}

#[derive(Clone, Copy)]
enum Store {
    Initialiser,
    Assignment,
    Addition,
}

/// Returns the stack with its shift folded into its range, so that no shift needs to be printed.
fn without_shift(stack: &IdiomStack) -> IdiomStack {
    let range = stack.range.map(|end| end + stack.shift);
    let fits_int = range.iter().all(|end| end.abs() <= i32::MAX.into());
    IdiomStack { uses: stack.uses.clone(), range, shift: 0, kind: if fits_int { Type::INT } else { Type::LONG } }
}

fn stacks_of(expr: &Expr) -> Vec<IdiomStack> {
    let Expr::Idioms(stack, inner) = expr else { return Vec::new() };
    [stacks_of(inner), vec![*stack.clone()]].concat()
}

fn uses_in(tree: &[Stmt]) -> Vec<Use> {
    let mut uses = Vec::new();
    visit::statements(tree, &mut |statement| match statement {
        Stmt::Declare(own) if own.home.is_some() => {
            let home = without_shift(own.home.as_ref().expect("it has a home"));
            let declaration = Declaration { kind: home.kind, home: Some(home), ..*own.clone() };
            uses.extend(
                [Store::Initialiser, Store::Assignment, Store::Addition]
                    .map(|store| Use::Variable(declaration.clone(), store)),
            );
        }
        Stmt::Nest(Head::Idiom(usage), body) if threads::threads_in(body).is_empty() => {
            let head = if let [Stmt::Nest(head, _)] = &body[..] { head.clone() } else { Head::Scope };
            uses.push(Use::Statement(*usage, head));
        }
        _ => {}
    });
    visit::expressions(tree, &mut |expr| {
        if let nested @ [.., outermost] = &stacks_of(expr)[..] {
            uses.push(Use::Value(vec![without_shift(outermost)]));
            uses.extend((nested.len() > 1).then(|| Use::Value(nested.to_vec())));
        }
    });
    uses
}

impl Use {
    fn range(&self) -> Span {
        match self {
            Use::Value(stacks) => stacks[0].range,
            Use::Variable(declaration, _) => declaration.home.as_ref().expect("it has a home").range,
            Use::Statement(..) => [0, 1],
        }
    }

    /// Returns the values to try, starting with those that make the shortest programs.
    fn values(&self) -> Vec<i128> {
        let [least, greatest] = self.range();
        let mut values = vec![1.clamp(least, greatest), greatest, least];
        values.extend((least..=greatest).take_while(|_| greatest - least < MAX_VALUES));
        values.push(least.midpoint(greatest));
        values
    }

    /// Returns statements that pass `value` through the idioms, and the expression that reads it back. If they need a
    /// variable, it is called `name`.
    fn pass_through(&self, value: Expr, name: &str) -> (Tree, Expr) {
        match self {
            Use::Value(stacks) => (
                Vec::new(),
                stacks.iter().fold(value, |inner, stack| Expr::Idioms(Box::new(stack.clone()), Box::new(inner))),
            ),
            Use::Variable(declaration, store) => {
                let declare = |value| Declaration { name: name.into(), ..declaration.clone() }.with_value(value);
                let x = Expr::variable(name, declaration.kind);
                let [least, greatest] = self.range();
                let first = 0.clamp(least, greatest);
                let amount =
                    if first == 0 { value.clone() } else { value.clone().with(Operator::Subtract, Expr::int(first)) };
                let statements = match store {
                    Store::Initialiser => vec![declare(value)],
                    Store::Assignment => vec![declare(Expr::int(first)), Stmt::set(x.clone(), value)],
                    Store::Addition => {
                        vec![declare(Expr::int(first)), Stmt::Assign(x.clone(), Some(Operator::Add), amount)]
                    }
                };
                (statements, x)
            }
            Use::Statement(usage, head) => {
                let x = Expr::variable(name, Type::INT);
                let step = Stmt::Assign(x.clone(), Some(Operator::Add), Expr::int(1));
                let statement = match head {
                    Head::While(_) => Stmt::Nest(Head::While(x.clone().with(Operator::Below, value)), vec![step]),
                    Head::Switch(_) => {
                        Stmt::Nest(Head::Switch(value), vec![Stmt::Nest(Head::Case(1, String::new()), vec![step])])
                    }
                    _ => Stmt::Assign(x.clone(), Some(Operator::Add), value),
                };
                (
                    vec![
                        Stmt::declare(name, Type::INT, Expr::int(0)),
                        Stmt::Nest(Head::Idiom(*usage), vec![statement]),
                    ],
                    x,
                )
            }
        }
    }
}

/// Returns two programs: one reaches its target if `result` equals `value`, and the other if it differs from `given`.
fn both_tests(statements: Tree, result: Expr, value: i128, given: Expr) -> [Tree; 2] {
    [result.clone().with(Operator::Equal, Expr::int(value)), result.with(Operator::Unequal, given)].map(|condition| {
        let body = [statements.clone(), reaching_if(condition)].concat();
        vec![Stmt::Nest(Head::Function("main".into(), Type::INT), body)]
    })
}

/// Returns programs that each test a single use, first on constants, and then on a nondeterministic choice between the
/// ends of its range.
pub fn single_uses(tree: &[Stmt]) -> Vec<Tree> {
    let uses = uses_in(tree);
    let mut trees = Vec::new();
    for usage in &uses {
        for value in usage.values() {
            let (statements, result) = usage.pass_through(Expr::int(value), "x");
            trees.extend(both_tests(statements, result, value, Expr::int(value)));
        }
    }
    for usage in &uses {
        let [least, greatest] = usage.range();
        let either = Expr::variable("chosen", Type::Bool).either(Expr::int(greatest), Expr::int(least));
        let (statements, result) = usage.pass_through(either.clone(), "x");
        let statements = [vec![Stmt::choose("chosen", Type::Bool)], statements].concat();
        trees.extend(
            [greatest, least]
                .into_iter()
                .flat_map(|value| both_tests(statements.clone(), result.clone(), value, either.clone())),
        );
    }
    trees
}

/// Returns programs that each test two uses. Some faults need both, such as two types with the same name.
pub fn pairs_of_uses(tree: &[Stmt]) -> Vec<Tree> {
    let mut uses = uses_in(tree);
    uses.retain(|usage| !matches!(usage, Use::Variable(_, Store::Assignment | Store::Addition)));
    let mut trees = Vec::new();
    for (position, first) in uses.iter().enumerate().filter(|_| uses.len() <= MAX_PAIRED_USES) {
        for second in &uses[position + 1..] {
            let values = [first, second].map(|usage| usage.values()[0]);
            let (before, left) = first.pass_through(Expr::int(values[0]), "x");
            let (behind, right) = second.pass_through(Expr::int(values[1]), "y");
            let sum = values[0] + values[1];
            trees.extend(both_tests([before, behind].concat(), left.with(Operator::Add, right), sum, Expr::int(sum)));
        }
    }
    trees
}
