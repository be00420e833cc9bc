//! Which sends may feed which receives.
//!
//! This need not be complete: what a sender does not predict is untracked for its receiver, which is never unsound.

use std::collections::{BTreeSet, HashMap};

use portent_futures::{ActionKind, Arg, Collective, Completion, Expr, ExprKind, Slot};

use crate::graph::{Graph, Origin, Site, SiteId, Symbol};

/// Receives that look alike have the same senders, which keeps the work linear where many of each could meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Class(usize);

pub(crate) struct Matching {
    /// By site.
    classes: Vec<Class>,
    /// By class.
    senders: Vec<Vec<SiteId>>,
    /// For a symbol that a message fills: the first that the same senders fill in the same way.
    twins: HashMap<Symbol, Symbol>,
}

/// What is known at a glance of one end of a message or of a collective.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End {
    collective: Option<Collective>,
    /// The other end's rank, or the root.
    peer: Option<i64>,
    tag: Option<i64>,
    datatype: Option<portent_futures::Datatype>,
    count: Option<i64>,
    ranks: u16,
}

const NOBODY: Class = Class(0);

impl Matching {
    /// `is_common` says whether all ranks come to a site together.
    pub fn of(graph: &Graph, is_common: impl Fn(&Site) -> bool) -> Matching {
        let sites = || graph.sites.iter().enumerate().map(|(id, site)| (SiteId(id), site));
        let starts: Vec<_> =
            sites().filter(|(_, site)| site.action.kind == ActionKind::Start).map(|(id, _)| id).collect();
        let mut by_tag: HashMap<Option<i64>, Vec<(SiteId, End)>> = HashMap::new();
        for (id, site) in sites() {
            let is_message = matches!(site.action.kind, ActionKind::Send(..) | ActionKind::SendRecv);
            if is_message || matches!(site.action.kind, ActionKind::Collective(..)) && !is_common(site) {
                let end = End::sending(site);
                by_tag.entry(end.tag).or_default().push((id, end));
            }
        }
        let mut matching = Matching { classes: Vec::new(), senders: vec![Vec::new()], twins: HashMap::new() };
        let (mut known, mut cells) = (HashMap::new(), HashMap::new());
        let key = |site: &Site| site.action.value(Slot::Key).and_then(Expr::as_int);
        for (id, site) in sites() {
            let class = match site.action.kind {
                ActionKind::Collective(..) if is_common(site) => matching.class(vec![id]),
                ActionKind::Collective(..)
                | ActionKind::Recv(_)
                | ActionKind::SendRecv
                | ActionKind::Probe
                | ActionKind::Iprobe => *known.entry(End::receiving(site)).or_insert_with_key(|end| {
                    let mut found = end.likeliest(&by_tag);
                    if found.iter().any(|&send| graph[send].is_persistent()) {
                        found.extend(&starts);
                    }
                    matching.class(found)
                }),
                ActionKind::TakeCell if site.receives.is_some() => *cells.entry(key(site)).or_insert_with(|| {
                    let fills = |other: &Site| other.action.kind == ActionKind::PutCell && key(other) == key(site);
                    matching.class(sites().filter(|(_, other)| fills(other)).map(|(id, _)| id).collect())
                }),
                _ => NOBODY,
            };
            matching.classes.push(class);
        }
        matching.match_completions(graph);
        matching.find_twins(graph);
        matching
    }

    pub fn class_of(&self, receiver: SiteId) -> Class {
        self.classes[receiver.0]
    }

    pub fn senders(&self, class: Class) -> &[SiteId] {
        &self.senders[class.0]
    }

    /// What a symbol that a call binds may come from; `None` stands for a sender that predicts nothing.
    pub fn sources(&self, graph: &Graph, symbol: Symbol) -> Vec<Option<Expr>> {
        let Origin::Bound(site, slot) = graph[symbol].origin else { return Vec::new() };
        let senders = self.senders(self.class_of(site)).iter().map(|&sender| &graph[sender]);
        match self.twins.get(&symbol) {
            None => Vec::new(),
            Some(&twin) if twin != symbol => vec![Some(twin.expr())],
            _ if slot == Slot::Length => senders.map(|sender| sender.action.value(Slot::Count).cloned()).collect(),
            _ => senders.filter(|sender| sender.is_source).map(|sender| sender.sends.clone()).collect(),
        }
    }

    fn class(&mut self, senders: Vec<SiteId>) -> Class {
        self.senders.push(senders);
        Class(self.senders.len() - 1)
    }

    /// A wait or test gets what the call that made its request gets.
    fn match_completions(&mut self, graph: &Graph) {
        let posts = graph.sites.iter().zip(&self.classes).filter(|(site, _)| site.action.kind.makes_request());
        let classes: BTreeSet<_> = posts.map(|(_, class)| class.0).collect();
        let senders: BTreeSet<_> = classes.into_iter().flat_map(|class| &self.senders[class]).copied().collect();
        let of_any_post = self.class(senders.into_iter().collect());
        for (id, site) in graph.sites.iter().enumerate() {
            if matches!(site.action.kind, ActionKind::Wait(_) | ActionKind::Test(_)) {
                let post = site.action.value(Slot::Request).and_then(|request| post_of(graph, request));
                self.classes[id] = post.map_or(of_any_post, |post| self.class_of(post));
            }
        }
    }

    fn find_twins(&mut self, graph: &Graph) {
        let mut firsts = HashMap::new();
        for symbol in graph.symbols() {
            if let Origin::Bound(site, slot) = graph[symbol].origin
                && (slot == Slot::Length || graph[site].receives == Some((slot, symbol)))
            {
                self.twins.insert(symbol, *firsts.entry((self.class_of(site), slot)).or_insert(symbol));
            }
        }
    }
}

/// The call that made a request, where `request` is plainly its result.
pub(crate) fn post_of(graph: &Graph, request: &Expr) -> Option<SiteId> {
    if let Origin::Bound(site, Slot::Request) = graph[Symbol::of(request)?].origin { Some(site) } else { None }
}

/// Whether MPI may match the two calls, for all that their ranks and tags show. Unlike [`Matching`], it misses no pair.
pub(crate) fn may_meet(sender: &Site, receiver: &Site) -> bool {
    use ActionKind::{Collective, Recv, Send, SendRecv};
    matches!(
        (sender.action.kind, receiver.action.kind),
        (Send(..) | SendRecv, Recv(_) | SendRecv) | (Collective(..), Collective(..))
    ) && End::receiving(receiver).may_match(&End::sending(sender))
}

pub(super) fn lets_network_choose(site: &Site) -> bool {
    site.action.arg(Slot::Source) == Some(&Arg::Any)
        || matches!(site.action.kind, ActionKind::Wait(Completion::Any | Completion::Some))
        || site.action.kind.polls()
}

impl End {
    fn sending(site: &Site) -> End {
        End::new(site, [Slot::Dest, Slot::Tag, Slot::Type, Slot::Count].map(|slot| site.action.value(slot)))
    }

    fn receiving(site: &Site) -> End {
        let [source, tag] = [Slot::Source, Slot::RecvTag].map(|slot| site.action.value(slot));
        End::new(site, [source, tag, site.receive_type(), site.receive_count()])
    }

    fn new(site: &Site, [peer, tag, datatype, count]: [Option<&Expr>; 4]) -> End {
        let number = |value: Option<&Expr>| value?.as_int();
        End {
            collective: if let ActionKind::Collective(own, _) = site.action.kind { Some(own) } else { None },
            peer: number(peer.or(site.action.value(Slot::Root))).filter(|_| site.is_on_world()),
            tag: number(tag),
            datatype: datatype
                .and_then(|own| if let ExprKind::Datatype(datatype) = *own.kind { Some(datatype) } else { None }),
            count: number(count),
            ranks: site.ranks,
        }
    }

    /// The senders for this receiving end.
    fn likeliest(&self, by_tag: &HashMap<Option<i64>, Vec<(SiteId, End)>>) -> Vec<SiteId> {
        let lists: Vec<_> = match self.tag {
            Some(_) => [self.tag, None].iter().filter_map(|tag| by_tag.get(tag)).collect(),
            None => by_tag.values().collect(),
        };
        let mut found: Vec<_> = lists.into_iter().flatten().filter(|(_, sender)| self.may_get_from(sender)).collect();
        // A header of one element is seldom met by a send of however many elements a block has.
        if self.count == Some(1) && found.iter().any(|(_, sender)| sender.count.is_some()) {
            found.retain(|(_, sender)| sender.count.is_some());
        }
        found.sort_by_key(|(id, _)| *id);
        found.into_iter().map(|(id, _)| *id).collect()
    }

    fn may_get_from(&self, sender: &End) -> bool {
        let fits = match self.collective {
            Some(_) => may_equal(self.count, sender.count),
            None => sender.count.zip(self.count).is_none_or(|(sent, room)| sent <= room),
        };
        fits && may_equal(self.datatype, sender.datatype) && self.may_match(sender)
    }

    fn may_match(&self, sender: &End) -> bool {
        let may_be = |end: &End, rank: Option<i64>| {
            rank.and_then(|rank| 1_u16.checked_shl(u32::try_from(rank).ok()?)).is_none_or(|bit| end.ranks & bit != 0)
        };
        self.collective == sender.collective
            && match self.collective {
                Some(_) => may_equal(self.peer, sender.peer),
                None => may_be(sender, self.peer) && may_be(self, sender.peer) && may_equal(self.tag, sender.tag),
            }
    }
}

fn may_equal<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
    one.zip(other).is_none_or(|(one, other)| one == other)
}
