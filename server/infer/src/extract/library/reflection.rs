//! Classes that are loaded by name. The object for a class, or for one of its constructors, holds the class's name.

use portent_futures::{AssumptionKind, Type};
use portent_java::JavaType;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::Kind;
use crate::extract::terms::{Term, any, equal, not};
use crate::extract::value::{Target, Value, type_argument};

impl Extractor<'_> {
    pub(super) fn reflective_call(&mut self, call: &Invocation) -> Option<Value> {
        let name = match (call.class, call.name) {
            _ if call.behaviour.instantiates => return self.loaded_instance(call),
            _ if call.behaviour.loads_class => self.contents(call.args.first()?),
            ("Class", "class") => self.class_name(&type_argument(call.result, 0))?,
            _ => return None,
        };
        Some(self.seal(Value::with(name, Target::Serialised(None))))
    }

    fn class_name(&self, ty: &JavaType) -> Option<Term> {
        Some(Value::text(&self.program.binary_name(ty.as_class()?)).term)
    }

    fn loaded_instance(&mut self, call: &Invocation) -> Option<Value> {
        let constructors = self.program.loaded_constructors(call.external, call.result);
        let class = call.receiver.as_ref().filter(|_| !constructors.is_empty())?;
        let name = self.kept_scalar(class);
        let case = |constructor| {
            let class = self.program.method(constructor).class;
            Some((equal(&name, &self.class_name(&JavaType::Class(class))?), (class, constructor)))
        };
        let cases: Vec<_> = constructors.into_iter().filter_map(case).collect();
        let is_other = not(&any(cases.iter().map(|(test, _)| test.clone())));
        // For a trial, a word that names no class is just bad input.
        self.when(&is_other, |this| match this.is_trial() {
            true => this.stop(),
            false => {
                let message = format!("the class that {} makes is among the files", this.quote(this.span));
                this.assume(AssumptionKind::NoSideEffect, message);
            }
        });
        Some(self.cases(Type::Int, cases, |this, (class, constructor)| {
            this.initialise(class);
            let instance = this.allocate(Kind::Instance(class)).1;
            this.inline(constructor, Some(instance.clone()), call.args.clone());
            instance
        }))
    }
}
