//! Finds unsequenced side effects (C11 6.5p2, 6.5.2.2p10) and accesses through the wrong type (6.5p7) in clang's syntax
//! tree.
//!
//! Compilers tend to agree on the order of operands, so running a program cannot show that it depends on that order.
//! The analysis is flow-insensitive. Where it cannot tell what a pointer points to, it assumes a conflict.

use std::collections::{BTreeMap, BTreeSet};

use super::c_syntax::Node;

/// The library functions that keep internal state between calls.
const STATEFUL_FUNCTIONS: [&str; 6] = ["rand", "srand", "strtok", "setlocale", "fesetround", "fegetround"];
const ARITHMETIC_TYPES: [&str; 9] =
    ["_Bool", "char", "short", "int", "long", "long long", "float", "double", "long double"];
const INCREMENTS: [&str; 2] = ["++", "--"];

/// An object, or a part of one.
#[derive(Clone, Default)]
struct Place<'a> {
    /// The id of the variable or literal that contains the place. `None` stands for anything that a pointer can reach.
    root: Option<&'a str>,
    name: &'a str,
    /// The members and the constant indices that lead from the root to the place.
    path: Vec<String>,
    /// Whether the place is only known to lie somewhere within what `path` leads to. The path must then not be
    /// extended.
    is_vague: bool,
    /// The declared type of the place, if it is known.
    type_name: &'a str,
}

#[derive(Clone, Default)]
struct Effects<'a> {
    reads: Vec<Place<'a>>,
    writes: Vec<Place<'a>>,
    /// The writes that may be incomplete when the expression's value is computed. Writes within a call are complete.
    pending_writes: Vec<Place<'a>>,
}

impl<'a> Effects<'a> {
    fn add(&mut self, other: Effects<'a>) {
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
        self.pending_writes.extend(other.pending_writes);
    }
}

#[derive(Default)]
pub struct Analysis<'a> {
    functions: BTreeMap<&'a str, &'a Node>,
    /// The names at file scope.
    globals: BTreeSet<&'a str>,
    /// The variables and the functions whose address is taken.
    escaped: BTreeSet<&'a str>,
    /// The values that each variable or parameter may be given.
    assigned: BTreeMap<&'a str, Vec<&'a Node>>,
    /// The effects of a call of each function. An entry is empty while its function is being analysed.
    summaries: BTreeMap<&'a str, Effects<'a>>,
    library_calls: BTreeSet<String>,
    fault: Option<String>,
}

/// Strips parentheses and the conversions of arrays and functions to pointers from an expression.
fn bare(node: &Node) -> &Node {
    let is_decay = ["FunctionToPointerDecay", "BuiltinFnToFnPtr", "ArrayToPointerDecay"].contains(&&*node.cast_kind);
    if node.kind == "ParenExpr" || is_decay { bare(&node.inner[0]) } else { node }
}

fn declaration_of(node: &Node) -> Option<&Node> {
    bare(node).referenced_decl.as_deref()
}

/// Returns the key that identifies a variable. One with linkage may have several declarations, so its key is its name.
fn identity_of<'a>(declaration: &'a Node, shared_names: &BTreeSet<&str>) -> &'a str {
    if shared_names.contains(&*declaration.name) { &declaration.name } else { &declaration.id }
}

fn is_pointer(node: &Node) -> bool {
    node.type_name().contains('*')
}

/// Returns an arithmetic type without its qualifiers, its sign and its array bounds. Pointers are divided only into
/// `void *` and all other object pointers. Any other type gives `None`.
fn scalar_type(type_name: &str) -> Option<String> {
    let element = type_name.split('[').next()?;
    let is_kept = |word: &&str| !["const", "volatile", "signed", "unsigned"].contains(word);
    let name = element.split_whitespace().filter(is_kept).collect::<Vec<_>>().join(" ");
    if name.ends_with('*') && !name.contains('(') {
        return Some(if name == "void *" { name } else { "another pointer".to_owned() });
    }
    ARITHMETIC_TYPES.contains(&&*name).then_some(name)
}

impl<'a> Place<'a> {
    fn within(mut self, step: Option<String>, type_name: &'a str) -> Place<'a> {
        self.is_vague |= step.is_none();
        self.path.extend(step.filter(|_| !self.is_vague));
        Place { type_name, ..self }
    }
}

impl<'a> Analysis<'a> {
    pub fn of(declarations: &'a [Node]) -> Analysis<'a> {
        let mut analysis = Analysis::default();
        let has_body =
            |node: &&Node| node.kind == "FunctionDecl" && node.inner.iter().any(|own| own.kind == "CompoundStmt");
        analysis.functions = declarations.iter().filter(has_body).map(|function| (&*function.name, function)).collect();
        analysis.globals =
            declarations.iter().filter(|node| node.kind != "TypedefDecl").map(|node| &*node.name).collect();
        for declaration in declarations {
            declaration.visit(&mut |node| analysis.note_flows(node));
        }
        analysis
    }

    /// Runs the analysis, and returns the first fault found and the names of the library functions that are called.
    pub fn results(mut self) -> (Option<String>, BTreeSet<String>) {
        for name in self.functions.keys().copied().collect::<Vec<_>>() {
            self.summary(name);
        }
        (self.fault, self.library_calls)
    }

    fn note_flows(&mut self, node: &'a Node) {
        match (&*node.kind, &*node.opcode, &node.inner[..]) {
            ("VarDecl", _, [value, ..]) => {
                self.assigned.entry(identity_of(node, &self.globals)).or_default().push(value)
            }
            ("BinaryOperator", "=", [place, value]) => {
                if let Some(variable) = declaration_of(place) {
                    self.assigned.entry(identity_of(variable, &self.globals)).or_default().push(value);
                }
            }
            ("UnaryOperator", "&", [operand]) => self.note_address(operand),
            ("CallExpr", _, [callee, arguments @ ..]) => {
                let function = declaration_of(callee).and_then(|own| self.functions.get(&*own.name));
                let parameters =
                    function.into_iter().flat_map(|own| &own.inner).filter(|own| own.kind == "ParmVarDecl");
                for (parameter, argument) in parameters.zip(arguments) {
                    self.assigned.entry(identity_of(parameter, &self.globals)).or_default().push(argument);
                }
            }
            _ => {}
        }
        // Indexing an array or calling a function directly does not let its address escape.
        let skipped = usize::from(matches!(&*node.kind, "CallExpr" | "ArraySubscriptExpr"));
        for child in node.inner.iter().skip(skipped).filter(|child| child.cast_kind.ends_with("ToPointerDecay")) {
            self.note_address(&child.inner[0]);
        }
    }

    fn note_address(&mut self, object: &'a Node) {
        let roots: Vec<&str> =
            self.places(object, &mut Vec::new()).into_iter().filter_map(|place| place.root).collect();
        self.escaped.extend(roots);
    }

    /// Returns the objects that an lvalue may stand for. `followed` has the pointers whose values are being traced.
    fn places(&self, node: &'a Node, followed: &mut Vec<&'a str>) -> Vec<Place<'a>> {
        let whole =
            |root, name| vec![Place { root: Some(root), name, type_name: node.type_name(), ..Place::default() }];
        let parts = |places: Vec<Place<'a>>, step: Option<String>| {
            places.into_iter().map(|place| place.within(step.clone(), node.type_name())).collect()
        };
        match (&*node.kind, &node.inner[..], node.referenced_decl.as_deref()) {
            (_, _, Some(variable)) => whole(identity_of(variable, &self.globals), &variable.name),
            ("CompoundLiteralExpr" | "StringLiteral", ..) => whole(&node.id, "a literal"),
            ("ParenExpr", [inner], _) => self.places(inner, followed),
            ("MemberExpr", [base], _) => {
                let is_in_struct = base.type_name().split_whitespace().any(|word| word == "struct");
                let outer = if node.is_arrow { self.targets(base, followed) } else { self.places(base, followed) };
                parts(outer, is_in_struct.then(|| node.name.clone()))
            }
            ("ArraySubscriptExpr", [array, index], _) if array.cast_kind == "ArrayToPointerDecay" => {
                let constant = (index.kind == "IntegerLiteral").then(|| index.value.to_string());
                parts(self.places(&array.inner[0], followed), constant)
            }
            ("ArraySubscriptExpr", [left, right], _) => {
                self.targets(if is_pointer(left) { left } else { right }, followed)
            }
            ("UnaryOperator", [pointer], _) if node.opcode == "*" => self.targets(pointer, followed),
            _ => vec![Place::default()],
        }
    }

    /// Returns the objects that a pointer may point into.
    fn targets(&self, node: &'a Node, followed: &mut Vec<&'a str>) -> Vec<Place<'a>> {
        let anywhere_in = |places: Vec<Place<'a>>| {
            places.into_iter().map(|place| Place { path: Vec::new(), is_vague: true, ..place }).collect()
        };
        let is_stepped = INCREMENTS.contains(&&*node.opcode);
        match (&*node.cast_kind, &*node.opcode, &node.inner[..]) {
            ("NullToPointer", ..) => Vec::new(),
            ("ArrayToPointerDecay", _, [object]) | (_, "&", [object]) => anywhere_in(self.places(object, followed)),
            ("BitCast" | "NoOp", _, [inner]) => self.targets(inner, followed),
            (_, _, [inner]) if node.kind == "ParenExpr" => self.targets(inner, followed),
            (cast, _, [variable]) if cast == "LValueToRValue" || is_stepped => self.targets_in(variable, followed),
            (_, "+" | "-", [left, right]) => self.targets(if is_pointer(left) { left } else { right }, followed),
            (_, _, [_, first, second]) if node.kind == "ConditionalOperator" => {
                [self.targets(first, followed), self.targets(second, followed)].concat()
            }
            _ => vec![Place::default()],
        }
    }

    /// Returns the objects that the pointer in this lvalue may point into.
    fn targets_in(&self, lvalue: &'a Node, followed: &mut Vec<&'a str>) -> Vec<Place<'a>> {
        let is_called_indirectly = self.functions.keys().any(|name| self.escaped.contains(name));
        let variable = declaration_of(lvalue).filter(|own| own.kind == "VarDecl" || !is_called_indirectly);
        let id = variable.map(|own| identity_of(own, &self.globals)).filter(|id| !self.escaped.contains(id));
        let Some((id, values)) = id.and_then(|id| Some((id, self.assigned.get(id)?))) else {
            return vec![Place::default()];
        };
        if followed.contains(&id) {
            return Vec::new();
        }
        followed.push(id);
        values.iter().flat_map(|value| self.targets(value, followed)).collect()
    }

    /// Returns the objects of an lvalue that is read or written, and records a fault if it has the wrong type for one
    /// of them.
    fn accessed(&mut self, lvalue: &'a Node) -> Vec<Place<'a>> {
        let places = self.places(lvalue, &mut Vec::new());
        if let Some(own) = scalar_type(lvalue.type_name()).filter(|own| own != "char")
            && let Some(place) = places.iter().find(|place| scalar_type(place.type_name).is_some_and(|its| its != own))
        {
            let Place { name, type_name, .. } = place;
            let access =
                format!("`{name}` has the type `{type_name}`, and may be accessed as `{}`", lvalue.type_name());
            let fault = format!("it breaks the aliasing rules: {access}");
            self.fault.get_or_insert(fault);
        }
        places
    }

    fn may_overlap(&self, one: &Place<'a>, other: &Place<'a>) -> bool {
        match (one.root, other.root) {
            (Some(first), Some(second)) => first == second && one.path.iter().zip(&other.path).all(|(a, b)| a == b),
            (Some(root), None) | (None, Some(root)) => self.escaped.contains(root),
            (None, None) => true,
        }
    }

    fn require_apart(&mut self, written: &[Place<'a>], used: &[Place<'a>], construct: &str) {
        let mut pairs = written.iter().flat_map(|one| used.iter().map(move |other| (one, other)));
        if let Some((one, other)) = pairs.find(|(one, other)| self.may_overlap(one, other)) {
            let name = [one.name, other.name].into_iter().find(|name| !name.is_empty());
            let object = name.map_or("an object".to_owned(), |name| format!("`{name}`"));
            let conflict = format!("one operand of {construct} may change {object} while another uses it");
            self.fault.get_or_insert(format!("it depends on the order of evaluation: {conflict}; split the statement"));
        }
    }

    fn unsequenced(&mut self, operands: Vec<Effects<'a>>, construct: &str) -> Effects<'a> {
        let mut all = Effects::default();
        for operand in operands {
            self.require_apart(&operand.writes, &[&all.reads[..], &all.writes].concat(), construct);
            self.require_apart(&all.writes, &operand.reads, construct);
            all.add(operand);
        }
        all
    }

    fn effects_of_each(&mut self, nodes: &'a [Node]) -> Vec<Effects<'a>> {
        nodes.iter().map(|node| self.effects(node)).collect()
    }

    fn effects(&mut self, node: &'a Node) -> Effects<'a> {
        let operator = format!("`{}`", node.opcode);
        let is_stepped = INCREMENTS.contains(&&*node.opcode);
        let operands = match &*node.kind {
            // In `sizeof`, only the length of a variable-length array is evaluated.
            "UnaryExprOrTypeTraitExpr" if node.arg_type.is_none() => Vec::new(),
            "GenericSelectionExpr" => {
                node.inner.iter().filter(|own| own.selected).map(|own| self.effects(own)).collect()
            }
            _ => self.effects_of_each(&node.inner),
        };
        match (&*node.kind, &*node.opcode) {
            ("BinaryOperator", "=") | ("CompoundAssignOperator", _) => self.assignment(node, operands, &operator),
            ("UnaryOperator", _) if is_stepped => self.assignment(node, operands, &operator),
            ("BinaryOperator", opcode) if !["&&", "||", ","].contains(&opcode) => self.unsequenced(operands, &operator),
            ("ArraySubscriptExpr", _) => self.unsequenced(operands, "`[]`"),
            ("InitListExpr", _) => self.unsequenced(operands, "an initialiser"),
            ("CallExpr" | "AtomicExpr" | "VAArgExpr", _) => {
                let mut all = self.unsequenced(operands, "a call");
                all.add(self.call(node));
                all.pending_writes.clear();
                all
            }
            _ => {
                let mut all = Effects::default();
                // All other constructs have a single operand, or a sequence point between their operands.
                for operand in operands {
                    if node.kind == "BinaryOperator" {
                        all.pending_writes.clear();
                    }
                    all.add(operand);
                }
                if node.cast_kind == "LValueToRValue" {
                    all.reads.extend(self.accessed(&node.inner[0]));
                }
                all
            }
        }
    }

    fn assignment(&mut self, node: &'a Node, mut operands: Vec<Effects<'a>>, operator: &str) -> Effects<'a> {
        let stored = self.accessed(&node.inner[0]);
        if node.opcode != "=" {
            operands[0].reads.extend(stored.clone());
        }
        let mut all = self.unsequenced(operands, operator);
        self.require_apart(&stored, &all.pending_writes, operator);
        all.writes.extend(stored.clone());
        all.pending_writes.extend(stored);
        all
    }

    /// Returns the effects within a call, or within a built-in operation that acts like one.
    fn call(&mut self, node: &'a Node) -> Effects<'a> {
        let arguments = &node.inner[usize::from(node.kind == "CallExpr")..];
        let callee = declaration_of(&node.inner[0]).filter(|own| node.kind == "CallExpr" && own.kind == "FunctionDecl");
        let name = callee.map(|own| &*own.name);
        if let Some(name) = name.filter(|name| self.functions.contains_key(name)) {
            return self.summary(name);
        }
        self.library_calls.extend(name.map(str::to_owned));
        let mut all = Effects::default();
        let has_callback = arguments.iter().any(|argument| argument.type_name().contains("(*"));
        if has_callback || (node.kind == "CallExpr" && callee.is_none()) {
            for name in self.functions.keys().copied().filter(|name| self.escaped.contains(name)).collect::<Vec<_>>() {
                all.add(self.summary(name));
            }
        }
        for argument in arguments.iter().filter(|argument| is_pointer(argument)) {
            let targets = self.targets(argument, &mut Vec::new());
            all.writes.extend(targets.iter().filter(|_| !argument.type_name().starts_with("const ")).cloned());
            all.reads.extend(targets);
        }
        if name.is_some_and(|name| STATEFUL_FUNCTIONS.contains(&name)) {
            all.writes.push(Place { root: Some("the library"), name: "the library's state", ..Place::default() });
        }
        all
    }

    fn summary(&mut self, name: &'a str) -> Effects<'a> {
        if let Some(known) = self.summaries.get(name) {
            return known.clone();
        }
        self.summaries.insert(name, Effects::default());
        let function = self.functions[name];
        let mut locals = BTreeSet::new();
        function.visit(&mut |node| {
            if !["static", "extern"].contains(&&*node.storage_class) {
                locals.insert(&*node.id);
            }
        });
        let mut effects = self.effects(function);
        for places in [&mut effects.reads, &mut effects.writes] {
            places.retain(|place| place.root.is_none_or(|root| !locals.contains(root)));
        }
        self.summaries.insert(name, effects.clone());
        effects
    }
}
