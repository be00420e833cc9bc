//! Every public method of the libraries' jars is modelled, or else the manual names it as one that is not.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use portent_java::mpi_operation;
use portent_mpi::MpiOp;

use crate::tools::repository;

#[test]
fn each_method_of_mpj_express_is_modelled_or_named_in_the_manual() {
    let home = std::env::var_os("MPJ_HOME").map_or(PathBuf::from("/usr/share/mpj"), PathBuf::from);
    check(&home.join("lib/mpi.jar"));
}

#[test]
#[ignore = "needs Open MPI and OMPI_JAR"]
fn each_method_of_open_mpi_is_modelled_or_named_in_the_manual() {
    check(Path::new(&std::env::var_os("OMPI_JAR").expect("OMPI_JAR is not set")));
}

fn check(jar: &Path) {
    let manual = std::fs::read_to_string(repository("docs/reference/calls.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with("Calls that are not modelled")).unwrap();
    let is_named = |name: &str| section.contains(&format!("`{name}`"));
    let listing = public_members(jar);
    let methods = public_methods(&listing);
    // A class that no method takes or gives is part of the library's own workings.
    let is_in_api = |class: &str| {
        let of_api = listing
            .split("}\n")
            .filter(|block| public_methods(block).iter().any(|(own, ..)| mpi_operation(own, "", 0).is_some()));
        of_api
            .flat_map(|block| block.lines().filter(|line| line.contains('(')))
            .any(|line| line.split([' ', '(', ',', ')', '[']).any(|word| word.strip_prefix("mpi.") == Some(class)))
    };
    let classes: BTreeSet<&str> =
        methods.iter().map(|(class, ..)| class.as_str()).filter(|class| is_in_api(class)).collect();
    assert!(methods.iter().any(|(class, name, _)| class == "MPI" && name == "Finalize"), "{methods:?}");
    let is_covered = |(class, name, arity): &(String, String, usize)| match mpi_operation(class, name, *arity) {
        Some((MpiOp::Unmodelled, _)) if name == "<init>" => is_named(&format!("new {class}")),
        Some((MpiOp::Unmodelled, _)) => is_named(name),
        Some(_) => true,
        None => !classes.contains(class.as_str()) || is_named(class),
    };
    let missing: Vec<_> = methods.iter().filter(|method| !is_covered(method)).collect();
    assert!(missing.is_empty(), "neither modelled nor in docs/reference/calls.md: {missing:?}");
}

/// As `javap` lists them.
fn public_members(jar: &Path) -> String {
    let entries = output_of(Command::new("jar").arg("tf").arg(jar));
    let classes =
        entries.lines().filter_map(|entry| entry.strip_suffix(".class")).filter(|own| own.starts_with("mpi/"));
    output_of(Command::new("javap").args(["-public", "-cp"]).arg(jar).args(classes))
}

/// The class, the name and the number of parameters of each. A nested class counts as the one around it.
fn public_methods(listing: &str) -> Vec<(String, String, usize)> {
    let (mut methods, mut class) = (Vec::new(), None);
    for line in listing.lines() {
        if line.ends_with('{') {
            let name =
                line.split(' ').find_map(|word| word.strip_prefix("mpi.")).filter(|_| line.starts_with("public"));
            class = name.and_then(|name| name.split(['$', '<']).next());
        } else if let (Some(class), Some((head, rest))) = (class, line.split_once('(')) {
            let (name, parameters) = (head.rsplit(' ').next().unwrap(), rest.split(')').next().unwrap());
            let name = if name.starts_with("mpi.") { "<init>" } else { name };
            methods.push((class.to_owned(), name.to_owned(), parameters.split_terminator(',').count()));
        }
    }
    methods
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
