//! Runs a child process with limits on its time, memory and output, and isolates it from the user's settings.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::base::resources::budget::{Budget, Stop};
use crate::base::resources::cleanup::{Guard, Leftover};
use crate::base::resources::process_group;

pub const MAX_OUTPUT_BYTES: u64 = 256 << 20;
const MAX_CERTIFICATE_BYTES: u64 = 1 << 30;
pub const OUTPUT_FILES: [&str; 2] = ["stdout.txt", "stderr.txt"];

/// The exit code and output of a process that has ended.
#[derive(Default)]
pub struct Finished {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
    /// The contents of the file for the witness or certificate.
    pub certificate: Vec<u8>,
}

impl Finished {
    #[cfg(test)]
    pub fn printing(stdout: &str, code: i32) -> Finished {
        Finished { code, stdout: stdout.to_owned(), ..Finished::default() }
    }
    pub fn certificate_text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.certificate)
    }

    /// Returns the trimmed lines of standard output, and then those of standard error.
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.stdout.lines().chain(self.stderr.lines()).map(str::trim)
    }
}

pub enum Termination {
    Finished(Finished),
    Crashed { signal: i32, last_output: Finished },
    Flooded { bytes: u64 },
    Stopped(Stop),
}

pub struct Call<'a> {
    pub executable: &'a Path,
    pub arguments: Vec<String>,
    /// A shell script that runs the executable and its arguments as `"$@"`.
    pub script: Option<String>,
    pub variables: Vec<(String, String)>,
    /// The name of the file that the process may write a witness or a certificate to.
    pub certificate: &'a str,
    pub memory: Option<u64>,
    /// Whether `memory` limits the resident memory instead of the address space.
    pub watches_memory: bool,
}

impl<'a> Call<'a> {
    pub fn of(executable: &'a Path, arguments: Vec<String>) -> Call<'a> {
        Call {
            executable,
            arguments,
            script: None,
            variables: Vec::new(),
            certificate: super::WITNESS_FILE,
            memory: None,
            watches_memory: false,
        }
    }

    /// Returns the command as it would be typed into a shell that has the executable on its `PATH`.
    pub fn line(&self) -> String {
        let name = self.executable.file_name().unwrap_or_default().to_string_lossy();
        let settings = self.variables.iter().map(|(name, value)| format!("{name}={} ", shell_words::quote(value)));
        let shell = self.script.iter().flat_map(|script| ["sh", "-c", script, "sh"]);
        settings.collect::<String>()
            + &shell_words::join(shell.chain([&*name]).chain(self.arguments.iter().map(|own| &**own)))
    }
}

/// Runs the command in `folder`, which also receives its output and temporary files.
pub fn run(call: &Call<'_>, folder: &Path, budget: &Budget<'_>) -> io::Result<Termination> {
    let [stdout, stderr] = OUTPUT_FILES.map(|name| folder.join(name));
    let certificate = folder.join(call.certificate);
    let memory = call.memory.filter(|_| !call.watches_memory);
    // An earlier run may have left a certificate.
    let _ = fs::remove_file(&certificate);
    let limits = [(&stdout, MAX_OUTPUT_BYTES), (&stderr, MAX_OUTPUT_BYTES), (&certificate, MAX_CERTIFICATE_BYTES)];
    let mut command = Command::new(if call.script.is_some() { Path::new("/bin/sh") } else { call.executable });
    if let Some(script) = &call.script {
        command.args(["-c", script, "sh"]).arg(call.executable);
    }
    command.args(&call.arguments).current_dir(folder);
    isolate(&mut command, folder);
    command.envs(call.variables.iter().cloned());
    command.stdin(Stdio::null()).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
    // SAFETY: `confine` only makes system calls, which is allowed between fork and exec.
    unsafe { command.pre_exec(move || confine(memory)) };
    // The guard also kills the processes that the checker starts.
    let (mut child, guard) = Guard::create(|| {
        let child = command.spawn()?;
        let family = Leftover::ProcessGroup(child.id() as i32);
        Ok((child, family))
    })?;
    let leader = child.id() as i32;
    let started = Instant::now();
    let status = loop {
        let status = child.try_wait()?;
        if let Some(&(_, bytes)) =
            limits.iter().find(|(path, limit)| fs::metadata(path).is_ok_and(|file| file.len() > *limit))
        {
            return Ok(Termination::Flooded { bytes });
        }
        if let Some(status) = status {
            break status;
        }
        if call.watches_memory && call.memory.is_some_and(|cap| process_group::resident_bytes(leader) > cap) {
            process_group::signal(leader, libc::SIGKILL);
        }
        let mut hold = |paused| process_group::signal(leader, if paused { libc::SIGSTOP } else { libc::SIGCONT });
        if let Err(stop) = budget.poll_pausing(&mut hold) {
            return Ok(Termination::Stopped(stop));
        }
        let pause = (started.elapsed() / 16).clamp(Duration::from_micros(500), Duration::from_millis(5));
        std::thread::sleep(pause);
        budget.note_wait(pause);
    };
    drop(guard);
    let text = |path: &Path| String::from_utf8_lossy(&contents(path)).into_owned();
    let code = status.code().unwrap_or(-1);
    let run = Finished { code, stdout: text(&stdout), stderr: text(&stderr), certificate: contents(&certificate) };
    Ok(match status.signal() {
        Some(signal) => Termination::Crashed { signal, last_output: run },
        None => Termination::Finished(run),
    })
}

/// Returns a file's contents, or nothing unless it is a regular file within the size limit. Reading a pipe could block
/// for ever.
pub fn contents(path: &Path) -> Vec<u8> {
    let is_plain = fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() <= MAX_CERTIFICATE_BYTES);
    is_plain.then(|| fs::read(path).ok()).flatten().unwrap_or_default()
}

/// The environment variables needed to start a program. Any other could hold a setting that changes the verdict.
const INHERITED: [&str; 4] = ["PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DOTNET_ROOT"];

/// Hides the user's settings: those in the environment, and those in the home folder.
fn isolate(command: &mut Command, folder: &Path) {
    command.env_clear();
    command.envs(INHERITED.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    command.envs(["HOME", "XDG_CONFIG_HOME", "TMPDIR"].map(|name| (name, folder)));
    command.env("ESBMC_CONFIG_FILE", "/dev/null");
    // Mono, which runs Boogie, would leave a file in /dev/shm when it is killed.
    command.env("MONO_DISABLE_SHARED_AREA", "1");
}

fn confine(memory: Option<u64>) -> io::Result<()> {
    // SAFETY: `setsid` takes no arguments. A new session lets us find even descendants in other process groups.
    if unsafe { libc::setsid() } < 0 {
        return Err(io::Error::last_os_error());
    }
    let limits = [(libc::RLIMIT_CORE, Some(0)), (libc::RLIMIT_AS, memory)];
    for (resource, bytes) in limits.into_iter().filter_map(|(resource, bytes)| Some((resource, bytes?))) {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: both calls get a pointer to a live, initialised `rlimit`.
        let failed = unsafe {
            libc::getrlimit(resource, &raw mut limit) != 0 || {
                limit.rlim_cur = limit.rlim_cur.min(bytes as libc::rlim_t);
                libc::setrlimit(resource, &raw const limit) != 0
            }
        };
        if failed {
            return Err(io::Error::last_os_error());
        }
    }
    // SAFETY: this option takes only a signal number. It kills the child if this process is killed outright.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
    };
    Ok(())
}
