//! The compilers and simulators that run the samples of idioms, each with its options.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::path::Path;

use askama::Template;

use crate::checkers::process::Finished;
use crate::compiler::emit::idioms::{Sample, opening_lines};
use crate::compiler::emit::tree::Span;
use crate::compiler::emit::{DataModel, Format, Idiom, Platform, render};
use crate::referee::compilers::{SANITIZERS, data_model_option, language_options};
use crate::referee::process::{Failure, executable, output_of};
use crate::referee::{icarus, java};

const DRIVER: &str = include_str!("../../../templates/sweep/driver.c");
/// The optimiser may turn these faults into right results, so a warning of one counts.
const WARNINGS: &str = "-Werror=uninitialized -Werror=strict-aliasing -Werror=return-type";

/// Pointers into two objects have no order and no difference (C11 6.5.8p5, 6.5.6p9).
const POINTER_PAIRS: &str = "-fsanitize=pointer-compare,pointer-subtract";

/// Each sample with the values that it is run on.
pub type Samples<'a> = &'a [(Sample, Vec<Span>)];

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The address and undefined-behaviour sanitizers, with a count of what is allocated.
    Sanitized,
    /// The memory sanitizer, which finds reads of what is not initialised.
    Initialised,
    Optimised,
}

#[derive(Clone, Copy)]
pub struct Configuration {
    pub compiler: &'static str,
    pub mode: Mode,
    pub platform: Platform,
    /// The visits of each basic block are counted, which bounds the loops.
    pub counts_rounds: bool,
}

#[derive(Clone, Copy)]
pub enum Executor {
    C(Configuration),
    Java,
    Icarus,
    /// Spin's simulator, which shares little with the verifier that it generates.
    Spin,
}

#[derive(Template)]
#[template(path = "sweep/samples.c", escape = "none")]
struct InC<'a> {
    opening: Vec<String>,
    samples: Samples<'a>,
}

#[derive(Template)]
#[template(path = "sweep/samples.java", escape = "none")]
struct InJava<'a> {
    samples: Samples<'a>,
}

#[derive(Template)]
#[template(path = "sweep/samples.sv", escape = "none")]
struct InVerilog<'a> {
    samples: Samples<'a>,
}

#[derive(Template)]
#[template(path = "sweep/samples.pml", escape = "none")]
struct InPromela<'a> {
    samples: Samples<'a>,
}

/// Writes `samples.c`, and returns the options for its language and its data model.
pub fn write_c(samples: Samples<'_>, data_model: DataModel, folder: &Path) -> Result<String, Failure> {
    let mut idioms: Vec<&Idiom> = samples.iter().map(|(sample, _)| sample.idiom).collect();
    idioms.dedup();
    render(
        &InC { opening: opening_lines(&idioms, &[], data_model), samples },
        &mut File::create(folder.join("samples.c"))?,
    )?;
    Ok(format!("{} {}", language_options(&idioms), data_model_option(data_model)))
}

impl Configuration {
    fn run(self, samples: Samples<'_>, folder: &Path) -> Result<Finished, Failure> {
        let compiler = executable(self.compiler)?;
        let mode = match self.mode {
            Mode::Sanitized => &format!("{SANITIZERS} {POINTER_PAIRS}"),
            Mode::Initialised => "-fsanitize=memory -fno-sanitize-recover=all",
            Mode::Optimised => "-O2 -fstrict-aliasing",
        };
        let shared = format!("{mode} {}", data_model_option(self.platform.data_model));
        // A driver that does not build or does not run alone shows that the machine lacks something.
        let lack = |failure| match failure {
            Failure::Rejected(message) => Failure::Unavailable(format!("that does not work here: {message}")),
            other => other,
        };
        fs::write(folder.join("driver.c"), DRIVER)?;
        fs::write(folder.join("none.c"), "void (*const samples[1])(long long);\n")?;
        fs::write(folder.join("values"), "")?;
        let counts_bytes = u8::from(self.mode == Mode::Sanitized);
        output_of(&compiler, &format!("{shared} -DCOUNTS_BYTES={counts_bytes} -c driver.c"), folder).map_err(lack)?;
        let link_and_run = |file: &str| {
            output_of(&compiler, &format!("{shared} {file} driver.o -lm -latomic -o samples"), folder)?;
            output_of(&folder.join("samples"), "", folder)
        };
        let language = write_c(samples, self.platform.data_model, folder)?;
        let sign = if self.platform.has_signed_char { "-fsigned-char" } else { "-funsigned-char" };
        let coverage = if self.counts_rounds { "-fsanitize-coverage=trace-pc" } else { "" };
        output_of(&compiler, &format!("{shared} {language} {sign} {coverage} {WARNINGS} -c samples.c"), folder)?;
        fs::write(folder.join("values"), values_file(samples))?;
        link_and_run("samples.o").or_else(|failure| {
            fs::write(folder.join("values"), "")?;
            link_and_run("none.c").map_err(lack).and(Err(failure))
        })
    }
}

fn values_file(samples: Samples<'_>) -> String {
    let mut text = String::new();
    for (number, (sample, intervals)) in samples.iter().enumerate() {
        let ends: String = intervals.iter().map(|[first, last]| format!(" {first} {last}")).collect();
        let _ = writeln!(text, "{number} {} {}{ends}", u8::from(sample.idiom.definition.leaks), intervals.len());
    }
    text
}

impl Executor {
    pub fn all_for(format: Format) -> Vec<Executor> {
        let [lp64, ilp32] = DataModel::ALL.map(Platform::x86);
        let unsigned_char = Platform { has_signed_char: false, ..lp64 };
        let in_c = |compiler, mode, platform| {
            let counts_rounds = mode == Mode::Sanitized && (compiler == "gcc" || platform == ilp32);
            Executor::C(Configuration { compiler, mode, platform, counts_rounds })
        };
        match format {
            Format::C => vec![
                in_c("clang", Mode::Sanitized, lp64),
                in_c("clang", Mode::Initialised, lp64),
                in_c("gcc", Mode::Sanitized, lp64),
                in_c("gcc", Mode::Optimised, lp64),
                in_c("clang", Mode::Optimised, unsigned_char),
                in_c("clang", Mode::Sanitized, ilp32),
                in_c("gcc", Mode::Optimised, ilp32),
            ],
            Format::Java => vec![Executor::Java],
            Format::Verilog => vec![Executor::Icarus],
            Format::Promela => vec![Executor::Spin],
            _ => Vec::new(),
        }
    }

    pub fn platform(self) -> Platform {
        if let Executor::C(configuration) = self { configuration.platform } else { Platform::default() }
    }

    pub fn suits(self, idiom: &Idiom) -> bool {
        idiom.holds_on(self.platform())
    }

    pub fn name(self) -> String {
        let Executor::C(Configuration { compiler, mode, platform, .. }) = self else {
            return match self {
                Executor::Java => "java",
                Executor::Icarus => "Icarus Verilog",
                _ => "Spin's simulator",
            }
            .to_owned();
        };
        let mode = match mode {
            Mode::Sanitized => "and its sanitizers",
            Mode::Initialised => "and its memory sanitizer",
            Mode::Optimised => "-O2",
        };
        let sign = if platform.has_signed_char { "" } else { " with an unsigned char" };
        format!("{compiler} {mode} for {}{sign}", platform.data_model.name())
    }

    /// Returns the lines that `templates/sweep/driver.c` describes.
    pub fn run(self, samples: Samples<'_>, folder: &Path) -> Result<Finished, Failure> {
        match self {
            Executor::C(configuration) => configuration.run(samples, folder),
            Executor::Java => {
                render(&InJava { samples }, &mut File::create(folder.join("Main.java"))?)?;
                java::compile_and_run("Main.java", "Main", folder)
            }
            Executor::Icarus => {
                render(&InVerilog { samples }, &mut File::create(folder.join("samples.sv"))?)?;
                icarus::compile_and_run("samples.sv", folder)
            }
            Executor::Spin => {
                render(&InPromela { samples }, &mut File::create(folder.join("samples.pml"))?)?;
                output_of(&executable("spin")?, "-n1 -T samples.pml", folder)
            }
        }
    }
}
