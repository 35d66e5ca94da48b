//! Interprets a syntax tree with C's semantics, either on given choices or on all of them.
//!
//! It treats idioms as identities, and only checks that values stay in the ranges that the idioms were drawn for. So
//! the right answer is still known after a tree has been changed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{Invalid, Variables, converted};
use super::{Declaration, Expr, Head, Operator, Stmt, Type, threads, visit};
use crate::base::int::Int;
use crate::base::text::Name;

/// Beyond this many states at a time, some are dropped. A large program gets fewer, so that the work stays bounded.
const MAX_STATES: usize = 1500;
const LEAST_STATES: usize = 4;
const MAX_STATES_TIMES_EXPRESSIONS: usize = 300_000;
const MAX_ROUNDS: usize = 64;
/// If a choice has more than this many relevant values, only a sample of them is tried.
const MAX_VALUES: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Reached,
    Stopped,
    Returned,
    /// The run was cut off, because it reached a state that another run continues from, or ran out of choices or
    /// iterations.
    Cut,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub choices: Vec<u64>,
    /// The arguments of `Stmt::Observe`.
    pub observed: Vec<Int>,
    /// The number of iterations of the main loop.
    pub rounds: usize,
}

#[derive(Clone, Default)]
struct State {
    variables: Variables,
    run: Run,
}

pub struct Exploration {
    /// The runs that were found. If `is_whole` is true, they together take each step from each reachable state.
    pub runs: Vec<(Run, End)>,
    pub is_whole: bool,
}

impl Exploration {
    pub fn shortest_to_target(&self) -> Option<&Run> {
        self.runs.iter().filter(|(_, end)| *end == End::Reached).map(|(run, _)| run).min_by_key(|run| run.rounds)
    }
}

struct Explorer<'a> {
    functions: FxHashMap<&'a str, &'a [Stmt]>,
    /// For each variable, a value such that every greater one behaves like this one or a smaller one.
    greatest_that_matters: FxHashMap<Name, u64>,
    script: Option<&'a [u64]>,
    max_states: usize,
    found: Exploration,
}

/// Explores the runs of a program. With a `script`, it makes those choices and no others.
pub fn explore(program: &[Stmt], script: Option<&[u64]>) -> Result<Exploration, Invalid> {
    if !threads::is_concurrent(program) {
        return explore_sequential(program, script);
    }
    let mut found = explore_sequential(&threads::sequential(program), script)?;
    let all_threads = threads::threads_in(program);
    found.runs.retain(|(run, _)| threads::is_schedule(&run.choices, &all_threads));
    for (run, _) in &mut found.runs {
        run.rounds = run.choices.iter().filter(|&&choice| choice != threads::END_OF_SCHEDULE).count();
    }
    Ok(found)
}

fn explore_sequential(program: &[Stmt], script: Option<&[u64]>) -> Result<Exploration, Invalid> {
    let mut functions = FxHashMap::default();
    let mut globals = Vec::new();
    for statement in program {
        match statement {
            Stmt::Nest(Head::Function(name, _), body) => drop(functions.insert(&**name, &body[..])),
            global => globals.push(global.clone()),
        }
    }
    let main = *functions.get("main").ok_or(Invalid)?;
    let found = Exploration { runs: Vec::new(), is_whole: true };
    let mut expressions = 1;
    visit::expressions(program, &mut |_| expressions += 1);
    let max_states = (MAX_STATES_TIMES_EXPRESSIONS / expressions).clamp(LEAST_STATES, MAX_STATES);
    let mut explorer =
        Explorer { functions, greatest_that_matters: limits_of_choices(program), script, max_states, found };
    let start = explorer.sequence(&globals, vec![State::default()])?;
    let returned = explorer.sequence(main, start)?;
    explorer.end(returned, End::Returned);
    Ok(explorer.found)
}

/// Returns the greatest relevant value of each variable. A variable that is only masked, switched on or compared with
/// small numbers has few relevant values.
fn limits_of_choices(program: &[Stmt]) -> FxHashMap<Name, u64> {
    let mut limits = FxHashMap::<Name, u64>::default();
    let mut other_uses = FxHashMap::<Name, isize>::default();
    let mut bounded_uses: Vec<(Name, u64)> = Vec::new();
    visit::statements(program, &mut |statement| {
        if let Stmt::Nest(Head::Switch(value), cases) = statement
            && let Expr::Variable(name, _) = value.bare()
        {
            let number =
                |case: &Stmt| if let Stmt::Nest(Head::Case(number, _), _) = case { *number as u64 + 1 } else { 0 };
            bounded_uses.push((name.clone(), cases.iter().map(number).max().unwrap_or(0)));
        }
    });
    visit::expressions(program, &mut |expr| match expr {
        Expr::Variable(name, _) => *other_uses.entry(name.clone()).or_default() += 1,
        Expr::Chain(Operator::BitAnd | Operator::AtLeast, operands) => {
            if let [left, right] = &operands[..]
                && let (Expr::Variable(name, _), Expr::Number(limit, _)) = (left.bare(), right.bare())
            {
                bounded_uses.push((name.clone(), u64::try_from(limit).unwrap_or(u64::MAX)));
            }
        }
        _ => {}
    });
    for (name, limit) in bounded_uses {
        *other_uses.entry(name.clone()).or_default() -= 1;
        let known = limits.entry(name).or_default();
        *known = limit.max(*known);
    }
    limits.extend(other_uses.into_iter().filter(|(_, uses)| *uses > 0).map(|(name, _)| (name, u64::MAX)));
    visit::statements(program, &mut |statement| {
        if let Stmt::Nest(_, body) = statement {
            let code: Vec<&Stmt> = body.iter().filter(|own| !matches!(own, Stmt::Comment(_))).collect();
            limits.extend(code.windows(2).filter_map(|pair| guarded_choice(pair[0], pair[1])));
        }
    });
    limits
}

/// Returns a choice with its limit, if the run stops right after it for that value and all greater ones.
fn guarded_choice(first: &Stmt, second: &Stmt) -> Option<(Name, u64)> {
    let (Stmt::Declare(choice), Stmt::Nest(Head::If(Expr::Chain(Operator::AtLeast, operands)), body)) = (first, second)
    else {
        return None;
    };
    match &operands[..] {
        [Expr::Variable(name, _), Expr::Number(limit, _)] if *name == choice.name && *body == [Stmt::Stop] => {
            Some((name.clone(), u64::try_from(limit).ok()?))
        }
        _ => None,
    }
}

impl Explorer<'_> {
    fn end(&mut self, states: Vec<State>, end: End) -> Vec<State> {
        self.found.runs.extend(states.into_iter().map(|state| (state.run, end)));
        Vec::new()
    }

    fn sequence(&mut self, statements: &[Stmt], mut states: Vec<State>) -> Result<Vec<State>, Invalid> {
        for statement in statements {
            states = self.statement(statement, states)?;
        }
        Ok(states)
    }

    fn scope(&mut self, statements: &[Stmt], states: Vec<State>) -> Result<Vec<State>, Invalid> {
        let Some(outer) = states.first().map(|state| state.variables.count()) else { return Ok(states) };
        let mut states = self.sequence(statements, states)?;
        for state in &mut states {
            state.variables.keep_first(outer);
        }
        Ok(states)
    }

    fn statement(&mut self, statement: &Stmt, mut states: Vec<State>) -> Result<Vec<State>, Invalid> {
        match statement {
            Stmt::Declare(declaration) => return self.declare(declaration, states),
            Stmt::Nest(head, body) => return self.nest(head, body, states),
            Stmt::Stop => return Ok(self.end(states, End::Stopped)),
            Stmt::Reach | Stmt::Target(None) => return Ok(self.end(states, End::Reached)),
            Stmt::Target(Some(condition)) => return self.nest(&Head::If(condition.clone()), &[Stmt::Reach], states),
            _ => {}
        }
        for State { variables, run } in &mut states {
            match statement {
                Stmt::Assign(place, operator, value) => {
                    variables.assign(place, variables.value_of(&value.assigned_to(place, *operator))?)?;
                }
                Stmt::Observe(value) => run.observed.push(converted(variables.value_of(value)?, Type::LONG, true)?),
                Stmt::Discard(value) => drop(variables.value_of(value)?),
                _ => {}
            }
        }
        Ok(states)
    }

    fn declare(&mut self, declaration: &Declaration, mut states: Vec<State>) -> Result<Vec<State>, Invalid> {
        let mut value = declaration.value.as_ref().ok_or(Invalid)?;
        let mut outer = None;
        if let Expr::Choice(kind) = value {
            return Ok(self.choose(declaration, *kind, states));
        }
        if let Expr::Call(name, ..) = value
            && let Some([body @ .., Stmt::Return(result)]) = self.functions.get(&**name).copied()
        {
            outer = states.first().map(|state| state.variables.count());
            states = self.sequence(body, states)?;
            value = result;
        }
        for State { variables, .. } in &mut states {
            let values = variables.initial_values(value, declaration.length)?;
            variables.keep_first(outer.unwrap_or(usize::MAX));
            variables.declare(declaration, values)?;
        }
        Ok(states)
    }

    fn values_to_try(&mut self, name: &Name, kind: Type) -> Vec<u64> {
        let of_type = if let Type::Unsigned(bits) = kind { u64::MAX >> (64 - bits) } else { 1 };
        let greatest = if kind == Type::Bool {
            1
        } else {
            self.greatest_that_matters.get(name).map_or(0, |&own| own.min(of_type))
        };
        if greatest < MAX_VALUES {
            return (0..=greatest).collect();
        }
        self.found.is_whole = false;
        vec![0, 1, 2, greatest / 3, greatest - 1, greatest]
    }

    fn choose(&mut self, declaration: &Declaration, kind: Type, states: Vec<State>) -> Vec<State> {
        let mut chosen = Vec::new();
        for state in states {
            let values = match self.script {
                Some(script) => Vec::from_iter(script.get(state.run.choices.len()).copied()),
                None => self.values_to_try(&declaration.name, kind),
            };
            if values.is_empty() {
                self.found.runs.push((state.run.clone(), End::Cut));
            }
            for value in values {
                let mut next = state.clone();
                next.run.choices.push(value);
                next.variables.declare(declaration, vec![value.into()]).expect("a choice fits its type");
                chosen.push(next);
            }
        }
        if chosen.len() > self.max_states {
            self.found.is_whole = false;
            let stride = chosen.len().div_ceil(self.max_states) | 1;
            chosen = chosen.into_iter().step_by(stride).collect();
        }
        chosen
    }

    /// Splits the states into those in which the condition holds, and the others.
    fn split(states: Vec<State>, condition: &Expr) -> Result<(Vec<State>, Vec<State>), Invalid> {
        let mut parts = (Vec::new(), Vec::new());
        for state in states {
            if state.variables.value_of(condition)?.is_zero() { parts.1.push(state) } else { parts.0.push(state) }
        }
        Ok(parts)
    }

    fn nest(&mut self, head: &Head, body: &[Stmt], mut states: Vec<State>) -> Result<Vec<State>, Invalid> {
        match head {
            Head::Line(_) | Head::Idiom(_) | Head::Violation => self.sequence(body, states),
            Head::While(condition) => self.repeat(condition, body, states),
            Head::If(condition) => {
                let (taken, mut others) = Explorer::split(states, condition)?;
                others.append(&mut self.scope(body, taken)?);
                Ok(others)
            }
            Head::For(counter, count) => {
                for index in 0..*count {
                    states = self.scope(
                        &[&[Stmt::declare(counter.clone(), Type::INT, Expr::int(index))], body].concat(),
                        states,
                    )?;
                }
                Ok(states)
            }
            Head::Switch(value) => {
                let mut done = Vec::new();
                for case in body {
                    let (condition, effects) = match case {
                        Stmt::Nest(Head::Case(number, _), effects) => {
                            (value.clone().with(Operator::Equal, Expr::int(*number)), effects)
                        }
                        Stmt::Nest(Head::Default, effects) => (Expr::truth(true), effects),
                        _ => return Err(Invalid),
                    };
                    let (taken, others) = Explorer::split(states, &condition)?;
                    done.append(&mut self.scope(effects, taken)?);
                    states = others;
                }
                done.append(&mut states);
                Ok(done)
            }
            Head::Function(..) | Head::Case(..) | Head::Default | Head::Scope => Err(Invalid),
            Head::Parallel(_) | Head::Thread(_) | Head::ThreadStart | Head::ThreadFunction(_) => Err(Invalid),
        }
    }

    fn repeat(&mut self, condition: &Expr, body: &[Stmt], mut states: Vec<State>) -> Result<Vec<State>, Invalid> {
        let mut seen = FxHashSet::default();
        let mut left = Vec::new();
        for _ in 0..self.script.map_or(MAX_ROUNDS, |script| script.len() + MAX_ROUNDS) {
            let (going_on, mut leaving) = Explorer::split(states, condition)?;
            left.append(&mut leaving);
            let (mut new, old): (Vec<_>, Vec<_>) =
                going_on.into_iter().partition(|state| self.script.is_some() || seen.insert(state.variables.values()));
            // A C compiler may assume that a loop ends if it calls nothing.
            if old.iter().any(|state| state.run.choices.len() < state.run.rounds) {
                return Err(Invalid);
            }
            self.end(old, End::Cut);
            if new.is_empty() {
                return Ok(left);
            }
            for state in &mut new {
                state.run.rounds += 1;
            }
            states = self.scope(body, new)?;
        }
        if states.iter().any(|state| state.run.choices.len() < state.run.rounds) {
            return Err(Invalid);
        }
        self.found.is_whole &= states.is_empty();
        self.end(states, End::Cut);
        Ok(left)
    }
}
