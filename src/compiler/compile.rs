//! Compiles a model to a Boolean program, with or without presolve.

use std::io::Write;

use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::resources::budget::{Budget, Stop};
use crate::base::text::Names;
use crate::compiler::emit::{self, Format, Rendering, Style, Variation};
use crate::compiler::encode::{Encoded, Encoding};
use crate::instance::{Finding, Instance, Reduction};
use crate::model::Model;
use crate::presolve::{self, Ended};

/// The options that choose which program to emit. The default is the unary encoding, with no presolve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EmitOptions {
    /// How a run of the program represents a solution.
    pub encoding: Encoding,
    /// Whether to emit the program of the presolved model. Its comments say how to recover the original variables.
    pub presolve: bool,
    /// How the program is printed.
    pub style: Style,
    /// The seed from which [`Style::Varied`] draws its idioms.
    pub seed: u64,
}

impl Default for EmitOptions {
    fn default() -> EmitOptions {
        let seed = Variation::default().seed;
        EmitOptions { encoding: Encoding::default(), presolve: false, style: Style::default(), seed }
    }
}

/// Writes a program whose target is reachable exactly when `model` is feasible.
///
/// ```
/// use ilp2bp::{EmitOptions, Format, Model, ReadOptions};
///
/// let model = Model::parse("6 x + 10 y = 26", &ReadOptions::default())?;
/// let mut program = Vec::new();
/// ilp2bp::emit(&model, Format::C, &EmitOptions::default(), &mut program)?;
/// assert!(String::from_utf8_lossy(&program).contains("case 1: r1 += 6; break; /* x */"));
/// # Ok::<(), ilp2bp::Error>(())
/// ```
///
/// # Errors
/// Fails if writing fails, if the format does not support the style or the encoding, or if the program has too many
/// gates for AIGER or DIMACS.
pub fn emit(model: &Model, format: Format, options: &EmitOptions, mut out: impl Write) -> Result<()> {
    options.style.require_any_of(&[format])?;
    emit::check_encoding(options.encoding, &[format], options.style, Default::default())?;
    let model = presolve::conditions::bounded(model, None, &Budget::unlimited());
    let compiled = compile(&*model.on_grid()?, options, &Budget::unlimited())?;
    emit::check_size(&compiled.encoded.program, format)?;
    let variation = Variation { seed: options.seed, ..Variation::default() }.in_encoding(options.encoding);
    emit::write(&compiled.encoded.program, format, &Rendering { variation, ..options.style.into() }, &mut out)?;
    Ok(())
}

pub struct Compiled {
    /// The program, with a lift that maps its solutions to the model's variables.
    pub encoded: Encoded,
    /// The answer, if presolve alone has found it. The program is then trivial, but still valid.
    pub settled: Option<Finding>,
}

pub fn compile(model: &Model, options: &EmitOptions, budget: &Budget<'_>) -> Result<Compiled> {
    let Prepared { reduction, settled, remark } = prepare(model, options.presolve, budget)?;
    let mut encoded = Encoded::new(reduction.instance, options.encoding);
    encoded.document(model, &reduction.lift, remark.as_deref());
    Ok(Compiled { encoded, settled })
}

/// An instance that is ready to be encoded.
pub struct Prepared {
    pub reduction: Reduction,
    pub settled: Option<Finding>,
    /// A note on what presolve did, for the program's opening comment.
    pub remark: Option<String>,
}

/// Returns the instance to encode, presolved if `presolve` is set. If presolve runs out of time, the model is left as
/// it is.
pub fn prepare(model: &Model, presolve: bool, budget: &Budget<'_>) -> Result<Prepared> {
    let presolved = presolve.then(|| presolve::for_program(Instance::of(model), budget));
    let (mut reduction, settled, remark) = match presolved {
        Some(Err(Ended::Stopped(Stop::Internal(fault)))) => return Err(Error::internal(fault)),
        None | Some(Err(Ended::Stopped(_))) => (Reduction::unchanged(Instance::of(model)), None, None),
        Some(Err(Ended::Infeasible(reason))) => {
            let reason = presolve::in_model_terms(model, budget).unwrap_or(reason);
            let remark = format!("Presolve has found the model infeasible: {reason}.");
            (Reduction::unchanged(Instance::impossible()), Some(Finding::Proof(reason)), Some(remark))
        }
        Some(Ok(reduction)) if reduction.instance.rows.is_empty() => {
            let solution = Finding::Solution(reduction.lift.apply(&reduction.instance.origin()));
            (reduction, Some(solution), Some("Presolve has solved the model, so no row is left.".to_owned()))
        }
        Some(Ok(reduction)) => (reduction, None, Some("This is what presolve has left of the model.".to_owned())),
    };
    if presolve {
        rename_new_columns(model, &mut reduction);
    }
    Ok(Prepared { reduction, settled, remark })
}

/// Renames each column that has the name of one of the user's variables but is not equal to that variable.
fn rename_new_columns(model: &Model, Reduction { instance, lift }: &mut Reduction) {
    let mut names = Names::taken(model.variables.keys().chain(model.written().variables.keys()));
    for (index, column) in instance.columns.iter_mut().enumerate() {
        let namesake = model.variables.get_index_of(&column.name).map(|variable| &lift.0[variable]);
        if !namesake.is_some_and(|affine| affine.terms == [(index, Int::ONE)] && affine.constant.is_zero()) {
            column.name = names.fresh(&column.name);
        }
    }
}
