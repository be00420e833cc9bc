//! What to advise when a message does not fit its receive. If a wildcard took a message that was meant for another
//! receive, a larger count or another datatype mends nothing.

use std::collections::BTreeMap;

use foldhash::HashMap;
use portent_futures::{Code, Slot, Value};

use crate::machine::{Detail, Machine, Meeting};
use crate::program::{Act, Pc, Program};

/// The sends and receives that met in a run.
#[derive(Default)]
pub struct Meetings {
    /// With the tag of their latest message.
    pairs: BTreeMap<(Pc, Pc), Value>,
    /// By rank and receive or probe: its latest meeting, and the rank's meeting before that.
    latest: HashMap<(u32, Pc), (Meeting, Option<Meeting>)>,
    last_of_rank: HashMap<u32, Meeting>,
}

impl Meetings {
    pub fn add(&mut self, meeting: Meeting) {
        self.pairs.insert((meeting.send, meeting.receive), meeting.tag.clone());
        let previous = self.last_of_rank.insert(meeting.rank, meeting.clone());
        self.latest.insert((meeting.rank, meeting.receive), (meeting, previous));
    }

    /// Adds the remedy to a `truncation` or a `type-mismatch` at a receive.
    pub fn advise(&self, machine: &Machine, code: Code, detail: &mut Detail) {
        let remedy = self.name_the_message(machine, detail).unwrap_or_else(|| match code {
            Code::Truncation => "Raise the count, or probe for the length first.".to_owned(),
            _ => "Use one datatype at both ends.".to_owned(),
        });
        detail.message = format!("{} {remedy}", detail.message);
    }

    fn name_the_message(&self, machine: &Machine, detail: &mut Detail) -> Option<String> {
        let program = machine.program;
        let (faulty, previous) = self.latest.get(&detail.rank.zip(detail.site)?)?;
        let probe = previous.as_ref().filter(|own| {
            (own.source, own.send) == (faulty.source, faulty.send)
                && !program.act(own.receive).is_some_and(Act::receives)
        });
        let chooser = probe.filter(|_| !faulty.takes_any_source && !faulty.takes_any_tag).unwrap_or(faulty);
        let usual = self.pairs.iter().find(|((send, receive), _)| *receive == faulty.receive && *send != faulty.send);
        let usual_tag = usual.map(|(_, tag)| tag).filter(|tag| **tag != faulty.tag);
        let fits_elsewhere = |&(send, receive): &(Pc, Pc)| {
            send == faulty.send && receive != faulty.receive && program.act(receive).is_some_and(Act::receives)
        };
        let is_misdirected = (usual.is_some() || self.pairs.keys().any(fits_elsewhere)) && have_others(program, faulty);
        // As when a length comes from one rank, and then the data from another.
        let follows_other_sender = previous.as_ref().is_some_and(|own| {
            own.takes_any_source && own.source != faulty.source && own.receive != faulty.receive && probe.is_none()
        });
        let has_fixed_count = program.act(faulty.receive)?.constant(Slot::RecvCount).is_some();
        let call = machine.call_name(chooser.receive);
        let subject =
            if chooser.receive == faulty.receive { format!("This {call}") } else { format!("The {call} before it") };
        let (slot, wildcard, mend) = match usual_tag {
            Some(tag) if is_misdirected && chooser.takes_any_tag => {
                (Slot::RecvTag, "tag", format!("Name the tag there, {tag}, in place of the wildcard."))
            }
            _ if chooser.takes_any_source && follows_other_sender && (is_misdirected || !has_fixed_count) => {
                let source = program.spelling.status_source;
                (Slot::Source, "source", format!("Name the source: the `{source}` of the previous receive's `Status`."))
            }
            _ if is_misdirected && chooser.takes_any_source => {
                (Slot::Source, "source", "Name the source, or give each kind of message a tag of its own.".to_owned())
            }
            _ if is_misdirected && chooser.takes_any_tag => {
                (Slot::RecvTag, "tag", "Give each kind of message a tag of its own, and name it there.".to_owned())
            }
            _ => return None,
        };
        if chooser.receive == faulty.receive {
            detail.suspect = Some(slot);
        } else {
            let note = format!("rank {} finds it here, with any {wildcard}", faulty.rank);
            detail.related.push(machine.mention(chooser.receive, note).suspecting(Some(slot)));
        }
        Some(format!("{subject} takes any {wildcard}, and so got a message that is meant for another receive. {mend}"))
    }
}

/// Whether some other receive has room for the message, and some other send would fit the receive.
fn have_others(program: &Program, meeting: &Meeting) -> bool {
    let (Some(send), Some(receive)) = (program.act(meeting.send), program.act(meeting.receive)) else { return false };
    let fit = |send: &Act, receive: &Act| {
        let pair = |sent, taken| send.constant(sent).zip(receive.constant(taken));
        send.sends()
            && receive.receives()
            && pair(Slot::Type, Slot::RecvType).is_none_or(|(sent, taken)| sent == taken)
            && pair(Slot::Count, Slot::RecvCount).is_none_or(|(sent, room)| sent.as_int().ok() <= room.as_int().ok())
    };
    let others = || program.text.acts().filter(|act| !std::ptr::eq(*act, send) && !std::ptr::eq(*act, receive));
    others().any(|other| fit(send, other)) && others().any(|other| fit(other, receive))
}
