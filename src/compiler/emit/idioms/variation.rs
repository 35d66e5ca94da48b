//! Decides which idioms a program in the style `varied` may have, and draws some of them.

use super::catalogue::built_in;
use super::definition::Standing;
use super::idiom::Idiom;
use crate::base::random::Random;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::Platform;
use crate::compiler::emit::properties::Property;
use crate::compiler::emit::tree::Exclusion;
use crate::compiler::encode::Encoding;

/// A program draws up to this many idioms, and uses them densely. This is swarm testing (Groce et al., ISSTA 2012).
const MOST_IDIOMS: usize = 8;
/// The limit for a concurrent program is lower, because each further thread multiplies the schedules to explore.
const MOST_IDIOMS_WITH_THREADS: usize = 3;
/// A program draws at least its limit of idioms divided by this number, rounded up.
const MIN_SWARM_DIVISOR: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    pub seed: u64,
    /// The idioms that may be drawn: built-in ones in the catalogue's order, and then the user's. `None` stands for all
    /// built-in ones.
    pub allowed: Option<Vec<&'static Idiom>>,
    pub most_idioms: usize,
    /// The numbers of the sites at which a format without a syntax tree may use idioms.
    pub sites: std::ops::Range<usize>,
    /// The tool's platform. Idioms that assume another are left out.
    pub platform: Platform,
    /// The property to check. Idioms that could change its verdict are left out.
    pub property: Property,
    /// Whether to leave out the idioms that SV-COMP's rules forbid.
    pub is_for_competition: bool,
    /// Whether the program is concurrent. It then has the idioms for threads and no others.
    pub has_threads: bool,
    /// The mutual exclusion that a concurrent C program uses if no idiom provides its lock.
    pub exclusion: Exclusion,
}

impl Default for Variation {
    fn default() -> Variation {
        Variation {
            seed: 1,
            allowed: None,
            most_idioms: MOST_IDIOMS,
            sites: 0..usize::MAX,
            platform: Platform::default(),
            property: Property::default(),
            is_for_competition: false,
            has_threads: false,
            exclusion: Exclusion::Lock,
        }
    }
}

impl Variation {
    /// Returns the reason why a program must not have this idiom, or `None` if it may.
    pub fn objection_to(&self, idiom: &Idiom) -> Option<String> {
        let unmet = idiom.definition.assumes.iter().find(|&&assumption| !self.platform.satisfies(assumption));
        match unmet {
            _ if idiom.is_for_threads() && !self.has_threads => Some("it needs --encoding concurrent".to_owned()),
            _ if !idiom.is_for_threads() && self.has_threads => {
                Some("it is not an idiom for --encoding concurrent".to_owned())
            }
            Some(assumption) => Some(format!("it assumes {}", assumption.description())),
            None if !self.platform.has_known_sizes && idiom.standing != Standing::Standard => {
                Some("it is not standard, and the tool's data model is not known".to_owned())
            }
            None if !idiom.keeps(self.property) => {
                Some(format!("it could change the answer to {}", self.property.row().name))
            }
            None if self.is_for_competition && !idiom.suits_competitions() => {
                Some("SV-COMP allows no header, no preprocessor line and no extension".to_owned())
            }
            None => None,
        }
    }

    pub fn allowed_in(&self, format: Format) -> Vec<&'static Idiom> {
        let suits = |idiom: &&Idiom| idiom.format == format && self.objection_to(idiom).is_none();
        self.allowed.as_deref().unwrap_or_else(|| built_in()).iter().copied().filter(suits).collect()
    }

    pub fn under(self, property: Property) -> Variation {
        Variation { property, ..self }
    }

    pub fn in_encoding(self, encoding: Encoding) -> Variation {
        let has_threads = encoding == Encoding::Concurrent;
        let most_idioms = if has_threads { MOST_IDIOMS_WITH_THREADS } else { self.most_idioms };
        Variation { has_threads, most_idioms, ..self }
    }

    /// Draws the idioms of one program, and returns them in the catalogue's order. If few are allowed, it returns them
    /// all.
    pub fn swarm(&self, format: Format) -> Vec<&'static Idiom> {
        let most = self.most_idioms;
        let allowed = self.allowed_in(format);
        if allowed.len() <= most {
            return allowed;
        }
        let size = Random::new(self.seed).between(most.div_ceil(MIN_SWARM_DIVISOR) as i64, most as i64) as usize;
        let mut shuffled = allowed.clone();
        shuffled.sort_by_cached_key(|idiom| idiom.random_at(self.seed, usize::MAX).word());
        // The user's idioms would hardly ever be drawn among hundreds of built-in ones, so they get half of the places.
        let mut drawn: Vec<&Idiom> =
            shuffled.iter().copied().filter(|idiom| !idiom.is_built_in).take(size / 2).collect();
        shuffled.retain(|idiom| !drawn.contains(idiom));
        drawn.extend(shuffled);
        drawn.truncate(size);
        allowed.into_iter().filter(|idiom| drawn.contains(idiom)).collect()
    }

    /// Returns the idioms of the swarm that are drawn at a site, each with its random generator.
    pub(super) fn drawn_at(&self, swarm: &[&'static Idiom], site: usize, odds: usize) -> Vec<(&'static Idiom, Random)> {
        let is_drawn = |idiom: &&'static Idiom| {
            let mut random = idiom.random_at(self.seed, site);
            random.one_in(odds).then_some((*idiom, random))
        };
        swarm.iter().filter(|_| self.sites.contains(&site)).filter_map(is_drawn).collect()
    }
}
