//! Which values all ranks agree on, and how a term looks on a second rank.

use std::collections::{BTreeSet, HashMap};

use portent_futures::{BinaryOp, Builtin, ExprKind, Name, Type, UnaryOp};

use super::terms::{Term, binary, int, is_closed, is_pure, not, or, symbol_name, symbol_type, within};
use super::{Logic, Path};
use crate::thresholds::DEEPEST_CONDITION;

/// A symbol with none of these may differ between ranks.
#[derive(Clone)]
pub enum Sharing {
    Shared,
    /// The result of a collective: shared if this is, the number of such collectives before it.
    Collective(Term),
    /// A variable of a loop: shared if these are, which are its first value, its next value and the loop's condition.
    Like(Vec<Term>),
}

/// Renames what is not shared.
pub struct SecondRank {
    rank: Term,
    renamed: HashMap<Name, Term>,
}

impl Logic<'_> {
    pub fn set_sharing(&mut self, symbol: &Term, sharing: Sharing) {
        symbol.walk(&mut |part| {
            if let (Some(name), None) = (part.as_var(), self.definition(part)) {
                self.sharing.insert(name.clone(), sharing.clone());
            }
        });
    }

    /// Whether it derives from nothing but constants, the size and shared symbols.
    pub fn is_shared(&self, term: &Term) -> bool {
        self.unshared_source(term, |_| true).is_none()
    }

    /// Something that it derives from, that may differ between ranks, and that passes `test`.
    pub fn unshared_source(&self, term: &Term, test: impl Fn(&Term) -> bool) -> Option<Term> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![term]);
        while let Some(term) = pending.pop() {
            let mut found = None;
            term.any(|part| {
                let differs = match &*part.kind {
                    ExprKind::Rank | ExprKind::CommSelf | ExprKind::Builtin(Builtin::RankIn, _) => true,
                    ExprKind::Opaque(function, _) => !is_pure(function),
                    ExprKind::Var(name) if !name.starts_with('$') && seen.insert(name) => {
                        let (sharing, definition) = (self.sharing.get(name), self.definition(part));
                        match sharing {
                            Some(Sharing::Shared) => {}
                            Some(Sharing::Collective(count)) => {
                                pending.extend((!self.trusts_call_sites).then_some(count))
                            }
                            Some(Sharing::Like(sources)) => pending.extend(sources),
                            None => pending.extend(definition),
                        }
                        sharing.is_none() && definition.is_none()
                    }
                    _ => false,
                };
                if differs && test(part) {
                    found = Some(part.clone());
                }
                found.is_some()
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// A condition on the rank and the size alone that holds wherever this one may.
    pub fn ranks_where(&self, condition: &Term) -> Term {
        self.closed_bound(condition, true, DEEPEST_CONDITION)
    }

    fn closed_bound(&self, condition: &Term, is_upper: bool, depth: usize) -> Term {
        let bound = |part: &Term, is_upper| self.closed_bound(part, is_upper, depth - 1);
        match (&*condition.kind, self.definition(condition)) {
            _ if is_closed(condition) => condition.clone(),
            _ if depth == 0 => Term::bool(is_upper),
            (_, Some(value)) => bound(value, is_upper),
            (ExprKind::Unary(UnaryOp::Not, operand), _) => not(&bound(operand, !is_upper)),
            (ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right), _) => {
                binary(*op, &bound(left, is_upper), &bound(right, is_upper))
            }
            (ExprKind::Conditional(test, then, otherwise), _) => {
                let case = |test: &Term, value| binary(BinaryOp::And, &bound(test, is_upper), &bound(value, is_upper));
                or(&case(test, then), &case(&not(test), otherwise))
            }
            _ => Term::bool(is_upper),
        }
    }

    /// A second rank of the same run, and a path on which all that has been assumed holds of it too.
    pub fn second_rank(&mut self) -> (SecondRank, Path) {
        let mut second = SecondRank { rank: self.fresh("other rank", &Type::Int), renamed: HashMap::new() };
        let mut path = Path::default().narrowed(&within(&int(0), &second.rank, &ExprKind::Size.into()));
        for assumption in self.assumptions.clone() {
            path.conditions.push(self.on_second_rank(&mut second, &assumption));
        }
        (second, path)
    }

    pub fn on_second_rank(&mut self, second: &mut SecondRank, term: &Term) -> Term {
        let copy_of = |name: &Name| symbol_name(name, "second", &symbol_type(name).unwrap_or(Type::Any));
        term.rewrite(&mut |part| match &*part.kind {
            ExprKind::Rank => second.rank.clone(),
            ExprKind::Builtin(Builtin::RankIn, args) => {
                ExprKind::Opaque(copy_of(&"rank_in#0:i".into()), args.clone()).into()
            }
            ExprKind::Opaque(function, args) if !is_pure(function) => {
                ExprKind::Opaque(copy_of(function), args.clone()).into()
            }
            ExprKind::Var(name) if !name.starts_with(['$', '?']) => {
                if let Some(known) = second.renamed.get(name) {
                    return known.clone();
                }
                let copy = match self.definition(&part).cloned() {
                    Some(value) => {
                        let value = portent_smt::with_stack(|| self.on_second_rank(second, &value));
                        self.define(name, &symbol_type(name).unwrap_or(Type::Any), value)
                    }
                    None if self.is_shared(&part) => part.clone(),
                    None => Term::var(copy_of(name)),
                };
                second.renamed.insert(name.clone(), copy.clone());
                for truth in self.truths.get(name).cloned().unwrap_or_default() {
                    let truth = self.on_second_rank(second, &truth);
                    self.state_truth(&copy, truth);
                }
                copy
            }
            _ => part,
        })
    }
}
