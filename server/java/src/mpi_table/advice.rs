//! What to say of a call that has no meaning in the table.

use portent_futures::{Library, closest};
use portent_mpi::Role;

use super::{MpiSignature, family, mpi_signatures};
use crate::{JavaType, MpiCall};

impl MpiCall {
    /// For a call of [`portent_mpi::MpiOp::Unmodelled`]: a clause that says so, or else what seems to be wrong with the call.
    pub fn why_unmodelled(&self) -> String {
        let name = &*self.name;
        let given = self.args.iter().filter(|(role, _)| *role != Role::Receiver).count();
        let is_owned = |row: &&MpiSignature| match self.arg(Role::Receiver).map(|receiver| &receiver.ty) {
            Some(JavaType::Mpi(class)) => family(class) == Some(row.family),
            Some(_) => false,
            None => row.is_static,
        };
        let methods = || mpi_signatures().iter().filter(|row| row.parameters.is_some()).filter(is_owned);
        let overloads: Vec<_> = methods().filter(|row| row.name == name).collect();
        let fitting = || methods().filter(|row| row.arity() == Some(given));
        let is_alike = |row: &&MpiSignature| letters(&row.name) == letters(name.trim_start_matches("MPI_"));
        if let Some(nearest) = overloads.iter().min_by_key(|row| row.arity().map(|arity| arity.abs_diff(given))) {
            let spelling = |row: &MpiSignature| format!("; {} spells it `{}`", api(row), row.name);
            let other = fitting().find(is_alike).map(spelling).unwrap_or_default();
            let plural = if given == 1 { "" } else { "s" };
            return format!("`{name}` is given {given} argument{plural}, but takes {}{other}", parameters(nearest));
        }
        let alike = fitting().find(is_alike).or_else(|| methods().find(is_alike)).map(|row| &row.name);
        match alike.or_else(|| closest(name, fitting().map(|row| &row.name))) {
            Some(meant) => format!("`{name}` is not a call that Portent knows; did you mean `{meant}`?"),
            None => format!("`{name}` is not modelled"),
        }
    }
}

/// The two APIs, and C's, differ mostly in case and underscores.
fn letters(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

fn api(row: &MpiSignature) -> &'static str {
    match row.library {
        Some(Library::OpenMpi) => "Open MPI, which has no offsets,",
        _ => "MPJ Express",
    }
}

/// "5: buffer, offset, count, datatype, root"
fn parameters(row: &MpiSignature) -> String {
    let roles = row.parameters.as_deref().unwrap_or_default();
    let names: Option<Vec<&str>> = roles.iter().copied().map(role_name).collect();
    match names {
        Some(names) if names.is_empty() => "none".to_owned(),
        Some(names) => format!("{}: {}", names.len(), names.join(", ")),
        None => roles.len().to_string(),
    }
}

fn role_name(role: Role) -> Option<&'static str> {
    use Role::*;
    Some(match role {
        Buffer => "buffer",
        SendBuffer => "send buffer",
        RecvBuffer => "receive buffer",
        Offset | SendOffset | RecvOffset => "offset",
        Count | SendCount | RecvCount => "count",
        Counts | SendCounts | RecvCounts => "counts",
        Displacements | SendDisplacements | RecvDisplacements => "displacements",
        Type | SendType | RecvType => "datatype",
        Dest => "destination",
        Source => "source",
        SendTag | RecvTag => "tag",
        Root => "root",
        Op => "operation",
        Requests => "requests",
        Color => "colour",
        Key => "key",
        _ => return None,
    })
}
