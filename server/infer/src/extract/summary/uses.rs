//! Which fields, arrays and objects a method may read or change, with all that it calls.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use portent_java::{ExprKind, FieldId, JavaType, MethodId, Part, Program, Variable};
use portent_mpi::MpiOp;

use crate::extract::heap::Member;
use crate::extract::value::is_untyped;

#[derive(Default)]
pub(super) struct Cache {
    own: HashMap<MethodId, Uses>,
    with_callees: HashMap<MethodId, Rc<Uses>>,
}

#[derive(Default)]
pub(super) struct Uses {
    /// Those that it names, to read or to assign them.
    pub fields: BTreeSet<FieldId>,
    pub assigns: BTreeSet<FieldId>,
    /// The static types of the arrays and of the libraries' objects whose contents it changes.
    changed: HashSet<JavaType>,
    /// A library may read fields that the code does not name.
    reads_any_field: bool,
    pub has_precondition: bool,
    pub has_recursion: bool,
}

impl Cache {
    pub fn of(&mut self, program: &Program, method: MethodId) -> Rc<Uses> {
        let uses = self.with_callees.entry(method).or_insert_with(|| {
            let mut all = Uses { has_recursion: program.has_recursion(method), ..Uses::default() };
            for callee in program.reachable(method).into_iter().chain([method]) {
                let own = self.own.entry(callee).or_insert_with(|| Uses::of_text(program, callee));
                all.fields.extend(&own.fields);
                all.assigns.extend(&own.assigns);
                all.changed.extend(own.changed.iter().cloned());
                all.reads_any_field |= own.reads_any_field;
                all.has_precondition |= own.has_precondition;
            }
            Rc::new(all)
        });
        uses.clone()
    }
}

impl Uses {
    fn of_text(program: &Program, method: MethodId) -> Uses {
        let has_precondition = program.contract(method).is_some_and(|contract| !contract.requires.is_empty());
        let mut uses = Uses { has_precondition, ..Uses::default() };
        let Some(code) = program.body(method).map(|body| Part::Stmt(&body.block)) else { return uses };
        uses.fields.extend(code.fields());
        uses.assigns.extend(
            code.assigned().into_iter().filter_map(|own| if let Variable::Field(id) = own { Some(id) } else { None }),
        );
        code.for_each_expr(|expr| match &expr.kind {
            ExprKind::Assign { target, .. } => match &target.kind {
                ExprKind::Element(array, _) => uses.changed.extend([array.ty.clone()]),
                ExprKind::External(_) => uses.changed.extend([JavaType::Unknown]),
                _ => {}
            },
            ExprKind::External(call) => {
                // Through a view or a wrapper, a library can change an array that is none of its operands.
                let is_wrapper = |ty: &JavaType| {
                    !matches!(ty, JavaType::Array(_)) && !ty.is_text_builder() && !call.behaviour.prints
                };
                for (operand, _) in call.operands().filter(|(_, is_changed)| *is_changed) {
                    let may_wrap =
                        is_wrapper(&operand.ty) && (operand.ty.is_jdk_subtype("Buffer") || call.behaviour.is_foreign);
                    uses.changed.insert(if may_wrap { JavaType::Unknown } else { operand.ty.clone() });
                }
                uses.reads_any_field |=
                    call.operands().any(|(own, _)| own.ty.as_class().is_some() || is_untyped(&own.ty));
            }
            ExprKind::Mpi(call) if !matches!(call.op, MpiOp::Rank | MpiOp::Size) => {
                uses.changed.extend(call.args.iter().map(|(_, arg)| arg.ty.clone()));
            }
            _ => {}
        });
        uses
    }

    pub fn may_use(&self, member: Member) -> bool {
        self.reads_any_field || !matches!(member, Member::Declared(field) if !self.fields.contains(&field))
    }

    /// An array of references can also be changed through a list that shows it.
    pub fn may_change_array_of(&self, element: &JavaType) -> bool {
        let is_primitive = |ty: &JavaType| matches!(ty, JavaType::Primitive(_));
        self.changed.iter().any(|ty| match ty {
            JavaType::Array(own) if is_primitive(own) => **own == *element || *element == JavaType::Unknown,
            // A library that is handed rows may change them too.
            JavaType::Array(_) => true,
            _ => is_untyped(ty) || !is_primitive(element),
        })
    }

    pub fn may_change_objects(&self) -> bool {
        self.changed
            .iter()
            .any(|ty| !matches!(ty, JavaType::Array(element) if matches!(**element, JavaType::Primitive(_))))
    }
}
