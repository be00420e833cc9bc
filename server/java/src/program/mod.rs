//! All files of a workspace, with names resolved between them. Nearly everything is worked out when first asked for.

mod callbacks;
mod calls;
mod constants;
mod content_hash;
mod declared;
mod effects;
mod handlers;
mod hierarchy;
mod index;
mod mains;
mod reuse;
mod type_names;
mod unit;

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use portent_futures::{FileId, Name, Span, Undecided};

use crate::annotations::Annotations;
use crate::outline::{ClassOutline, FieldOutline, MethodOutline};
use crate::syntax::Node;
use crate::{Body, ClassId, Expr, ExprKind, FieldId, MethodId, Part, SourceFile, Stmt, lower};
pub use effects::Effects;
pub use handlers::Handler;
use index::Index;
pub(crate) use type_names::Site;
pub(crate) use unit::Unit;
use unit::{Bases, ClassCache, FieldCache, MethodCache};

/// Immutable, and `Send + Sync`. An id means something only in the program that gave it.
#[derive(Default)]
pub struct Program {
    pub(crate) units: Vec<Arc<Unit>>,
    index: Arc<Index>,
    pub(crate) annotations: OnceLock<Annotations>,
    mains: OnceLock<Vec<MethodId>>,
    near_mpi: OnceLock<HashSet<FileId>>,
    effects: effects::Cache,
    gaps: OnceLock<Vec<Undecided>>,
    lowerings: AtomicUsize,
    neighbours: Option<Neighbours>,
}

/// Gives the names of the classes that the files of a folder declare, be they in the workspace or not.
pub type Neighbours = fn(&Path) -> HashSet<Name>;

impl Program {
    pub fn new(files: Vec<Arc<SourceFile>>) -> Program {
        let mut bases = Bases::default();
        let unit = |file: Arc<SourceFile>| {
            let next = bases.after(&file);
            Arc::new(Unit::new(file, std::mem::replace(&mut bases, next)))
        };
        let units: Vec<_> = files.into_iter().map(unit).collect();
        Program { index: Arc::new(Index::new(&units)), units, ..Program::default() }
    }

    /// Lets it tell a class whose file was left out of the workspace from a class of a library.
    #[must_use]
    pub fn with_neighbours(self, neighbours: Neighbours) -> Program {
        Program { neighbours: Some(neighbours), ..self }
    }

    /// Pairs of path and text, which get the ids 0, 1 and so on.
    pub fn from_sources(sources: &[(&str, &str)]) -> Program {
        let file = |(id, &(path, text))| Arc::new(SourceFile::new(FileId(id), path, text));
        Program::new((0..).zip(sources).map(file).collect())
    }

    pub fn files(&self) -> impl Iterator<Item = &Arc<SourceFile>> {
        self.units.iter().map(|unit| &unit.file)
    }

    pub fn file(&self, id: FileId) -> Option<&Arc<SourceFile>> {
        self.unit(id).map(|unit| &unit.file)
    }

    /// Empty for a span that is in no file.
    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).and_then(|file| file.text().get(span.range())).unwrap_or_default()
    }

    /// Constructors and static initialisers included.
    pub fn methods(&self) -> impl Iterator<Item = MethodId> + '_ {
        self.units.iter().flat_map(|unit| unit.method_ids())
    }

    /// Those of local and anonymous classes too.
    pub fn methods_in(&self, file: FileId) -> Vec<MethodId> {
        self.unit(file).into_iter().flat_map(Unit::method_ids).collect()
    }

    /// The innermost written method whose declaration holds the offset.
    pub fn method_at(&self, file: FileId, offset: u32) -> Option<MethodId> {
        let unit = self.unit(file)?;
        let written = unit.method_ids().zip(&unit.file.outline.methods);
        let spans = written.filter_map(|(id, method)| Some((unit.node(method.node?).span(), id)));
        spans.filter(|(span, _)| span.start <= offset && offset <= span.end).max().map(|(_, id)| id)
    }

    /// The outermost statement or expression that has just this span and is wanted.
    pub fn part_at(&self, span: Span, is_wanted: impl Fn(Part<'_>) -> bool) -> Option<Part<'_>> {
        let mut found = None;
        Part::Stmt(&self.body(self.method_at(span.file, span.start)?)?.block).any(|part| {
            let (Part::Stmt(&Stmt { span: own, .. }) | Part::Expr(&Expr { span: own, .. })) = part;
            found = (own == span && is_wanted(part)).then_some(part);
            found.is_some()
        });
        found
    }

    /// The first method with this [`Program::qualified_name`].
    pub fn method_named(&self, qualified_name: &str) -> Option<MethodId> {
        self.methods().find(|&id| self.qualified_name(id) == qualified_name)
    }

    /// `None` for an abstract method.
    pub fn body(&self, method: MethodId) -> Option<&Body> {
        self.annotated_body(method).or_else(|| self.plain_body(method))
    }

    /// Whether its own text calls MPI. A body that is lowered just for this is not kept, as most are never needed again.
    pub fn has_mpi_call(&self, method: MethodId) -> bool {
        let calls_mpi = |body: &Body| Part::Stmt(&body.block).any_expr(|expr| matches!(expr.kind, ExprKind::Mpi(_)));
        let cache = self.method_cache(method);
        *cache.has_mpi_call.get_or_init(|| match cache.body.get() {
            Some(kept) => kept.as_deref().is_some_and(calls_mpi),
            None => self.lower(method).as_ref().is_some_and(calls_mpi),
        })
    }

    /// How many bodies this version of the program has had to lower so far.
    pub fn lowerings(&self) -> usize {
        self.lowerings.load(Ordering::Relaxed)
    }

    /// `Ring.pass`, or `Outer.Inner.run`.
    pub fn qualified_name(&self, method: MethodId) -> String {
        let (unit, method) = self.method_outline(method);
        let classes = self.enclosing(unit.class_id(method.class)).map(|class| &*self.class_outline(class).1.name);
        let mut names: Vec<&str> = std::iter::once(&*method.name).chain(classes).collect();
        names.reverse();
        names.join(".")
    }

    /// The method as a sentence names it: "`Ring.pass`", "`new Ring`" or "the static initialiser of `Ring`".
    pub fn phrase_for(&self, method: MethodId) -> String {
        let name = self.qualified_name(method);
        match name.rsplit_once('.') {
            Some((class, "<init>")) => format!("`new {class}`"),
            Some((class, "<clinit>")) => format!("the static initialiser of `{class}`"),
            _ => format!("`{name}`"),
        }
    }

    /// The name by which the JVM knows the class: `ring.Outer$Inner`.
    pub fn binary_name(&self, class: ClassId) -> String {
        let mut names: Vec<&str> = self.enclosing(class).map(|own| &*self.class_outline(own).1.name).collect();
        names.reverse();
        let package = &self.class_outline(class).0.file.outline.package;
        format!("{package}{}{}", if package.is_empty() { "" } else { "." }, names.join("$"))
    }

    /// The texts that its body is made from: its declaration and, for a constructor, the initialisers that it runs.
    pub fn sources(&self, method: MethodId) -> Vec<Span> {
        let (unit, index) = self.locate(method.0, |bases| bases.method);
        unit.sources(index)
    }

    /// With its clauses still empty.
    pub(crate) fn plain_body(&self, method: MethodId) -> Option<&Body> {
        self.method_cache(method).body.get_or_init(|| self.lower(method).map(Box::new)).as_deref()
    }

    fn lower(&self, method: MethodId) -> Option<Body> {
        self.lowerings.fetch_add(1, Ordering::Relaxed);
        lower::body(self, method)
    }

    pub(crate) fn unit(&self, file: FileId) -> Option<&Unit> {
        self.index.files.get(&file).map(|&index| &*self.units[index])
    }

    pub(crate) fn class_outline(&self, id: ClassId) -> (&Unit, &ClassOutline) {
        let (unit, index) = self.locate(id.0, |bases| bases.class);
        (unit, &unit.file.outline.classes[index])
    }

    pub(crate) fn method_outline(&self, id: MethodId) -> (&Unit, &MethodOutline) {
        let (unit, index) = self.locate(id.0, |bases| bases.method);
        (unit, &unit.file.outline.methods[index])
    }

    pub(crate) fn field_outline(&self, id: FieldId) -> (&Unit, &FieldOutline) {
        let (unit, index) = self.locate(id.0, |bases| bases.field);
        (unit, &unit.file.outline.fields[index])
    }

    pub(crate) fn class_node(&self, id: ClassId) -> Node<'_> {
        let (unit, class) = self.class_outline(id);
        unit.node(class.node)
    }

    /// `None` for a method that exists as if it were written.
    pub(crate) fn method_node(&self, id: MethodId) -> Option<Node<'_>> {
        let (unit, method) = self.method_outline(id);
        Some(unit.node(method.node?))
    }

    fn class_cache(&self, id: ClassId) -> &ClassCache {
        let (unit, index) = self.locate(id.0, |bases| bases.class);
        &unit.classes[index]
    }

    fn method_cache(&self, id: MethodId) -> &MethodCache {
        let (unit, index) = self.locate(id.0, |bases| bases.method);
        &unit.methods[index]
    }

    fn summary_cache(&self, id: MethodId) -> &OnceLock<Box<calls::Summary>> {
        let (unit, index) = self.locate(id.0, |bases| bases.method);
        &unit.summaries[index]
    }

    fn field_cache(&self, id: FieldId) -> &FieldCache {
        let (unit, index) = self.locate(id.0, |bases| bases.field);
        &unit.fields[index]
    }

    fn locate(&self, id: u32, base: impl Fn(Bases) -> u32) -> (&Unit, usize) {
        let unit = &self.units[self.units.partition_point(|unit| base(unit.bases) <= id) - 1];
        (unit, (id - base(unit.bases)) as usize)
    }
}
