//! Compiles a copy of the program in a scratch folder, and redirects its MPI calls to the recorder.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use portent_futures::{Budget, FileId, Interrupt, Library, Span};
use rustc_hash::FxHashMap;
use tempfile::TempDir;

use crate::instrument::Class;
use crate::site::Site;
use crate::toolchain::{Toolchain, entries, library_name};

const RECORDER: [(&str, &str); 6] = [
    ("Launcher.java", include_str!("../java/Launcher.java")),
    ("Library.java", include_str!("../java/Library.java")),
    ("Recorder.java", include_str!("../java/Recorder.java")),
    ("Site.java", include_str!("../java/Site.java")),
    ("Watcher.java", include_str!("../java/Watcher.java")),
    ("Wire.java", include_str!("../java/Wire.java")),
];
/// They shorten the start of a JVM, and slow down a long run.
pub(crate) const QUICK_START: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

pub struct Source {
    pub id: FileId,
    pub path: PathBuf,
    pub text: Arc<str>,
    /// `app.net`, or nothing.
    pub package: String,
}

/// Gives the place of a call, from its file, its line, the name of the method that it calls, and how many calls of that
/// name come before it on the line. Where it finds no such call, it gives the line.
pub type Locator<'a> = &'a (dyn Fn(FileId, u32, &str, usize) -> Span + Sync);

/// A program that is ready to run. Dropping it removes its scratch folder.
pub struct Build {
    pub(crate) library: Library,
    pub(crate) toolchain: Toolchain,
    pub(crate) scratch: TempDir,
    /// The user's libraries, and the folders that may hold the program's resources.
    pub(crate) class_path: Vec<PathBuf>,
    pub(crate) sites: Vec<Arc<Site>>,
    /// By the binary name of a class.
    pub(crate) files: FxHashMap<String, FileId>,
    pub(crate) sets_error_handler: bool,
}

impl Build {
    /// Classes that `sources` lack are looked for beside them. The error is a message for the user.
    pub fn compile(
        library: Library,
        sources: &[Source],
        class_path: &[PathBuf],
        locate: Locator,
        budget: &Budget,
    ) -> Result<Build, String> {
        let toolchain = Toolchain::find(library)?;
        let scratch = TempDir::with_prefix("portent-run-").map_err(scratch_error)?;
        let mut build = Build {
            library,
            toolchain,
            scratch,
            class_path: class_path.iter().flat_map(|entry| expanded(entry)).collect(),
            sites: Vec::new(),
            files: FxHashMap::default(),
            sets_error_handler: false,
        };
        let mut roots: Vec<PathBuf> = sources.iter().filter_map(Source::root).collect();
        roots.dedup();
        build.run_javac(sources, &roots, budget)?;
        build.class_path.extend(roots);
        // MPJ Express's ranks must not find the program through the loader that they share.
        fs::create_dir(build.launcher_folder()).map_err(scratch_error)?;
        let [from, to] = [build.classes(), build.launcher_folder()].map(|folder| folder.join("portentlauncher"));
        fs::rename(from, to).map_err(scratch_error)?;
        for path in class_files(&build.classes()) {
            if path.parent() != Some(&build.classes().join("portent")) {
                let problem = |error| {
                    format!("cannot record the calls of {}: {error}", path.file_name().unwrap_or_default().display())
                };
                build.instrument(&path, sources, locate).map_err(problem)?;
            }
        }
        Ok(build)
    }

    pub(crate) fn classes(&self) -> PathBuf {
        self.scratch.path().join("classes")
    }

    pub(crate) fn launcher_folder(&self) -> PathBuf {
        self.scratch.path().join("launcher")
    }

    fn run_javac(&self, sources: &[Source], roots: &[PathBuf], budget: &Budget) -> Result<(), String> {
        // The copies are in UTF-8, whatever the user's files are in, and have an editor's unsaved text.
        let copy = |folder: &str, name: &Path, text: &str| {
            let path = Path::new(folder).join(name);
            fs::create_dir_all(self.scratch.path().join(folder))?;
            fs::write(self.scratch.path().join(&path), text).map(|()| path)
        };
        let own = sources.iter().enumerate().map(|(number, source)| {
            copy(&format!("source{number}"), source.path.file_name().unwrap_or_default().as_ref(), &source.text)
        });
        let recorder = RECORDER.iter().map(|(name, text)| copy("recorder", name.as_ref(), text));
        let copies = own.chain(recorder).collect::<Result<Vec<_>, _>>().map_err(scratch_error)?;
        let list: String = copies.iter().map(|path| format!("\"{}\"\n", path.display()).replace('\\', "/")).collect();
        let log = self.scratch.path().join("javac.log");
        let written = fs::write(self.scratch.path().join("files"), list).and_then(|()| fs::create_dir(self.classes()));
        let output = written.and_then(|()| fs::File::create(&log)).map_err(scratch_error)?;
        let mut javac = Command::new(&self.toolchain.javac);
        javac.current_dir(self.scratch.path()).args(QUICK_START.map(|flag| format!("-J{flag}")));
        javac.args(["-g", "-nowarn", "-encoding", "UTF-8", "-d", "classes", "@files"]);
        javac.arg("-cp").arg(joined(&[self.toolchain.jars(), self.class_path.clone()].concat())?);
        javac.arg("-sourcepath").arg(joined(roots)?);
        javac.stdin(Stdio::null()).stdout(Stdio::null()).stderr(output);
        let mut child =
            javac.spawn().map_err(|error| format!("cannot start {}: {error}", self.toolchain.javac.display()))?;
        let status = loop {
            match (child.try_wait(), budget.check()) {
                (Ok(None), Ok(())) => std::thread::sleep(Duration::from_millis(10)),
                (Ok(Some(status)), Ok(())) => break status,
                (_, interrupt) => {
                    let _ = child.kill().and_then(|()| child.wait());
                    let cause =
                        if interrupt == Err(Interrupt::OutOfTime) { "the time ran out" } else { "it was stopped" };
                    return Err(format!("{cause} while the program was being compiled"));
                }
            }
        };
        if status.success() {
            return Ok(());
        }
        let mut errors = String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
        for (copy, source) in copies.iter().zip(sources) {
            errors = errors.replace(&*copy.to_string_lossy(), &source.path.to_string_lossy());
        }
        Err(format!(
            "the program does not compile with {}. If it needs other libraries, name them with `--class-path`.\n{}",
            library_name(self.library),
            errors.trim_end()
        ))
    }

    fn instrument(
        &mut self,
        path: &Path,
        sources: &[Source],
        locate: Locator,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let mut class = Class::read(fs::read(path)?)?;
        let (name, source_name) = (class.name()?, class.source_name().unwrap_or_default());
        let package = name.rsplit_once('.').map_or("", |(package, _)| package);
        let file =
            sources.iter().find(|own| own.package == package && own.path.ends_with(&source_name)).map(|own| own.id);
        self.files.extend(file.map(|file| (name.clone(), file)));
        let (first, holder) = (self.sites.len(), format!("portent/Sites{}", self.sites.len()));
        let stubs = class.redirect(&holder, |call| {
            self.sets_error_handler |= call.name == "setErrhandler";
            let is_alike = |own: &&Arc<Site>| (own.invocation.line, &own.invocation.name) == (call.line, &call.name);
            let span = |file| locate(file, call.line, &call.name, self.sites[first..].iter().filter(is_alike).count());
            let site = Site::of(call).map(|site| Site { span: file.map_or(Span::NONE, span), ..site })?;
            self.sites.push(Arc::new(site));
            Some(self.sites.len() as i32 - 1)
        })?;
        if let Some(stubs) = stubs {
            fs::write(path, class.bytes()?)?;
            fs::write(self.classes().join(holder + ".class"), stubs)?;
        }
        Ok(())
    }
}

impl Source {
    /// The folder that its package starts in, or else its own.
    fn root(&self) -> Option<PathBuf> {
        let (folder, package) = (self.path.parent()?, self.package.split_terminator('.').collect::<PathBuf>());
        let depth = if folder.ends_with(&package) { package.components().count() } else { 0 };
        folder.ancestors().nth(depth).map(Path::to_owned)
    }
}

/// As for `java`, `lib/*` stands for all the jars in `lib`.
fn expanded(entry: &Path) -> Vec<PathBuf> {
    let entry = std::path::absolute(entry).unwrap_or_else(|_| entry.to_owned());
    match entry.parent().filter(|_| entry.ends_with("*")) {
        Some(folder) => entries(folder).into_iter().filter(|path| has_extension(path, "jar")).collect(),
        None => vec![entry],
    }
}

fn class_files(folder: &Path) -> Vec<PathBuf> {
    let within = |path: PathBuf| if path.is_dir() { class_files(&path) } else { vec![path] };
    entries(folder).into_iter().flat_map(within).filter(|path| has_extension(path, "class")).collect()
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(crate) fn joined(paths: &[PathBuf]) -> Result<OsString, String> {
    std::env::join_paths(paths).map_err(|error| format!("a folder's name cannot stand in a class path: {error}"))
}

fn scratch_error(error: std::io::Error) -> String {
    format!("cannot write to a scratch folder in {}: {error}", std::env::temp_dir().display())
}
