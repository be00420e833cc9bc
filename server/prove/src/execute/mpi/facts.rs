//! What the heap knows of a call's arguments, in the form that the rules of MPI take.

use portent_futures::{ActionKind, Code, Datatype, ExprKind, ReduceOp, Span};
use portent_java::{Expr, JavaType, MpiCall, Primitive};
use portent_mpi::{Argument, Detail, Grid, Memory, MpiOp, Role, Storage};

use crate::execute::Executor;
use crate::execute::consume::Demand;
use crate::execute::contracts::is_communicator;
use crate::execute::expressions::non_null;
use crate::execute::perform::Event;
use crate::heap::Kind;
use crate::library::is_list;
use crate::location::{Element, Ghost, element_of, is_buffer};
use crate::logic::terms::{self, Term, and, differ, int, length, multiply, no, not, seq};

/// A call with its arguments evaluated.
pub(super) struct Call<'p> {
    facts: portent_mpi::Call<'p>,
    pub java: &'p MpiCall,
    /// The arguments as Java has them: references, where the facts have what those refer to.
    values: Vec<Term>,
    pub result: &'p JavaType,
    pub span: Span,
}

impl<'p> std::ops::Deref for Call<'p> {
    type Target = portent_mpi::Call<'p>;

    fn deref(&self) -> &Self::Target {
        &self.facts
    }
}

impl<'p> Call<'p> {
    pub fn written(&self, role: Role) -> Option<(&Term, &'p Expr)> {
        let position = self.java.args.iter().position(|(own, _)| *own == role)?;
        Some((&self.values[position], &self.java.args[position].1))
    }

    pub fn value(&self, role: Role) -> Term {
        self.written(role).map_or(int(0), |(value, _)| value.clone())
    }

    pub fn receiver(&self) -> Term {
        non_null(&self.value(Role::Receiver))
    }

    /// An event with the arguments of the call.
    pub fn event(&self, kind: ActionKind) -> Event {
        let mut event = Event::new(kind, self.span);
        self.inputs().into_iter().for_each(|(slot, value)| event.give(slot, value));
        event
    }

    pub fn demand(&self, code: Code) -> Demand {
        Demand { code, span: self.span, subject: format!("`{}`", self.name) }
    }
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn describe_call(&mut self, java: &'p MpiCall, expr: &'p Expr) -> Call<'p> {
        let values = self.expressions(java.args.iter().map(|(_, arg)| arg));
        let mut facts = portent_mpi::Call::new(java.op, &java.name, self.profile(), self.state.phase.clone());
        for ((role, arg), value) in java.args.iter().zip(&values) {
            let (term, detail) = self.describe_argument(java, *role, value, &arg.ty);
            let text = format!("`{}`", self.quote(arg.span).replace('{', "{ "));
            facts.args.push(Argument { role: *role, text, term, detail });
        }
        if let (Some(sent), Some(received)) = (facts.find(&[Role::SendBuffer]), facts.find(&[Role::RecvBuffer])) {
            facts.buffers_coincide = self.same(&sent.term, &received.term);
        }
        if java.op.uses_grid() {
            let [dims, periods] = [Ghost::Dims, Ghost::Periods].map(|ghost| self.read(ghost, &non_null(&values[0])));
            facts.grid = Some(Grid { n_dims: length(&dims), dims, periods });
        }
        if let (MpiOp::CartCreate, Some(dims)) = (java.op, terms::items(&facts.term(Role::Dims))) {
            let term = dims.iter().fold(int(1), |product, dim| multiply(&product, dim));
            facts.args.push(Argument { role: Role::Nodes, text: String::new(), term, detail: Detail::None });
        }
        Call { facts, java, values, result: &expr.ty, span: expr.span }
    }

    fn describe_argument(&mut self, java: &MpiCall, role: Role, value: &Term, ty: &JavaType) -> (Term, Detail) {
        use MpiOp::{GroupExclude, GroupInclude, GroupRangeExclude, GroupRangeInclude, GroupRank, GroupSize};
        let has_ranges = matches!(java.op, GroupRangeInclude | GroupRangeExclude);
        let is_on_group = has_ranges || matches!(java.op, GroupInclude | GroupExclude | GroupRank | GroupSize);
        let term = match role {
            _ if role.is_buffer() => return self.describe_buffer(value, ty),
            _ if role.is_datatype() && value.as_int() == Some(0) => ExprKind::Datatype(Datatype::Null).into(),
            Role::Op if value.as_int() == Some(0) => ExprKind::Operation(ReduceOp::Null).into(),
            Role::Other if java.op == MpiOp::Init && matches!(ty, JavaType::Array(_) | JavaType::Null) => {
                let length = if value.as_int() == Some(0) { int(0) } else { self.length_of(value) };
                return (value.clone(), if length.as_int().is_some() { Detail::Length(length) } else { Detail::None });
            }
            _ if role.is_datatype() => self.coerce(value.clone(), &JavaType::Mpi("Datatype".into())),
            Role::Ranks if has_ranges => self.ranks_in_ranges(value, &java.name),
            _ if role.is_array() && value.as_int() == Some(0) => return (seq([]), Detail::Length(int(0))),
            _ if role.is_array() => {
                let element = if role == Role::Periods { Primitive::Boolean } else { Primitive::Int };
                return (self.elements(Some(element), value), Detail::Length(self.length_of(value)));
            }
            Role::Receiver if java.op.is_on_communicator() || is_communicator(ty) => {
                let (comm, handle) = (non_null(value), self.handle(&non_null(value)));
                let is_freed =
                    if self.facts.index().frees_communicators { self.read(Ghost::IsFreed, &comm) } else { no() };
                let is_made = terms::all([ExprKind::World, ExprKind::CommSelf].map(|own| differ(&handle, &own.into())));
                let is_freed = and(&is_freed, &is_made);
                return (handle, Detail::Communicator { is_freed, may_be_left_out: true });
            }
            Role::Group | Role::OtherGroup => self.read(Ghost::Members, &non_null(value)),
            Role::Receiver if is_on_group => self.read(Ghost::Members, &non_null(value)),
            _ => value.clone(),
        };
        (term, Detail::None)
    }

    fn describe_buffer(&mut self, reference: &Term, ty: &JavaType) -> (Term, Detail) {
        let (array, start) = self.backing(reference, ty);
        let element =
            self.element_in(&array, ty).map(|own| own.map_or(JavaType::Unknown, JavaType::Primitive).datatype());
        let storage = match (element, ty) {
            _ if ty.unboxed().is_some() || ty.is_named("String") || ty.as_class().is_some() || is_list(ty) => {
                Storage::NoArray
            }
            (None, _) => Storage::Unknown,
            (Some(element), _) if is_buffer(ty) => Storage::Nio(element),
            (_, JavaType::Array(row)) if matches!(**row, JavaType::Array(_)) => Storage::ArrayOfArrays,
            (Some(element), _) => Storage::Array(element),
        };
        // No length can be shown of `null`, so for a reference of which nothing is known, the check of its length will do.
        let is_element = self.logic.definition(reference).is_some_and(|own| matches!(*own.kind, ExprKind::Index(..)));
        let is_given = is_element || self.heap.is_symbol(reference) || ty.unboxed().is_some();
        let is_null = if is_given { no() } else { self.same(reference, &int(0)) };
        let is_on_heap =
            if is_buffer(ty) || array != non_null(reference) { self.read(Ghost::IsOnHeap, &array) } else { no() };
        let memory =
            Memory { is_it: not(&is_null), storage, length: self.length_of(&array), is_on_heap, is_big_endian: no() };
        let has_unchecked_objects = !holds_only_values(ty);
        (array, Detail::Buffer { is_null, start, memories: vec![memory], has_unchecked_objects })
    }

    /// The kind of the elements of what stands behind a buffer of type `ty`, if that is known.
    pub(super) fn element_in(&self, array: &Term, ty: &JavaType) -> Option<Element> {
        if let Some(Kind::Array(element)) = self.heap.kind(array) { Some(*element) } else { element_of(ty) }
    }
}

fn holds_only_values(ty: &JavaType) -> bool {
    if let JavaType::Array(element) = ty {
        holds_only_values(element)
    } else {
        ty.unboxed().is_some() || ty.is_named("String")
    }
}
