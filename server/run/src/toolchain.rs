//! Finding the JDK and the MPI library. Only the environment and the usual folders are looked at, and never a project's
//! files, so that opening a project cannot choose what is started.

use std::env;
use std::path::{Path, PathBuf};

use portent_futures::Library;

const MPJ_HOMES: [&str; 5] = ["/usr/share/mpj", "/usr/local/mpj", "/opt/mpj", "C:\\mpj", "C:\\Program Files\\mpj"];
/// The jars that all ranks of MPJ Express's multicore mode share, and those that each loads for itself.
const SHARED_MPJ_JARS: [&str; 4] = ["smpdev.jar", "xdev.jar", "mpjbuf.jar", "mpiExp.jar"];
const OWN_MPJ_JARS: [&str; 2] = ["mpi.jar", "mpjdev.jar"];

pub(crate) struct Toolchain {
    pub java: PathBuf,
    pub javac: PathBuf,
    /// The jars that each rank loads.
    pub own_jars: Vec<PathBuf>,
    pub runtime: Runtime,
}

pub(crate) enum Runtime {
    Mpj { home: PathBuf, shared_jars: Vec<PathBuf> },
    OpenMpi { mpirun: PathBuf, native_folders: Vec<PathBuf> },
}

pub fn library_name(library: Library) -> &'static str {
    if library == Library::OpenMpi { "Open MPI" } else { "MPJ Express" }
}

impl Toolchain {
    /// The error says what is missing, and how to get it.
    pub fn find(library: Library) -> Result<Toolchain, String> {
        let in_home = variable("JAVA_HOME").map(|home| home.join("bin"));
        let javac = find_program("javac", in_home).ok_or(
            "found no JDK: there is no `javac` in JAVA_HOME or on the PATH. Install one, for example with \
             `sudo apt install default-jdk`",
        )?;
        let beside = javac.canonicalize().ok().and_then(|javac| Some(javac.parent()?.to_owned()));
        let java = find_program("java", beside).ok_or(format!("found no `java` beside {}", javac.display()))?;
        let (own_jars, runtime) = if library == Library::OpenMpi { open_mpi()? } else { mpj()? };
        Ok(Toolchain { java, javac, own_jars, runtime })
    }

    /// All that the program is compiled against.
    pub fn jars(&self) -> Vec<PathBuf> {
        match &self.runtime {
            Runtime::Mpj { shared_jars, .. } => [&self.own_jars[..], shared_jars].concat(),
            Runtime::OpenMpi { .. } => self.own_jars.clone(),
        }
    }
}

fn mpj() -> Result<(Vec<PathBuf>, Runtime), String> {
    let is_home = |home: &PathBuf| home.join("lib").join(SHARED_MPJ_JARS[0]).is_file();
    let home = match variable("MPJ_HOME") {
        Some(home) if is_home(&home) => home,
        Some(home) => {
            return Err(format!(
                "MPJ_HOME is {}, which has no lib/smpdev.jar. Set it to the folder where MPJ Express is unpacked",
                home.display()
            ));
        }
        None => MPJ_HOMES.iter().map(PathBuf::from).filter(|home| home.is_absolute()).find(is_home).ok_or(
            "found no MPJ Express. Install it with `sudo apt install libmpj-java`, or unpack it from \
             mpjexpress.org and set MPJ_HOME to that folder",
        )?,
    };
    let lib = home.join("lib");
    // MPJ Express ships log4j under its version's name, and Debian keeps it elsewhere.
    let is_log4j = |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("log4j"));
    let log4j = entries(&lib).into_iter().find(is_log4j).unwrap_or("/usr/share/java/log4j-1.2.jar".into());
    let shared_jars = SHARED_MPJ_JARS.iter().map(|jar| lib.join(jar)).chain([log4j]).collect();
    Ok((OWN_MPJ_JARS.map(|jar| lib.join(jar)).into(), Runtime::Mpj { home, shared_jars }))
}

fn open_mpi() -> Result<(Vec<PathBuf>, Runtime), String> {
    let mpirun = find_program("mpirun.openmpi", None).or_else(|| find_program("mpirun", None)).ok_or(
        "found no Open MPI: there is no `mpirun` on the PATH. Install it, for example with \
         `sudo apt install openmpi-bin libopenmpi-dev`",
    )?;
    let real = mpirun.canonicalize().unwrap_or_else(|_| mpirun.clone());
    let prefix = real.ancestors().nth(2).unwrap_or(Path::new("/usr"));
    let system = format!("lib/{}-linux-gnu", env::consts::ARCH);
    let mut native_folders = ["lib", "lib64", &system].map(|folder| prefix.join(folder)).to_vec();
    let jar = match variable("OMPI_JAR") {
        Some(jar) if jar.is_file() => jar,
        Some(jar) => return Err(format!("OMPI_JAR is {}, which is not a file", jar.display())),
        None => native_folders.iter().map(|folder| folder.join("mpi.jar")).find(|jar| jar.is_file()).ok_or(format!(
            "found no mpi.jar for the Open MPI in {}. Build Open MPI with `--enable-mpi-java`, or set OMPI_JAR to \
             the mpi.jar of the same release",
            prefix.display()
        ))?,
    };
    native_folders.extend(jar.parent().map(Path::to_owned));
    Ok((vec![jar], Runtime::OpenMpi { mpirun, native_folders }))
}

fn variable(name: &str) -> Option<PathBuf> {
    std::path::absolute(env::var_os(name)?).ok()
}

/// A relative entry of the PATH would lead into the project, so it is passed over.
fn find_program(name: &str, first: Option<PathBuf>) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = first.into_iter().chain(env::split_paths(&path)).filter(|folder| folder.is_absolute());
    folders.map(|folder| folder.join(format!("{name}{}", env::consts::EXE_SUFFIX))).find(|file| file.is_file())
}

/// In order of name. None if the folder cannot be read.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
