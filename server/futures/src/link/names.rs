//! Which declaration a name means in a file.

use std::collections::{BTreeMap, BTreeSet};

use super::{Host, Notes};
use crate::{Code, Declaration, Definition, FileId, Finding, Ident, Name, Parameter, Parsed, Span, Type, reachable};

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    entries: Vec<Entry>,
    by_name: BTreeMap<Name, Vec<usize>>,
    /// The files that each file imports, directly or not.
    imports: BTreeMap<FileId, BTreeSet<FileId>>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub name: Ident,
    pub owner: Name,
    pub linked: Name,
    pub parameters: Vec<Parameter>,
    /// `None` for a process.
    pub result: Option<Type>,
    /// With a syntax error, its parameters may be only some of those meant.
    pub is_broken: bool,
}

impl Names {
    /// Also gives each declaration with its linked name.
    pub fn collect<'a>(files: &[&'a Parsed], host: &dyn Host, notes: &mut Notes) -> (Names, Vec<(Name, Declaration)>) {
        let mut names = Names { imports: imports(files, host, notes), ..Names::default() };
        let mut declarations: Vec<Declaration> = Vec::new();
        let mut in_file: BTreeMap<(FileId, &'a str), usize> = BTreeMap::new();
        for declaration in files.iter().flat_map(|file| &file.declarations) {
            let name = declaration.definition.name();
            let first = *in_file.entry((name.span.file, &name.name)).or_insert(declarations.len());
            if let Some(first) = declarations.get_mut(first) {
                notes.findings.push(declared_twice(name, first.definition.name().span, "file"));
                first.is_broken = true;
                continue;
            }
            names.add(declaration, host.owner(declaration.definition.span()));
            declarations.push(declaration.clone());
        }
        names.qualify_shared();
        let linked = names.entries.iter().map(|entry| entry.linked.clone()).zip(declarations).collect();
        (names, linked)
    }

    /// The one declaration that `written` means, or else all those that it could mean.
    pub fn resolve(&self, file: FileId, written: &str) -> Result<&Entry, Vec<&Entry>> {
        let (owner, name) = written.rsplit_once('.').map_or((None, written), |(owner, name)| (Some(owner), name));
        let distance = |entry: &Entry| match entry.name.span.file {
            own if own == file => 0,
            other if self.imports.get(&file).is_some_and(|imported| imported.contains(&other)) => 1,
            _ => 2,
        };
        let fits = |entry: &&Entry| match owner {
            Some(owner) => owner.rsplit('.').next() == entry.owner.rsplit('.').next(),
            None => distance(entry) < 2,
        };
        let mut candidates: Vec<&Entry> = self.called(name).filter(fits).collect();
        let nearest = candidates.iter().map(|entry| distance(entry)).min();
        candidates.retain(|entry| Some(distance(entry)) == nearest);
        if let [only] = candidates[..] { Ok(only) } else { Err(candidates) }
    }

    /// Each declaration that `file` can name, with the shortest way to do so.
    pub fn visible(&self, file: FileId) -> impl Iterator<Item = (Name, &Entry)> {
        self.entries.iter().filter_map(move |entry| {
            let means_it = |written: &Name| self.resolve(file, written).is_ok_and(|found| found.linked == entry.linked);
            [entry.name.name.clone(), entry.qualified()].into_iter().find(means_it).map(|written| (written, entry))
        })
    }

    pub fn called(&self, name: &str) -> impl Iterator<Item = &Entry> {
        self.by_name.get(name).into_iter().flatten().map(|index| &self.entries[*index])
    }

    fn add(&mut self, declaration: &Declaration, owner: Name) {
        let name = declaration.definition.name().clone();
        // A file may be called `two-phase.future`, which is no name.
        let owner = owner.replace(|part: char| !part.is_alphanumeric() && !"_$.".contains(part), "_").into();
        self.by_name.entry(name.name.clone()).or_default().push(self.entries.len());
        let result = match &declaration.definition {
            Definition::Function(function) => Some(function.result.clone()),
            Definition::Process(_) => None,
        };
        let (parameters, is_broken) = (declaration.definition.parameters().to_vec(), declaration.is_broken);
        self.entries.push(Entry { linked: name.name.clone(), name, owner, parameters, result, is_broken });
    }

    /// Two classes may have one name, so a number may be needed too. The printer leaves it out.
    fn qualify_shared(&mut self) {
        let mut uses: BTreeMap<Name, usize> = BTreeMap::new();
        for index in self.by_name.values().filter(|sharers| sharers.len() > 1).flatten() {
            let entry = &mut self.entries[*index];
            let qualified = entry.qualified();
            let count = uses.entry(qualified.clone()).or_default();
            *count += 1;
            entry.linked = if *count == 1 { qualified } else { format!("{qualified}#{count}").into() };
        }
    }
}

impl Entry {
    pub fn qualified(&self) -> Name {
        format!("{}.{}", self.owner, self.name.name).into()
    }
}

pub(super) fn declared_twice(name: &Ident, first: Span, place: &str) -> Finding {
    Finding::error(Code::UnknownName, name.span, format!("`{}` is declared twice in this {place}", name.name))
        .with_related(first, "first declared here")
}

fn imports(files: &[&Parsed], host: &dyn Host, notes: &mut Notes) -> BTreeMap<FileId, BTreeSet<FileId>> {
    let mut direct: BTreeMap<FileId, Vec<FileId>> = BTreeMap::new();
    for (file, import) in files.iter().flat_map(|parsed| parsed.imports.iter().map(|import| (parsed.file, import))) {
        match host.import(file, &import.path) {
            Some(imported) => direct.entry(file).or_default().push(imported),
            None => {
                let message = format!(
                    "cannot find `{}`; the path of an import is relative to the file that holds it",
                    import.path
                );
                notes.findings.push(Finding::error(Code::UnknownName, import.span, message));
            }
        }
    }
    let imported_by = |file: &FileId| direct.get(file).cloned().unwrap_or_default();
    direct.keys().map(|file| (*file, reachable(imported_by(file), imported_by).collect())).collect()
}
