//! Keeps the file `DIR.trials`, from which an interrupted search for tasks is resumed. Its first line identifies the
//! search, and each further line is one trial as JSON.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::window::Timing;
use crate::base::error::{Error, Result, cannot_read};
use crate::base::output::{cannot_write, claim, parent_of};

/// One timing of the tool on one generated task. It is stored in `DIR.trials`, so its format must stay readable.
#[derive(Clone, Serialize, Deserialize)]
pub struct Trial {
    pub is_feasible: bool,
    pub level: usize,
    pub seed: u64,
    /// The result, or `None` if no model could be generated with these parameters.
    pub timing: Option<Timing>,
    pub fingerprint: String,
}

/// An open trial log. The file is locked against other searches until this value is dropped.
pub struct TrialLog {
    pub path: PathBuf,
    file: File,
}

impl TrialLog {
    pub fn beside(folder: &Path) -> Result<TrialLog> {
        std::fs::create_dir_all(parent_of(folder)).map_err(|error| cannot_write(folder, &error))?;
        let mut name = folder.file_name().unwrap_or_default().to_owned();
        name.push(".trials");
        let path = folder.with_file_name(name);
        let opened = OpenOptions::new().read(true).append(true).create(true).open(&path);
        let file = opened.map_err(|error| cannot_write(&path, &error))?;
        if !claim(&file) {
            return Err(Error::about(path.display(), "another search is using it; choose another folder"));
        }
        Ok(TrialLog { path, file })
    }

    /// Returns the trials recorded so far. Fails if they belong to a search other than the one that `heading`
    /// identifies.
    pub fn resume(&self, heading: &str) -> Result<Vec<Trial>> {
        let mut text = String::new();
        (&self.file).read_to_string(&mut text).map_err(|error| cannot_read(self.path.display(), &error))?;
        let mut trials = Vec::new();
        for (line, number) in text.lines().zip(1..).skip(1) {
            match serde_json::from_str(line) {
                Ok(trial) => trials.push(trial),
                // A search may be killed in the middle of a line.
                Err(error) if error.is_eof() => {}
                // Two searches of an earlier release may each have written the heading.
                Err(_) if line == heading => {}
                Err(error) => return Err(Error::about(format_args!("{}:{number}", self.path.display()), error)),
            }
        }
        if trials.is_empty() {
            self.file.set_len(0).map_err(|error| cannot_write(&self.path, &error))?;
            self.append(heading)?;
        } else if text.lines().next() != Some(heading) {
            let cause = "it is from a search with other options; repeat those, or remove it";
            return Err(Error::about(self.path.display(), cause));
        } else if !text.ends_with('\n') {
            self.append("")?;
        }
        Ok(trials)
    }

    pub fn record(&self, trial: &Trial) -> Result<()> {
        self.append(&serde_json::to_string(trial).expect("it is plain data"))
    }

    fn append(&self, line: &str) -> Result<()> {
        (&self.file).write_all(format!("{line}\n").as_bytes()).map_err(|error| cannot_write(&self.path, &error))
    }

    pub fn remove(&self) -> Result<()> {
        std::fs::remove_file(&self.path).map_err(|error| cannot_write(&self.path, &error))
    }
}

/// A log without trials is removed, because there is nothing to resume.
impl Drop for TrialLog {
    fn drop(&mut self) {
        if std::fs::read_to_string(&self.path).is_ok_and(|text| text.lines().count() <= 1) {
            let _ = self.remove();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRIAL: &str = r#"{"is_feasible":true,"level":3,"seed":1,"timing":{"Decided":0.5},"fingerprint":"f"}"#;

    fn resumed(text: &str) -> Result<usize> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("set.trials"), text).unwrap();
        Ok(TrialLog::beside(&folder.path().join("set"))?.resume("heading")?.len())
    }

    #[test]
    fn a_cut_line_is_passed_over_and_a_damaged_one_is_named() {
        for end in 0..TRIAL.len() {
            assert_eq!(resumed(&format!("heading\n{TRIAL}\n{}", &TRIAL[..end])).unwrap(), 1);
        }
        assert!(resumed(&format!("heading\n{TRIAL}\nnotes\n")).unwrap_err().to_string().contains("set.trials:3"));
    }

    #[test]
    fn only_trials_bind_it_to_its_options() {
        assert_eq!(resumed("other\n\n").unwrap(), 0);
        assert!(resumed(&format!("other\n{TRIAL}\n")).unwrap_err().to_string().contains("other options"));
    }

    #[test]
    fn a_second_search_is_refused_and_an_empty_log_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let first = TrialLog::beside(&folder.path().join("set")).unwrap();
        first.resume("heading").unwrap();
        assert!(TrialLog::beside(&folder.path().join("set")).is_err());
        drop(first);
        assert!(!folder.path().join("set.trials").exists());
    }
}
