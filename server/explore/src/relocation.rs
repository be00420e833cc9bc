//! Moving a result along with its model's text.

use foldhash::HashMap;
use portent_futures::{MapSpans, Span, map_spans_through};

use crate::{Compiled, Exploration, Fault, Guess, Match, Mention, Parting, PropertyVerdict, Step, Trace};

impl Exploration {
    /// This result of exploring `old`, with the places of `new`, which has the same [`Compiled::fingerprint`].
    #[must_use]
    pub fn relocated(&self, old: &Compiled, new: &Compiled) -> Exploration {
        let places: HashMap<Span, Span> =
            old.program.places.iter().copied().zip(new.program.places.iter().copied()).collect();
        let mut moved = self.clone();
        moved.map_spans(&mut |span| places.get(&span).copied().unwrap_or(span));
        let traces = moved.faults.iter_mut().map(|fault| &mut fault.trace).chain(&mut moved.sample);
        traces
            .filter_map(|trace| trace.recording.as_mut())
            .for_each(|recording| recording.program = new.program.clone());
        moved
    }
}

map_spans_through! {
    Exploration { faults, undecided, assumptions, properties, matches, sample }
    Guess { span }
    Mention { span, callers }
    Parting { branch, missed }
    Fault { span, blamed, related, parting, assumed, trace }
    PropertyVerdict { name }
    Match { send, receive }
    Trace { steps }
    Step { span, callers }
}
