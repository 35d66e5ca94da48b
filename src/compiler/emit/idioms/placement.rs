//! Chooses the sites of idioms in a syntax tree. It finds the range of each value, and draws idioms that accept that
//! range.

use rustc_hash::FxHashMap;

use super::definition::Feature;
use super::idiom::{Idiom, Role};
use super::variation::Variation;
use crate::base::int::Int;
use crate::base::random::Random;
use crate::base::text::Name;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::tree::{
    ANY_VALUE, Declaration, Expr, Head, IdiomStack, IdiomUse, Operator, Span, Stmt, Type, Unary, least_shift,
    shifts_for, threads, visit,
};

/// An idiom with a higher loop bound is kept out of programs with a loop, since a checker would unwind that loop just
/// as far.
const MAX_ROUNDS_BESIDE_STEPS: u32 = 100;
/// An idiom gets about this many uses in a small program. In a large one, it gets one in `MAX_ODDS` of the sites.
const USES: usize = 4;
const MAX_ODDS: usize = 60;
const COMBINATION_ODDS: usize = 10;
const MAX_NESTING: usize = 3;
/// Boundary values of the integer types, to which an end of a range may be shifted.
const BOUNDARY_VALUES: [i128; 8] = [-32768, -128, 0, 127, 255, 32767, 65535, 1 << 22];

struct Placement<'a> {
    variation: &'a Variation,
    swarm: Vec<&'static Idiom>,
    ranges: FxHashMap<Name, Span>,
    site: usize,
    /// At the site of a value, an idiom is used with a probability of one in this number.
    odds: usize,
    has_loop: bool,
    is_before_loop: bool,
    is_java: bool,
}

/// Annotates a program with idioms. `spans` has the range of each variable that is assigned to, apart from Booleans.
pub fn place<'a>(
    program: &mut [Stmt],
    spans: impl Iterator<Item = (&'a Name, &'a [Int; 2])>,
    format: Format,
    variation: &Variation,
) {
    let span_of = |ends: &[Int; 2]| Some([i128::try_from(&ends[0]).ok()?, i128::try_from(&ends[1]).ok()?]);
    let ranges = spans.filter_map(|(name, ends)| Some((name.clone(), span_of(ends)?))).collect();
    let mut values = 0;
    visit::expressions(program, &mut |_| values += 1);
    let mut has_loop = false;
    visit::statements(program, &mut |statement| has_loop |= matches!(statement, Stmt::Nest(Head::While(_), _)));
    let odds = (values / USES).clamp(2, MAX_ODDS);
    let swarm = variation.swarm(format);
    let is_java = format == Format::Java;
    let mut placement =
        Placement { variation, swarm, ranges, site: 0, odds, has_loop, is_before_loop: has_loop, is_java };
    if threads::is_concurrent(program) { placement.among_threads(program) } else { placement.block(program) }
}

impl Placement<'_> {
    fn next_site(&mut self) -> usize {
        self.site += 1;
        self.site
    }

    fn idiom(&self, usage: &IdiomUse) -> &'static Idiom {
        self.swarm.iter().find(|idiom| idiom.name == usage.name).expect("only the swarm is drawn from")
    }

    fn drawn(&self, site: usize, odds: usize, roles: &[Role]) -> Vec<IdiomUse> {
        let is_affordable = |idiom: &Idiom| !self.has_loop || idiom.definition.loop_bound <= MAX_ROUNDS_BESIDE_STEPS;
        let drawn = self.variation.drawn_at(&self.swarm, site, odds).into_iter();
        let suited = drawn.filter(|(idiom, _)| roles.contains(&idiom.role()) && is_affordable(idiom));
        let mut uses: Vec<IdiomUse> = suited.map(|(idiom, mut random)| idiom.used_with(random.word())).collect();
        uses.sort_by_key(|usage| usage.seed);
        uses
    }

    /// Draws a representation for a value, and the containers around it.
    fn layers(&self, site: usize) -> Vec<IdiomUse> {
        let mut layers = self.drawn(site, 2, &[Role::Container]);
        layers.truncate(MAX_NESTING);
        layers.splice(..0, self.drawn(site, 2, &[Role::Representation]).first().copied());
        layers
    }

    /// Nests these idioms around a value that lies in `range`. Each idiom works only on some values, so the innermost
    /// ones are dropped until all that remain can take the value.
    fn stack(&self, mut uses: Vec<IdiomUse>, range: Span, kind: Type) -> Option<IdiomStack> {
        while shifts_for(&uses, range).is_none() && !uses.is_empty() {
            uses.remove(0);
        }
        let [lowest, highest] = shifts_for(&uses, range)?;
        let random = &mut Random::new(uses.last()?.seed ^ 1);
        let wanted = match random.below(4) {
            0 => random.pick(&BOUNDARY_VALUES) - range[0],
            1 => random.pick(&BOUNDARY_VALUES) - range[1],
            _ => 0,
        };
        Some(IdiomStack { uses, range, shift: wanted.clamp(lowest, highest), kind })
    }

    /// Draws an idiom for a SystemVerilog register. The registers are the variables that are declared before the loop.
    fn register(&self, site: usize, declaration: &Declaration, range: Option<Span>) -> Option<IdiomStack> {
        let usage = *self.drawn(site, 2, &[Role::Register]).first()?;
        let is_register = self.is_before_loop && matches!(declaration.kind, Type::Signed(2..));
        let range = range.filter(|&range| is_register && least_shift(&[usage], range) == Some(0))?;
        Some(IdiomStack { uses: vec![usage], range, shift: 0, kind: declaration.kind.promoted() })
    }

    fn block(&mut self, block: &mut [Stmt]) {
        for statement in block {
            let site = self.next_site();
            // Java rejects a loop whose condition is a false constant, so the printer must be able to recognise
            // constants.
            let stays_bare = self.is_java && matches!(statement, Stmt::Nest(Head::While(own), _) if own.is_constant());
            let range = statement.operand_mut().filter(|_| !stays_bare).and_then(|value| self.value(value));
            let role = match statement {
                Stmt::Declare(declaration) if declaration.length.is_none() => {
                    let is_choice = matches!(declaration.value, Some(Expr::Choice(_)));
                    let range = match declaration.kind {
                        Type::Bool => Some([0, 1]),
                        Type::Signed(_) => self.ranges.get(&declaration.name).copied().or(range),
                        _ => None,
                    };
                    self.ranges.extend(range.map(|range| (declaration.name.clone(), range)));
                    if let Some(stack) = self.register(site, declaration, range) {
                        declaration.home = Some(stack);
                        continue;
                    }
                    let mut uses = self.layers(site);
                    uses.extend(self.drawn(site, 2, &[Role::Storage]).first());
                    let range = range.filter(|_| !is_choice);
                    declaration.home = range.and_then(|range| self.stack(uses, range, declaration.kind.promoted()));
                    continue;
                }
                Stmt::Nest(Head::While(_), _) => {
                    self.is_before_loop = false;
                    Role::Loop
                }
                Stmt::Nest(Head::Switch(_), _) => Role::Switch,
                Stmt::Assign(Expr::Variable(_, Type::Bool | Type::Signed(_)), ..) | Stmt::Nest(Head::If(_), _) => {
                    Role::Statement
                }
                Stmt::Nest(_, body) => {
                    self.block(body);
                    continue;
                }
                _ => continue,
            };
            if let Stmt::Nest(_, body) = statement {
                self.block(body);
            }
            let odds = if role == Role::Statement { (self.odds / 4).max(2) } else { 1 };
            if let Some(&usage) = self.drawn(site, odds, &[role]).first() {
                enclose(statement, usage);
            }
        }
    }

    /// Places idioms in a concurrent program. There are none within a move. An idiom that returns its argument
    /// unchanged may start threads of its own, so only one is used, on the target's condition.
    fn among_threads(&mut self, block: &mut [Stmt]) {
        for statement in block {
            let site = self.next_site();
            if let Stmt::Nest(_, body) = statement {
                self.among_threads(body);
            }
            let storages = self.drawn(site, 1, &[Role::Storage]);
            match statement {
                Stmt::Declare(declaration) if declaration.kind != Type::Wide => {
                    let shared = storages.into_iter().find(|usage| !self.idiom(usage).uses(Feature::ThreadLocal));
                    let range =
                        self.ranges.get(&declaration.name).copied().filter(|range| is_within(*range, ANY_VALUE));
                    let kind = declaration.kind.promoted();
                    declaration.home =
                        shared.zip(range).and_then(|(usage, range)| self.stack(vec![usage], range, kind));
                }
                Stmt::Nest(Head::Thread(thread), _) => {
                    let counts = thread.limit.map(|limit| [0, limit.into()]);
                    let holds_count = |usage: &IdiomUse| counts.is_some_and(|counts| is_within(counts, usage.accepts));
                    let own = storages
                        .into_iter()
                        .filter(holds_count)
                        .find(|usage| self.idiom(usage).uses(Feature::ThreadLocal));
                    for usage in own.into_iter().chain(self.drawn(site, 1, &[Role::Thread]).first().copied()) {
                        enclose(statement, usage);
                    }
                }
                Stmt::Nest(Head::Parallel(_), _) => {
                    if let Some(&usage) = self.drawn(site, 1, &[Role::Lock]).first() {
                        enclose(statement, usage);
                    }
                }
                Stmt::Target(Some(condition)) => {
                    for usage in self.drawn(site, 1, &[Role::Identity]) {
                        if let Some(stack) = self.stack(vec![usage], [0, 1], Type::INT) {
                            *condition = Expr::Idioms(Box::new(stack), Box::new(condition.take()));
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Places idioms on the expression and its parts, and returns its range if that is known.
    fn value(&mut self, expr: &mut Expr) -> Option<Span> {
        let kind = expr.kind();
        let parts: Vec<Option<Span>> = expr.operands_mut().iter_mut().map(|operand| self.value(operand)).collect();
        let range = self.range_of(expr, kind, &parts)?;
        let site = self.next_site();
        if matches!(expr, Expr::Noted(..)) {
            return Some(range);
        }
        let kind = if matches!(kind, Type::LONG | Type::ULONG) { Type::LONG } else { Type::INT };
        // An idiom on a constant tests little, because checkers fold it at once.
        let odds = if matches!(expr, Expr::Number(..)) { 2 * self.odds } else { self.odds };
        let mut identities = self.drawn(site, odds, &[Role::Identity, Role::Carrier]);
        // Drawing further idioms where there is one already makes combinations far more frequent.
        if !identities.is_empty() {
            identities.extend(self.drawn(usize::MAX - site, COMBINATION_ODDS, &[Role::Identity, Role::Carrier]));
        }
        for identity in identities.into_iter().take(MAX_NESTING) {
            let idiom = self.idiom(&identity);
            let mut uses = if idiom.role() == Role::Carrier { self.layers(site) } else { Vec::new() };
            uses.retain(|layer| !(idiom.uses(Feature::Bytes) && self.idiom(layer).uses(Feature::Volatile)));
            uses.push(identity);
            if let Some(stack) = self.stack(uses, range, kind) {
                *expr = Expr::Idioms(Box::new(stack), Box::new(expr.take()));
            }
        }
        Some(range)
    }

    fn range_of(&self, expr: &Expr, kind: Type, parts: &[Option<Span>]) -> Option<Span> {
        let [least, greatest] = match (expr, kind) {
            (Expr::Choice(_), _) => return None,
            (Expr::Number(value, _), Type::Bool | Type::Signed(_)) => [i128::try_from(value).ok()?; 2],
            (_, Type::Bool) => [0, 1],
            // The operands are a choice and its mask.
            (Expr::Chain(Operator::BitAnd, _), _) => [0, parts[1].filter(|mask| mask[0] >= 0)?[1]],
            (Expr::Variable(..), Type::Unsigned(bits @ ..31)) => [0, (1 << bits) - 1],
            (Expr::Variable(name, _), Type::Signed(_)) => *self.ranges.get(name)?,
            (Expr::Unary(Unary::Complement, _), Type::Signed(_)) => [!parts[0]?[1], !parts[0]?[0]],
            (Expr::Conditional(_), Type::Signed(_)) => [parts[1]?[0].min(parts[2]?[0]), parts[1]?[1].max(parts[2]?[1])],
            (Expr::Chain(operator, _), Type::Signed(_)) => {
                parts[1..].iter().try_fold(parts[0]?, |left, right| combined(*operator, left, (*right)?))?
            }
            _ => return None,
        };
        // No value of a lowered program overflows, and neither does its negation.
        let limit = if kind.promoted() == Type::INT { i32::MAX.into() } else { ANY_VALUE[1] };
        let is_exact = !matches!(expr, Expr::Unary(Unary::Complement, _)) || least >= -limit;
        is_exact.then_some([least.max(-limit), greatest.min(limit)])
    }
}

fn enclose(statement: &mut Stmt, usage: IdiomUse) {
    *statement = Stmt::Nest(Head::Idiom(usage), vec![std::mem::replace(statement, Stmt::Blank)]);
}

fn is_within(inner: Span, outer: Span) -> bool {
    outer[0] <= inner[0] && inner[1] <= outer[1]
}

fn combined(operator: Operator, [a, b]: Span, [c, d]: Span) -> Option<Span> {
    match operator {
        Operator::Add => Some([a + c, b + d]),
        Operator::Subtract => Some([a - d, b - c]),
        Operator::Multiply => {
            let corners = [a * c, a * d, b * c, b * d];
            Some([*corners.iter().min()?, *corners.iter().max()?])
        }
        Operator::ShiftRight if c == d => Some([a >> c, b >> c]),
        _ => None,
    }
}
