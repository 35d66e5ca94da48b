//! Reduces the statements of a program. Each candidate is interpreted on all its choices, so its answer stays certain.

use std::collections::BTreeSet;

use super::isolation::{pairs_of_uses, single_uses};
use crate::base::int::IntExt;
use crate::base::text::Name;
use crate::compiler::emit::ProgramTree;
use crate::compiler::emit::tree::run::explore;
use crate::compiler::emit::tree::{
    Declaration, Expr, Head, IdiomStack, Operator, Stmt, Thread, Type, constant_value, least_shift, visit,
};
use crate::stress::generate::case::Reduced;

pub type Tree = Vec<Stmt>;

/// A pass returns the smaller trees that one kind of change produces.
pub type Pass = fn(&[Stmt]) -> Vec<Tree>;

/// All the passes, with those that remove the most first.
pub const PASSES: [Pass; 8] = [
    with_fewer_idioms,
    single_uses,
    pairs_of_uses,
    with_simpler_statements,
    with_simpler_idioms,
    with_simpler_values,
    with_variables_inlined,
    with_shorter_arrays,
];
/// The passes after which a program still makes the same choices and steps as its model's program.
pub const PASSES_THAT_KEEP_RUNS: [Pass; 2] = [with_fewer_idioms, with_simpler_idioms];

/// The number of other seeds that are tried for an idiom, in case one gives shorter code.
const REDRAWS: u64 = 3;

/// Returns the tree as a reduced program, or `None` unless it is well formed and its answer is certain within `steps`.
pub fn certain(program_tree: &ProgramTree, tree: Tree, steps: u64) -> Option<Reduced> {
    let found = explore(&tree, None).ok().filter(|found| found.is_whole && declares_all_names(&tree))?;
    let run = found.shortest_to_target();
    let choices = run.map(|run| run.choices.clone());
    let is_within_bound = run.is_none_or(|run| run.rounds as u64 <= steps);
    is_within_bound.then(|| Reduced { program_tree: program_tree.with(tree), choices, is_of_model: false })
}

/// Returns whether the tree has a target and declares every name that it uses. The interpreter does not see unreachable
/// statements, but a compiler does.
fn declares_all_names(tree: &[Stmt]) -> bool {
    let mut declared = BTreeSet::<Name>::new();
    let mut has_target = false;
    let mut is_sound = true;
    visit::statements(tree, &mut |statement| {
        let place = if let Stmt::Assign(place, ..) = statement { Some(place) } else { None };
        for expr in statement.operand().into_iter().chain(place) {
            expr.visit(&mut |part| match part {
                Expr::Variable(name, _) | Expr::Element(name, ..) | Expr::Limb(name, _) => {
                    is_sound &= declared.contains(name)
                }
                _ => {}
            });
        }
        match statement {
            Stmt::Declare(own) => drop(declared.insert(own.name.clone())),
            Stmt::Nest(Head::For(counter, _), _) => drop(declared.insert(counter.clone())),
            _ => has_target |= *statement == Stmt::Reach,
        }
    });
    is_sound && has_target
}

/// Returns the program without its comments, its layout and its label.
pub fn stripped(tree: &[Stmt]) -> Tree {
    let mut tree = visit::replace(tree.to_vec(), &mut |statement| match statement {
        Stmt::Comment(_) | Stmt::Blank | Stmt::Discard(_) => Vec::new(),
        Stmt::Nest(Head::Line(_), body) => body,
        Stmt::Nest(Head::Case(number, _), body) => vec![Stmt::Nest(Head::Case(number, String::new()), body)],
        Stmt::Nest(Head::Thread(own), body) => {
            vec![Stmt::Nest(Head::Thread(Thread { note: String::new(), ..own }), body)]
        }
        Stmt::Target(None) => vec![Stmt::Reach, Stmt::Return(Expr::int(0))],
        Stmt::Target(Some(condition)) => reaching_if(condition),
        other => vec![other],
    });
    visit::expressions_mut(&mut tree, &mut |expr| {
        if let Expr::Noted(inner, _) = expr {
            *expr = inner.take();
        }
    });
    tree
}

pub fn reaching_if(condition: Expr) -> Tree {
    vec![Stmt::Nest(Head::If(condition), vec![Stmt::Reach]), Stmt::Return(Expr::int(0))]
}

/// Returns the tree without the idiom stacks whose indices are in `dropped`, and the number of stacks that it had.
fn without_idioms(tree: &[Stmt], dropped: std::ops::Range<usize>) -> (Tree, usize) {
    let mut count = 0;
    let mut is_dropped = || {
        count += 1;
        dropped.contains(&(count - 1))
    };
    let mut tree = visit::replace(tree.to_vec(), &mut |statement| match statement {
        Stmt::Nest(Head::Idiom(_), body) if is_dropped() => body,
        Stmt::Declare(own) if own.home.is_some() && is_dropped() => {
            vec![Stmt::Declare(Box::new(Declaration { home: None, ..*own }))]
        }
        other => vec![other],
    });
    visit::expressions_mut(&mut tree, &mut |expr| {
        if let Expr::Idioms(_, inner) = expr
            && is_dropped()
        {
            // A chain of one operand equals that operand, and keeps the traversal from missing a nested stack.
            *expr = Expr::Chain(Operator::Add, vec![inner.take()]);
        }
    });
    visit::expressions_mut(&mut tree, &mut |expr| {
        while let Expr::Chain(_, only) = expr
            && only.len() == 1
        {
            *expr = only[0].take();
        }
    });
    (tree, count)
}

/// Returns the trees that lack half of the idiom stacks, then those that lack a quarter, and so on.
fn with_fewer_idioms(tree: &[Stmt]) -> Vec<Tree> {
    let (_, count) = without_idioms(tree, 0..0);
    let sizes = std::iter::successors(Some(count.div_ceil(2).max(1)), |size| (*size > 1).then(|| size.div_ceil(2)));
    sizes
        .flat_map(|size| (0..count).step_by(size).map(move |first| without_idioms(tree, first..first + size).0))
        .collect()
}

/// Returns each tree in which one statement is replaced by one of its alternatives. Later statements come first.
fn by_statement(block: &[Stmt], alternatives: &dyn Fn(&Stmt) -> Vec<Tree>) -> Vec<Tree> {
    let mut trees = Vec::new();
    for (index, statement) in block.iter().enumerate().rev() {
        let mut replacements = alternatives(statement);
        if let Stmt::Nest(head, body) = statement {
            replacements
                .extend(by_statement(body, alternatives).into_iter().map(|own| vec![Stmt::Nest(head.clone(), own)]));
        }
        trees.extend(replacements.into_iter().map(|own| [&block[..index], &own, &block[index + 1..]].concat()));
    }
    trees
}

fn by_part(expr: &Expr, alternatives: &dyn Fn(&Expr) -> Vec<Expr>) -> Vec<Expr> {
    let mut changed = alternatives(expr);
    for (index, operand) in expr.operands().iter().enumerate() {
        for alternative in by_part(operand, alternatives) {
            let mut copy = expr.clone();
            copy.operands_mut()[index] = alternative;
            changed.push(copy);
        }
    }
    changed
}

fn by_value(tree: &[Stmt], alternatives: &dyn Fn(&Expr) -> Vec<Expr>) -> Vec<Tree> {
    by_statement(tree, &|statement| {
        let with_value = |value: Expr| {
            let mut copy = statement.clone();
            *copy.operand_mut().expect("it has a value") = value;
            vec![copy]
        };
        let values = statement.operand().map(|value| by_part(value, alternatives)).unwrap_or_default();
        let mut trees: Vec<Tree> = values.into_iter().map(with_value).collect();
        if let Stmt::Assign(Expr::Element(array, kind, index), operator, value) = statement {
            let with_index = |index| vec![Stmt::Assign(Expr::element(array, *kind, index), *operator, value.clone())];
            trees.extend(by_part(index, alternatives).into_iter().map(with_index));
        }
        trees
    })
}

fn with_simpler_statements(tree: &[Stmt]) -> Vec<Tree> {
    by_statement(tree, &|statement| match statement {
        Stmt::Return(_) => Vec::new(),
        Stmt::Nest(Head::Function(..) | Head::Case(..) | Head::Default, _) => vec![Vec::new()],
        Stmt::Nest(Head::Thread(thread), body) => {
            let once = Head::Thread(Thread { limit: Some(1), ..thread.clone() });
            vec![Vec::new(), vec![Stmt::Nest(once, body.clone())]]
        }
        Stmt::Nest(Head::For(counter, count), body) => {
            let round = |index: usize| with_variable_replaced(body.clone(), counter, &Expr::int(index));
            [Vec::new()].into_iter().chain((0..*count).map(round)).collect()
        }
        Stmt::Nest(Head::Switch(_), cases) => {
            let effects =
                cases.iter().filter_map(|case| if let Stmt::Nest(_, body) = case { Some(body.clone()) } else { None });
            [Vec::new()].into_iter().chain(effects).collect()
        }
        Stmt::Nest(Head::While(condition), body) => {
            vec![Vec::new(), body.clone(), vec![Stmt::stop_if(condition.clone())]]
        }
        Stmt::Nest(_, body) => vec![Vec::new(), body.clone()],
        _ => vec![Vec::new()],
    })
}

fn simpler_stacks(stack: &IdiomStack, keeps_last: bool) -> Vec<IdiomStack> {
    let count = stack.uses.len();
    let mut stacks = Vec::new();
    for index in 0..count - usize::from(keeps_last || count == 1) {
        let mut fewer = stack.clone();
        fewer.uses.remove(index);
        stacks.push(fewer);
    }
    stacks.extend(least_shift(&stack.uses, stack.range).map(|shift| IdiomStack { shift, ..stack.clone() }));
    for seed in 0..REDRAWS {
        let mut redrawn = stack.clone();
        redrawn.uses[count - 1].seed = seed;
        stacks.push(redrawn);
    }
    stacks
}

fn with_simpler_idioms(tree: &[Stmt]) -> Vec<Tree> {
    let mut trees = by_statement(tree, &|statement| {
        let Stmt::Declare(own) = statement else { return Vec::new() };
        let with_home = |home| vec![Stmt::Declare(Box::new(Declaration { home: Some(home), ..*own.clone() }))];
        own.home.iter().flat_map(|home| simpler_stacks(home, false)).map(with_home).collect()
    });
    trees.extend(by_value(tree, &|expr| {
        let Expr::Idioms(stack, inner) = expr else { return Vec::new() };
        simpler_stacks(stack, true).into_iter().map(|own| Expr::Idioms(Box::new(own), inner.clone())).collect()
    }));
    trees
}

fn with_simpler_values(tree: &[Stmt]) -> Vec<Tree> {
    by_value(tree, &|expr| {
        let mut simpler = match expr {
            _ if expr.kind() == Type::Wide => return Vec::new(),
            Expr::Number(value, kind) if value.bits() > 1 => {
                vec![Expr::Number(value.signum(), *kind), Expr::Number(value >> 1, *kind)]
            }
            Expr::Number(..) => return Vec::new(),
            _ => constant_value(expr).map(Expr::int).into_iter().chain([Expr::int(0), Expr::int(1)]).collect(),
        };
        if let Expr::Element(name, _, index) = expr {
            simpler.extend(first_entry(tree, name, index));
        }
        if let Expr::Chain(operator, operands) = expr {
            let without = |index: usize| Expr::chain(*operator, [&operands[..index], &operands[index + 1..]].concat());
            simpler.extend((0..operands.len()).map(without));
        } else if !matches!(expr, Expr::Call(..) | Expr::Element(..)) {
            simpler.extend_from_slice(expr.operands());
        }
        simpler
    })
}

/// Returns the initial value of an array's entry, if the index is a constant.
fn first_entry(tree: &[Stmt], array: &Name, index: &Expr) -> Option<Expr> {
    let index = usize::try_from(&constant_value(index)?).ok()?;
    let mut entry = None;
    visit::statements(tree, &mut |statement| {
        if let Stmt::Declare(own) = statement
            && let Some(Expr::List(entries)) = own.value.as_ref().filter(|_| own.name == *array)
        {
            entry = entries.get(index).cloned();
        }
    });
    entry
}

/// Returns the trees that lack the last entry of an array, or the last iteration of a loop that would read it.
fn with_shorter_arrays(tree: &[Stmt]) -> Vec<Tree> {
    by_statement(tree, &|statement| match statement {
        Stmt::Nest(Head::For(counter, count @ 2..), body) => {
            vec![vec![Stmt::Nest(Head::For(counter.clone(), count - 1), body.clone())]]
        }
        Stmt::Declare(own) => match (own.length, &own.value) {
            (Some(length @ 2..), Some(Expr::List(entries))) => {
                let entries = Expr::List(entries.iter().take(length - 1).cloned().collect());
                vec![vec![Declaration { length: Some(length - 1), ..*own.clone() }.with_value(entries)]]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    })
}

fn with_variable_replaced(mut tree: Tree, name: &Name, value: &Expr) -> Tree {
    let mut replace = |expr: &mut Expr| {
        if matches!(expr, Expr::Variable(own, _) if own == name) {
            *expr = value.clone();
        }
    };
    visit::expressions_mut(&mut tree, &mut replace);
    visit::statements_mut(&mut tree, &mut |statement| {
        if let Stmt::Assign(Expr::Element(_, _, index), ..) = statement {
            index.visit_mut(&mut replace);
        }
    });
    tree
}

/// Returns each tree in which one variable is replaced by its initial value.
fn with_variables_inlined(tree: &[Stmt]) -> Vec<Tree> {
    let mut declarations = Vec::new();
    visit::statements(tree, &mut |statement| {
        if let Stmt::Declare(own) = statement
            && own.kind != Type::Wide
            && own.length.is_none()
        {
            declarations.extend(
                own.value
                    .clone()
                    .filter(|value| !matches!(value, Expr::Choice(_)))
                    .map(|value| (own.name.clone(), value)),
            );
        }
    });
    let inlined = |(name, value): (Name, Expr)| {
        let is_it = |statement: &Stmt| matches!(statement, Stmt::Declare(own) if own.name == name);
        let rest = visit::replace(tree.to_vec(), &mut |statement| {
            if is_it(&statement) { Vec::new() } else { vec![statement] }
        });
        with_variable_replaced(rest, &name, &value)
    };
    declarations.into_iter().map(inlined).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::emit::{Format, Style};
    use crate::compiler::encode::{Encoded, Encoding};
    use crate::model::Model;

    #[test]
    fn a_tree_is_taken_only_with_the_answer_that_is_wanted() {
        for (text, is_reachable) in [("2 x + 3 y = 5", true), ("2 x + 4 y = 3", false)] {
            for (encoding, &style) in
                Encoding::ALL.into_iter().flat_map(|own| Style::ALL.iter().map(move |style| (own, style)))
            {
                let program = Encoded::of_model(&Model::parse(text, &Default::default()).unwrap(), encoding).program;
                let program_tree = ProgramTree::of(&program, Format::C, &style.into()).unwrap();
                let tree = stripped(&program_tree.statements);
                let answer = |steps| certain(&program_tree, tree.clone(), steps).map(|own| own.choices.is_some());
                assert_eq!(answer(9), Some(is_reachable), "{text} {encoding:?} {style:?}");
                assert!(answer(0) != Some(true) || encoding == Encoding::Flat);
                for candidate in PASSES.iter().flat_map(|pass| pass(&tree)) {
                    let printed = certain(&program_tree, candidate, 9).map(|own| own.program_tree.printed());
                    assert!(printed.is_none_or(|own| !own.text.is_empty()));
                }
            }
        }
    }
}
