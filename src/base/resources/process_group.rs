//! This module finds, signals and kills a child process that leads a Unix session, together with all its descendants.

/// How often `kill` searches for processes at most. A process may start another while it is being killed.
const MAX_ROUNDS: usize = 8;

struct Process {
    id: i32,
    parent: i32,
    session: i32,
}

/// Reads a process's parent and session, or returns `None` if it has ended.
fn process(id: i32) -> Option<Process> {
    let status = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    // The command name may contain any character, so the fields are counted from its closing parenthesis.
    let mut fields = status.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z")?;
    let parent = fields.next()?.parse().ok()?;
    let session = fields.nth(1)?.parse().ok()?;
    Some(Process { id, parent, session })
}

/// Returns the processes in the leader's session, and their descendants in other sessions. The list is empty if the
/// system has no `/proc`.
fn members(leader: i32) -> Vec<i32> {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let mut others: Vec<Process> =
        entries.filter_map(|entry| process(entry.file_name().to_str()?.parse().ok()?)).collect();
    let mut members = Vec::new();
    loop {
        let is_member = |other: &mut Process| other.session == leader || members.contains(&other.parent);
        let found: Vec<i32> = others.extract_if(.., is_member).map(|member| member.id).collect();
        if found.is_empty() {
            return members;
        }
        members.extend(found);
    }
}

/// Returns the resident memory of one process, or `None` if the system has no `/proc` or the process is gone.
pub fn resident_bytes_of(id: impl std::fmt::Display) -> Option<u64> {
    let pages: u64 = std::fs::read_to_string(format!("/proc/{id}/statm")).ok()?.split(' ').nth(1)?.parse().ok()?;
    // SAFETY: `sysconf` only reads a setting.
    Some(pages * u64::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?)
}

/// Returns the total resident memory of the leader's session and its descendants.
pub fn resident_bytes(leader: i32) -> u64 {
    members(leader).into_iter().filter_map(resident_bytes_of).sum()
}

fn send(leader: i32, members: &[i32], signal: i32) {
    for &target in members.iter().chain([&-leader]) {
        // SAFETY: `kill` takes no pointers, and each target descends from a child of this process.
        unsafe { libc::kill(target, signal) };
    }
}

pub fn signal(leader: i32, signal: i32) {
    send(leader, &members(leader), signal);
}

/// Kills the leader and its descendants. It then waits for the leader, which could otherwise still write into a folder
/// that is removed next.
pub fn kill(leader: i32) {
    for _ in 0..MAX_ROUNDS {
        let members = members(leader);
        send(leader, &members, libc::SIGKILL);
        if members.is_empty() {
            break;
        }
    }
    // SAFETY: a null status pointer is allowed.
    unsafe { libc::waitpid(leader, std::ptr::null_mut(), 0) };
}
