//! Extracts the definition of each predicate from a Horn solver's model.

use rustc_hash::FxHashMap;

use crate::base::sexpr::{Expr, Forest};

#[derive(Clone)]
pub enum Body<'a> {
    Term(Expr<'a>),
    Constant(bool),
}

#[derive(Clone)]
pub struct Definition<'a> {
    pub parameters: Vec<&'a str>,
    /// The bindings of each `let` that encloses the definition, the outermost first.
    pub lets: Vec<Expr<'a>>,
    pub body: Body<'a>,
}

pub type Definitions<'a> = FxHashMap<&'a str, Definition<'a>>;

/// Splits a list such as `((x Int) (y Int))` into pairs of a name and its sort or value.
pub fn pairs(list: Expr<'_>) -> Option<Vec<(&str, Expr<'_>)>> {
    let pair = |item| match Expr::application(item)? {
        (name, beside) if beside.len() == 1 => Some((name, beside[0])),
        _ => None,
    };
    list.items()?.into_iter().map(pair).collect()
}

/// Returns the definitions in a model. Each is an SMT-LIB `define-fun`, or an equation under `forall`, which is how Z3
/// prints its certificate.
pub fn definitions_in<'a>(model: &'a Forest<'a>) -> Definitions<'a> {
    let mut definitions = Definitions::default();
    for expr in model.all() {
        if let Some(("define-fun", operands)) = expr.application()
            && let [name, parameters, _, body] = operands[..]
            && let Some((name, parameters)) = name.symbol().zip(pairs(parameters))
        {
            let parameters = parameters.into_iter().map(|pair| pair.0).collect();
            definitions.insert(name, Definition { parameters, lets: Vec::new(), body: Body::Term(body) });
        }
    }
    let mut open: Vec<(Expr<'a>, Vec<Expr<'a>>)> = model.roots().map(|root| (root, Vec::new())).collect();
    while let Some((expr, mut lets)) = open.pop() {
        let Some((operator, operands)) = expr.application() else { continue };
        let (atom, body) = match (operator, &operands[..]) {
            ("and", parts) => {
                open.extend(parts.iter().map(|&part| (part, lets.clone())));
                continue;
            }
            ("forall", &[_, inner]) | ("!", &[inner, ..]) => {
                open.push((inner, lets));
                continue;
            }
            ("let", &[bindings, inner]) => {
                lets.push(bindings);
                open.push((inner, lets));
                continue;
            }
            ("=", &[atom, body]) => (atom, Body::Term(body)),
            ("not", &[atom]) => (atom, Body::Constant(false)),
            _ => (expr, Body::Constant(true)),
        };
        let Some((name, arguments)) = atom.application() else { continue };
        if let Some(parameters) = arguments.into_iter().map(Expr::symbol).collect() {
            definitions.entry(name).or_insert(Definition { parameters, lets, body });
        }
    }
    definitions
}
