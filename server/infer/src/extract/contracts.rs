//! Where inference meets annotations: the clauses that users wrote, and the names that written ones can use.

use std::collections::BTreeSet;

use portent_futures::{Assumption, AssumptionKind, BinaryOp, Code, ExprKind, Name, Process, Span, Substitution, Type};
use portent_java::{ClassKind, Clause, JavaType, LocalId, MethodId, Spec};
use portent_slice::skeleton::{StmtKind, Visible};

use super::heap::{Kind, Member, Place};
use super::terms::{Term, fill, not, opaque};
use super::value::{Target, Targets, Value, is_by_value, type_argument};
use super::{Contracts, Extractor, Naming};
use crate::thresholds::DEEPEST_PATH;

/// What the Java names in a clause stand for.
#[derive(Default)]
struct Bindings {
    values: Substitution,
    /// Whether each is `null`, which a sequence or an ordinal does not show.
    null_tests: Substitution,
}

impl<'a> Extractor<'a> {
    /// The future that the contract of the method being entered promises, after checks of its precondition.
    pub(super) fn declared_future(&mut self, method: MethodId) -> Option<Process> {
        let contract = self.program.contract(method).filter(|_| self.contracts == Contracts::Used)?;
        self.relies_on.insert(method);
        if contract.is_broken {
            return None;
        }
        let mut futures = Vec::new();
        for clause in &contract.requires {
            let bindings = self.bind(clause);
            let message = format!("this call breaks the precondition of `{}`", self.program.qualified_name(method));
            self.check_conjuncts(clause, &bindings, Code::Precondition, &message);
            for conjunct in &clause.conjuncts {
                if let Spec::Future { share, process, .. } = conjunct {
                    futures.push((share.0 == share.1).then(|| {
                        process.rewrite_exprs(&mut |expr| bindings.with_null_tests(expr)).substitute(&bindings.values)
                    }));
                }
            }
        }
        if futures.len() == 1 && !contract.leaves_actions() { futures.pop()? } else { None }
    }

    pub(super) fn assert_clause(&mut self, clause: &'a Clause) {
        if self.contracts == Contracts::Used {
            let bindings = self.bind(clause);
            self.check_conjuncts(clause, &bindings, Code::Assertion, "this assertion does not hold");
        }
    }

    pub(super) fn assume_clause(&mut self, clause: &'a Clause) {
        let bindings = self.bind(clause);
        let stated = Assumption::new(AssumptionKind::Stated, clause.span, "this `assume` clause is true");
        self.emit(StmtKind::Assume(stated));
        conditions(clause, &bindings).for_each(|condition| self.stop_unless(&condition));
    }

    /// Ends the runs whose arguments the precondition of `main` rules out.
    pub(super) fn assume_arguments(&mut self, main: MethodId) {
        let contract = self.program.contract(main).filter(|contract| !contract.is_broken);
        for clause in contract.into_iter().flat_map(|contract| &contract.requires) {
            for condition in clause.conditions().filter(|own| self.program.is_about_arguments(main, own)) {
                let (bindings, array) = (self.bind(clause), self.load(Place::Local(self.frame.context, LocalId(0))));
                let condition = self.with_arguments(condition, &array).substitute(&bindings.values);
                self.stop_unless(&condition);
            }
        }
    }

    fn check_conjuncts(&mut self, clause: &Clause, bindings: &Bindings, code: Code, message: &str) {
        for condition in conditions(clause, bindings) {
            self.fail_if(not(&condition), code, message.to_owned(), &[]);
        }
    }

    fn bind(&mut self, clause: &'a Clause) -> Bindings {
        let mut bindings = Bindings::default();
        for (name, meaning) in &clause.bindings {
            let value = self.expression(meaning);
            bindings.null_tests.insert(name.clone(), self.is_null(&value, &meaning.ty));
            bindings.values.insert(name.clone(), self.as_in_clause(value, &meaning.ty));
        }
        bindings
    }

    /// An array or a collection is a sequence there, and an enum's constant its ordinal. What has no such form here is
    /// untracked, so that a condition on it is never taken to hold.
    fn as_in_clause(&mut self, value: Value, ty: &JavaType) -> Term {
        let is_enum =
            |ty: &JavaType| ty.as_class().is_some_and(|class| self.program.class(class).kind == ClassKind::Enum);
        let is_plain = |ty: &JavaType| is_by_value(ty) || ty.as_class().is_some() && !is_enum(ty);
        if is_plain(ty) || *ty == JavaType::Null {
            value.term
        } else if let Some(ordinal) =
            ty.as_class().and_then(|class| self.enum_method(class, "ordinal", std::slice::from_ref(&value)))
        {
            ordinal.term
        } else if !self.may_be(&value, |kind| matches!(kind, Kind::Array(_) | Kind::Collection(..))) {
            self.untracked(Type::Any, None)
        } else if is_plain(&type_argument(ty, 0)) {
            self.get(&value, Member::Elements).term
        } else {
            let length = self.length_of(&value);
            fill(&length, &self.untracked(Type::Any, None))
        }
    }

    /// The variables that a clause at the code being translated could name.
    pub(super) fn visible(&self) -> Vec<Visible> {
        let mut visible = Vec::new();
        if self.is_trial() || self.naming == Naming::Entry && !self.stack.is_empty() {
            return visible;
        }
        let (frame, method) = (self.frame, self.program.method(self.frame.method));
        let mut hidden = BTreeSet::new();
        for (position, local) in frame.body.locals.iter().enumerate() {
            let start = Span { end: self.span.start, ..self.span };
            // The scope of a `for`'s own variable starts within the loop.
            let end = Span { start: self.span.end, ..self.span };
            if position < method.parameters.len() || local.scope.contains(start) || local.scope.contains(end) {
                let place = Place::Local(frame.context, LocalId(position as u32));
                hidden.insert(&local.name);
                self.add_visible(local.name.clone(), place, &local.ty, DEEPEST_PATH, &mut visible);
            }
        }
        self.add_members("this", &self.targets(Place::This(frame.context)), DEEPEST_PATH, &mut visible);
        let statics =
            self.places.range(Place::Static(portent_java::FieldId(0))..=Place::Static(portent_java::FieldId(u32::MAX)));
        for (&place, _) in statics {
            let Place::Static(field) = place else { continue };
            let field = self.program.field(field);
            let name = match field.class == method.class && !hidden.contains(&field.name) {
                true => field.name.clone(),
                false => format!("{}.{}", self.program.class(field.class).name, field.name).into(),
            };
            self.add_visible(name, place, &field.ty, DEEPEST_PATH, &mut visible);
        }
        visible
    }

    fn add_visible(&self, java: Name, place: Place, ty: &JavaType, depth: u32, visible: &mut Vec<Visible>) {
        match self.places.get(&place) {
            Some(&variable) if is_by_value(ty) => visible.push(Visible { java, variable }),
            Some(_) => self.add_members(&java, &self.targets(place), depth, visible),
            None => {}
        }
    }

    fn add_members(&self, path: &str, targets: &Targets, depth: u32, visible: &mut Vec<Visible>) {
        let mut objects = targets.iter().filter(|target| **target != Target::Null);
        let (Some(&Target::Object(id)), None) = (objects.next(), objects.next()) else { return };
        let object = self.object(id);
        if depth == 0 || object.has_many() {
            return;
        }
        for &member in &object.members {
            let place = Place::Member(id, member);
            let java = match (member, &object.kind) {
                (Member::Declared(field), _) => {
                    let field = self.program.field(field);
                    self.add_visible(format!("{path}.{}", field.name).into(), place, &field.ty, depth - 1, visible);
                    continue;
                }
                (Member::Elements, Kind::Array(_)) => path.into(),
                (Member::Length, Kind::Array(_)) => format!("{path}.length").into(),
                (Member::Number(name), Kind::Builtin("Status")) => format!("{path}.{name}").into(),
                _ => continue,
            };
            visible.extend(self.places.get(&place).map(|&variable| Visible { java, variable }));
        }
    }
}

fn conditions<'c>(clause: &'c Clause, bindings: &'c Bindings) -> impl Iterator<Item = Term> + 'c {
    clause.conditions().map(|condition| bindings.with_null_tests(condition).substitute(&bindings.values))
}

impl Bindings {
    /// With each comparison with `null` decided by the reference. Where no Java variable holds that, it is untracked.
    fn with_null_tests(&self, condition: &Term) -> Term {
        let is_null = |side: &Term| side.as_var().is_some_and(|name| &**name == "null");
        condition.rewrite(&mut |part| match &*part.kind {
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right)
                if part.children().any(is_null) =>
            {
                let subject = if is_null(left) { right } else { left };
                let test = subject.as_var().and_then(|name| self.null_tests.get(name)).cloned();
                let test =
                    test.unwrap_or_else(|| opaque(&format!("whether `{subject}` is `null`"), [ExprKind::Rank.into()]));
                if *op == BinaryOp::Equal { test } else { not(&test) }
            }
            _ => part,
        })
    }
}
