//! Lowers a program with a loop to a syntax tree. A concurrent program gets threads in place of the loop.

use super::comparisons;
use super::wide::Wide;
use crate::base::int::{Int, IntExt};
use crate::base::text::{Name, comment};
use crate::compiler::emit::tree::{Exclusion, Expr, Head, Operator, Sink, Stmt, Thread, Type, Unary};
use crate::compiler::program::{Choice, Extent, Machine, Selection, Update};

/// A compact description of a register, small enough that those of all registers fit the processor's cache.
pub struct Slot {
    pub index: usize,
    pub name: Name,
    /// The width that the register's arithmetic needs, copied from `Extent::bits`.
    pub bits: usize,
}

impl Slot {
    pub fn is_wide(&self) -> bool {
        self.bits > 64
    }
}

/// The choices that add to a register, each with its amount.
pub type Digits<'a> = &'a [(usize, &'a Int)];

/// How a style stores and updates registers. By default, each register is a signed variable.
pub trait Registers {
    fn globals(&self) -> Vec<Stmt> {
        Vec::new()
    }

    /// Returns the declarations that `main` needs before the registers.
    fn locals(&self) -> Vec<Stmt> {
        Vec::new()
    }

    /// Returns statements that apply all effects at once, for a style that does not use `add` and `add_digits`.
    fn after_choices(&self) -> Vec<Stmt> {
        Vec::new()
    }

    fn exclusion(&self) -> Exclusion {
        Exclusion::Lock
    }

    fn kind(&self, slot: &Slot) -> Type {
        Type::signed_for(slot.bits)
    }

    /// Returns the type of the variable `pick`, in a program that takes exactly one choice in each step.
    fn pick_kind(&self, _machine: &Machine) -> Type {
        Type::UINT
    }

    fn value(&self, slot: &Slot) -> Expr {
        Expr::Variable(slot.name.clone(), self.kind(slot))
    }

    fn constant(&self, _slot: &Slot, value: &Int) -> Expr {
        Expr::int(value.clone())
    }

    fn initialise(&self, slot: &Slot, value: &Int) -> Stmt {
        Stmt::declare(slot.name.clone(), self.kind(slot), self.constant(slot, value))
    }

    fn compare(&self, slot: &Slot, operator: Operator, side: &Int) -> Expr {
        self.value(slot).with(operator, self.constant(slot, side))
    }

    fn add(&self, slot: &Slot, amount: &Int) -> Option<Stmt> {
        let operator = if amount.negative() { Operator::Subtract } else { Operator::Add };
        Some(Stmt::Assign(self.value(slot), Some(operator), Expr::int(amount.magnitude())))
    }

    /// Returns statements that add the amounts of the choices that are taken. `digits` is not empty.
    fn add_digits(&self, slot: &Slot, digits: Digits<'_>) -> Vec<Stmt> {
        let one = Int::ONE;
        let terms = digits.iter().map(|&(choice, amount)| (digit(choice), amount));
        let kind = if slot.bits > 32 { Type::LONG } else { Type::INT };
        vec![Stmt::set(self.value(slot), Expr::sum([(self.value(slot), &one)].into_iter().chain(terms), kind))]
    }

    fn lowest_word(&self, slot: &Slot) -> Expr {
        self.value(slot)
    }

    fn halved(&self, slot: &Slot) -> Expr {
        let shifted = |value: Expr| value.with(Operator::ShiftRight, Expr::int(1));
        // Shifting a negative number is not portable.
        let of_negative = shifted(self.value(slot).unary(Unary::Complement)).unary(Unary::Complement);
        self.value(slot).with(Operator::Below, Expr::int(0)).either(of_negative, shifted(self.value(slot)))
    }
}

/// Returns the variable that says whether a choice is taken, in a program that may take any subset of its choices.
pub fn digit(choice: usize) -> Expr {
    Expr::Variable(["d", itoa::Buffer::new().format(choice + 1)].into_iter().collect(), Type::Bool)
}

/// Returns the variable that holds the choice's number, in a program that takes exactly one choice in each step.
pub fn pick() -> Expr {
    Expr::variable("pick", Type::UINT)
}

pub fn choice_kind(machine: &Machine) -> Type {
    if machine.selection == Selection::ExactlyOne && machine.move_limits.is_none() { Type::UINT } else { Type::Bool }
}

/// Returns the name of the variable that receives an input.
pub fn pick_name(machine: &Machine, input: usize) -> String {
    match machine.selection {
        Selection::ExactlyOne => "pick".to_owned(),
        Selection::AnySubset if machine.choices[input].guard.is_some() => format!("pick{}", input + 1),
        Selection::AnySubset => format!("d{}", input + 1),
    }
}

pub struct Loop<'a> {
    pub machine: &'a Machine,
    pub slots: Vec<Slot>,
    extents: Vec<Extent>,
}

impl<'a> Loop<'a> {
    pub fn of(machine: &'a Machine) -> Loop<'a> {
        let extents = machine.extents();
        let slot =
            |index: usize| Slot { index, name: machine.registers[index].name.clone(), bits: extents[index].bits };
        Loop { machine, slots: (0..extents.len()).map(slot).collect(), extents }
    }

    /// Returns the number of limbs in the type `wide`, or 0 if no register needs that type.
    pub fn limbs(&self) -> usize {
        // One more bit is needed because comparing subtracts.
        self.slots.iter().filter(|slot| slot.is_wide()).map(|slot| (slot.bits + 1).div_ceil(64)).max().unwrap_or(0)
    }

    /// Returns the least and the greatest value of each register, including the values within a step.
    pub fn spans(&self) -> impl Iterator<Item = (&Name, &[Int; 2])> {
        self.slots.iter().zip(&self.extents).map(|(slot, extent)| (&slot.name, &extent.span))
    }

    pub fn lower(&self, style: &dyn Registers, sink: &mut dyn Sink) {
        let lowering = Lowering { machine: self.machine, slots: &self.slots, extents: &self.extents, style };
        sink.push_all(style.globals());
        sink.push(Stmt::Blank);
        sink.open(Head::Function("main".into(), Type::INT));
        sink.push_all(style.locals());
        lowering.initialise(sink);
        sink.push(Stmt::Blank);
        if let Some(limits) = &self.machine.move_limits {
            lowering.run_threads(limits, sink);
            sink.push(Stmt::Target(Some(lowering.target())));
            return sink.close();
        }
        sink.open(Head::While(lowering.target().unary(Unary::Not)));
        match self.machine.selection {
            Selection::ExactlyOne => lowering.take_one(sink),
            Selection::AnySubset => lowering.take_any(sink),
        }
        sink.close();
        sink.push(Stmt::Target(None));
        sink.close();
    }
}

struct Lowering<'a> {
    machine: &'a Machine,
    slots: &'a [Slot],
    extents: &'a [Extent],
    style: &'a dyn Registers,
}

impl Lowering<'_> {
    fn style_for(&self, slot: &Slot) -> &dyn Registers {
        if slot.is_wide() { &Wide } else { self.style }
    }

    fn initialise(&self, sink: &mut dyn Sink) {
        for (slot, register) in self.slots.iter().zip(&self.machine.registers) {
            let note = format!("{}, in {}..{}", comment(&register.label), register.min, register.max);
            sink.push(Stmt::Nest(Head::Line(note), vec![self.style_for(slot).initialise(slot, &register.initial)]));
        }
    }

    fn target(&self) -> Expr {
        let mut conditions = Vec::new();
        for (slot, register) in self.slots.iter().zip(&self.machine.registers) {
            for (operator, side) in comparisons(&register.target_checks()) {
                conditions.push(self.style_for(slot).compare(slot, operator, &side));
            }
        }
        if conditions.is_empty() { Expr::truth(true) } else { Expr::chain(Operator::And, conditions) }
    }

    /// Returns comparisons of the register with each end of its range that a step can cross.
    fn against_range(&self, slot: &Slot, [lower, upper]: [Operator; 2]) -> Vec<Expr> {
        let checks = &self.extents[slot.index].checks;
        let compare = |(operator, end): (Operator, &Option<Int>)| {
            Some(self.style_for(slot).compare(slot, operator, end.as_ref()?))
        };
        [(lower, &checks.lower), (upper, &checks.upper)].into_iter().filter_map(compare).collect()
    }

    fn take_one(&self, sink: &mut dyn Sink) {
        let choices = &self.machine.choices;
        let at_once = self.style.after_choices();
        sink.push(Stmt::choose("pick", self.style.pick_kind(self.machine)));
        if at_once.is_empty() || self.slots.iter().any(Slot::is_wide) {
            self.switch(sink);
        } else {
            for (number, choice) in choices.iter().enumerate() {
                sink.push(Stmt::Comment(format!("{number}: {}", comment(&choice.label))));
            }
            sink.push(Stmt::stop_if(pick().with(Operator::AtLeast, Expr::Number(choices.len().into(), Type::UINT))));
        }
        sink.push_all(at_once);
        for statement in self.slots.iter().filter_map(|slot| self.stop_outside_range(slot)) {
            sink.push(statement);
        }
    }

    fn stop_outside_range(&self, slot: &Slot) -> Option<Stmt> {
        let outside = self.against_range(slot, [Operator::Below, Operator::Above]);
        (!outside.is_empty()).then(|| Stmt::stop_if(Expr::chain(Operator::Or, outside)))
    }

    fn effects_of(&self, choice: &Choice) -> Vec<Stmt> {
        let mut effects = Vec::with_capacity(choice.effects.len());
        for (register, amount) in &choice.effects {
            let slot = &self.slots[*register];
            effects.extend(self.style_for(slot).add(slot, amount));
        }
        effects
    }

    /// Lowers each choice to a thread. A move tests only the end of each range that it goes towards, which keeps the
    /// program linear in size.
    fn run_threads(&self, limits: &[Option<u32>], sink: &mut dyn Sink) {
        sink.open(Head::Parallel(self.style.exclusion()));
        for (number, (choice, &limit)) in self.machine.choices.iter().zip(limits).enumerate() {
            let mut statements = self.effects_of(choice);
            for (index, amount) in &choice.effects {
                let slot = &self.slots[*index];
                let register = &self.machine.registers[*index];
                let (operator, end) =
                    if amount.negative() { (Operator::Below, &register.min) } else { (Operator::Above, &register.max) };
                statements.push(Stmt::stop_if(self.style_for(slot).compare(slot, operator, end)));
            }
            let note = comment(&choice.label).to_string();
            sink.push(Stmt::Nest(Head::Thread(Thread { number, limit, note }), statements));
        }
        sink.close();
    }

    fn switch(&self, sink: &mut dyn Sink) {
        sink.open(Head::Switch(Expr::variable("pick", self.style.pick_kind(self.machine))));
        for (number, choice) in self.machine.choices.iter().enumerate() {
            sink.push(Stmt::Nest(Head::Case(number, comment(&choice.label).to_string()), self.effects_of(choice)));
        }
        sink.push(Stmt::Nest(Head::Default, vec![Stmt::Stop]));
        sink.close();
    }

    /// Lowers a step that takes any subset of the choices. Its only branch is the final test that the step is allowed.
    fn take_any(&self, sink: &mut dyn Sink) {
        for index in 0..self.machine.choices.len() {
            sink.push(self.choose_digit(index));
        }
        sink.push_all(self.style.after_choices());
        sink.push(Stmt::Blank);
        let ok = || Expr::variable("ok", Type::Bool);
        let require =
            |conditions: Vec<Expr>| Stmt::set(ok(), Expr::Chain(Operator::And, [vec![ok()], conditions].concat()));
        sink.push(Stmt::declare("ok", Type::Bool, Expr::truth(true)));
        for (slot, digits) in self.slots.iter().zip(self.machine.effects_by_register()) {
            let register = &self.machine.registers[slot.index];
            let style = self.style_for(slot);
            sink.push(Stmt::Comment(comment(&register.label).to_string()));
            if !digits.is_empty() {
                sink.push_all(style.add_digits(slot, &digits));
            }
            if register.update == Update::HalveEven {
                sink.push(require(vec![
                    style.lowest_word(slot).with(Operator::BitAnd, Expr::int(1)).unary(Unary::Not),
                ]));
            }
            sink.push(Stmt::set(style.value(slot), style.halved(slot)));
            let within = self.against_range(slot, [Operator::AtLeast, Operator::AtMost]);
            if !within.is_empty() {
                sink.push(require(within));
            }
        }
        sink.push(Stmt::stop_if(ok().unary(Unary::Not)));
    }

    fn choose_digit(&self, index: usize) -> Stmt {
        let choice = &self.machine.choices[index];
        let name = pick_name(self.machine, index);
        let mut statements = vec![Stmt::choose(&name, Type::Bool)];
        if let Some(guard) = choice.guard {
            let slot = &self.slots[guard];
            let is_open = self.style_for(slot).compare(slot, Operator::Unequal, &Int::ZERO);
            let is_taken = Expr::variable(name, Type::Bool).with(Operator::And, is_open);
            statements.push(Stmt::declare(format!("d{}", index + 1), Type::Bool, is_taken));
        }
        if choice.effects.is_empty() {
            statements.push(Stmt::Discard(digit(index)));
        }
        Stmt::Nest(Head::Line(comment(&choice.label).to_string()), statements)
    }
}
