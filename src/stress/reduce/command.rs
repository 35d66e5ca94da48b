//! Leaves out the options of the tool's command that a fault does not need.

use crate::base::error::Result;
use crate::checkers::{ExternalTool, Tool};
use crate::stress::judge::probe::fitness;
use crate::stress::judge::runner::{Finding, Runner};

fn runner_for<'a>(tool: &'a ExternalTool, runner: &Runner<'a>) -> Runner<'a> {
    Runner { tool: Tool::Custom(tool), ..*runner }
}

/// Returns the shortest command that still shows the fault, or `None` if no option can be removed.
pub fn shortest_command(finding: &Finding, runner: &Runner<'_>) -> Result<Option<String>> {
    let Tool::Custom(given) = runner.tool else { return Ok(None) };
    let mut tool = given.clone();
    let mut command = None;
    let mut kept = 0;
    while let Some(shorter) = tool.without_option(kept).filter(|_| !runner.is_over()) {
        match runner_for(&shorter, runner).repeat(&finding.case, &finding.kind, 1, 1)? {
            Some(again) => {
                command = Some(again.transcript.command);
                tool = shorter;
            }
            None => kept += 1,
        }
    }
    if command.is_none() || finding.kind.is_crash() {
        return Ok(command);
    }
    // A removed option may have chosen the platform or the property, and the tool would then be right.
    let fitness = fitness(&runner_for(&tool, runner), finding.case.form, None)?;
    let has_platform =
        fitness.profile.is_ok_and(|own| finding.assumptions().into_iter().all(|needed| own.platform.satisfies(needed)));
    Ok(command.filter(|_| has_platform && fitness.defect.is_none()))
}
