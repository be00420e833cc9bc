//! A send next to a receive becomes one `Sendrecv`, which cannot hang on their order.

use portent_futures::{ActionKind, Code, Finding, Form, SendMode};
use portent_java::{ExprKind, MpiCall, Part, Stmt, StmtKind};
use portent_mpi::Role;

use super::call_site::{CallSite, action, assigns, has_expr, is_bare_call, is_mpj, main_call, remove};
use super::{Edit, Mend};

const SENT: [Role; 6] =
    [Role::SendBuffer, Role::SendOffset, Role::SendCount, Role::SendType, Role::Dest, Role::SendTag];
const RECEIVED: [Role; 6] =
    [Role::RecvBuffer, Role::RecvOffset, Role::RecvCount, Role::RecvType, Role::Source, Role::RecvTag];

pub(super) fn mend(finding: &Finding, site: &CallSite) -> Option<Mend> {
    let is_hang = matches!(finding.code, Code::Deadlock | Code::BufferingDeadlock);
    main_call(site.statement()).filter(|(span, _)| is_hang && *span == site.span)?;
    // The blocked call is the first of the two: the second is never reached.
    let first = site.statement();
    let second = site.block[site.position + 1..].iter().find(|statement| !is_inert(statement))?;
    let sends_first = is_send(site.call);
    let (sending, receiving) = if sends_first { (first, second) } else { (second, first) };
    let ((_, send), (receive_span, receive)) = (main_call(sending)?, main_call(receiving)?);
    let texts = |call: &MpiCall, roles: &[Role]| {
        roles.iter().filter_map(|&role| call.arg(role)).map(|arg| site.text(arg.span)).collect::<Vec<_>>()
    };
    let (sent, received) = (texts(send, &SENT), texts(receive, &RECEIVED));
    let communicator = texts(send, &[Role::Receiver]);
    let is_pair = is_send(send) && action(receive) == Some(ActionKind::Recv(Form::Blocking)) && is_bare_call(sending);
    if !is_pair || communicator != texts(receive, &[Role::Receiver]) || sent.len() != received.len() || sent.len() < 5 {
        return None;
    }
    let memory = sent.len() - 2;
    let shares_buffer = sent[..memory] == received[..memory];
    // A send that passes on what was just received cannot be made at the same time.
    let uses_result = !is_bare_call(receiving) || sent.iter().any(|text| text.contains(received[0]));
    let in_between = site.block[site.position + 1..].iter().take_while(|statement| is_inert(statement)).count();
    let has_side_effect = send.args.iter().chain(&receive.args).any(|(_, arg)| assigns(arg));
    let reorders_arguments = !sends_first || in_between > 0 || shares_buffer;
    if (!sends_first && (uses_result || in_between > 0)) || (has_side_effect && reorders_arguments) {
        return None;
    }
    let (name, args) = match (shares_buffer, is_mpj(send)) {
        (true, true) => ("Sendrecv_replace", [&sent[..], &received[memory..]].concat()),
        (true, false) => ("sendRecvReplace", [&sent[..], &received[memory..]].concat()),
        (false, _) if sent[..memory - 2] == received[..memory - 2] => return None,
        (false, true) => ("Sendrecv", [sent, received].concat()),
        (false, false) => ("sendRecv", [sent, received].concat()),
    };
    let receiver = communicator.first().map_or_else(String::new, |communicator| format!("{communicator}."));
    let merged = Edit { span: receive_span, text: format!("{receiver}{name}({})", args.join(", ")) };
    let removed = remove(site.document, sending.span);
    let edits = if sends_first { vec![removed, merged] } else { vec![merged, removed] };
    Some((format!("Send and receive in one {name}"), edits))
}

fn is_send(call: &MpiCall) -> bool {
    matches!(action(call), Some(ActionKind::Send(SendMode::Standard | SendMode::Synchronous, Form::Blocking)))
}

/// A declaration or a print that changes nothing, so that the send may move past it.
fn is_inert(statement: &Stmt) -> bool {
    let acts = has_expr(Part::Stmt(statement), |expr| match &expr.kind {
        ExprKind::External(external) => !(external.args.is_none() || external.member.starts_with("print")),
        ExprKind::Mpi(call) => action(call).is_some(),
        kind => matches!(
            kind,
            ExprKind::Assign { .. } | ExprKind::Call(_) | ExprKind::New { .. } | ExprKind::Unsupported(_)
        ),
    });
    matches!(statement.kind, StmtKind::Declare(..) | StmtKind::Expr(_)) && !acts
}
