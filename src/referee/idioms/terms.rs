//! Checks the idioms that are terms rather than code. Those for BTOR2 are simulated, and those for Horn clauses are
//! proved with Z3.

use super::{Fact, Facts, Flaw};
use crate::base::int::{Int, IntExt};
use crate::base::output::private_folder;
use crate::base::random::Random;
use crate::compiler::emit::Idiom;
use crate::compiler::emit::idioms::{btor2, horn};
use crate::referee::btor2::Simulator;
use crate::referee::process::{Failure, executable, output_of};

/// The bit widths at which an idiom is simulated. Up to `WHOLE_WIDTH` bits, all pairs of words are tried.
const WIDTHS: [usize; 10] = [1, 2, 3, 4, 5, 8, 9, 32, 64, 71];
const WHOLE_WIDTH: usize = 4;
const RANDOM_WORDS: usize = 4;
const DRAWS: u64 = 6;

fn words_of(width: usize, random: &mut Random) -> Vec<Int> {
    if width <= WHOLE_WIDTH {
        return (0..1 << width).map(Int::from).collect();
    }
    let modulus = Int::ONE << width;
    let boundaries = [Int::ZERO, &modulus >> 1]
        .into_iter()
        .flat_map(|boundary| [&boundary - Int::ONE, &boundary + Int::ONE, boundary]);
    let drawn = (0..RANDOM_WORDS).map(|_| random.with_bits(width + 1));
    boundaries.chain(drawn).chain([width.into()]).map(|word| word.modulo(&modulus)).collect()
}

fn counterexample(idiom: &Idiom, width: usize, seed: u64) -> Option<String> {
    let circuit = match btor2::test_circuit(idiom, width, seed) {
        Ok(circuit) => circuit,
        Err(cause) => return Some(format!("at the width {width}, {cause}")),
    };
    let mut simulator = Simulator::of(&circuit).expect("the circuit is well formed");
    let words = words_of(width, &mut Random::new(seed));
    let mut pairs = words.iter().flat_map(|v| words.iter().map(move |u| [v.clone(), u.clone()]));
    let [v, u] = pairs.find(|pair| simulator.frame(pair) != Some(false))?;
    Some(format!("for v = {v} and u = {u} of {width} bits, it does not give v"))
}

pub fn simulated(idioms: &[&'static Idiom]) -> Facts {
    let flaw_of = |&idiom: &&'static Idiom| {
        let cause =
            WIDTHS.into_iter().find_map(|width| (0..DRAWS).find_map(|seed| counterexample(idiom, width, seed)))?;
        Some((idiom, Fact::Flaw(Flaw::of(idiom, cause))))
    };
    idioms.iter().filter_map(flaw_of).collect()
}

/// Proves that each idiom for Horn clauses is an identity. Z3 is itself one of the checkers under test, but this uses
/// its SMT core and not its engine for Horn clauses.
pub fn proved(idioms: &[&'static Idiom]) -> Result<Facts, Failure> {
    let z3 = executable("z3")?;
    let (folder, _guard) = private_folder().map_err(|error| Failure::Unavailable(error.to_string()))?;
    let mut facts = Facts::new();
    for &idiom in idioms {
        let (sort, terms) = horn::instances(idiom);
        let query = |term| format!("(push)(assert (distinct v {term}))(check-sat)(pop)\n");
        let queries: String = terms.iter().map(query).collect();
        std::fs::write(folder.join("query.smt2"), format!("(declare-const v {sort})\n{queries}"))?;
        let output = output_of(&z3, "-model -T:20 query.smt2", &folder)?.stdout;
        let proved = output.lines().take_while(|line| *line == "unsat").count();
        let Some(term) = terms.get(proved) else { continue };
        let answer =
            output.lines().skip(proved).take_while(|line| *line != ")").map(str::trim).collect::<Vec<_>>().join(" ");
        let cause = match answer.strip_prefix("sat (") {
            Some(model) => format!("{term} differs from v for{model}"),
            None => format!("Z3 does not prove that {term} is v, and says: {answer}"),
        };
        facts.push((idiom, Fact::Flaw(Flaw::of(idiom, cause))));
    }
    Ok(facts)
}
