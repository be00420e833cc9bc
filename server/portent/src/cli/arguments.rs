//! The commands and their flags.

use std::ffi::OsString;
use std::num::{IntErrorKind, NonZeroU32, NonZeroU64, NonZeroUsize, ParseIntError};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use portent_analysis::explore::Reductions;
use portent_analysis::{Configuration, Language, Sizes};

const EXIT_STATUS: &str = "Exit status: 0 all clean; 1 an error or a warning; 2 could not run; 3 nothing found, but something is unknown \
     or, with --strict, assumed.";

/// Tells whether an MPI Java program can hang, and shows how.
#[derive(Parser)]
#[command(name = "portent", version, max_term_width = 110, after_help = "To begin: portent check MyProgram.java")]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` respects NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: Color,
    /// Wait for Enter at the end and exit with 0, for a terminal that closes with its process
    #[arg(long, global = true, hide = true)]
    pub hold: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Look for hangs and misuses of MPI, and prove contracts
    #[command(after_help = EXIT_STATUS)]
    Check(Check),
    /// Run a program on MPJ Express or Open MPI, show a hang as soon as it happens, and check the recorded run
    #[command(after_help = EXIT_STATUS)]
    Run(Run),
    /// Print, or insert, inferred futures and contracts
    Infer(Infer),
    /// Write a model for mCRL2 or Spin to standard output
    Export(Export),
    /// Explain a finding's code, with a faulty and a mended example
    Explain {
        /// Such as `deadlock`; without it, the codes are listed
        code: Option<String>,
    },
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
        /// End when this process does
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process_id: Option<u32>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Check {
    /// Java files, .future files and folders, taken as one workspace
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Numbers of ranks: 4, 2..5 or 2..4,9 [default: the model's own or 2..6, then a proof for every size or else more sizes]
    #[arg(long, short = 'n', value_name = "SIZES", alias = "sizes", allow_negative_numbers = true)]
    size: Option<Sizes>,
    /// Check only the model or `main` of this name, such as Ring.main
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,
    #[command(flatten)]
    pub output: Output,
    /// Count each assumption as something unchecked, which makes the exit status 3
    #[arg(long)]
    strict: bool,
    /// Run the program to reproduce each hang or crash that is found
    #[arg(long)]
    pub confirm: bool,
    #[command(flatten)]
    pub libraries: Libraries,
    /// Stop after this long, and print what is known [default: 20 for each model and contract]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Budgets")]
    pub timeout: Option<Duration>,
    /// The most states that one search may store [default: 20000000]
    #[arg(long, value_name = "COUNT", value_parser = positive::<NonZeroU64>, help_heading = "Budgets")]
    max_states: Option<NonZeroU64>,
    /// The most memory that one search may take [default: 1024]
    #[arg(long, value_name = "MEGABYTES", value_parser = positive::<NonZeroU32>, help_heading = "Budgets")]
    max_memory: Option<NonZeroU32>,
    /// How many threads to use [default: one a core]
    #[arg(long, short, value_name = "COUNT", value_parser = positive::<NonZeroUsize>, help_heading = "Budgets")]
    jobs: Option<NonZeroUsize>,
    /// Do not try the proof for every size
    #[arg(long, help_heading = "Search")]
    no_all_sizes: bool,
    /// Search without these reductions; the verdict stays the same
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Search")]
    no_reduction: Vec<Reduction>,
}

#[derive(Args)]
pub(super) struct Run {
    /// Java files and folders, taken as one workspace
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// The number of ranks
    #[arg(long, short = 'n', value_name = "N", default_value = "4", value_parser = one_size, allow_negative_numbers = true)]
    pub size: u32,
    /// The `main` to run, if there are several
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,
    #[command(flatten)]
    pub libraries: Libraries,
    /// Stop the program after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub output: Output,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<String>,
}

#[derive(Args)]
pub(super) struct Output {
    /// How to print the result
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Also write the counterexamples as sequence charts, in one self-contained page
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Show whole traces, every contract, and the argument of each proof
    #[arg(long, short)]
    pub verbose: bool,
    /// Leave the findings that comments silence out of JSON and SARIF, as GitHub would open alerts for them
    #[arg(long)]
    pub omit_silenced: bool,
}

#[derive(Args)]
pub(super) struct Libraries {
    /// The jars and class folders that a real run needs besides MPI, written as for `java`
    #[arg(long, value_name = "PATHS", aliases = ["classpath", "cp"])]
    class_path: Vec<OsString>,
}

#[derive(Args)]
pub(super) struct Infer {
    /// Java files and folders, taken as one workspace
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Insert the annotations into the files
    #[arg(long)]
    pub write: bool,
}

#[derive(Args)]
pub(super) struct Export {
    /// Java files, .future files and folders, taken as one workspace
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// The language to write
    #[arg(long)]
    pub to: Target,
    /// The number of ranks
    #[arg(long, short = 'n', value_name = "N", value_parser = one_size, allow_negative_numbers = true)]
    pub size: u32,
    /// The model or `main` to write, if there are several
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Target {
    Mcrl2,
    Promela,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Reduction {
    PartialOrder,
    DeadVariables,
    Symmetry,
    Acceleration,
    All,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Color {
    Auto,
    Always,
    Never,
}

impl Arguments {
    /// Ends the process if they are wrong, or ask for help.
    pub(super) fn read() -> Arguments {
        let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
        let mut command = Arguments::command().color(colour_among(&words));
        let parsed = command.try_get_matches_from_mut(std::env::args_os());
        parsed.and_then(|matches| Arguments::from_arg_matches(&matches)).unwrap_or_else(|error| {
            match tip(&words, error.kind()) {
                Some(tip) => command.error(error.kind(), tip).exit(),
                None => error.exit(),
            }
        })
    }
}

/// Clap prints its errors before it has read `--color`.
fn colour_among(words: &[String]) -> ColorChoice {
    let parts: Vec<&str> = words.iter().flat_map(|word| word.splitn(2, '=')).collect();
    let given = parts.windows(2).rfind(|pair| pair[0] == "--color");
    given.and_then(|pair| pair[1].parse().ok()).unwrap_or_default()
}

/// For the slips that come from the habits of `javac` and `mpirun`.
fn tip(words: &[String], kind: ErrorKind) -> Option<String> {
    let is_path = |word: &&String| Language::of(Path::new(word)).is_some() || Path::new(word).exists();
    if !matches!(kind, ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) && words.iter().any(|word| word == "-np") {
        return Some("there is no `-np`; give the number of ranks as in `--size 4` or `-n 4`".to_owned());
    }
    let path = words.first().filter(|_| kind == ErrorKind::InvalidSubcommand).filter(is_path)?;
    Some(format!("`{path}` is not a command; to check it, run `portent check {path}`"))
}

impl Check {
    pub(super) fn configuration(&self) -> Configuration {
        let keeps = |reduction| !self.no_reduction.contains(&reduction) && !self.no_reduction.contains(&Reduction::All);
        Configuration {
            sizes: self.size.clone(),
            all_sizes: self.no_all_sizes.then_some(false),
            strict: self.strict.then_some(true),
            timeout: self.timeout,
            max_states: self.max_states,
            max_memory: self.max_memory,
            threads: self.jobs,
            reductions: Some(Reductions {
                partial_order: keeps(Reduction::PartialOrder),
                dead_variables: keeps(Reduction::DeadVariables),
                symmetry: keeps(Reduction::Symmetry),
                acceleration: keeps(Reduction::Acceleration),
            }),
            ..Configuration::default()
        }
    }
}

impl Libraries {
    pub(super) fn entries(&self) -> Vec<PathBuf> {
        self.class_path.iter().flat_map(std::env::split_paths).collect()
    }
}

impl Color {
    pub(super) fn apply(self) {
        let choice = match self {
            Color::Auto => anstream::ColorChoice::Auto,
            Color::Always => anstream::ColorChoice::Always,
            Color::Never => anstream::ColorChoice::Never,
        };
        choice.write_global();
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    Configuration::timeout_from_seconds(text.parse().unwrap_or(f64::NAN))
}

fn positive<T: FromStr<Err = ParseIntError>>(text: &str) -> Result<T, &'static str> {
    text.parse().map_err(|error: ParseIntError| match error.kind() {
        IntErrorKind::PosOverflow => "this number is too large",
        _ => "write a whole number above 0",
    })
}

fn one_size(text: &str) -> Result<u32, String> {
    match text.parse::<Sizes>()?.as_slice() {
        [size] => Ok(*size),
        _ => Err("give one number of ranks".to_owned()),
    }
}
