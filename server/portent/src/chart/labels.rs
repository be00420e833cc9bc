//! What a step's box says.

use portent_analysis::Snapshot;
use portent_analysis::explore::{Step, StepKind};

use super::action_name;

#[derive(Clone, Copy)]
pub(super) struct Labels<'a>(pub &'a Snapshot);

impl Labels<'_> {
    /// "send to 1, tag STOP" for a send, a receive or a probe, and else the action as it is.
    pub(super) fn of(self, step: &Step) -> String {
        let direction = match step.kind {
            StepKind::Send => "to",
            StepKind::Receive | StepKind::Probe => "from",
            _ => return step.action.clone(),
        };
        let mut args = step.action.split(['(', ',', ')']).skip(1).map(str::trim);
        let is_plain = |arg: &&str| *arg == "any" || arg.parse::<i64>().is_ok();
        let (Some(peer), Some(tag)) = (args.next().filter(is_plain), args.next().filter(is_plain)) else {
            return step.action.clone();
        };
        let name = tag.parse().ok().and_then(|tag| self.0.tag_name(&Vec::from_iter(step.stack()), tag));
        format!("{} {direction} {peer}, tag {}", action_name(step), name.unwrap_or(tag))
    }
}
