//! This module implements the command `info`, which shows the size of a model and of its program in each encoding.

use std::path::PathBuf;

use clap::Args;

use super::common::{Exit, InputOptions, print, tell_notes};
use crate::base::error::Result;
use crate::base::int::IntExt;
use crate::base::range::Range;
use crate::base::text::{counted, printable};
use crate::compiler::circuit::stored_width;
use crate::compiler::encode::{Encoded, Encoding, depth};
use crate::compiler::program::{Machine, Program, test_lowering};
use crate::instance::Instance;

const SHOWN_REGISTERS: usize = 20;
/// Larger state counts are given as a power of two.
const EXACT_STATE_BITS: usize = 100;

#[derive(Args)]
pub struct Info {
    /// The model's file, or - for standard input
    file: PathBuf,
    /// Print JSON, which lists every register
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: InputOptions,
}

fn state_count(program: &Machine) -> String {
    depth::state_count(&program.registers, EXACT_STATE_BITS).map_or_else(
        || {
            format!(
                "at most 2^{}",
                program.registers.iter().map(|register| (&register.max - &register.min).bits()).sum::<usize>()
            )
        },
        |count| count.to_string(),
    )
}

struct FlatSizes {
    digits: usize,
    by_gates: usize,
    by_adder: usize,
}

impl FlatSizes {
    fn of(program: &Program) -> FlatSizes {
        let Program::Flat(flat) = program else { unreachable!("the flat encoding was asked for") };
        let by_adder = flat.tests.iter().filter(|test| test_lowering::lower(flat, test).sum != Range::ALL).count();
        FlatSizes { digits: program.input_widths().iter().sum(), by_gates: flat.tests.len() - by_adder, by_adder }
    }
}

impl Info {
    pub fn run(self) -> Result<Exit> {
        let model = self.reading.load_either_way(&self.file).inspect(tell_notes)?;
        let variables = model.variables.len();
        let rows = model.constraints.len();
        let nonzeros = model.nonzeros();
        let mut info = serde_json::json!({"variables": variables, "rows": rows, "nonzeros": nonzeros});
        let mut lines = vec![format!("variables: {variables}\nrows: {rows}\nnonzeros: {nonzeros}")];
        if let Err(lack) = model.on_grid() {
            return print(&if self.json { format!("{info}\n") } else { format!("{}\n\n{lack}\n", lines[0]) });
        }
        let programs = [Encoding::Unary, Encoding::Binary]
            .map(|encoding| (encoding.name(), Encoded::new(Instance::of(&model), encoding)));
        let programs = programs.each_ref().map(|(name, encoded)| (*name, encoded.machine()));
        let flat = FlatSizes::of(&Encoded::new(Instance::of(&model), Encoding::Flat).program);
        if self.json {
            for (encoding, program) in &programs {
                let registers = program.registers.iter().map(|register| {
                    serde_json::json!({
                        "name": &*register.name,
                        "label": &*register.label,
                        "min": register.min.to_string(),
                        "max": register.max.to_string(),
                    })
                });
                let registers: Vec<_> = registers.collect();
                info[encoding] = serde_json::json!({
                    "registers": registers,
                    "states": state_count(program),
                    "completeness_depth": program.complete_depth,
                });
            }
            info["flat"] = serde_json::json!({
                "digits": flat.digits,
                "tests_by_gates": flat.by_gates,
                "tests_by_adder": flat.by_adder,
                "completeness_depth": 1,
            });
            return print(&format!("{info}\n"));
        }
        for (encoding, program) in &programs {
            let bits = program.registers.iter().map(stored_width).sum();
            lines.push(format!(
                "\n{encoding} encoding: {}, {}",
                counted(program.registers.len(), "register"),
                counted(bits, "bit")
            ));
            let shown = program.registers.iter().take(SHOWN_REGISTERS);
            lines.extend(shown.map(|register| {
                format!("  {} in {}..{} ({})", register.name, register.min, register.max, printable(&register.label))
            }));
            if program.registers.len() > SHOWN_REGISTERS {
                lines.push(format!("  and {} more; --json lists all", program.registers.len() - SHOWN_REGISTERS));
            }
            let depth = program.complete_depth.map_or("more than 2^64".to_owned(), |depth| depth.to_string());
            lines.push(format!("  states: {}\n  completeness depth: {depth}", state_count(program)));
        }
        lines.push(format!("\nflat encoding: {}", counted(flat.digits, "digit")));
        lines.push(format!("  tests by Boolean operators: {}\n  tests by an adder: {}", flat.by_gates, flat.by_adder));
        lines.push("  completeness depth: 1".to_owned());
        print(&(lines.join("\n") + "\n"))
    }
}
