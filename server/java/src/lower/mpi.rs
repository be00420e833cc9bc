//! Uses of the `mpi` package.

use portent_futures::Span;
use portent_mpi::{Returns, Role};

use super::Lowerer;
use super::operators::unboxed;
use crate::jdk::TypeContext;
use crate::mpi_table::{self, MpiSignature};
use crate::{Expr, ExprKind, JavaType, MpiCall};

impl Lowerer<'_> {
    pub(super) fn mpi_constant(&self, name: &str, span: Span) -> Option<Expr> {
        mpi_table::constant(name).map(|(constant, ty)| ExprKind::MpiConstant(constant).typed(ty, span))
    }

    /// By the owner's type or, where that is not known, by a name and arity that could hardly be anything else.
    pub(super) fn mpi_member(
        &self,
        owner: &JavaType,
        name: &str,
        arity: Option<usize>,
    ) -> Option<&'static MpiSignature> {
        match owner {
            JavaType::Mpi(class) => mpi_table::member(class, name, arity),
            JavaType::Class(class) => {
                self.program.outside_supertypes(*class).find_map(|ty| self.mpi_member(ty, name, arity))
            }
            JavaType::Unknown => {
                let signature = mpi_table::named(name).find(|signature| signature.arity() == arity)?;
                (signature.is_distinctive() && (arity >= Some(4) || self.unit.file.mentions_mpi())).then_some(signature)
            }
            _ => None,
        }
    }

    pub(super) fn mpi_call(
        &self,
        signature: &MpiSignature,
        receiver: Option<Expr>,
        args: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let family = JavaType::Mpi(if signature.family == "Comm" { "Intracomm" } else { signature.family }.into());
        let owner =
            receiver.as_ref().map(|receiver| &receiver.ty).filter(|ty| **ty != JavaType::Unknown).unwrap_or(&family);
        let types: Vec<JavaType> = args.iter().map(|arg| arg.ty.clone()).collect();
        let ty = TypeContext { args: &types, ..TypeContext::of(owner) }.read(signature.result);
        if receiver.is_none() && !signature.is_static {
            return super::unsupported(span, format!("`{}` needs an object to be called on", signature.name));
        }
        let receiver = receiver.map(|receiver| (signature.owner, receiver));
        // A box where a buffer belongs is a mistake that its type must show.
        let args = signature.parameters.iter().flatten().zip(args);
        let args = args.map(|(&role, arg)| (role, if role.is_buffer() { arg } else { unboxed(arg) }));
        let name =
            if signature.name == "<init>" { format!("new {}", signature.family) } else { signature.name.clone() };
        let call = MpiCall {
            op: signature.op,
            name: name.into(),
            library: signature.library,
            args: receiver.into_iter().chain(args).collect(),
            returns: signature.returns,
            is_only_inferred: signature.is_only_inferred,
        };
        ExprKind::Mpi(Box::new(call)).typed(ty, span)
    }
}

/// A method or constructor of the package that the table lacks.
pub(super) fn unlisted_call(class: &str, name: &str, receiver: Option<Expr>, args: Vec<Expr>, span: Span) -> Expr {
    let receiver = receiver.map(|receiver| (Role::Receiver, receiver));
    let args = receiver.into_iter().chain(args.into_iter().map(|arg| (Role::Other, arg))).collect();
    let call = MpiCall {
        op: mpi_table::unlisted(class),
        name: name.into(),
        library: None,
        args,
        returns: Returns::Value,
        is_only_inferred: false,
    };
    ExprKind::Mpi(Box::new(call)).typed(JavaType::Unknown, span)
}
