//! Saying how the code and its future differ.

use portent_futures::{
    Action, ActionKind, Arg, Code, Completion, ExprKind, Finding, Form, Process, ProcessKind, Slot, Span,
};
use portent_smt::{Counterexample, Verdict};

use super::Executor;
use super::consume::Demand;
use super::obligations::display;
use super::perform::{Attempt, Comparison, Event};
use crate::future::{Front, Head, has_open, instantiate};
use crate::logic::Bindings;
use crate::logic::terms::{Term, any, implies, int, is_true, label, not, or};

impl Executor<'_, '_> {
    /// `is_predicted` is the condition, which could not be proved, that some action of the future is the event.
    pub(super) fn explain_mismatch(
        &mut self,
        event: &Event,
        demand: &Demand,
        heads: &[Head],
        attempts: &[Attempt],
        is_predicted: &Term,
    ) {
        let is_excused = or(is_predicted, &is_not_followed(heads));
        for attempt in attempts {
            for comparison in attempt.comparisons.iter().filter(|own| !is_true(&own.agrees) && !has_open(&own.agrees)) {
                let values: Vec<&Term> = [&comparison.declared].into_iter().chain(&comparison.actual).collect();
                let variables = self.variables_of(&values);
                let shown: Vec<Term> = variables.iter().chain(values).cloned().collect();
                let goal = any([is_excused.clone(), not(&attempt.is_offered), comparison.agrees.clone()]);
                if let Verdict::Refuted(example) = self.logic.check(&self.state.path, &goal, &shown) {
                    let found = self.describe_event(event, Some(attempt));
                    let message = format!(
                        "{} does not follow the future {}: {}. Expected `{}`, found `{found}`",
                        demand.subject,
                        self.circumstances(&example, &variables),
                        self.difference(event, demand, comparison, &example),
                        self.describe(&attempt.process, &attempt.bindings),
                    );
                    self.report_against(demand, message, attempt.process.span, event.span);
                    return self.suggest_argument(event, demand, attempt, comparison);
                }
            }
        }
        let verb = if event.is_delegated { "goes on with" } else { "performs" };
        let doing = format!("{verb} `{}`", self.describe_event(event, None));
        if let Some(head) = self.explain_other_head(heads, is_predicted, demand, &doing).filter(|_| !event.is_delegated)
        {
            self.suggest_action(event, demand, &head.front);
            let finding = self.record.findings.last_mut().filter(|finding| finding.span == demand.span);
            if let (Some(finding), Some(advice)) = (finding, spelling_advice(event.kind, &head.front))
                && !finding.message.ends_with(advice)
            {
                finding.message = format!("{}. {advice}", finding.message);
            }
        }
    }

    /// "the future receives from 1, the code from -1"
    fn difference(&self, event: &Event, demand: &Demand, comparison: &Comparison, example: &Counterexample) -> String {
        let slot = comparison.slot;
        let (verb, preposition) = match slot {
            Slot::Dest => ("sends", "to ".into()),
            Slot::Source => ("receives", "from ".into()),
            Slot::Tag => ("sends", "with tag ".into()),
            Slot::RecvTag => ("receives", "with tag ".into()),
            Slot::Value if event.kind == ActionKind::Returns => ("returns", String::new()),
            Slot::Value | Slot::Data => ("sends", String::new()),
            Slot::Comm => ("is", "on ".into()),
            _ => ("has", format!("{} ", slot.name().replace("recv_", "receive "))),
        };
        let is_wildcard = |term: &Term| example.value(term) == self.profile().network.wildcard.map(int);
        let text = |term: &Term| match slot {
            Slot::Source if is_wildcard(term) => "from any rank".into(),
            Slot::RecvTag if is_wildcard(term) => "with any tag".into(),
            Slot::Request | Slot::Requests => format!("{preposition}`{}`", self.display(term)),
            _ => format!("{preposition}{}", self.value_text(example, term)),
        };
        let who = match demand.code {
            _ if !event.is_delegated => "the code",
            Code::Invariant => "the invariant",
            _ => "the contract",
        };
        let declared = text(&comparison.declared);
        let other = match comparison.actual.as_ref().map(text) {
            Some(actual) if actual != declared => format!("{who} {actual}"),
            Some(_) if !matches!(slot, Slot::Value | Slot::Data) => format!("{who} on another one of that name"),
            _ if event.is_delegated => format!("which {who} does not promise"),
            _ if matches!(event.kind, ActionKind::Send(_, Form::Persistent)) => {
                "but this call sends nothing yet: give the value to the `start` of its request".to_owned()
            }
            _ => "but the code has no such value: its buffer is empty, or holds no plain numbers".to_owned(),
        };
        format!("the future {verb} {declared}, {other}")
    }

    fn report_against(&mut self, demand: &Demand, message: String, expected: Span, found: Span) {
        let finding = Finding::error(demand.code, demand.span, message)
            .with_related(expected, "the future expects this")
            .with_related(found, "this is what it does");
        self.report(finding.with_related(self.future_clause, "the future is stated here"));
    }

    /// Reports what the future does instead, where `is_wanted` fails, and gives that head.
    pub(super) fn explain_other_head<'h>(
        &mut self,
        heads: &'h [Head],
        is_wanted: &Term,
        demand: &Demand,
        doing: &str,
    ) -> Option<&'h Head> {
        let (goal, subject) = (or(is_wanted, &is_not_followed(heads)), &demand.subject);
        let (mut known, unknown): (Vec<&Head>, Vec<&Head>) =
            heads.iter().partition(|head| !matches!(head.front, Front::Unknown(..)));
        match (self.logic.check(&self.state.path, &goal, &[]), unknown.first().map(|head| &head.front)) {
            (Verdict::Refuted(_), _) => {}
            (Verdict::Unknown(reason), _) => {
                let reason = format!("Portent could not show that {subject} follows the future, because {reason}");
                self.note_undecided(demand.span, reason);
                return None;
            }
            (Verdict::Valid, Some(Front::Unknown(span, reason))) => {
                self.note_undecided(*span, reason.clone());
                return None;
            }
            (Verdict::Valid, _) => return None,
        }
        known.sort_by_key(|head| matches!(head.front, Front::Stuck(_)));
        for head in known {
            let condition = head.rest.condition();
            let variables = self.variables_of(&[&condition]);
            if let Verdict::Refuted(example) =
                self.logic.check(&self.state.path, &implies(&condition, &goal), &variables)
            {
                let (state, span) = self.describe_head(head);
                let circumstances = self.circumstances(&example, &variables);
                let message = format!("{subject} {doing} {circumstances}, but the future {state}");
                self.report_against(demand, message, span, Span::NONE);
                if let (Code::FutureUnfinished, Front::Action { process, .. }) = (demand.code, &head.front) {
                    self.suggest_removing(demand, process);
                }
                return Some(head);
            }
        }
        let message = format!("{subject} {doing}, but the future has no way to go on there");
        self.report_against(demand, message, Span::NONE, Span::NONE);
        None
    }

    fn describe_head(&self, head: &Head) -> (String, Span) {
        match &head.front {
            Front::Action { process, bindings, .. } => {
                (format!("expects `{}`", self.describe(process, bindings)), process.span)
            }
            Front::Parallel { sides, bindings, .. } => {
                let text = self.describe(&ProcessKind::Parallel(sides.clone()).into(), bindings);
                let span = sides.iter().map(|side| side.span).reduce(Span::to).unwrap_or(Span::NONE);
                let advice = "`start()` a thread for one before either acts";
                (format!("expects `{text}`, whose sides must run at once: {advice}"), span)
            }
            Front::Join(_) => ("of this thread is done, and the rest is held back until `join()`".into(), Span::NONE),
            Front::Stop(span) => ("expects the run to end, as `System.exit` does".into(), *span),
            Front::Stuck(span) => ("cannot proceed: its condition is false, and it has no `<>`".into(), *span),
            Front::Done | Front::Sought | Front::Unknown(..) => ("has nothing left to do".into(), Span::NONE),
        }
    }

    fn describe(&self, process: &Process, bindings: &Bindings) -> String {
        let named = self.named_and_old_values();
        // The future's own names tell its requests apart.
        let is_request = |value: &Term| value.as_var().is_some_and(|name| label(name) == "request");
        let mut bindings = bindings.clone();
        bindings.retain(|_, value| !is_request(value));
        instantiate(process, &bindings, &|term| display(term, &named)).to_string()
    }

    fn describe_event(&self, event: &Event, beside: Option<&Attempt>) -> String {
        self.event_action(event, beside, |term| Some(self.display(term)))
            .map(|action| action.to_string())
            .unwrap_or_default()
    }

    /// With the arguments that every such action has, and those that the future's has.
    pub(super) fn event_action(
        &self,
        event: &Event,
        beside: Option<&Attempt>,
        write: impl Fn(&Term) -> Option<Term>,
    ) -> Option<Action> {
        let signature = event.kind.signature();
        let mut action = Action::new(event.kind);
        for datum in &event.inputs {
            let is_compared =
                beside.is_some_and(|attempt| attempt.comparisons.iter().any(|own| own.slot == datum.slot));
            let is_needed =
                signature.positional[..signature.required].contains(&datum.slot) && datum.slot != Slot::Value;
            match datum.slot {
                Slot::Comm if *datum.value.kind == ExprKind::World => {}
                slot if self.is_wildcard(slot, &datum.value) => action.args.push((slot, Arg::Any)),
                slot if is_compared || is_needed || slot == Slot::Comm => {
                    action.args.push((slot, Arg::Value(write(&datum.value)?)))
                }
                _ => {}
            }
        }
        Some(action)
    }

    pub(super) fn is_wildcard(&self, slot: Slot, value: &Term) -> bool {
        matches!(slot, Slot::Source | Slot::RecvTag) && value.as_int() == self.profile().network.wildcard
    }
}

/// For a future that has the right idea, in the actions of other calls.
fn spelling_advice(performed: ActionKind, expected: &Front) -> Option<&'static str> {
    use ActionKind::{Attach, Detach, Recv, Send, SendRecv, Test, Wait};
    let Front::Action { process, .. } = expected else { return None };
    Some(match (performed, process.as_action()?.kind) {
        (Wait(Completion::All), Wait(Completion::One)) => {
            "One call that waits for several requests is one action: write `waitall([a, b])`"
        }
        (Test(Completion::One), Wait(Completion::One)) => {
            "A test may fail, so a loop of them is a process: `process Poll(request r) = test(r, ?done) . ((done) -> skip <> Poll(r));`"
        }
        (Send(_, Form::Persistent) | Recv(Form::Persistent), Send(_, Form::Immediate) | Recv(Form::Immediate)) => {
            "A persistent request is made once, by `send_init` or `recv_init`, and each use of it is `start(r) . wait(r)`"
        }
        (SendRecv, Send(..) | Recv(_)) => {
            "Its two halves are one action: write `sendrecv(dest, tag, _, source, tag, _)`"
        }
        (Attach | Detach, _) => "Attaching and detaching the buffer are actions too: write `attach()` and `detach()`",
        _ => return None,
    })
}

/// That the future goes on in a way that was not followed.
fn is_not_followed(heads: &[Head]) -> Term {
    any(heads.iter().filter(|head| matches!(head.front, Front::Unknown(..))).map(|head| head.rest.condition()))
}
