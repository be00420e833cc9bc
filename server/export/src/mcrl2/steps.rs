//! Steps in mCRL2.

use portent_futures::{Expr, Name, Network};

use super::exprs::{expr, list, operand};
use super::{context, named};
use crate::program::{Argument, Buffering, Call, OWN, Program, Routine, Sort, Step, Transfer};

pub(super) struct Writer<'a> {
    pub program: &'a Program,
    pub routine: &'a Routine,
}

/// A step as text. A `sum` or a check reaches over all that follows it in its block, and is closed after that.
struct Written {
    text: String,
    closing: String,
    /// Whether the text is a process, rather than a condition that waits for one.
    acts: bool,
}

impl Writer<'_> {
    /// `has_acted` says whether the routine has passed an action, without which mCRL2 allows no call.
    pub fn block(&self, block: &[Step], last: Option<String>, mut has_acted: bool, column: usize) -> String {
        let new_line = format!("\n{}", " ".repeat(column));
        let (mut text, mut closings, mut needs_dot) = (String::new(), Vec::new(), false);
        let mut push = |step: Written| {
            let gap = if text.is_empty() { "" } else { &new_line };
            text += &format!("{gap}{}{}", if needs_dot { ". " } else { "" }, step.text);
            closings.push(step.closing);
            needs_dot = step.acts;
        };
        let mut ends_in_process = false;
        for step in block {
            let written = self.step(step, has_acted, column + 2);
            ends_in_process = written.acts;
            has_acted |= written.acts;
            push(written);
        }
        if let Some(last) = last.or((!ends_in_process).then(|| "local".to_owned())) {
            push(action(last));
        }
        text + &closings.into_iter().rev().collect::<String>()
    }

    fn step(&self, step: &Step, has_acted: bool, column: usize) -> Written {
        let new_line = format!("\n{}", " ".repeat(column));
        let branch = |block: &[Step], has_acted| self.block(block, None, has_acted, column + 3);
        match step {
            Step::If(condition, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|block| branch(block, has_acted));
                action(format!("(({}){new_line}-> {then}{new_line}<> {otherwise})", expr(condition)))
            }
            Step::Choice(branches) if branches.is_empty() => action("delta".to_owned()),
            // The `local` makes the choice the rank's own: it commits before it knows whether the branch can go on.
            Step::Choice(branches) => {
                let branches = branches
                    .iter()
                    .map(|(offer, block)| format!("({}) -> local . {}", expr(offer), branch(block, true)));
                action(format!("({})", branches.collect::<Vec<_>>().join(&format!("{new_line}+ "))))
            }
            Step::Pick { variable, low, high, filter } => {
                let filter =
                    if filter.as_bool() == Some(true) { String::new() } else { format!(" && {}", operand(filter)) };
                binding(
                    &format!("{variable}: Int"),
                    format!("({} <= {variable} && {variable} <= {}{filter}) -> local", operand(low), operand(high)),
                )
            }
            Step::Agree { site, proposal, variable } => {
                binding(&format!("{variable}: Int"), format!("agree(i, {}, {}, {variable})", site + 1, expr(proposal)))
            }
            Step::Call(callee, args) => {
                let args: Vec<_> =
                    [named(&context(self.program))].into_iter().chain(args.iter().map(argument)).collect();
                let guard = if has_acted { "" } else { "local . " };
                action(format!("{guard}{}({})", self.program.routines[*callee].name, args.join(", ")))
            }
            Step::Fork(threads) => action(self.fork(threads)),
            Step::Check(condition, fault) => Written {
                text: format!("(({}) ->", expr(condition)),
                closing: format!(" <> Failed({}))", fault.name()),
                acts: false,
            },
            Step::Stop => action("Halted".to_owned()),
            Step::Observe(watch, holds) => action(format!("{}(i, {})", self.program.watches[*watch].name, expr(holds))),
            _ => self.communication(step),
        }
    }

    fn communication(&self, step: &Step) -> Written {
        match step {
            Step::Open { variable, avoided } => {
                binding(&format!("{variable}: Int"), format!("open(i, {}, {variable})", list(avoided)))
            }
            Step::Send(message, buffering) => action(self.send(message, *buffering)),
            // Bcast answers when it has passed the message on to the network for each rank.
            Step::Fanout(message, _) => action(format!("bcast({0}, false) . bcast({0}, true)", addressed(message))),
            Step::Post { transfer, peeks } => action(format!("post({}, {peeks})", addressed(transfer))),
            Step::Wait { handle, arrival: [None, None, None, None] } => action(format!("wait(i, {})", expr(handle))),
            Step::Wait { handle, arrival } => {
                let unused = ["any_source", "any_tag", "any_value", "any_length"];
                let names = [0, 1, 2, 3].map(|part| arrival[part].as_deref().unwrap_or(unused[part])).join(", ");
                binding(&format!("{names}: Int"), format!("recv(i, {}, {names})", expr(handle)))
            }
            Step::Poll { handles, blocks, variable } => {
                binding(&format!("{variable}: Int"), format!("poll(i, {}, {blocks}, {variable})", list(handles)))
            }
            Step::Collective { call, result } => self.collective(call, result.as_ref()),
            _ => action(format!("withdraw(i, {OWN})")),
        }
    }

    fn send(&self, message: &Transfer, buffering: Buffering) -> String {
        let send = match buffering {
            Buffering::Always => format!("send({}, true)", addressed(message)),
            Buffering::Never => format!("send({}, false)", addressed(message)),
            Buffering::Either => format!("(sum keeps: Bool . send({}, keeps))", addressed(message)),
        };
        if self.program.queue.is_some() { format!("({send} + full(i, {}) . Halted)", envelope(message)) } else { send }
    }

    fn collective(&self, call: &Call, result: Option<&Name>) -> Written {
        let rest = [&call.value, &call.key, &call.givers.0, &call.givers.1].map(expr).join(", ");
        let enter = |for_all: &str| {
            format!("enter(i, {OWN}, call({}, {}, {rest}, {for_all}))", expr(&call.comm), list(&call.signature))
        };
        let enter = match (self.program.network, call.needs_all.as_bool()) {
            (Network::Synchronous, _) | (_, Some(true)) => enter("true"),
            (Network::Buffered, _) => enter(&expr(&call.needs_all)),
            (Network::Mpi, _) => {
                format!("(sum syncs: Bool . {})", enter(&format!("syncs || {}", operand(&call.needs_all))))
            }
        };
        let of_sort =
            |sort: Sort| result.filter(|result| self.routine.sort(result) == Some(sort)).map(|result| &**result);
        let (value, group) = (of_sort(Sort::Int).unwrap_or("any_value"), of_sort(Sort::Comm).unwrap_or("any_group"));
        let leave = binding(&format!("{value}: Int, {group}: Group"), format!("leave(i, {OWN}, {value}, {group})"));
        Written { text: format!("{enter} . {}", leave.text), ..leave }
    }

    fn fork(&self, threads: &[(usize, Vec<Argument>)]) -> String {
        let name = |thread: &usize| &self.program.routines[self.program.threads[*thread]].name;
        let inputs = self.program.inputs.variables.iter().map(|(name, _)| name.to_string());
        let forks = threads.iter().map(|(thread, args)| {
            let args: Vec<String> =
                ["i".to_owned()].into_iter().chain(inputs.clone()).chain(args.iter().map(argument)).collect();
            format!("fork_{}({})", name(thread), args.join(", "))
        });
        let joins = threads.iter().map(|(thread, _)| format!("join_{}(i)", name(thread)));
        forks.chain(joins).collect::<Vec<_>>().join(" . ")
    }
}

fn action(text: String) -> Written {
    Written { text, closing: String::new(), acts: true }
}

fn binding(variables: &str, action: String) -> Written {
    Written { text: format!("(sum {variables} . {action}"), closing: ")".to_owned(), acts: true }
}

fn addressed(transfer: &Transfer) -> String {
    format!("i, {}, {}", expr(&transfer.handle), envelope(transfer))
}

fn envelope(Transfer { comm, peer, tag, value, datatype, count, .. }: &Transfer) -> String {
    format!("envelope({})", [comm, peer, tag, value, datatype, count].map(expr).join(", "))
}

fn argument(arg: &Argument) -> String {
    match arg {
        Argument::Scalar(value) => expr(value),
        Argument::Same(name) => name.to_string(),
        Argument::Sequence { length, elements } if *length == Expr::int(elements.len() as i64) => list(elements),
        Argument::Sequence { length, elements } => format!("take({}, {})", list(elements), expr(length)),
    }
}
