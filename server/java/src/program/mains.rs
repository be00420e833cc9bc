//! Which programs the workspace holds, and where one may be hidden.

use std::collections::{BTreeSet, HashMap, HashSet};

use portent_futures::{Definitions, FileId, Span, Target, Undecided, is_word_part};

use super::{Program, Site, Unit};
use crate::syntax::{Kind, Node};
use crate::{ClassId, ClassKind, Effects, JavaType, Method, MethodId, MethodKind};

impl Program {
    /// The `main` methods that use MPI.
    pub fn mains(&self) -> &[MethodId] {
        self.mains.get_or_init(|| {
            self.methods_named_main().map(|(main, _)| main).filter(|&main| self.is_main(main)).collect()
        })
    }

    /// Whether it is one of [`Program::mains`], without looking for the others.
    pub fn is_main(&self, method: MethodId) -> bool {
        let (unit, outline) = self.method_outline(method);
        let node = outline.node.filter(|_| &*outline.name == "main").map(|node| unit.node(node));
        node.is_some_and(|node| self.is_classic_main(method) && self.main_uses_mpi(method, node))
    }

    /// The file, and all whose declarations can bear on what it does, ascending: those that its code and annotations
    /// name, those that extend its classes, and so on from each of these.
    pub fn files_named_from(&self, file: FileId) -> Vec<FileId> {
        let (mut found, mut pending) = (BTreeSet::from([file]), vec![file]);
        while let Some(file) = pending.pop() {
            let Some(unit) = self.unit(file) else { continue };
            let heirs = (0..unit.classes.len()).flat_map(|index| self.subclasses(unit.class_id(index)));
            let has_annotations = !unit.file.annotations().regions.is_empty();
            let references = has_annotations.then(|| &self.notes().references).into_iter().flatten();
            let declared = references.filter(|own| own.span.file == file).filter_map(|own| match &own.target {
                Target::Declaration(name) => {
                    let Definitions { processes, functions } = &**self.definitions();
                    processes.get(name).map(|own| own.span).or(functions.get(name).map(|own| own.span))
                }
                Target::Local { .. } => None,
                Target::Outside { declared, .. } => *declared,
            });
            let next = heirs.map(|class| self.class_outline(class).0.file.id()).chain(declared.map(|span| span.file));
            pending.extend(next.chain(self.named_files(unit).iter().copied()).filter(|&next| found.insert(next)));
        }
        found.into_iter().collect()
    }

    /// Text of MPI files that could not be read and may hide a model. While there is any, a check is not clean.
    pub fn gaps(&self) -> &[Undecided] {
        self.gaps.get_or_init(|| {
            let damaged = self.units.iter().filter(|unit| unit.file.outline.damage.is_some());
            let hiding = damaged.filter(|unit| unit.file.is_future() || self.is_near_mpi(unit.file.id()));
            let newer_mains = self.methods_named_main().filter(|&(main, node)| {
                !self.is_classic_main(main) && mentions(node, "Init").is_some() && self.mains().is_empty()
            });
            let unchecked = newer_mains.map(|(main, _)| Undecided {
                span: self.method(main).name_span,
                reason: "only a `static void main(String[])` is checked as a program".to_owned(),
            });
            hiding.filter_map(|unit| unit.file.outline.damage.clone()).chain(unchecked).collect()
        })
    }

    /// None where no file mentions MPI.
    fn methods_named_main(&self) -> impl Iterator<Item = (MethodId, Node<'_>)> {
        let has_mpi = self.files().any(|file| file.mentions_mpi());
        self.units.iter().filter(move |_| has_mpi).flat_map(|unit| {
            let named = unit.method_ids().zip(&unit.file.outline.methods).filter(|(_, method)| &*method.name == "main");
            named.filter_map(|(id, method)| Some((id, unit.node(method.node?))))
        })
    }

    fn is_classic_main(&self, id: MethodId) -> bool {
        let method = self.method(id);
        method.kind == MethodKind::Static
            && matches!(&method.parameters[..], [JavaType::Array(element)] if element.is_named("String"))
    }

    fn main_uses_mpi(&self, main: MethodId, node: Node<'_>) -> bool {
        // Most say so in their own text, which saves lowering them.
        let site = self.site(self.method(main).class);
        let meaning = mentions(node, "MPI").and_then(|name| self.find_type(site, "MPI", name.span()));
        matches!(meaning, Some(JavaType::Mpi(_))) || (self.is_near_mpi(site.unit.file.id()) && self.reaches_mpi(main))
    }

    /// It goes by the objects that the program can make. Otherwise every program that prints an object or runs a task
    /// would count, if any `toString` or `run` used MPI.
    fn reaches_mpi(&self, main: MethodId) -> bool {
        // Effects are shared between all the `main`s, and rule most of them out.
        let Effects { uses_mpi, is_unreadable, lacks_source, .. } = self.effects(main);
        (uses_mpi || is_unreadable || lacks_source)
            && self.reaches(main, [], |id| self.own_effects(id).uses_mpi || self.may_hide_mpi(id))
    }

    /// Whether `root` may come to run a method that passes the test, by rapid type analysis: a method of an object
    /// counts only if its class is among those `at_hand`, or once a constructor of that class may run.
    pub fn reaches(
        &self,
        root: MethodId,
        at_hand: impl IntoIterator<Item = ClassId>,
        test: impl Fn(MethodId) -> bool,
    ) -> bool {
        let (mut seen, mut pending) = (HashSet::from([root]), vec![root]);
        let mut made: HashSet<ClassId> = at_hand.into_iter().flat_map(|own| self.lineage(own)).copied().collect();
        let mut dormant = HashMap::<ClassId, Vec<MethodId>>::new();
        while let Some(id) = pending.pop() {
            let method = self.method(id);
            let needs_object =
                method.kind == MethodKind::Instance && self.class(method.class).kind != ClassKind::Interface;
            if needs_object && id != root && !made.contains(&method.class) {
                dormant.entry(method.class).or_default().push(id);
                continue;
            }
            if test(id) {
                return true;
            }
            if method.kind == MethodKind::Constructor && made.insert(method.class) {
                pending.extend(dormant.remove(&method.class).into_iter().flatten());
            }
            let next = self.callees(id).into_iter().chain(self.initialisers(id).iter().copied());
            pending.extend(next.filter(|&own| seen.insert(own)));
        }
        false
    }

    /// A missing class might use MPI if its user's file does. So might code that cannot be read, if it has the name of a
    /// method or class that might.
    fn may_hide_mpi(&self, method: MethodId) -> bool {
        let (Effects { is_unreadable, lacks_source, .. }, unit) =
            (self.own_effects(method), self.method_outline(method).0);
        if !is_unreadable || unit.file.mentions_mpi() {
            return (is_unreadable || lacks_source) && unit.file.mentions_mpi();
        }
        let own_name = self.method(method).name_span;
        let code = self.sources(method).into_iter().map(|span| match span.contains(own_name) {
            true => self.text(Span { start: own_name.end, ..span }),
            false => self.text(span),
        });
        let words: HashSet<&str> = code.flat_map(|text| text.split(|own: char| !is_word_part(own))).collect();
        let files = self.files_named_from(unit.file.id()).into_iter().filter(|&file| self.is_near_mpi(file));
        files.flat_map(|file| self.methods_in(file)).filter(|&other| other != method).any(|other| {
            let Method { name, class, kind, .. } = self.method(other);
            let is_method = matches!(kind, MethodKind::Static | MethodKind::Instance);
            words.contains(&**if is_method { name } else { &self.class(*class).name }) && {
                let effects = self.effects(other);
                effects.uses_mpi || effects.is_unreadable
            }
        })
    }

    /// Whether the words of the file lead, through the classes that they name, to a file that mentions MPI.
    /// Any other file holds no MPI call.
    pub fn is_near_mpi(&self, file: FileId) -> bool {
        self.file(file).is_some_and(|file| file.mentions_mpi())
            || self.near_mpi.get_or_init(|| self.files_near_mpi()).contains(&file)
    }

    fn files_near_mpi(&self) -> HashSet<FileId> {
        let mut pending: Vec<_> = self.files().filter(|file| file.mentions_mpi()).map(|file| file.id()).collect();
        let mut near: HashSet<_> = pending.iter().copied().collect();
        let mut named_by: HashMap<FileId, Vec<FileId>> = HashMap::new();
        for unit in self.units.iter().filter(|unit| !near.is_empty() && !unit.file.mentions_mpi()) {
            self.named_files(unit).iter().for_each(|&named| named_by.entry(named).or_default().push(unit.file.id()));
        }
        while let Some(file) = pending.pop() {
            pending.extend(named_by.get(&file).into_iter().flatten().filter(|&&user| near.insert(user)));
        }
        near
    }

    /// It reads the text, since a tree with errors may lack some of it.
    pub(super) fn named_files<'a>(&self, unit: &'a Unit) -> &'a [FileId] {
        unit.named_files.get_or_init(|| {
            let words = unit.file.text().split(|character: char| !is_word_part(character));
            let names: HashSet<&str> = words.filter(|word| self.index.top_level.contains_key(*word)).collect();
            let (site, at) = (Site::of_file(unit), unit.file.syntax.root().span());
            let class = |name| self.find_type(site, name, at)?.as_class();
            let qualified = |name| {
                self.closest_class(unit, name, |package| {
                    unit.file.text().contains(&format!("{package}.{name}")) && !package.is_empty()
                })
            };
            let classes = names.into_iter().flat_map(|name| [class(name), qualified(name)]).flatten();
            classes.map(|class| self.class_outline(class).0.file.id()).collect()
        })
    }
}

fn mentions<'a>(code: Node<'a>, word: &str) -> Option<Node<'a>> {
    code.descendants().find(|node| node.is(Kind::Identifier) && node.text() == word)
}
