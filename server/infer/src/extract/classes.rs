//! What belongs to a class: its initialisation, its enum constants and its subclasses; and the entry's arguments.

use portent_java::Stmt;
use portent_java::{self as java, ClassId, ClassKind, ExprKind as Java, FieldId, JavaType, MethodId, MethodKind, Part};
use portent_mpi::MpiConstant;

use super::Extractor;
use super::heap::Place;
use super::recency::Flow;
use super::terms::{self, Term, equal, int, not};
use super::value::Value;

impl<'a> Extractor<'a> {
    /// Runs the class's static initialiser, unless that has happened. Java does so at the first use, which matters
    /// when the initialiser calls MPI or reads what `main` has set; any other runs before `main`.
    pub(super) fn initialise(&mut self, class: ClassId) {
        let has_started = self.initialised_early.contains(&class) || self.flow.initialised().contains(&class);
        if has_started || !self.flow.is_reachable() {
            return;
        }
        let own = self.program.class(class);
        self.flow.note_initialised(class);
        own.supertypes.iter().filter_map(JavaType::as_class).for_each(|parent| self.initialise(parent));
        let Some(initialiser) = own.static_initialiser else { return };
        let repeated = std::mem::replace(&mut self.repeats, false);
        let scopes = std::mem::take(&mut self.scopes);
        if self.program.body(initialiser).is_some_and(|body| self.is_timeless(&body.block, class)) {
            self.initialised_early.insert(class);
            let flow = std::mem::replace(&mut self.flow, Flow::start());
            let stack = std::mem::take(&mut self.stack);
            let (mut body, _) = self.collect(|this| this.inline(initialiser, None, Vec::new()));
            self.prologue.append(&mut body);
            (self.flow, self.stack) = (flow, stack);
        } else {
            let started = self.place(Place::Started(class));
            self.when(&not(&started.expr()), |this| {
                this.assign(started, Term::bool(true));
                this.inline(initialiser, None, Vec::new());
            });
        }
        (self.repeats, self.scopes) = (repeated, scopes);
    }

    /// Whether the initialiser does the same whenever it runs.
    fn is_timeless(&self, initialiser: &Stmt, class: ClassId) -> bool {
        !Part::Stmt(initialiser).any_expr(|expression| match &expression.kind {
            Java::Mpi(_) | Java::MpiConstant(MpiConstant::CommWorld) | Java::Call(_) => true,
            Java::New { class: made, .. } => self.program.class(*made).kind != ClassKind::Enum,
            Java::Field(None, id) => {
                self.program.field(*id).class != class && self.program.field(*id).constant.is_none()
            }
            _ => false,
        })
    }

    /// A method that is looked at alone knows nothing of the static fields that others assign.
    pub(super) fn enter_static(&mut self, id: FieldId) {
        let field = self.program.field(id);
        if self.is_main || field.is_final || !self.entered_statics.insert(id) {
            return;
        }
        let flow = std::mem::replace(&mut self.flow, Flow::start());
        let repeated = std::mem::replace(&mut self.repeats, false);
        let (mut body, ()) = self.collect(|this| {
            let value = this.input(&field.ty);
            this.store(Place::Static(id), value);
        });
        self.prologue.append(&mut body);
        (self.flow, self.repeats) = (flow, repeated);
    }

    pub(super) fn entry_arguments(&mut self, entry: MethodId) -> (Option<Value>, Vec<Value>) {
        let method = self.program.method(entry);
        let has_receiver = matches!(method.kind, MethodKind::Instance | MethodKind::Constructor);
        let receiver = has_receiver.then(|| self.input(&JavaType::Class(method.class)));
        let argument = |this: &mut Self, ty| if this.is_main { this.main_arguments() } else { this.input(ty) };
        (receiver, method.parameters.iter().map(|ty| argument(self, ty)).collect())
    }

    pub(super) fn input(&mut self, ty: &JavaType) -> Value {
        let value = self.untracked_value(ty, None);
        self.seal(value)
    }

    /// The classes that an object of this static type may have.
    pub(super) fn concrete_classes(&self, class: ClassId) -> Vec<ClassId> {
        let is_concrete = |own: &java::Class| {
            own.kind != ClassKind::Interface && own.methods.iter().all(|&method| self.program.body(method).is_some())
        };
        let classes = self.program.subclasses(class).into_iter();
        classes.filter(|&own| is_concrete(self.program.class(own))).collect()
    }

    pub(super) fn enum_constants(&mut self, class: ClassId) -> Vec<(FieldId, Value)> {
        self.initialise(class);
        let constants = &self.program.class(class).constants;
        constants.iter().map(|&constant| (constant, self.load(Place::Static(constant)))).collect()
    }

    /// The enum that the value is a constant of, if it is one.
    pub(super) fn enum_of(&self, ty: &JavaType) -> Option<ClassId> {
        let own = self.program.class(ty.as_class()?);
        let inherited = || own.supertypes.iter().find_map(|parent| self.enum_of(parent));
        if own.constants.is_empty() { inherited() } else { ty.as_class() }
    }

    /// The methods that every enum has.
    pub(super) fn enum_method(&mut self, class: ClassId, name: &str, values: &[Value]) -> Option<Value> {
        let constants = self.enum_constants(class);
        let program = self.program;
        let name_of = |constant: FieldId| Value::text(&program.field(constant).name);
        let by_constant = |value: &Value, result: &dyn Fn(usize, FieldId) -> Term| {
            let cases = constants.iter().enumerate();
            terms::select(cases.map(|(n, (field, own))| (equal(&value.term, &own.term), result(n, *field))).collect())
        };
        let ordinal = |value: &Value| by_constant(value, &|position, _| int(position as i64));
        Some(match (name, values) {
            ("ordinal", [value]) => Value::plain(ordinal(value)?),
            ("compareTo", [a, b]) => Value::plain(terms::subtract(&ordinal(a)?, &ordinal(b)?)),
            ("equals", [a, b]) => Value::plain(equal(&a.term, &b.term)),
            ("name" | "toString", [value]) => {
                Value { term: by_constant(value, &|_, field| name_of(field).term)?, ..Value::text("") }
            }
            ("values", []) => {
                let element = JavaType::Class(class);
                let values = constants.into_iter().map(|(_, value)| value).collect();
                self.container_of(super::heap::Kind::Array(element.clone()), &element, values)
            }
            ("valueOf", [text]) => {
                let text = self.contents(text);
                let targets = constants.iter().flat_map(|(_, own)| own.targets.clone()).collect();
                let cases = constants.into_iter().map(|(field, own)| (equal(&text, &name_of(field).term), own.term));
                Value { term: terms::select(cases.collect())?, targets }
            }
            _ => return None,
        })
    }
}
