//! Linking and checking: names, types and recursion.
//!
//! [`link`] takes the declarations of all files at once. The [`Linked`] that it gives then links each clause and model
//! block, in a [`Scope`] that says what Java's names mean there.

mod builtins;
mod checker;
mod exprs;
mod models;
mod names;
mod processes;
pub(crate) mod receives;
mod recursion;
mod standalone;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use standalone::{parse_definitions, parse_expr, parse_model, parse_process};

use self::checker::Checker;
use self::names::Names;
use crate::{
    Clause, Conjunct, Definition, Definitions, Expr, FileId, Finding, Ident, ModelBlock, Name, Parsed, Span, Type,
    reachable,
};

/// What the linker needs to know of the workspace.
pub trait Host {
    /// What qualifies the declaration at `span`: the class that holds it, or its file's name without the extension.
    fn owner(&self, span: Span) -> Name;

    /// The file that `import "path";` in `from` means.
    fn import(&self, from: FileId, path: &str) -> Option<FileId>;

    /// What the declaration at `span` can name: constants only.
    fn scope(&self, span: Span) -> Box<dyn Scope + '_>;
}

/// What the names that annotations do not declare mean at one place.
pub trait Scope {
    /// `path` may be dotted: `this.next`, `cells.length`, `Config.TAG`.
    fn lookup(&self, path: &str) -> Option<Meaning>;

    /// Where what `path` means is declared, for "go to definition".
    fn declared_at(&self, _path: &str) -> Option<Span> {
        None
    }

    /// Candidates for "did you mean".
    fn names(&self) -> Vec<Name> {
        Vec::new()
    }

    /// The type of `\result`, if the method has one.
    fn result(&self) -> Option<Type> {
        None
    }

    /// Whether a model's `run` may name this method.
    fn has_method(&self, _path: &str) -> bool {
        false
    }
}

#[derive(Clone, Debug)]
pub enum Meaning {
    /// The literal that takes the name's place.
    Constant(Expr),
    /// It stays a `Var`. An array is a `Seq`, and an object is `Any`.
    Variable(Type),
    /// It exists, but cannot be used here. The reason continues the sentence "`name` ...".
    Unusable(String),
}

/// The scope of a `.future` file.
pub struct EmptyScope;

impl Scope for EmptyScope {
    fn lookup(&self, _path: &str) -> Option<Meaning> {
        None
    }
}

/// What linking has to tell, gathered over any number of calls.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub findings: Vec<Finding>,
    pub fixes: Vec<Fix>,
    /// Every name in the annotations, where it is declared as well as where it is used.
    pub references: Vec<Reference>,
}

/// A mechanical mend for the finding at `finding`: `text` in place of `span`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub finding: Span,
    pub title: String,
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The name as it is written, with its qualifier.
    pub span: Span,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A process or function, by its linked name.
    Declaration(Name),
    /// A parameter, binder or input. For a quantifier's variable, `declared` is the whole quantifier.
    Local { name: Name, ty: Type, declared: Span, scope: Span },
    /// What the [`Scope`] knows: a Java variable, constant or method.
    Outside { description: String, declared: Option<Span> },
}

/// The declarations of a workspace.
///
/// A declaration's linked name is its own if no other has that, and otherwise `Owner.Name`.
#[derive(Clone, Debug, Default)]
pub struct Linked {
    pub definitions: Arc<Definitions>,
    /// The definitions that have an error, or call one that has.
    pub broken: BTreeSet<Name>,
    names: Names,
}

#[derive(Clone, Debug)]
pub struct LinkedModel {
    pub block: ModelBlock,
    /// The Java method that `run` names, with its linked arguments. The model's `run` is then a hole for the caller to fill.
    pub method: Option<(Ident, Vec<Expr>)>,
}

/// Links the declarations of `files`. Their syntax findings are not repeated in `notes`.
pub fn link(files: &[&Parsed], host: &dyn Host, notes: &mut Notes) -> Linked {
    let (names, declarations) = Names::collect(files, host, notes);
    let (mut definitions, mut faulty) = (Definitions::default(), BTreeSet::new());
    for (name, declaration) in declarations {
        let scope = host.scope(declaration.definition.span());
        let mut checker = Checker::new(&names, &*scope, notes, declaration.definition.span(), declaration.is_broken);
        match &declaration.definition {
            Definition::Process(process) => {
                definitions.processes.insert(name.clone(), Arc::new(checker.process_definition(&name, process)));
            }
            Definition::Function(function) => {
                definitions.functions.insert(name.clone(), Arc::new(checker.function(&name, function)));
            }
        }
        faulty.extend(checker.has_failed.then_some(name));
    }
    faulty.extend(recursion::unguarded(&definitions, notes));
    Linked { broken: with_callers(faulty, &definitions), definitions: Arc::new(definitions), names }
}

impl Linked {
    /// Its free variables are then those that `scope` calls variables.
    pub fn clause(&self, clause: &Clause, scope: &dyn Scope, notes: &mut Notes) -> Clause {
        let mut checker = Checker::new(&self.names, scope, notes, clause.span, clause.is_broken);
        let conjuncts = checker.conjuncts(clause);
        let mut used = conjuncts.iter().flat_map(|conjunct| match conjunct {
            Conjunct::Pure(expr) | Conjunct::Perm { target: expr, .. } => expr.references(),
            Conjunct::Future { process, .. } => process.references(),
        });
        let is_broken = checker.has_failed || used.any(|name| self.broken.contains(&name));
        Clause { kind: clause.kind, conjuncts, span: clause.span, is_broken }
    }

    pub fn model(&self, block: &ModelBlock, scope: &dyn Scope, notes: &mut Notes) -> LinkedModel {
        let mut checker = Checker::new(&self.names, scope, notes, block.span, block.is_broken);
        let (mut model, method) = checker.model(&block.model);
        model.definitions = self.definitions.clone();
        let reached = model.reached_definitions();
        let arguments = method.iter().flat_map(|(_, args)| args).flat_map(Expr::references);
        let mut used = reached.processes.into_keys().chain(reached.functions.into_keys()).chain(arguments);
        let is_broken = checker.has_failed || used.any(|name| self.broken.contains(&name));
        LinkedModel { block: ModelBlock { model, span: block.span, is_broken }, method }
    }

    /// The linked name of what `written`, a name or `Owner.Name`, means in `file`.
    pub fn resolve(&self, file: FileId, written: &str) -> Option<&Name> {
        self.names.resolve(file, written).ok().map(|entry| &entry.linked)
    }

    /// Each declaration that `file` can name: how it is best written there, and its linked name.
    pub fn visible(&self, file: FileId) -> Vec<(Name, Name)> {
        self.names.visible(file).map(|(written, entry)| (written, entry.linked.clone())).collect()
    }
}

fn with_callers(broken: BTreeSet<Name>, definitions: &Definitions) -> BTreeSet<Name> {
    if broken.is_empty() {
        return broken;
    }
    let mut callers: BTreeMap<Name, Vec<&Name>> = BTreeMap::new();
    let processes = definitions.processes.iter().map(|(name, process)| (name, process.body.references()));
    let functions = definitions.functions.iter().map(|(name, function)| (name, function.body.references()));
    for (caller, callees) in processes.chain(functions) {
        callees.into_iter().for_each(|callee| callers.entry(callee).or_default().push(caller));
    }
    reachable(broken, |name| callers.remove(name).into_iter().flatten().cloned()).collect()
}
