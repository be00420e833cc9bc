//! A level for each message, such that a rank which waits for one message before it starts another goes up a level.
//!
//! Messages are sorted into *kinds* by their two sites. The solver gives one pair at a time that the present levels get
//! wrong, and the levels are rebuilt from all pairs so far, until it finds none.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::channels::{Channels, End, Message};
use super::requests::completions;
use super::{Frame, Prover};
use crate::logic::{Step, Term};
use crate::program::Site;
use crate::thresholds::MOST_EDGES;

type Kind = (i64, i64);

/// A number that each message has, with the words for its rise and its fall.
struct Measure {
    of: [Term; 2],
    rising: &'static str,
    falling: &'static str,
}

/// A message that some rank completes before it starts another, and by how much each measure rises.
struct Edge {
    from: Kind,
    to: Kind,
    rises: Vec<i64>,
}

/// Groups of kinds, the earliest first. Within a group a measure decides, and ties go by a ranking of their own.
struct Ranking(Vec<(Vec<Kind>, Option<Tiebreak>)>);

struct Tiebreak {
    measure: usize,
    sign: i64,
    then: Ranking,
}

impl Prover<'_, '_> {
    /// Finds and verifies the levels, and describes them in a clause.
    pub(super) fn levels(&mut self, channels: &Channels, frame: &Frame) -> Step<String> {
        let pair = [channels.message(), channels.message()];
        let waits = pair[0].exists & pair[1].exists & holds_up(channels, &pair[0], &pair[1]);
        let measures = measures(channels, &pair, frame.depth());
        let mut wanted: Vec<Term> = pair.iter().flat_map(|message| [message.send.site, message.receive.site]).collect();
        wanted.extend(measures.iter().map(|measure| measure.of[1] - measure.of[0]));
        let (mut edges, mut ranking) = (Vec::new(), Ranking(Vec::new()));
        loop {
            let unranked = waits & !ranking.rises(&pair, &measures);
            let Some(values) = self.reasoner.example(unranked, &wanted, channels.span())? else {
                return Ok(ranking.describe(&measures, edges.is_empty()));
            };
            edges.push(Edge { from: (values[0], values[1]), to: (values[2], values[3]), rises: values[4..].to_vec() });
            let kinds: BTreeSet<Kind> = edges.iter().flat_map(|edge| [edge.from, edge.to]).collect();
            ranking = match Ranking::of(&Vec::from_iter(kinds), &edges.iter().collect::<Vec<_>>()) {
                Ok(ranking) if edges.len() < MOST_EDGES => ranking,
                result => {
                    let circle = result.err().unwrap_or_default();
                    let span = circle.first().and_then(|edge| channels.sites.get(edge.0.0 as usize));
                    let span = span.map_or(channels.span(), |site| site.place.span);
                    let suspects = [occur_together(channels, &circle), unranked];
                    let goal = "the ranks never wait for each other in a circle";
                    return Err(self.reasoner.failure(&suspects, span, goal));
                }
            };
        }
    }
}

/// That some rank cannot start `second` until `first` is complete.
fn holds_up(channels: &Channels, first: &Message, second: &Message) -> Term {
    let rank = Term::variable();
    let mut cases = Vec::new();
    for (index, site) in channels.sites.iter().enumerate() {
        let Some((is_first, rounds)) = takes_part(channels, first, index, rank) else { continue };
        if site.transfer().is_some_and(|transfer| transfer.is_buffered) {
            continue;
        }
        let waits = site.is_immediate().then(|| completions(&site.place, &channels.sites));
        for (later_index, later) in channels.sites.iter().enumerate() {
            let Some((is_second, later_rounds)) = takes_part(channels, second, later_index, rank) else { continue };
            let at_first = |term| site.place.at(term, rank, rounds);
            let is_before = if let Some(waits) = &waits {
                Term::any(waits.iter().map(|wait| {
                    let wait_rounds: Vec<Term> = wait.rounds.iter().map(|&round| at_first(round)).collect();
                    at_first(wait.condition) & wait.place.precedes(&wait_rounds, &later.place, later_rounds)
                }))
            } else {
                site.place.precedes(rounds, &later.place, later_rounds)
            };
            if site.place.counters != later.place.counters || !is_exclusive(site, later) {
                cases.push(is_first & is_second & is_before);
            }
        }
    }
    rank.is_rank() & Term::any(cases)
}

/// Whether the text shows that no rank runs both sites, in any rounds.
fn is_exclusive(one: &Site, other: &Site) -> bool {
    let rounds = other.place.fresh_rounds(0);
    one.place.guard & other.place.at(other.place.guard, Term::RANK, &rounds) == Term::FALSE
}

/// That `rank` takes part in the message at this site, and the rounds in which it does.
fn takes_part<'a>(channels: &Channels, message: &'a Message, index: usize, rank: Term) -> Option<(Term, &'a [Term])> {
    let site = channels.sites[index];
    if let Some(group) = channels.groups.iter().position(|group| group.contains(&site.place.order)) {
        return Some((message.send.is(channels.sites.len() + group) & site.place.guard.on(rank), &message.send.rounds));
    }
    site.transfer()?;
    let end = if site.send().is_some() { &message.send } else { &message.receive };
    Some((end.is(index) & end.rank.equals(rank), &end.rounds))
}

fn measures(channels: &Channels, pair: &[Message; 2], depth: usize) -> Vec<Measure> {
    let measure = |of: &dyn Fn(&End, &End) -> Term, rising, falling| Measure {
        of: [0, 1].map(|which| of(&pair[which].send, &pair[which].receive)),
        rising,
        falling,
    };
    let mut measures = vec![
        measure(&|send, _| send.rank, "rising sender", "falling sender"),
        measure(&|_, receive| receive.rank, "rising receiver", "falling receiver"),
        measure(&|send, receive| send.rank.larger(receive.rank), "rising higher rank", "falling higher rank"),
        measure(&|send, receive| send.rank.smaller(receive.rank), "rising lower rank", "falling lower rank"),
        Measure {
            of: [0, 1].map(|which| pair[which].position),
            rising: "place on the channel",
            falling: "place on the channel",
        },
    ];
    for round in depth..pair[0].send.rounds.len() {
        measures.push(measure(&|send, _| send.rounds[round], "the sender's round", "the sender's round"));
        measures.push(measure(&|_, receive| receive.rounds[round], "the receiver's round", "the receiver's round"));
    }
    // A ring may be opened at any rank that the program singles out.
    let local: Vec<Term> = channels.sites.iter().flat_map(|site| site.place.counters[depth..].to_vec()).collect();
    let starts: BTreeSet<Term> = channels.sites.iter().filter_map(|site| site.place.guard.only_rank()).collect();
    for start in starts.into_iter().filter(|&start| start != Term::ZERO && !start.mentions_any(&local)) {
        let words = "distance round the ring";
        let upwards = |send: &End, _: &End| send.rank.below(start).select(send.rank + Term::SIZE, send.rank);
        let downwards = |send: &End, _: &End| send.rank.above(start).select(send.rank - Term::SIZE, send.rank);
        measures.extend([measure(&upwards, words, words), measure(&downwards, words, words)]);
    }
    measures
}

/// That one size has each of these pairs of kinds.
fn occur_together(channels: &Channels, circle: &[(Kind, Kind)]) -> Term {
    Term::all(circle.iter().take(4).map(|&(from, to)| {
        let [first, second] = [channels.message(), channels.message()];
        first.exists
            & second.exists
            & is_kind(&first, from)
            & is_kind(&second, to)
            & holds_up(channels, &first, &second)
    }))
}

fn is_kind(message: &Message, (send, receive): Kind) -> Term {
    message.send.site.equals(send) & message.receive.site.equals(receive)
}

impl Ranking {
    /// A ranking along which every edge rises, or else the edges that none was found for.
    fn of(kinds: &[Kind], edges: &[&Edge]) -> Result<Ranking, Vec<(Kind, Kind)>> {
        let mut graph = DiGraphMap::<Kind, ()>::new();
        kinds.iter().for_each(|&kind| _ = graph.add_node(kind));
        edges.iter().for_each(|edge| _ = graph.add_edge(edge.from, edge.to, ()));
        let mut groups = Vec::new();
        for group in kosaraju_scc(&graph).into_iter().rev() {
            let inner: Vec<&Edge> =
                edges.iter().copied().filter(|edge| group.contains(&edge.from) && group.contains(&edge.to)).collect();
            let Some(first) = inner.first() else {
                groups.push((group, None));
                continue;
            };
            let candidates = (0..first.rises.len()).flat_map(|measure| [(measure, 1), (measure, -1)]);
            let fits = |&(measure, sign): &(usize, i64)| {
                inner.iter().all(|edge| edge.rises[measure] * sign >= 0)
                    && inner.iter().any(|edge| edge.rises[measure] != 0)
            };
            let Some((measure, sign)) = candidates.into_iter().find(fits) else {
                return Err(Vec::from_iter(inner.iter().map(|edge| (edge.from, edge.to)).collect::<BTreeSet<_>>()));
            };
            let ties: Vec<&Edge> = inner.into_iter().filter(|edge| edge.rises[measure] == 0).collect();
            let then = Ranking::of(&group, &ties)?;
            groups.push((group, Some(Tiebreak { measure, sign, then })));
        }
        Ok(Ranking(groups))
    }

    /// That the second message is at a higher level than the first. It is false for a kind that has no level.
    fn rises(&self, pair: &[Message; 2], measures: &[Measure]) -> Term {
        let mut is_earlier = Term::FALSE;
        let mut cases = Vec::new();
        for (kinds, tiebreak) in &self.0 {
            let [has_first, has_second] =
                [0, 1].map(|which| Term::any(kinds.iter().map(|&kind| is_kind(&pair[which], kind))));
            cases.push(is_earlier & has_second);
            if let Some(Tiebreak { measure, sign, then }) = tiebreak {
                let rise = (measures[*measure].of[1] - measures[*measure].of[0]) * *sign;
                cases.push(has_first & has_second & (rise.above(0) | (rise.equals(0) & then.rises(pair, measures))));
            }
            is_earlier = is_earlier | has_first;
        }
        Term::any(cases)
    }

    fn describe(&self, measures: &[Measure], is_free: bool) -> String {
        let mut words = Vec::new();
        self.collect_words(measures, &mut words);
        match &words[..] {
            _ if is_free => "no rank waits for one message before it starts another".to_owned(),
            [] => "the calls have an order that every rank follows".to_owned(),
            words => format!("every rank takes its messages in order of {}", words.join(", then ")),
        }
    }

    fn collect_words(&self, measures: &[Measure], words: &mut Vec<&'static str>) {
        for Tiebreak { measure, sign, then } in self.0.iter().filter_map(|(_, tiebreak)| tiebreak.as_ref()) {
            let word = if *sign > 0 { measures[*measure].rising } else { measures[*measure].falling };
            if !words.contains(&word) {
                words.push(word);
            }
            then.collect_words(measures, words);
        }
    }
}
