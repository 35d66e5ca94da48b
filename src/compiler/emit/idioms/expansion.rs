//! Expands idioms: it replaces the annotations in a syntax tree by code from the idioms' templates.

use rustc_hash::FxHashMap;

use super::declarations::opening_lines;
use super::definition::Template;
use super::idiom::{Idiom, Role};
use super::languages::LanguageRules;
use super::placeholders::{self, Placeholder, TemplateFiller, integer_literal, value_type_for};
use super::tokens::lines_of;
use crate::base::text::Name;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::DataModel;
use crate::compiler::emit::print::expressions::ExpressionSyntax;
use crate::compiler::emit::tree::{
    Declaration, Expr, Head, IdiomStack, IdiomUse, Operator, Span, Stmt, Type, threads, visit,
};

/// The extra iterations to unwind, because a loop idiom may test its condition once or twice more than a `while` does.
const EXTRA_ITERATIONS: u64 = 2;

/// A type that holds a value somewhere within it. Its templates still contain `${object}` and `${v}`.
#[derive(Clone)]
struct Layout {
    type_name: String,
    read: String,
    /// The template of an assignment. It is empty if the `read` expression can be assigned to.
    write: String,
    initialiser: String,
}

impl Layout {
    fn read(&self, object: &str) -> String {
        self.read.replace(Placeholder::Object.text(), object)
    }

    /// Returns an assignment without its closing semicolon. `value` must be safe to evaluate twice.
    fn write(&self, object: &str, value: &str) -> String {
        if self.write.is_empty() {
            return format!("{} = {value}", self.read(object));
        }
        self.write.replace(Placeholder::Object.text(), object).replace(Placeholder::Value.text(), value)
    }

    /// Makes this layout the inner type of the filler's idiom, with `value` in its initialiser.
    fn give_to(&self, filler: &mut TemplateFiller<'_>, value: &str) {
        let initialiser = self.initialiser.replace(Placeholder::Value.text(), value);
        let braced = if initialiser.starts_with('{') { initialiser.clone() } else { format!("{{ {initialiser} }}") };
        filler.give(Placeholder::Inner, &self.type_name);
        filler.give(Placeholder::InnerInitialiser, initialiser);
        filler.give(Placeholder::InnerLiteral, format!("({}){braced}", self.type_name));
    }
}

fn has_value_twice(template: &str) -> bool {
    template.matches(Placeholder::Value.text()).count() > 1
}

/// A variable that idioms keep in an object of their own.
#[derive(Clone)]
struct VariableStorage {
    layout: Layout,
    object: String,
    stack: IdiomStack,
    declared_type: Type,
}

pub struct Expander<'a> {
    pub format: Format,
    rules: &'static LanguageRules,
    pub syntax: &'static ExpressionSyntax,
    pub data_model: DataModel,
    /// The idioms that the tree may refer to.
    idioms: &'a [&'static Idiom],
    /// The lines that go outside the function.
    pub globals: Vec<String>,
    /// The shared variables and the threads' functions, which come after `globals`.
    pub hoisted: Vec<Stmt>,
    /// The code that idioms have put at the top level. Code without `${id}` is the same in each use, and must be
    /// written only once.
    written_outside: Vec<String>,
    stored_variables: FxHashMap<Name, VariableStorage>,
    last_id: usize,
    loop_bound: u64,
    /// The completeness depth.
    steps: u64,
}

/// Returns `value + shift`, computed in 64 bits if an `int` could overflow.
fn shifted(value: Expr, shift: i128, [least, greatest]: Span) -> Expr {
    let fits_int = [shift, least + shift, greatest + shift].iter().all(|&own| own.abs() <= i32::MAX.into());
    let amount = Expr::Number(shift.abs().into(), if fits_int { Type::INT } else { Type::LONG });
    match shift {
        0 => value,
        1.. => value.with(Operator::Add, amount),
        _ => value.with(Operator::Subtract, amount),
    }
}

fn as_kind(value: Expr, kind: Type) -> Expr {
    if value.kind().promoted() == kind { value } else { value.cast(kind) }
}

impl IdiomStack {
    fn inner_range(&self) -> Span {
        self.range.map(|end| end + self.shift)
    }

    /// Returns the type in which the idioms take and return the value.
    fn value_type(&self) -> Type {
        value_type_for(self.inner_range())
    }

    fn outermost(&self) -> IdiomUse {
        *self.uses.last().expect("a stack has an idiom")
    }

    fn taken_in(&self, value: Expr, syntax: &ExpressionSyntax) -> Expr {
        let signed = if matches!(value.kind(), Type::Unsigned(_)) { value.cast(Type::LONG) } else { value };
        syntax.fitted(as_kind(shifted(signed, self.shift, self.range), self.value_type()), self.value_type())
    }

    /// Undoes the shift on the idioms' result. `text` must have the type that `value_type` returns.
    fn given_back(&self, text: String) -> Expr {
        as_kind(shifted(Expr::Spelled(text, self.value_type()), -self.shift, self.inner_range()), self.kind)
    }
}

/// Replaces idioms and threads by their code. `idioms` are those that the program uses, and `steps` is its completeness
/// depth. `globals` are further lines to put outside `main`.
pub fn expand(
    program: Vec<Stmt>,
    globals: &[&str],
    format: Format,
    idioms: &[&'static Idiom],
    data_model: DataModel,
    steps: u64,
) -> Vec<Stmt> {
    if idioms.is_empty() && globals.is_empty() && !threads::is_concurrent(&program) {
        return program;
    }
    let mut expander = Expander::new(format, idioms, data_model, steps);
    expander.globals.extend(globals.iter().map(|&line| line.to_owned()));
    let program = expander.block(program);
    let mut opening: Vec<Stmt> = expander.opening(&program).into_iter().map(Stmt::Verbatim).collect();
    opening.extend((expander.loop_bound > 0).then_some(Stmt::Rounds(expander.loop_bound)));
    opening.extend(expander.globals.into_iter().map(Stmt::Verbatim));
    opening.into_iter().chain(expander.hoisted).chain(program).collect()
}

impl<'a> Expander<'a> {
    pub fn new(format: Format, idioms: &'a [&'static Idiom], data_model: DataModel, steps: u64) -> Expander<'a> {
        Expander {
            format,
            hoisted: Vec::new(),
            rules: LanguageRules::of(format).expect("the format has a tree"),
            syntax: format.language().syntax,
            data_model,
            idioms,
            globals: Vec::new(),
            written_outside: Vec::new(),
            stored_variables: FxHashMap::default(),
            last_id: 0,
            loop_bound: 0,
            steps,
        }
    }

    /// Returns the declarations and the headers that the idioms, the threads and the property need.
    fn opening(&self, program: &[Stmt]) -> Vec<String> {
        let mut code = Vec::new();
        for statements in [program, &self.hoisted].into_iter().filter(|_| self.format == Format::C) {
            visit::statements(statements, &mut |statement| {
                if let Stmt::Verbatim(line) = statement {
                    code.push(line.clone());
                }
            });
        }
        opening_lines(self.idioms, &code.iter().map(|line| &**line).collect::<Vec<_>>(), self.data_model)
    }

    pub(super) fn idiom(&self, usage: IdiomUse) -> &'static Idiom {
        self.idioms.iter().find(|idiom| idiom.name == usage.name).expect("the tree's idioms are known")
    }

    /// Casts `text` to the stack's value type. The text must bind at least as tightly as a cast.
    fn as_value_type(&self, text: String, stack: &IdiomStack) -> String {
        self.syntax.text_of(&Expr::Spelled(text, stack.value_type()).cast(stack.value_type()))
    }

    /// Returns a filler that makes the same random draws as this use, but has no id and does not affect the program.
    pub fn drawing(&self, usage: IdiomUse, range: Span) -> TemplateFiller<'static> {
        let given = [(Placeholder::ValueType, (self.syntax.type_name)(value_type_for(range)))].into();
        let idiom = self.idiom(usage);
        TemplateFiller { idiom, rules: self.rules, seed: usage.seed, range, data_model: self.data_model, given }
    }

    /// Starts a use of an idiom, and returns a filler with a fresh id.
    pub fn filler(&mut self, usage: IdiomUse, range: Span) -> TemplateFiller<'static> {
        let mut filler = self.drawing(usage, range);
        self.last_id += 1;
        self.loop_bound = self.loop_bound.max(filler.idiom.definition.loop_bound.into());
        filler.give(Placeholder::Id, self.last_id.to_string());
        filler.give(Placeholder::Function, format!("f{}", self.last_id));
        filler
    }

    pub(super) fn put_outside(&mut self, code: String) {
        if !self.written_outside.contains(&code) {
            self.globals.extend(lines_of(&code));
            self.written_outside.push(code);
        }
    }

    pub(super) fn fill_outside(&mut self, filler: &TemplateFiller<'_>) {
        self.put_outside(filler.fill(&filler.idiom.definition.outside));
    }

    fn layout(&mut self, stack: &IdiomStack) -> Layout {
        let plain = self.drawing(stack.uses[0], stack.inner_range());
        let mut layout = Layout {
            type_name: plain.text_for(Placeholder::Holder),
            read: Placeholder::Object.text().to_owned(),
            write: plain.fill(self.rules.write),
            initialiser: plain.fill(self.rules.initialiser),
        };
        for &usage in &stack.uses {
            let template = &self.idiom(usage).template;
            if !matches!(template, Template::Representation(_) | Template::Container(_)) {
                continue;
            }
            let mut filler = self.filler(usage, stack.inner_range());
            layout.give_to(&mut filler, Placeholder::Value.text());
            self.fill_outside(&filler);
            layout = match template {
                Template::Representation(own) => Layout {
                    type_name: filler.fill(&own.type_name),
                    read: filler.fill(&own.read),
                    write: filler.fill(&own.write),
                    initialiser: filler.fill(&own.initialiser),
                },
                Template::Container(own) => Layout {
                    type_name: filler.fill(&own.type_name),
                    read: layout.read(&filler.fill(&own.member)),
                    write: layout.write.replace(Placeholder::Object.text(), &filler.fill(&own.member)),
                    initialiser: filler.fill(&own.initialiser),
                },
                _ => layout,
            };
        }
        layout
    }

    /// Defines the function that the filler names, with a result of this type.
    fn define_function(&mut self, filler: &TemplateFiller<'_>, result: Type, body: &str) {
        let [opening, closing] = self.rules.function;
        let opening = opening.replace(Placeholder::Holder.text(), &(self.syntax.type_name)(result));
        self.globals.push(filler.fill(&opening));
        self.globals.extend(lines_of(body).into_iter().map(|line| format!("  {line}")));
        self.globals.push(closing.to_owned());
    }

    fn call(&self, filler: &mut TemplateFiller<'_>, argument: &str) -> String {
        filler.give(Placeholder::Value, argument);
        filler.fill(self.rules.call)
    }

    /// Defines the function of a tabulated idiom, and returns its call on `argument`.
    pub fn tabulated_call(&mut self, filler: &mut TemplateFiller<'_>, body: &str, argument: &str) -> String {
        let own_name = filler.text_for(Placeholder::Function);
        filler.give(Placeholder::Function, format!("tabulated{}", filler.text_for(Placeholder::Id)));
        filler.give(Placeholder::Value, "v");
        self.fill_outside(filler);
        self.define_function(filler, Type::LONG, &filler.fill(body));
        let call = self.call(filler, argument);
        filler.give(Placeholder::Function, own_name);
        call
    }

    /// Defines the table of a tabulated idiom, and returns the body of an identity that compares with it.
    fn compared_with_table(&mut self, filler: &mut TemplateFiller<'_>, body: &str, table: &[i64]) -> String {
        let call = self.tabulated_call(filler, body, "v");
        let templates = &self.rules.table;
        let mut entries = Vec::new();
        for (position, &result) in table.iter().enumerate() {
            filler.give(Placeholder::Label, position.to_string());
            filler.give(Placeholder::Value, integer_literal(result.into()));
            entries.push(filler.fill(templates.entry));
        }
        filler.give(Placeholder::Cases, entries.join(" "));
        filler.give(Placeholder::Min, integer_literal(filler.idiom.range[0]));
        filler.give(Placeholder::Value, call);
        self.globals.push(filler.fill(templates.definition));
        filler.fill(templates.comparison)
    }

    fn filled_body(&mut self, filler: &mut TemplateFiller<'_>, body: &str, layout: &Layout) -> String {
        layout.give_to(filler, "v");
        filler.give(Placeholder::Value, "v");
        let access = |placeholder, enclosed: &str| {
            let bare = &enclosed[1..enclosed.len() - 1];
            let binds_tightly = bare.chars().all(|c| c.is_ascii_alphanumeric() || "[].".contains(c));
            let object = if binds_tightly { bare } else { enclosed };
            if placeholder == Placeholder::Read { layout.read(object) } else { layout.write(object, "v") }
        };
        self.put_outside(filler.fill_with(&filler.idiom.definition.outside, &access));
        filler.fill_with(body, &access)
    }

    fn identity(&mut self, stack: &IdiomStack, value: Expr) -> Expr {
        let value = stack.taken_in(value, self.syntax);
        let layout = self.layout(stack);
        let mut filler = self.filler(stack.outermost(), stack.inner_range());
        let idiom = filler.idiom;
        let text = match &idiom.template {
            Template::Expression(template) => {
                self.fill_outside(&filler);
                filler.give(Placeholder::Value, self.syntax.primary(&value));
                self.as_value_type(format!("({})", filler.fill(template)), stack)
            }
            Template::Body(template) => {
                let body = match &idiom.definition.table {
                    Some(table) => self.compared_with_table(&mut filler, template, table),
                    None => self.filled_body(&mut filler, template, &layout),
                };
                self.define_function(&filler, stack.value_type(), &body);
                self.call(&mut filler, &self.syntax.text_of(&value))
            }
            _ => unreachable!("a value's outermost idiom is an identity"),
        };
        stack.given_back(text)
    }

    fn value(&mut self, expr: &mut Expr) {
        for operand in expr.operands_mut() {
            self.value(operand);
        }
        match expr {
            Expr::Idioms(stack, inner) => *expr = self.identity(stack, inner.take()),
            Expr::Variable(name, _) => {
                if let Some(VariableStorage { layout, object, stack, .. }) = self.stored_variables.get(name) {
                    *expr = stack.given_back(self.as_value_type(layout.read(object), stack));
                }
            }
            _ => {}
        }
    }

    /// Converts a value for storing in `home`. If the template needs the value twice, this adds a statement that puts
    /// it in a temporary first.
    fn taken(
        &mut self,
        value: Expr,
        home: &VariableStorage,
        is_needed_twice: bool,
        statements: &mut Vec<String>,
    ) -> String {
        let needs_cast = home.declared_type == Type::Bool && value.kind() != Type::Bool;
        let value = if needs_cast { value.cast(Type::Bool) } else { value };
        let value = home.stack.taken_in(value, self.syntax);
        if !is_needed_twice {
            return self.syntax.primary(&value);
        }
        self.last_id += 1;
        let name = format!("v{}", self.last_id);
        let type_name = (self.syntax.type_name)(home.stack.value_type());
        statements.push(format!("{type_name} {name} = {};", self.syntax.text_of(&value)));
        name
    }

    fn declare(&mut self, name: Name, declared_type: Type, stack: &IdiomStack, value: Expr) -> Vec<Stmt> {
        let layout = self.layout(stack);
        let mut filler = self.filler(stack.outermost(), stack.inner_range());
        filler.give(Placeholder::Variable, &*name);
        filler.give(Placeholder::Inner, &layout.type_name);
        let storage = if let Template::Storage(storage) = &filler.idiom.template { Some(storage) } else { None };
        let declaration = storage.map_or(self.rules.declaration, |storage| &storage.declaration);
        let object = storage.map_or_else(|| name.to_string(), |storage| filler.fill(&storage.object));
        let home = VariableStorage { layout: layout.clone(), object, stack: stack.clone(), declared_type };
        let mut lines = Vec::new();
        let is_needed_twice = has_value_twice(&layout.initialiser) || has_value_twice(&layout.write);
        let value = self.taken(value, &home, is_needed_twice, &mut lines);
        layout.give_to(&mut filler, &value);
        if storage.is_some() {
            self.fill_outside(&filler);
        }
        lines.extend(lines_of(&filler.fill(declaration)));
        let initialises = |own| matches!(own, Placeholder::InnerInitialiser | Placeholder::InnerLiteral);
        if !placeholders::in_text(declaration).any(initialises) {
            lines.push(format!("{};", layout.write(&home.object, &value)));
        }
        self.stored_variables.insert(name, home);
        lines.into_iter().map(Stmt::Verbatim).collect()
    }

    /// Returns the items of a module that copy `name` to `name_q` at each rising edge of the clock.
    pub fn clocking(&mut self, usage: IdiomUse, name: &str, bits: usize, initial: &str) -> Vec<String> {
        let mut filler = self.filler(usage, usage.accepts);
        filler.give(Placeholder::Next, name);
        filler.give(Placeholder::Current, format!("{name}_q"));
        filler.give(Placeholder::Initial, initial);
        filler.give(Placeholder::Bits, bits.to_string());
        lines_of(&filler.fill(&filler.idiom.template.texts().concat()))
    }

    fn assign(&mut self, mut place: Expr, operator: Option<Operator>, mut value: Expr) -> Stmt {
        let home = if let Expr::Variable(name, _) = &place { self.stored_variables.get(name).cloned() } else { None };
        let Some(home) = home else { return Stmt::Assign(place, operator, value) };
        if let Some(operator) = operator {
            if home.layout.write.is_empty() {
                // A narrow object would otherwise compute the sum in too few bits.
                let amount = if home.stack.value_type() == Type::INT { value } else { as_kind(value, Type::LONG) };
                let place = home.layout.read(&home.object);
                return Stmt::Verbatim(format!("{place} {}= {};", operator.symbol(), self.syntax.text_of(&amount)));
            }
            self.value(&mut place);
            value = place.with(operator, value);
        }
        let mut lines = Vec::new();
        let value = self.taken(value, &home, has_value_twice(&home.layout.write), &mut lines);
        let write = home.layout.write(&home.object, &value);
        Stmt::Verbatim(if lines.is_empty() {
            format!("{write};")
        } else {
            format!("{{ {} {write}; }}", lines.concat())
        })
    }

    pub fn block(&mut self, block: Vec<Stmt>) -> Vec<Stmt> {
        let mut expanded = Vec::with_capacity(block.len());
        for statement in block {
            if threads::is_parallel(&statement) {
                expanded = self.share(expanded);
                expanded.extend(self.parallel(statement));
            } else {
                expanded.extend(self.statement(statement));
            }
        }
        expanded
    }

    fn statement(&mut self, mut statement: Stmt) -> Vec<Stmt> {
        if let Some(value) = statement.operand_mut() {
            self.value(value);
        }
        match statement {
            Stmt::Declare(declaration) => match *declaration {
                Declaration {
                    ref name,
                    kind: Type::Signed(bits),
                    value: Some(ref value),
                    home: Some(ref stack),
                    ..
                } if self.idiom(stack.outermost()).role() == Role::Register => {
                    let initial = self.syntax.primary(&self.syntax.fitted(value.clone(), Type::Signed(bits)));
                    let clocking = self.clocking(stack.outermost(), name, bits, &initial);
                    vec![Stmt::Declare(Box::new(Declaration { clocking, home: None, ..*declaration }))]
                }
                Declaration { name, kind, value: Some(value), home: Some(stack), .. } => {
                    self.declare(name, kind, &stack, value)
                }
                plain => {
                    self.stored_variables.remove(&plain.name);
                    vec![Stmt::Declare(Box::new(plain))]
                }
            },
            Stmt::Assign(place, operator, value) => vec![self.assign(place, operator, value)],
            Stmt::Nest(Head::Idiom(usage), body) => {
                let body = self.block(body);
                self.control(usage, body)
            }
            Stmt::Nest(head, body) => vec![Stmt::Nest(head, self.block(body))],
            other => vec![other],
        }
    }

    fn control(&mut self, usage: IdiomUse, mut body: Vec<Stmt>) -> Vec<Stmt> {
        let mut filler = self.filler(usage, [0; 2]);
        let inline = self.syntax.inline;
        self.fill_outside(&filler);
        let around = |filler: &TemplateFiller<'_>, template: &str, middle: Placeholder| {
            let (before, after) = template.split_once(middle.text()).expect("the template has been validated");
            [before, after].map(|part| Stmt::Verbatim(filler.fill(part.trim())))
        };
        match (&filler.idiom.template, &mut body[..]) {
            (Template::Statement(template), _) => {
                filler.give(Placeholder::Statement, inline(&body));
                vec![Stmt::Verbatim(filler.fill(template))]
            }
            (Template::Loop(template), [Stmt::Nest(Head::While(condition), inner)]) => {
                self.loop_bound = self.loop_bound.max(self.steps.saturating_add(EXTRA_ITERATIONS).min(u32::MAX.into()));
                filler.give(
                    Placeholder::Condition,
                    self.syntax.primary(&self.syntax.fitted(condition.take(), Type::Bool)),
                );
                let [before, after] = around(&filler, template, Placeholder::Body);
                vec![before, Stmt::Nest(Head::Scope, std::mem::take(inner)), after]
            }
            (Template::Switch(template), [Stmt::Nest(Head::Switch(value), cases)]) => {
                filler.give(Placeholder::Default, "");
                filler.give(Placeholder::Selector, self.syntax.primary(value));
                let mut lines = Vec::new();
                for case in &*cases {
                    match case {
                        Stmt::Nest(Head::Case(number, _), effects) => {
                            filler.give(Placeholder::Label, number.to_string());
                            filler.give(Placeholder::Statement, inline(effects));
                            lines.push(Stmt::Verbatim(filler.fill(&template.case)));
                        }
                        Stmt::Nest(_, effects) => filler.give(Placeholder::Default, inline(effects)),
                        _ => {}
                    }
                }
                let [before, after] = around(&filler, &template.whole, Placeholder::Cases);
                [before].into_iter().chain(lines).chain([after]).collect()
            }
            _ => body,
        }
    }
}
