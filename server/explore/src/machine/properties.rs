//! Watching a run for the model's properties. Each looks at one rank's own history or at a total over all ranks, so
//! the order in which ranks act, which reductions change, cannot matter to it.

use portent_futures::Value;

use super::{Concern, Detail, Event, Machine, Subject, ThreadId};
use crate::Gravity;
use crate::data::{Frame, Outcome};
use crate::program::{Demand, Monitor, Node, Pc};

impl Machine<'_> {
    pub(super) fn observe(&mut self, id: ThreadId, number: u32, args: &[Node]) -> Outcome<()> {
        let monitor = &self.program.text.monitors[number as usize];
        let (data, frame) = self.scope(id);
        let (occurs, counts) = data.with_bound(args, &frame, |data, frame| {
            let occurs = data.test(&monitor.pattern, frame)?;
            let counts = occurs && data.test(&monitor.filter, frame)?;
            match &monitor.demand {
                Demand::Always(holds) if counts => Ok((occurs, !data.test(holds, frame)?)),
                _ => Ok((occurs, counts)),
            }
        })?;
        self.coverage.occurred[number as usize] |= occurs;
        if !counts {
            return Ok(());
        }
        let occurrence = if self.events.is_some() { self.show_occurrence(id, monitor, args) } else { String::new() };
        let enough = match &monitor.demand {
            Demand::Always(_) | Demand::Never => {
                let which = if matches!(monitor.demand, Demand::Never) { "" } else { ", for which it does not hold" };
                self.report_property(number, Some((id.rank, self.thread(id).pc)), || {
                    format!("rank {} {occurrence}{which}", id.rank)
                });
                return Ok(());
            }
            Demand::Exactly(count) => self.value(id, count)?.as_int()?.saturating_add(1),
            Demand::Eventually(_) => 1,
        };
        let monitors = self.program.text.monitors.len();
        let tallies = &mut self.rank_mut(id.rank).extras().tallies;
        tallies.resize(monitors, 0);
        tallies[number as usize] += u32::from(i64::from(tallies[number as usize]) < enough);
        Ok(())
    }

    /// "calls `Choose(1, 0)`". A trace has a step for each action anyway, and gets one here for a call.
    fn show_occurrence(&mut self, id: ThreadId, monitor: &Monitor, args: &[Node]) -> String {
        let Some(process) = &monitor.process else { return "makes a call that fits its pattern".to_owned() };
        let call = format!("{process}({})", args.iter().map(|arg| self.shown(id, arg)).collect::<Vec<_>>().join(", "));
        let span = self.program.span(self.thread(id).pc);
        self.event(|| Event::Observed { thread: id, call: call.clone(), span });
        format!("calls `{call}`")
    }

    /// For a run that is complete, or that will for ever repeat what it has done. Only a complete one has a count.
    pub(super) fn check_tallies(&mut self, is_complete: bool) {
        for (monitor, number) in self.program.text.monitors.iter().zip(0..) {
            let tallies = self.ranks.iter().map(|rank| rank.extras.as_ref()?.tallies.get(number as usize).copied());
            let tallies: Vec<i64> = tallies.map(|tally| tally.unwrap_or(0).into()).collect();
            match &monitor.demand {
                Demand::Exactly(count) if is_complete => {
                    let total = tallies.iter().sum();
                    if let Some(Value::Int(wanted)) = self.at_end(count, 0)
                        && total != wanted
                    {
                        // A rank's tally stops at one too many.
                        let least = if tallies.iter().any(|tally| *tally > wanted) { "at least " } else { "" };
                        let how = || format!("its pattern occurs {least}{}, not {}", times(total), times(wanted));
                        self.report_property(number, None, how);
                    }
                }
                Demand::Eventually(on) => {
                    let mut ranks: Vec<u32> = (0..self.size).filter(|rank| tallies[*rank as usize] == 0).collect();
                    ranks.retain(|rank| self.at_end(on, *rank) != Some(Value::Bool(false)));
                    if !ranks.is_empty() {
                        let how = || format!("its pattern never occurs at {}", super::list_ranks(&ranks));
                        self.report_property(number, None, how);
                    }
                }
                _ => {}
            }
        }
    }

    fn at_end(&mut self, node: &Node, rank: u32) -> Option<Value> {
        self.data.peek(node, &Frame::new(&[], rank)).or_else(|| {
            let reason = "a property cannot be evaluated at the end of a run".to_owned();
            self.give_up(ThreadId { rank, thread: 0 }, reason, false);
            None
        })
    }

    fn report_property(&mut self, number: u32, occurrence: Option<(u32, Pc)>, how: impl FnOnce() -> String) {
        let monitor = &self.program.text.monitors[number as usize];
        let concern = Concern { code: monitor.code, gravity: Gravity::Violation, subject: Subject::Property(number) };
        self.warn(concern, |this| {
            let message = format!("`{}` can be violated: {}.", monitor.name, how());
            let detail = Detail::new(this.program.place(monitor.place), message);
            match occurrence {
                Some((rank, site)) => Detail { rank: Some(rank), ..detail }
                    .with_related(this.mention(site, format!("rank {rank} gets here"))),
                None => detail,
            }
        });
    }
}

fn times(count: i64) -> String {
    if count == 1 { "once".to_owned() } else { format!("{count} times") }
}
