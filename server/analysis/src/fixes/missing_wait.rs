//! A request that nobody waits for, or whose buffer is used before the wait.

use portent_futures::{ActionKind, Code, Completion, Finding, Form, fresh_name, is_word_part};
use portent_java::{Expr, ExprKind, MpiCall, Part, Stmt, StmtKind};
use portent_mpi::Role;

use super::call_site::{
    CallSite, action, blocks_around, has_expr, insert_after, insert_before, is_bare_call, is_mpj, main_call, remove,
};
use super::{Edit, Mend};
use crate::Snapshot;

/// Waits as late as is safe, since waiting at once may hang where the program did not.
pub(super) fn for_leak(finding: &Finding, site: &CallSite) -> Option<Mend> {
    if finding.code != Code::RequestLeak || !is_immediate(site.call) {
        return None;
    }
    let wait = wait_name(site.call);
    let title = format!("Wait for the request with {wait}()");
    let statement = site.statement();
    if site.follows_arrow() || main_call(statement).is_none_or(|(span, _)| span != site.span) {
        // The only statement of an `if`, a loop or a `case`, where there is no room for a second one.
        let mut is_dropped = false;
        Part::Stmt(statement).walk(&mut |part| {
            is_dropped |= matches!(part, Part::Stmt(Stmt { kind: StmtKind::Expr(expr), .. }) if expr.span == site.span);
            true
        });
        return is_dropped.then(|| (title, vec![Edit::insert(site.span.file, site.span.end, format!(".{wait}()"))]));
    }
    let mut edits = Vec::new();
    let request = if is_bare_call(statement) {
        let name = fresh_name("request", |name| {
            site.body.locals.iter().any(|local| *local.name == *name)
                || site.document.text.contains(&format!(" {name};"))
        });
        let is_imported = ["import mpi.*", "import mpi.Request", "package mpi;"]
            .iter()
            .any(|import| site.document.text.contains(import));
        edits.push(Edit::insert(
            site.span.file,
            statement.span.start,
            format!("{}Request {name} = ", if is_imported { "" } else { "mpi." }),
        ));
        name.to_string()
    } else {
        request_name(site)?.to_owned()
    };
    let later = site.block[site.position + 1..].iter().take_while(|later| !must_follow_wait(later, site, &request));
    edits.push(insert_after(site.document, later.last().unwrap_or(statement).span, &format!("{request}.{wait}();")));
    Some((title, edits))
}

/// Puts the wait before the statement that uses the buffer.
pub(super) fn for_buffer_use(finding: &Finding, snapshot: &Snapshot) -> Option<Mend> {
    let sites = finding
        .related
        .iter()
        .filter(|_| finding.code == Code::BufferInUse)
        .filter_map(|related| CallSite::at(snapshot, related.span));
    let site = sites.into_iter().find(|site| is_immediate(site.call))?;
    main_call(site.statement()).filter(|(span, _)| *span == site.span)?;
    let request = request_name(&site)?;
    let (_, position) =
        blocks_around(site.body, finding.span).into_iter().find(|(block, _)| std::ptr::eq(*block, site.block))?;
    let waits_for_it = |statement: &&Stmt| {
        main_call(statement).filter(|_| is_bare_call(statement)).is_some_and(|(_, call)| {
            action(call) == Some(ActionKind::Wait(Completion::One))
                && call.arg(Role::Receiver).is_some_and(|own| site.text(own.span) == request)
        })
    };
    let wait = format!("{request}.{}()", wait_name(site.call));
    let inserted = insert_before(site.document, site.block[position].span, &format!("{wait};"));
    let removed = site.block[position + 1..].iter().find(waits_for_it).map(|late| remove(site.document, late.span));
    (position > site.position).then(|| (format!("Call {wait} first"), [inserted].into_iter().chain(removed).collect()))
}

fn is_immediate(call: &MpiCall) -> bool {
    matches!(
        action(call),
        Some(
            ActionKind::Send(_, Form::Immediate)
                | ActionKind::Recv(Form::Immediate)
                | ActionKind::Collective(_, Form::Immediate)
        )
    )
}

fn wait_name(call: &MpiCall) -> &'static str {
    if is_mpj(call) { "Wait" } else { "waitFor" }
}

/// Where the site's statement stores the request.
fn request_name<'a>(site: &CallSite<'a>) -> Option<&'a str> {
    match &site.statement().kind {
        StmtKind::Declare(local, _) => Some(&site.body.locals.get(local.0 as usize)?.name),
        StmtKind::Expr(Expr { kind: ExprKind::Assign { target, .. }, .. }) => {
            let has_effect =
                has_expr(Part::Expr(target), |expr| matches!(expr.kind, ExprKind::Assign { .. } | ExprKind::Call(_)));
            (!has_effect).then(|| site.text(target.span))
        }
        _ => None,
    }
}

/// Whether the statement uses the buffer, changes what `request` means, finalizes, or may leave the block.
fn must_follow_wait(statement: &Stmt, site: &CallSite, request: &str) -> bool {
    let buffers: Vec<&str> = [Role::SendBuffer, Role::RecvBuffer, Role::Buffer]
        .iter()
        .filter_map(|&role| Some(site.text(site.call.arg(role)?.span)))
        .collect();
    let names: Vec<&str> = request.split(|character: char| !is_word_part(character)).collect();
    let mut must = false;
    Part::Stmt(statement).walk(&mut |part| {
        must |= match part {
            Part::Stmt(inner) => matches!(
                inner.kind,
                StmtKind::Return(_) | StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Throw(_)
            ),
            Part::Expr(Expr { kind: ExprKind::Mpi(call), .. }) => action(call) == Some(ActionKind::Finalize),
            Part::Expr(Expr { kind: ExprKind::Assign { target, .. }, .. }) => names.contains(&site.text(target.span)),
            Part::Expr(expr) => buffers.contains(&site.text(expr.span)) || site.text(expr.span) == request,
        };
        !must
    });
    must
}
