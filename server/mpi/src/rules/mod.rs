//! The misuses of MPI that one rank can see for itself.
//!
//! To add a rule, call [`Rules::forbid`] in one of these files. Inference and the prover then both check it, and both
//! list its assumption where they cannot.

mod buffers;
mod handles;
mod lifecycle;
mod windows;

use portent_futures::terms::{Term, yes};
use portent_futures::{Code, Report, simplify_node};

use crate::Call;
pub(crate) use buffers::in_elements;

/// Something that must not happen at a call.
pub struct Condition {
    pub scope: Scope,
    pub happens: Term,
    /// `None` where a fact is lacking: if `happens` holds, the call can only be assumed to be right.
    pub report: Option<Report>,
    /// What is taken on trust unless it is shown not to happen, as a clause.
    pub assumed: String,
    /// The explorer checks it too, from the arguments of the action.
    pub is_in_model: bool,
}

/// Where a condition applies.
#[derive(Clone, PartialEq)]
pub struct Scope {
    pub guard: Term,
    /// Set if it applies to each rank below this, which [`Condition::at`] fills in.
    pub n_ranks: Option<Term>,
}

/// Stands for the rank in a condition on each rank.
const EACH_RANK: &str = "each rank";

struct Rules {
    scope: Scope,
    found: Vec<Condition>,
}

impl Call<'_> {
    /// In the order in which a library would meet them.
    pub fn conditions(&self) -> Vec<Condition> {
        self.apply(&[lifecycle::check, handles::check, buffers::check, windows::check])
    }

    /// Those of any code that communicates.
    pub fn conditions_to_communicate(&self) -> Vec<Condition> {
        self.apply(&[lifecycle::check_running])
    }

    fn apply(&self, checks: &[fn(&mut Rules, &Call)]) -> Vec<Condition> {
        let mut rules = Rules { scope: Scope::only(yes()), found: Vec::new() };
        checks.iter().for_each(|check| check(&mut rules, self));
        rules.found.retain(|own| [&own.scope.guard, &own.happens].iter().all(|term| term.as_bool() != Some(false)));
        rules.found
    }
}

impl Rules {
    /// A fault that ends the run. In `message`, `{0}`, `{1}` and so on stand for `values`.
    fn forbid(
        &mut self,
        happens: Term,
        code: Code,
        message: String,
        values: &[&Term],
        assumed: &str,
    ) -> &mut Condition {
        let values = values.iter().map(|&value| value.clone()).collect();
        let condition = self.cannot_check(happens, assumed);
        condition.report = Some(Report { code, message, values, related: Vec::new(), fatal: true });
        condition
    }

    fn cannot_check(&mut self, happens: Term, assumed: &str) -> &mut Condition {
        let (scope, position) = (self.scope.clone(), self.found.len());
        self.found.push(Condition { scope, happens, report: None, assumed: assumed.to_owned(), is_in_model: false });
        &mut self.found[position]
    }

    fn within(&mut self, scope: Scope, check: impl FnOnce(&mut Rules)) {
        let outer = std::mem::replace(&mut self.scope, scope);
        check(self);
        self.scope = outer;
    }
}

impl Scope {
    fn only(guard: Term) -> Scope {
        Scope { guard, n_ranks: None }
    }
}

impl Condition {
    /// `happens` and the report, for one of the scope's ranks.
    pub fn at(&self, rank: &Term) -> (Term, Option<Report>) {
        let each = Term::var(EACH_RANK);
        let fill = |term: &Term| match self.scope.n_ranks {
            Some(_) => term.rewrite(&mut |part| if part == each { rank.clone() } else { simplify_node(part) }),
            None => term.clone(),
        };
        let report = self.report.clone().map(|own| Report { values: own.values.iter().map(fill).collect(), ..own });
        (fill(&self.happens), report)
    }

    /// The run goes on after the fault, unless the library `throws`.
    fn ends_run_if(&mut self, throws: bool) {
        self.report.iter_mut().for_each(|report| report.fatal = throws);
    }
}
