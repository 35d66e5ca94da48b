//! Builds the ids that name the causes of findings. An id is the same in every run, and is valid as a folder name.

use crate::base::text::sha256;
use crate::compiler::emit::Style;
use crate::compiler::emit::idioms::OPTION_PREFIX;
use crate::instance::Instance;
use crate::model::Model;
use crate::stress::generate::case::Case;
use crate::stress::judge::classify::{FAULT_KINDS, Kind};
use crate::stress::judge::runner::Finding;

/// The size classes, each with the most bits that a number may have in a type of that size, leaving room for a sum.
const SIZES: [(usize, &str); 5] = [(6, "8-bit"), (14, "16-bit"), (30, "32-bit"), (62, "64-bit"), (usize::MAX, "wide")];
/// File systems allow names of 255 bytes, and a temporary name needs some of those.
const MAX_FOLDER_NAME_BYTES: usize = 220;
const HASH_LENGTH: usize = 8;
const WRONG_VERDICT: &str = "wrong-verdict";

/// Returns the id of a finding's cause. A crash is identified by the location in its message and by its options. Any
/// other finding is identified by its idioms and options, where both kinds of wrong verdict share an id. If it has
/// none, the style and the size of the numbers identify it.
pub fn id_of(finding: &Finding) -> String {
    let parts = finding.parts();
    let Case { model, form, options, .. } = &finding.case;
    match &finding.kind {
        Kind::Crash(sign) if parts.is_empty() || !sign.starts_with("signal") => {
            options.iter().fold(of_crash(sign.as_bytes()), |id, option| format!("{id}+{}", option.name))
        }
        Kind::MissedTarget | Kind::FalseAlarm if !parts.is_empty() => format!("{WRONG_VERDICT}.{}", parts.join("+")),
        kind if !parts.is_empty() => format!("{}.{}", kind.name(), parts.join("+")),
        kind => without_idioms(kind.name(), form.style, model),
    }
}

/// Returns the id that the same fault would have if it needed no option.
pub fn without_options(id: &str) -> &str {
    id.split_once(&format!("+{OPTION_PREFIX}")).map_or(id, |(start, _)| start)
}

pub fn of_crash(sign: &[u8]) -> String {
    format!("crash.{}", &sha256(sign)[..HASH_LENGTH])
}

pub fn without_idioms(kind: &str, style: Style, model: &Model) -> String {
    let bits = Instance::of(model).largest_bits();
    let (_, size) = SIZES.into_iter().find(|(room, _)| bits <= *room).expect("the last has no end");
    let style = if style == Style::Varied { Style::Plain } else { style };
    format!("{kind}.{}-{size}", style.name())
}

/// Returns the name of a finding's folder: the id, followed by the idioms that it does not name, because a hash alone
/// tells a reader nothing.
pub fn folder_name(id: &str, idioms: &[impl AsRef<str>]) -> String {
    let unnamed = idioms.iter().map(AsRef::as_ref).filter(|idiom| !id.contains(idiom));
    let name = [id].into_iter().chain(unnamed).collect::<Vec<_>>().join(".");
    if name.len() > MAX_FOLDER_NAME_BYTES { name.chars().take(MAX_FOLDER_NAME_BYTES).collect() } else { name }
}

pub fn is_id(text: &str) -> bool {
    let has_kind = text.split_once('.').is_some_and(|(kind, _)| kind == WRONG_VERDICT || FAULT_KINDS.contains(&kind));
    has_kind && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".+-_".contains(&byte))
}

/// Splits an id without idioms into its kind, its style and the index of its size class.
pub fn parts_of(id: &str) -> Option<(&str, &str, usize)> {
    let (kind, cause) = id.split_once('.')?;
    let (style, size) = cause.split_once('-')?;
    Some((kind, style, SIZES.iter().position(|own| own.1 == size)?))
}
