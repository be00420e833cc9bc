//! The state of checking one declaration, clause or model block.

use super::names::{Entry, Names};
use super::{Fix, Notes, Reference, Scope, Target};
use crate::spelling::closest;
use crate::{
    ClauseKind, Code, Expr, Finding, Function, Ident, Name, Parameter, ProcessDefinition, Signature, Span, Type,
};

pub(super) struct Checker<'a> {
    pub names: &'a Names,
    pub scope: &'a dyn Scope,
    pub notes: &'a mut Notes,
    pub locals: Vec<Local>,
    /// The declaration, clause or block.
    pub whole: Span,
    /// `None` in a declaration or a block.
    pub clause: Option<ClauseKind>,
    /// After a syntax error, further findings would only be its echoes.
    is_quiet: bool,
    pub has_failed: bool,
}

pub(super) struct Local {
    pub name: Ident,
    pub ty: Type,
    pub scope: Span,
    /// An input with one value a rank, which `[r]` picks from.
    pub is_per_rank: bool,
}

impl Local {
    pub fn target(&self) -> Target {
        Target::Local { name: self.name.name.clone(), ty: self.ty.clone(), declared: self.name.span, scope: self.scope }
    }
}

impl<'a> Checker<'a> {
    pub fn new(names: &'a Names, scope: &'a dyn Scope, notes: &'a mut Notes, whole: Span, is_broken: bool) -> Self {
        let (locals, clause) = (Vec::new(), None);
        Checker { names, scope, notes, locals, whole, clause, is_quiet: is_broken, has_failed: is_broken }
    }

    pub fn process_definition(&mut self, linked: &Name, process: &ProcessDefinition) -> ProcessDefinition {
        let name = self.header(linked, &process.name, &process.parameters);
        ProcessDefinition { name, body: self.whole_process(&process.body), ..process.clone() }
    }

    pub fn function(&mut self, linked: &Name, function: &Function) -> Function {
        let name = self.header(linked, &function.name, &function.parameters);
        let body = self.expect(&function.body, &function.result, &format!("the result of `{}`", function.name.name));
        Function { name, body, ..function.clone() }
    }

    fn header(&mut self, linked: &Name, name: &Ident, parameters: &[Parameter]) -> Ident {
        self.refer(name.span, Target::Declaration(linked.clone()));
        self.declare_all(parameters.iter().map(|parameter| (&parameter.name, parameter.ty.clone())), self.whole);
        Ident::new(linked.clone(), name.span)
    }

    /// Declares names that must differ from each other.
    pub fn declare_all<'n>(&mut self, names: impl IntoIterator<Item = (&'n Ident, Type)>, scope: Span) {
        let mut seen = std::collections::BTreeSet::new();
        for (name, ty) in names {
            if !seen.insert(&name.name) {
                self.error(Code::UnknownName, name.span, format!("`{}` is declared twice here", name.name));
            }
            self.declare(name, ty, scope);
        }
    }

    /// The name is visible from its own place to the end of `scope`.
    pub fn declare(&mut self, name: &Ident, ty: Type, scope: Span) {
        let local =
            Local { name: name.clone(), ty, scope: Span { start: name.span.start, ..scope }, is_per_rank: false };
        self.refer(name.span, local.target());
        self.locals.push(local);
    }

    pub fn local(&self, name: &str) -> Option<&Local> {
        self.locals.iter().rev().find(|local| &*local.name.name == name)
    }

    /// What `check` declares is forgotten after it.
    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.len();
        let result = check(self);
        self.locals.truncate(outer);
        result
    }

    pub fn refer(&mut self, span: Span, target: Target) {
        self.notes.references.push(Reference { span, target });
    }

    /// The process, or else the function, that is called.
    pub fn callee(&mut self, name: &Ident, wants_process: bool) -> Option<&'a Entry> {
        let (wanted, other) = if wants_process { ("process", "function") } else { ("function", "process") };
        let written = &name.name;
        match self.names.resolve(self.whole.file, written) {
            Ok(entry) => {
                self.refer(name.span, Target::Declaration(entry.linked.clone()));
                if entry.result.is_none() == wants_process {
                    return Some(entry);
                }
                self.error(Code::Type, name.span, format!("`{written}` is a {other}, but a {wanted} is needed here"));
            }
            Err(candidates) if candidates.is_empty() => self.unknown_callee(name, wanted),
            Err(candidates) => {
                let message =
                    format!("`{written}` could mean {} declarations; qualify it, or rename one", candidates.len());
                let note = |finding: Finding, entry: &&Entry| {
                    finding.with_related(entry.name.span, format!("`{}`", entry.qualified()))
                };
                self.report(candidates.iter().fold(Finding::error(Code::UnknownName, name.span, message), note));
            }
        }
        None
    }

    fn unknown_callee(&mut self, name: &Ident, wanted: &str) {
        let is_wanted = |entry: &&Entry| entry.result.is_none() == (wanted == "process");
        let simple = name.name.rsplit('.').next().unwrap_or_default();
        let elsewhere = self.names.called(simple).find(is_wanted).map(Entry::qualified);
        let declared =
            self.names.visible(self.whole.file).filter(|(_, entry)| is_wanted(entry)).map(|(written, _)| written);
        let built_in: Vec<Name> = match wanted {
            "process" => Signature::all().map(|signature| signature.name.as_str().into()).collect(),
            _ => crate::Builtin::ALL.iter().map(|builtin| builtin.name().into()).collect(),
        };
        let meant = elsewhere.or_else(|| closest(&name.name, declared.chain(built_in)));
        let advice = match simple {
            "Rank" | "getRank" => "write `\\rank`".to_owned(),
            "Size" | "getSize" => "write `\\size`".to_owned(),
            _ if wanted == "process" => format!("declare it with `process {simple}(...) = ...;`"),
            _ => {
                format!("annotations cannot call Java methods, so declare it with `function int {simple}(...) = ...;`")
            }
        };
        self.unknown(name, wanted, meant, &advice);
    }

    pub fn unknown(&mut self, name: &Ident, kind: &str, meant: Option<Name>, advice: &str) {
        let problem = format!("there is no {kind} `{}` here", name.name);
        let Some(meant) = meant else {
            return self.error(Code::UnknownName, name.span, format!("{problem}; {advice}"));
        };
        self.error(Code::UnknownName, name.span, format!("{problem}; did you mean `{meant}`?"));
        self.fix(name.span, format!("Change to `{meant}`"), name.span, &meant);
    }

    /// Checks the arguments of a call against the parameters, where the callee is known.
    pub fn arguments(&mut self, callee: Option<&Entry>, args: &[Expr], call: Span) -> Vec<Expr> {
        let Some(callee) = callee.filter(|callee| self.has_arity(callee, args.len(), call)) else {
            return args.iter().map(|arg| self.expr(arg).0).collect();
        };
        let check = |(arg, parameter): (&Expr, &Parameter)| {
            self.expect(arg, &parameter.ty, &format!("`{}` of `{}`", parameter.name.name, callee.name.name))
        };
        args.iter().zip(&callee.parameters).map(check).collect()
    }

    pub fn has_arity(&mut self, callee: &Entry, given: usize, call: Span) -> bool {
        let wanted = callee.parameters.len();
        if wanted != given && !callee.is_broken {
            let parameters: Vec<String> = callee.parameters.iter().map(Parameter::to_string).collect();
            let usage = format!("{}({})", callee.name.name, parameters.join(", "));
            self.report(
                Finding::error(Code::Type, call, arity_message(&usage, wanted, given))
                    .with_related(callee.name.span, "declared here"),
            );
        }
        wanted == given
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Finding::error(code, span, message));
    }

    pub fn report(&mut self, finding: Finding) {
        self.has_failed |= finding.severity == crate::Severity::Error;
        // The middle of `a <= b < c` is checked twice.
        if !self.is_quiet && self.notes.findings.last() != Some(&finding) {
            self.notes.findings.push(finding);
        }
    }

    pub fn fix(&mut self, finding: Span, title: impl Into<String>, span: Span, text: &str) {
        if !self.is_quiet {
            self.notes.fixes.push(Fix { finding, title: title.into(), span, text: text.to_owned() });
        }
    }
}

pub(super) fn arity_message(usage: &str, wanted: usize, given: usize) -> String {
    format!("`{usage}` takes {wanted} argument{}, but has {given} here", if wanted == 1 { "" } else { "s" })
}
