//! The Z3 process. Two threads stand between it and us, so that no pipe can block a deadline.

use std::io::{self, BufRead, BufReader, Read, Write};
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use portent_futures::{Budget, Interrupt};

use crate::Reason;
use crate::thresholds::LONGEST_ANSWER;

const END_OF_ANSWER: &str = "portent-done";
const CANCEL_POLL: Duration = Duration::from_millis(5);
const MEMORY_LIMIT: &str = "-memory:2048";

pub struct Z3 {
    child: Child,
    watchdog: Option<Child>,
    commands: Sender<String>,
    answers: Receiver<String>,
}

/// Why there is no answer. The process is of no further use.
pub enum Failure {
    Interrupted(Interrupt),
    Broken(Reason),
}

impl Z3 {
    pub fn start(executable: &Path) -> Result<Z3, Failure> {
        let mut command = Command::new(executable);
        command.args(["-smt2", "-in", MEMORY_LIMIT]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        tie_to_parent(&mut command);
        let failed = |error| format!("could not be started from `{}`: {error}", executable.display());
        Z3::spawn(command).map_err(|error| Failure::Broken(Reason::SolverFailed(failed(error))))
    }

    fn spawn(mut command: Command) -> io::Result<Z3> {
        let (commands, pending) = mpsc::channel::<String>();
        let (answered, answers) = mpsc::sync_channel(1);
        let (started, start) = mpsc::channel();
        // Linux signals the child when the *thread* that spawned it ends, so that thread must live as long as the child.
        thread::Builder::new().name("z3-writer".into()).spawn(move || {
            let mut spawned = command.spawn();
            let input = spawned.as_mut().ok().and_then(|child| child.stdin.take());
            if let (Ok(()), Some(mut input)) = (started.send(spawned), input) {
                // A failed write shows as a missing answer.
                pending.iter().for_each(|text| drop(input.write_all(text.as_bytes())));
            }
        })?;
        let child = start.recv().map_err(io::Error::other)??;
        let mut z3 = Z3 { watchdog: start_watchdog(&child), child, commands, answers };
        let output = z3.child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().name("z3-reader".into()).spawn(move || read_answers(output, &answered))?;
        Ok(z3)
    }

    /// Everything that Z3 prints for these commands.
    pub fn ask(&mut self, commands: &str, timeout: Duration, budget: &Budget) -> Result<String, Failure> {
        let ended = || Failure::Broken(Reason::SolverFailed("ended unexpectedly".into()));
        tracing::trace!(target: "z3", process = self.child.id(), "sent\n{commands}");
        self.commands.send(format!("{commands}\n(echo \"{END_OF_ANSWER}\")\n")).map_err(|_| ended())?;
        let start = Instant::now();
        loop {
            match self.answers.recv_timeout(CANCEL_POLL) {
                Ok(answer) => {
                    tracing::trace!(target: "z3", process = self.child.id(), "answered\n{answer}");
                    return Ok(answer);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(ended()),
                Err(RecvTimeoutError::Timeout) => budget.check().map_err(Failure::Interrupted)?,
            }
            if start.elapsed() > timeout {
                return Err(Failure::Broken(Reason::TimedOut));
            }
        }
    }

    pub fn has_ended(&mut self) -> bool {
        self.answers.try_recv() != Err(mpsc::TryRecvError::Empty)
    }
}

impl Drop for Z3 {
    fn drop(&mut self) {
        kill_group(&self.child);
        // Both fail only if the process is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
        let _ = self.watchdog.as_mut().map(Child::wait);
    }
}

impl Failure {
    pub fn nonsense(answer: &str) -> Failure {
        let excerpt: String = answer.trim().chars().take(120).filter(|c| !c.is_control() && *c != '`').collect();
        Failure::Broken(Reason::SolverFailed(format!("gave an answer that makes no sense: `{excerpt}`")))
    }
}

fn read_answers(output: ChildStdout, answered: &SyncSender<String>) {
    let mut output = BufReader::new(output);
    let mut answer = Vec::new();
    loop {
        let line_start = answer.len();
        let room = LONGEST_ANSWER - line_start as u64;
        let is_whole = match output.by_ref().take(room).read_until(b'\n', &mut answer) {
            Ok(0) if room == 0 => true,
            Ok(0) | Err(_) => return,
            Ok(_) => answer[line_start..].trim_ascii() == END_OF_ANSWER.as_bytes(),
        };
        if is_whole {
            if answered.send(String::from_utf8_lossy(&answer[..line_start]).into_owned()).is_err() {
                return;
            }
            answer.clear();
        }
    }
}

/// Everywhere, Z3 ends when its input closes and its current query reaches its limit. Linux need not wait for that.
#[cfg(unix)]
#[allow(unsafe_code, reason = "the standard library has no safe way to ask for a parent-death signal")]
fn tie_to_parent(command: &mut Command) {
    // A group of its own keeps Ctrl-C from it, and lets us end a wrapper script together with what it started.
    command.process_group(0);
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is async-signal-safe, and the closure touches no memory.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

/// A shell in the child's group that kills the group once its input closes, as it does however this process ends.
/// The parent-death signal reaches only the child itself, and not what a wrapper script has started.
#[cfg(unix)]
fn start_watchdog(child: &Child) -> Option<Child> {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read line; kill -s KILL 0"]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    shell.process_group(child.id().try_into().ok()?).spawn().ok()
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "the standard library cannot signal a process group")]
fn kill_group(child: &Child) {
    if let Ok(leader) = libc::pid_t::try_from(child.id()) {
        // SAFETY: the leader has not been waited for, so its id still names our group.
        unsafe { libc::kill(-leader, libc::SIGKILL) };
    }
}

#[cfg(not(unix))]
fn start_watchdog(_: &Child) -> Option<Child> {
    None
}

#[cfg(not(unix))]
fn tie_to_parent(_: &mut Command) {}

#[cfg(not(unix))]
fn kill_group(_: &Child) {}
