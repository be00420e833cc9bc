//! Explaining a hang: who waits for whom, which call is to blame, and what would mend it.

use fixedbitset::FixedBitSet;
use portent_futures::Collective::{Bcast, Scatter, Scatterv};
use portent_futures::{ActionKind, Code, Communicator, Constructor, SendMode, Slot, Value, WindowCall};
use portent_mpi::Profile;

use crate::Mention;
use crate::machine::{
    Detail, Intent, Machine, Message, Missed, Move, Reason, Receive, Status, ThreadId, Waiter, list_ranks,
};
use crate::program::{Act, Pc};

/// Besides the blamed call, at most this many are pointed at.
const MAX_RELATED: usize = 6;

pub struct Diagnosis {
    pub code: Code,
    pub detail: Detail,
    pub blocked: Vec<Blocked>,
    /// Each thread, and the rank that it waits for.
    pub chain: Vec<(ThreadId, u32)>,
}

pub struct Blocked {
    pub id: ThreadId,
    pub site: Pc,
    /// It tests or probes again and again.
    pub polls: bool,
    need: Need,
}

enum Need {
    Message(Receive),
    Receiver(Message),
    /// The first few members that have not joined the collective that was called at `site`.
    Members {
        site: Pc,
        absent: Vec<u32>,
    },
    /// It must wait until this earlier message has been received.
    Delivery(Message),
    /// This rank must make that call on a window: `post`, `complete` or `unlock`.
    Window(u32, WindowCall),
    /// Another thread of its rank must end, release a lock, or change a variable.
    Thread,
    /// Its guard is false, or it spins.
    Nothing,
}

/// Whether the thread is blocked, and not in a way in which a rank of a service may be idle by design.
pub fn is_starving(machine: &Machine, id: ThreadId) -> bool {
    let is_idle = |thread: &Blocked| {
        matches!(thread.need, Need::Message(Receive { source: None, .. })) || thread.finalizes(machine)
    };
    Blocked::of(machine, id).is_some_and(|thread| !is_idle(&thread))
}

/// `blocked` holds the threads that poll for ever. The other `movers` wait only for a moment.
pub fn diagnose(machine: &Machine, mut blocked: Vec<Blocked>, movers: &[ThreadId], code: Code) -> Option<Diagnosis> {
    let threads = (0..machine.size).flat_map(|rank| machine.threads_of(rank));
    blocked.extend(threads.filter(|id| !movers.contains(id)).filter_map(|id| Blocked::of(machine, id)));
    blocked.sort_by_key(|thread| thread.id);
    let addressees = machine.ranks.iter().flat_map(|rank| &rank.outbox).map(|message| message.dest as usize).collect();
    let hang = Hang { machine, addressees, blocked: &blocked, needs_buffering: code == Code::BufferingDeadlock };
    let (path, cycle_start) = hang.follow()?;
    let suspects = match cycle_start {
        Some(start) if !hang.needs_buffering => &path[start..],
        None if !hang.needs_buffering => &path[path.len() - 1..],
        _ => &path[..],
    };
    let blamed = *suspects.iter().min_by_key(|thread| hang.blame_order(thread))?;
    let cycle =
        cycle_start.map(|start| &path[start..]).filter(|cycle| cycle.iter().any(|thread| thread.id == blamed.id));
    let (code, mut detail) = hang.explain(blamed, cycle, code);
    let shown = cycle.unwrap_or(&path);
    let others = shown.iter().map(|thread| (*thread, true)).chain(blocked.iter().map(|thread| (thread, false)));
    for (other, is_involved) in others.filter(|(other, _)| other.id != blamed.id) {
        let mention = machine.mention(other.site, format!("rank {} {}", other.id.rank, other.describe(machine)));
        let is_there = |span, callers: &[_]| span == mention.span && callers == mention.callers;
        let is_new = !detail.related.iter().any(|related| is_there(related.span, &related.callers))
            && (is_involved || !is_there(detail.span, &machine.program.callers(blamed.site)));
        if is_new
            && detail.related.len() < MAX_RELATED
            && (!other.finalizes(machine) || blamed.peer() == Some(other.id.rank))
        {
            detail = detail.with_related(mention);
        }
    }
    let chain = shown.iter().filter_map(|thread| Some((thread.id, thread.peer()?))).collect();
    Some(Diagnosis { code, detail, blocked, chain })
}

impl Blocked {
    /// Adds the thread that makes this move of an endless loop, if it polls. A poll of MPI says more than one of a cell.
    pub fn note_poll(pollers: &mut Vec<Blocked>, machine: &Machine, step: Move) {
        let poller = match step {
            Move::Miss(id) => {
                pollers.retain(|poller| poller.id != id || !matches!(poller.need, Need::Thread));
                Blocked::of(machine, id)
            }
            Move::Step(id) if machine.program.kind(machine.thread(id).pc) == Some(ActionKind::TakeCell) => {
                Some(Blocked { id, site: machine.thread(id).pc, polls: true, need: Need::Thread })
            }
            _ => None,
        };
        pollers.extend(poller.filter(|new| pollers.iter().all(|poller| poller.id != new.id)));
    }

    pub fn of(machine: &Machine, id: ThreadId) -> Option<Blocked> {
        let (rank, thread) = (machine.rank(id.rank), machine.thread(id));
        let waiters: Vec<Waiter> = match thread.status {
            Status::Waiting(Reason::Cell) => {
                return Some(Blocked { id, site: thread.pc, polls: false, need: Need::Thread });
            }
            Status::Waiting(Reason::Lock(holder)) => {
                return Some(Blocked {
                    id,
                    site: thread.pc,
                    polls: false,
                    need: Need::Window(holder, WindowCall::Unlock),
                });
            }
            Status::Calling(_) => vec![Waiter::Thread(id.thread)],
            Status::Waiting(Reason::Requests) => {
                machine.pending_requests(id).into_iter().map(Waiter::Request).collect()
            }
            Status::Waiting(_) | Status::Stuck => Vec::new(),
            _ => return None,
        };
        let receive = rank.posted.iter().find(|receive| waiters.contains(&receive.waiter)).cloned();
        let sent = rank.outbox.iter().filter(|message| waiters.contains(&message.waiter));
        let sent = || sent.min_by_key(|message| machine.may_buffer(message));
        let members = || {
            let part = rank.parts.iter().position(|part| waiters.contains(&part.waiter))?;
            let absent = machine.absentees(machine.instance_of(id.rank, part).0).take(MAX_RELATED).collect();
            Some(Need::Members { site: rank.parts[part].site, absent })
        };
        let buffered =
            || rank.outbox.iter().find(|message| message.mode == SendMode::Buffered && thread.status != Status::Stuck);
        let polls = machine.program.kind(thread.pc).is_some_and(ActionKind::polls);
        let awaited = |receive: Receive| match (machine.program.kind(receive.site), receive.source) {
            (Some(ActionKind::Window(WindowCall::Start)), Some(target)) => Need::Window(target, WindowCall::Post),
            (Some(ActionKind::Window(_)), Some(origin)) => Need::Window(origin, WindowCall::Complete),
            _ => Need::Message(receive),
        };
        let need = receive.map(awaited).or_else(|| sent().cloned().map(Need::Receiver)).or_else(members);
        let need = need.or_else(|| buffered().cloned().map(Need::Delivery)).unwrap_or(Need::Nothing);
        Some(Blocked { id, site: thread.pc, polls, need })
    }

    fn peer(&self) -> Option<u32> {
        match &self.need {
            Need::Message(receive) => receive.source,
            Need::Receiver(message) | Need::Delivery(message) => Some(message.dest),
            Need::Members { absent, .. } => absent.first().copied(),
            Need::Window(peer, _) => Some(*peer),
            Need::Thread | Need::Nothing => None,
        }
    }

    fn finalizes(&self, machine: &Machine) -> bool {
        machine.program.kind(self.site) == Some(ActionKind::Finalize)
    }

    /// "waits in `recv` for a message from rank 1"
    fn describe(&self, machine: &Machine) -> String {
        let call = machine.call_name(self.site);
        let verb = if self.polls { format!("polls with {call}") } else { format!("waits in {call}") };
        match &self.need {
            Need::Message(Receive { source, tag, .. }) => {
                let source = source.map_or("any rank".to_owned(), |source| format!("rank {source}"));
                let tag = tag.as_ref().map_or(String::new(), |tag| format!(" with tag {tag}"));
                format!("{verb} for a message from {source}{tag}")
            }
            Need::Receiver(message) => {
                format!("{verb} for rank {} to receive its message with tag {}", message.dest, message.tag)
            }
            Need::Delivery(message) => {
                format!("{verb} for rank {} to receive an earlier buffered message", message.dest)
            }
            Need::Members { absent, .. } if absent.len() == MAX_RELATED => {
                format!("{verb} for rank {} and others", absent[0])
            }
            Need::Members { absent, .. } => format!("{verb} for {}", list_ranks(absent)),
            Need::Window(peer, call) => format!("{verb} for rank {peer} to call `{}`", call.name()),
            Need::Thread => "waits for another of its threads".to_owned(),
            Need::Nothing if machine.program.act(self.site).is_some() => {
                format!("spins in {call}, as none of its requests is active")
            }
            Need::Nothing => "is at a condition that is false and has no other branch".to_owned(),
        }
    }
}

struct Hang<'h> {
    machine: &'h Machine<'h>,
    /// Ascending.
    blocked: &'h [Blocked],
    /// The ranks that a pending message is addressed to.
    addressees: FixedBitSet,
    needs_buffering: bool,
}

impl<'h> Hang<'h> {
    /// The threads that wait for each other, from the likeliest culprit on, and where that path starts to repeat.
    fn follow(&self) -> Option<(Vec<&'h Blocked>, Option<usize>)> {
        let mut path = vec![self.blocked.iter().min_by_key(|thread| self.blame_order(thread))?];
        let mut positions = foldhash::HashMap::default();
        while let Some(&last) = path.last() {
            positions.insert(last.id, path.len() - 1);
            let Some(next) = last.peer().and_then(|peer| self.blocked_at(peer)) else { break };
            if let Some(&start) = positions.get(&next.id) {
                return Some((path, Some(start)));
            }
            path.push(next);
        }
        Some((path, None))
    }

    /// A rank in `finalize` has done its work, so the search for a culprit does not go on through it.
    fn blocked_at(&self, rank: u32) -> Option<&'h Blocked> {
        let from = &self.blocked[self.blocked.partition_point(|thread| thread.id.rank < rank)..];
        let own = from.iter().take_while(|thread| thread.id.rank == rank && !thread.finalizes(self.machine));
        own.min_by_key(|thread| matches!(thread.need, Need::Thread))
    }

    fn blame_order(&self, thread: &Blocked) -> u8 {
        match &thread.need {
            _ if thread.finalizes(self.machine) => 6,
            Need::Receiver(message) if self.needs_buffering && self.machine.may_buffer(message) => 0,
            Need::Members { .. } if self.needs_buffering => 1,
            Need::Nothing | Need::Delivery(_) => 2,
            Need::Message(_) if self.addressees.contains(thread.id.rank as usize) => 2,
            // A thread that listens to any rank may be idle by design.
            Need::Message(Receive { source: None, .. }) if self.machine.rank(thread.id.rank).threads.len() > 1 => 4,
            Need::Message(_) | Need::Receiver(_) | Need::Window(..) => 3,
            Need::Thread => 4,
            Need::Members { .. } => 5,
        }
    }

    fn explain(&self, blamed: &Blocked, cycle: Option<&[&Blocked]>, code: Code) -> (Code, Detail) {
        let (machine, rank) = (self.machine, blamed.id.rank);
        let mut detail =
            machine.detail(rank, blamed.site, format!("{}{}.", blamed.describe(machine), self.why(blamed, cycle)));
        let call = machine.program.kind(blamed.site);
        let origin = match &blamed.need {
            Need::Message(Receive { site, .. }) | Need::Members { site, .. } => *site,
            Need::Receiver(message) | Need::Delivery(message) => message.site,
            Need::Window(..) | Need::Thread | Need::Nothing => blamed.site,
        };
        let near_miss = if let Need::Message(receive) = &blamed.need { self.near_miss(rank, receive) } else { None };
        let (remedy, related) = near_miss.unzip();
        let remedy = remedy.unwrap_or_else(|| self.remedy(blamed, cycle));
        match related {
            Some(send) if send.suspect == Some(Slot::Tag) && origin == blamed.site => {
                // The finding goes to a caller either way, so it may as well go to the likelier slip.
                let is_in_helper = !send.callers.is_empty() && !machine.program.callers(origin).is_empty();
                detail.culprit = (is_in_helper && self.is_never_sent(origin)).then_some(0);
                detail.suspect = Some(Slot::RecvTag);
                detail.related.push(send);
            }
            Some(other) => detail.related.push(other),
            None => detail.missed.extend(self.missed(blamed, origin)),
        }
        detail.message = format!("{} {remedy}", detail.message);
        if origin != blamed.site {
            detail = detail.with_related(machine.mention(origin, format!("rank {rank} starts it here")));
        }
        let quirk = match &blamed.need {
            _ if machine.rank(rank).requests.iter().any(|request| request.cancel_ignored && request.site == origin) => {
                Some("`Cancel` does nothing, so the request stays pending")
            }
            Need::Receiver(message) if message.mode == SendMode::Buffered => {
                Some("waiting for an `Ibsend` waits for its receive")
            }
            Need::Delivery(_) if call != Some(ActionKind::Detach) => {
                Some("a second `Bsend` waits until the first has been received")
            }
            Need::Nothing if call.is_some() => Some("such a call never returns, though the standard says that it does"),
            _ => None,
        };
        detail.library_cause = quirk.map(|quirk| format!("On MPJ Express, {quirk}."));
        match blamed.need {
            Need::Members { .. } if blamed.finalizes(machine) => (Code::Lifecycle, detail),
            Need::Members { .. } if cycle.is_none() && !self.needs_buffering => (Code::CollectiveMismatch, detail),
            _ => (code, detail),
        }
    }

    /// Why the wait never ends, as the rest of a sentence.
    fn why(&self, blamed: &Blocked, cycle: Option<&[&Blocked]>) -> String {
        let deed = match blamed.need {
            Need::Message(_) => "sending one",
            Need::Members { .. } => "making the call",
            _ => "doing so",
        };
        match (cycle, blamed.peer().map(|peer| (peer, self.machine.rank(peer), self.blocked_at(peer)))) {
            (Some([_]), _) => ", but that is the rank itself".to_owned(),
            (Some(cycle @ [_, _, _, ..]), _) => {
                let mut ranks: Vec<u32> = cycle.iter().map(|thread| thread.id.rank).collect();
                ranks.sort_unstable();
                format!(", and {} wait for each other in a circle", list_ranks(&ranks))
            }
            (_, Some((peer, _, Some(other)))) => format!(", while rank {peer} {}", other.describe(self.machine)),
            (_, Some((peer, state, _))) if state.has_finalized => {
                format!(", but rank {peer} reaches `finalize` without {deed}")
            }
            (_, Some((peer, state, _))) if state.threads[0].status == Status::Done => {
                format!(", but rank {peer} ends without {deed}")
            }
            (_, Some((peer, ..))) => format!(", but rank {peer} goes on for ever without {deed}"),
            (_, None) if matches!(blamed.need, Need::Message(_)) => ", but no rank sends one any more".to_owned(),
            (_, None) if matches!(blamed.need, Need::Thread) => ", but none of them lets it go on".to_owned(),
            (_, None) => String::new(),
        }
    }

    fn remedy(&self, blamed: &Blocked, cycle: Option<&[&Blocked]>) -> String {
        let (is_cycle, is_own_peer) = (cycle.is_some(), blamed.peer() == Some(blamed.id.rank));
        let Profile { exchange_call, immediate_send_call, buffered_send_call, attach_call, .. } =
            self.machine.program.spelling;
        let reliance = match (&blamed.need, self.machine.program.profile.copies_and_blocks) {
            _ if !self.needs_buffering => "",
            (Need::Members { .. }, _) => "This goes on only if the collective does not synchronise, and it may. ",
            (_, true) => {
                "This goes on only if MPI buffers the message, which MPJ Express in multicore mode never does. "
            }
            _ => "This goes on only if MPI buffers the message, which it need not. ",
        };
        let peer = blamed.peer().and_then(|peer| self.blocked_at(peer));
        let mend = match &blamed.need {
            Need::Message(_) if peer.is_some_and(|peer| matches!(peer.need, Need::Members { .. })) => {
                "Send the message before the collective, or do not wait for it."
            }
            Need::Message(_) if is_own_peer => {
                "Leave the rank itself out of the receives, and use its own data directly."
            }
            Need::Message(_) if is_cycle => &format!("Let one rank send first, or exchange with `{exchange_call}`."),
            Need::Message(_) => "Receive only as many messages as are sent, on the ranks that they are sent to.",
            Need::Receiver(message) if is_cycle && message.site != blamed.site => {
                "Post the receive before waiting for the send."
            }
            Need::Receiver(_) if is_own_peer => &format!(
                "Let that rank skip the send and its receive, and use its own data directly, or send with `{immediate_send_call}`."
            ),
            Need::Receiver(_) if is_cycle => &format!(
                "Let one rank receive first, or use `{exchange_call}`, `{immediate_send_call}`, or `{buffered_send_call}` after `{attach_call}`."
            ),
            Need::Receiver(_) => "Receive the message, or do not send it.",
            Need::Members { .. } if blamed.finalizes(self.machine) => "Call `Finalize` on every path of every rank.",
            Need::Members { site, .. }
                if self.machine.program.kind(*site) == Some(ActionKind::Construct(Constructor::Intercomm)) =>
            {
                "All ranks of both groups must make the call, and the two leaders must name each other and the same tag."
            }
            Need::Members { .. } => "All ranks of the communicator must make their calls in the same order.",
            Need::Delivery(_) => "Receive that message first, or use a non-blocking send.",
            Need::Window(_, WindowCall::Unlock) => {
                "Do not wait for another rank while holding a lock, and take several locks in the same order everywhere."
            }
            Need::Window(_, WindowCall::Post) => {
                "`start` may wait until its targets have posted, so call `post` first on each."
            }
            Need::Window(..) => {
                "Each rank in the group of a `post` must call `start` and `complete`, before its own `waitFor`."
            }
            Need::Thread => {
                "Make sure that the other thread ends, releases the lock, or gives the signal on every path."
            }
            Need::Nothing if self.machine.program.act(blamed.site).is_some() => {
                "Count the active requests, and stop at none."
            }
            Need::Nothing => "Add `<> skip` if it should go on.",
        };
        format!("{reliance}{mend}")
    }

    /// The calls by which the peer could have ended the wait.
    fn missed(&self, blamed: &Blocked, origin: Pc) -> Option<Missed> {
        let rank = Value::Int(blamed.id.rank.into());
        let allows = |act: &Act, slot, value: Option<&Value>| {
            act.constant(slot).zip(value).is_none_or(|(own, value)| own == value)
        };
        let names_rank = |act: &Act, slot| act.input(Slot::Comm).is_some() || allows(act, slot, Some(&rank));
        let sites = match &blamed.need {
            Need::Message(Receive { tag, .. }) => {
                self.sites(|act| act.sends() && names_rank(act, Slot::Dest) && allows(act, Slot::Tag, tag.as_ref()))
            }
            Need::Receiver(Message { tag, .. }) => self
                .sites(|act| act.receives() && names_rank(act, Slot::Source) && allows(act, Slot::RecvTag, Some(tag))),
            Need::Members { .. } => vec![origin],
            Need::Delivery(_) | Need::Window(..) | Need::Thread | Need::Nothing => return None,
        };
        Some(Missed { rank: blamed.peer().filter(|&peer| peer != blamed.id.rank)?, other: blamed.id.rank, sites })
    }

    /// Whether the receive at `site` names a tag that no send has, while every send's tag has its receive. The tag that
    /// was sent then belongs to another message, and was probably copied from there.
    fn is_never_sent(&self, site: Pc) -> bool {
        let program = self.machine.program;
        let wanted = program.act(site).and_then(|act| act.constant(Slot::RecvTag));
        let is_received = |tag| program.text.acts().any(|act| act.constant(Slot::RecvTag) == Some(tag));
        let mut sent = program.text.acts().filter_map(|act| act.constant(Slot::Tag));
        wanted.is_some() && sent.all(|tag| Some(tag) != wanted && is_received(tag))
    }

    fn sites(&self, test: impl Fn(&Act) -> bool) -> Vec<Pc> {
        let program = self.machine.program;
        (0..program.text.code.len() as Pc).filter(|&site| program.act(site).is_some_and(&test)).collect()
    }

    /// The remedy and its place, if something was sent that the receive was probably meant for.
    fn near_miss(&self, rank: u32, receive: &Receive) -> Option<(String, Mention)> {
        let machine = self.machine;
        let mut pending = (0..machine.size)
            .flat_map(|source| machine.rank(source).outbox.iter().map(move |message| (source, message)));
        let is_near = |(source, message): &(u32, &Message)| {
            !matches!(machine.program.kind(message.site), Some(ActionKind::Window(_)))
                && message.dest == rank
                && receive.source.is_none_or(|wanted| wanted == *source)
        };
        if let Some((source, Message { tag, comm, site, .. })) = pending.find(is_near) {
            let flaw = match *comm == receive.comm {
                true => format!("has tag {tag}: make the tags agree"),
                false if *comm >= Communicator::MATCHED => {
                    "was taken by a matched probe: receive it with `mRecv`".to_owned()
                }
                false => "is on another communicator: use the same at both ends".to_owned(),
            };
            return Some((
                format!("The message that rank {source} did send {flaw}."),
                machine
                    .mention(*site, format!("rank {source} sends with tag {tag} here"))
                    .suspecting(Some(if *comm == receive.comm { Slot::Tag } else { Slot::Comm })),
            ));
        }
        let source = receive.source.filter(|_| receive.intent == Intent::Take)?;
        let deals_out = |site: &Pc| {
            matches!(machine.program.kind(*site), Some(ActionKind::Collective(Bcast | Scatter | Scatterv, _)))
        };
        let site = machine.rank(source).parts.iter().map(|part| part.site).find(deals_out)?;
        let call = machine.call_name(site);
        Some((
            format!("A receive never matches the {call} that rank {source} calls: all ranks must call that."),
            machine.mention(site, format!("rank {source} calls {call} here")),
        ))
    }
}
