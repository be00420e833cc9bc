//! The calls of a run that are kept, rank by rank.

use portent_futures::{ActionKind, Library, Span};
use portent_mpi::{NetworkProfile, Role};

use crate::call::Call;

/// Some calls of a run, such that each completed receive has its send among them.
#[derive(Clone)]
pub struct Recording {
    pub(crate) library: Library,
    pub(crate) ranks: Vec<Lane>,
}

#[derive(Clone, Default)]
pub(crate) struct Lane {
    /// In order of their serial numbers. The start of a persistent request stands as an immediate call.
    pub calls: Vec<Kept>,
    /// Nothing follows these calls. Otherwise it is not known how the rank would go on.
    pub has_ended: bool,
}

#[derive(Clone)]
pub(crate) struct Kept {
    pub call: Call,
    /// Whether its sending half and its receiving half belong to the recording. Only a `sendrecv` can lack one.
    pub halves: [bool; 2],
}

impl Recording {
    pub(crate) fn new(library: Library, size: u32) -> Recording {
        Recording { library, ranks: vec![Lane::default(); size as usize] }
    }

    pub fn size(&self) -> u32 {
        self.ranks.len() as u32
    }

    pub fn n_calls(&self) -> usize {
        self.ranks.iter().map(|lane| lane.calls.len()).sum()
    }

    /// The places of the receives and probes that name no source.
    pub fn wildcards(&self) -> Vec<Span> {
        let calls = self.ranks.iter().flat_map(|lane| &lane.calls).map(|kept| &kept.call);
        let mut places: Vec<Span> = calls.filter(|call| self.is_wildcard(call)).map(|call| call.site.span).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    pub(crate) fn is_wildcard(&self, call: &Call) -> bool {
        call.number(Role::Source).is_some_and(|source| self.is_any(source))
    }

    /// Whether it is the library's `ANY_SOURCE` or `ANY_TAG`.
    pub(crate) fn is_any(&self, number: i32) -> bool {
        self.network().wildcard == Some(number.into())
    }

    pub(crate) fn network(&self) -> &'static NetworkProfile {
        NetworkProfile::of(self.library)
    }
}

impl Lane {
    pub fn find(&self, serial: u64) -> Option<&Call> {
        let position = self.calls.binary_search_by_key(&serial, |kept| kept.call.serial).ok()?;
        Some(&self.calls[position].call)
    }

    pub fn find_mut(&mut self, serial: u64) -> Option<&mut Call> {
        let position = self.calls.binary_search_by_key(&serial, |kept| kept.call.serial).ok()?;
        Some(&mut self.calls[position].call)
    }

    /// Adds a call, unless it has returned from a wait for requests of which the lane has none.
    pub fn keep(&mut self, call: &Call, halves: [bool; 2]) {
        let is_wait = matches!(call.kind, ActionKind::Wait(_) | ActionKind::Test(_) | ActionKind::Free);
        let has_request = |&position: &usize| call.requests[position].is_some_and(|serial| self.find(serial).is_some());
        if !(is_wait && call.has_returned) || call.completed.iter().any(has_request) {
            self.calls.push(Kept { call: call.clone(), halves });
        }
    }
}
