//! Starts the ranks, listens to their recorders, and sees to it that none outlives the run.

use std::io::{self, BufReader, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use portent_futures::{Budget, Library};

use crate::build::{Build, Locator, QUICK_START, joined};
use crate::monitor::{Monitor, Outcome, Run};
use crate::steering::Steering;
use crate::thresholds::CALLS_WITH_STACK;
use crate::toolchain::Runtime;
use crate::wire::{Datum, Event};

const TICK: Duration = Duration::from_millis(10);
/// How long the ranks get to end by themselves, once their connections are closed.
const PATIENCE: Duration = Duration::from_secs(3);
const EVENTS_PER_BATCH: usize = 512;

#[derive(Default)]
pub struct Job {
    /// The binary name of the class with the `main`.
    pub class: String,
    pub size: u32,
    pub arguments: Vec<String>,
    pub properties: Vec<(String, String)>,
    pub environment: Vec<(String, String)>,
    /// Without it, the program starts in the current folder.
    pub folder: Option<PathBuf>,
    pub streams: Streams,
    pub steering: Steering,
}

/// Where the program's input comes from, and where its output goes.
#[derive(Clone, Default)]
pub enum Streams {
    #[default]
    Inherited,
    /// As `Inherited`, but its standard output goes to standard error.
    OutputAsErrors,
    /// It reads this text, and nobody sees its output.
    Hidden(String),
}

/// The events of one rank, in order.
type Batch = (u32, Vec<Event>);

impl Build {
    /// Runs the program until it ends, hangs or throws, or until the budget is used up.
    pub fn run(&self, job: &Job, locate: Locator, budget: &Budget) -> Result<Run, String> {
        let no_socket = |error| format!("cannot listen for the ranks on this machine: {error}");
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(no_socket)?;
        let port = listener.set_nonblocking(true).and_then(|()| listener.local_addr()).map_err(no_socket)?.port();
        // Other users of the machine can connect too, and must not pass for a rank.
        let secret = format!("{:x}", getrandom::u64().map_err(|error| format!("cannot make a secret: {error}"))?);
        let mut command = self.command(job)?;
        command.env("PORTENT_RECORDER", format!("{port} {secret}"));
        tracing::debug!("starting {command:?}");
        let child =
            command.spawn().map_err(|error| format!("cannot start {}: {error}", command.get_program().display()))?;
        let mut monitor = Monitor::new(self, job.size, locate);
        let outcome = thread::scope(|scope| {
            let (sender, batches) = sync_channel(64);
            let mut ranks = Ranks { child, connections: Vec::new() };
            if let (Some(mut input), Streams::Hidden(text)) = (ranks.child.stdin.take(), &job.streams) {
                scope.spawn(move || input.write_all(text.as_bytes()));
            }
            let (secret, mut readers) = (&secret, Vec::new());
            loop {
                while let Ok((stream, _)) = listener.accept() {
                    ranks.connections.extend(stream.try_clone());
                    let sender = sender.clone();
                    readers.push(scope.spawn(move || self.listen(&stream, secret, job, &sender)));
                }
                // Once the process and the readers have ended, no further event can come.
                let status =
                    ranks.child.try_wait().ok().flatten().filter(|_| readers.iter().all(|own| own.is_finished()));
                let is_drained = deliver(&batches, &mut monitor);
                let ended = status.filter(|_| is_drained).map(|status| monitor.ended(status));
                // Ctrl-C reaches the ranks too, so it comes before what they make of it.
                if let Some(outcome) =
                    budget.check().err().map(Outcome::Stopped).or(ended).or_else(|| monitor.outcome())
                {
                    break outcome;
                }
            }
        });
        Ok(monitor.into_run(outcome))
    }

    fn listen(&self, mut stream: &TcpStream, secret: &str, job: &Job, sender: &SyncSender<Batch>) -> io::Result<()> {
        stream.set_nonblocking(false)?;
        stream.set_read_timeout(Some(PATIENCE * 10))?;
        let mut input = BufReader::with_capacity(1 << 16, stream);
        let rank = match Event::read(&mut input)? {
            Event::Hello { secret: given, rank } if *given == *secret && rank < job.size => rank,
            _ => return Ok(()),
        };
        stream.set_read_timeout(None)?;
        let mut setup = Vec::new();
        self.setup(job, rank).write(&mut setup);
        stream.write_all(&setup)?;
        let mut events = Vec::new();
        loop {
            let is_closed = Event::read(&mut input).map(|event| events.push(event)).is_err();
            let is_due = is_closed || input.buffer().is_empty() || events.len() == EVENTS_PER_BATCH;
            if is_due && sender.send((rank, std::mem::take(&mut events))).is_err() || is_closed {
                return Ok(());
            }
        }
    }

    /// What `Recorder.runAs` reads.
    fn setup(&self, job: &Job, rank: u32) -> Datum {
        Datum::list([
            Datum::text(&job.class),
            Datum::list(self.sites.iter().map(|site| site.setup(self.library, &job.steering))),
            Datum::Number((self.library == Library::OpenMpi && !self.sets_error_handler).into()),
            Datum::Number(CALLS_WITH_STACK),
            job.steering.orders_for(rank),
        ])
    }

    fn command(&self, job: &Job) -> Result<Command, String> {
        let Build { toolchain, class_path, .. } = self;
        let own_path = joined(&[&[self.classes()], &toolchain.own_jars[..], class_path].concat())?;
        let mut options: Vec<_> = job.properties.iter().map(|(name, value)| format!("-D{name}={value}")).collect();
        options
            .extend(QUICK_START.iter().filter(|_| matches!(job.streams, Streams::Hidden(_))).map(|&flag| flag.into()));
        let size = job.size.to_string();
        let mut command;
        match &toolchain.runtime {
            Runtime::Mpj { home, shared_jars } => {
                command = Command::new(&toolchain.java);
                command.env("MPJ_HOME", home).args(options);
                command.arg("-cp").arg(joined(&[&[self.launcher_folder()], &shared_jars[..]].concat())?);
                command.args(["portentlauncher.Launcher", &size]).arg(own_path);
            }
            Runtime::OpenMpi { mpirun, native_folders } => {
                command = Command::new(mpirun);
                command.args(["--allow-run-as-root", "--oversubscribe", "--quiet", "-np", &size]);
                // All ranks stay on this machine, and talk through shared memory.
                command.args(["-H", &format!("localhost:{size}"), "--mca", "btl", "self,vader"]);
                command.args(["--mca", "btl_vader_single_copy_mechanism", "none", "--mca", "mpi_yield_when_idle", "1"]);
                // Without single copies, only the `pt2pt` component can make a window, and Debian turns it off.
                command.args(["--mca", "osc", "^ucx"]);
                command.args(["--mca", "oob_tcp_if_include", "127.0.0.1/8"]);
                let mut native = std::ffi::OsString::from("-Djava.library.path=");
                native.push(joined(native_folders)?);
                command.arg(&toolchain.java).args(options).arg(native).arg("-cp").arg(own_path).arg("portent.Recorder");
            }
        }
        command.args(&job.arguments).envs(job.environment.iter().map(|(name, value)| (name, value)));
        if let Some(folder) = &job.folder {
            command.current_dir(folder);
        }
        match job.streams {
            Streams::Inherited => &mut command,
            Streams::OutputAsErrors => command.stdout(io::stderr()),
            Streams::Hidden(_) => command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()),
        };
        Ok(command)
    }
}

/// Passes events on for a moment, and says whether there were no more.
fn deliver(batches: &Receiver<Batch>, monitor: &mut Monitor) -> bool {
    let until = Instant::now() + TICK;
    while let Ok((rank, events)) = batches.recv_timeout(TICK) {
        events.into_iter().for_each(|event| monitor.note(rank, event));
        if Instant::now() > until {
            return false;
        }
    }
    true
}

/// The process that holds or started the ranks. Dropping it ends them.
struct Ranks {
    child: Child,
    connections: Vec<TcpStream>,
}

impl Drop for Ranks {
    fn drop(&mut self) {
        // A recorder whose connection closes ends its rank, and the processes which that has started.
        self.connections.iter().for_each(|connection| _ = connection.shutdown(Shutdown::Both));
        let until = Instant::now() + if self.connections.is_empty() { Duration::ZERO } else { PATIENCE };
        while matches!(self.child.try_wait(), Ok(None)) && Instant::now() < until {
            thread::sleep(TICK);
        }
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
