//! Steps in Promela.

use portent_futures::{Expr, Name};

use super::exprs;
use crate::program::{
    Argument, Buffering, Demand, NONE_ACTIVE, NOT_YET, OWN, Program, Routine, Sort, Step, Transfer, walk,
};

/// The code of one proctype.
pub(super) struct Body<'a> {
    program: &'a Program,
    /// How many calls so far have a place to return to.
    pub returns: usize,
}

impl<'a> Body<'a> {
    pub fn new(program: &'a Program) -> Body<'a> {
        Body { program, returns: 0 }
    }

    /// A routine runs until it must wait, without other ranks between its steps. No behaviour is lost, because a step
    /// only adds to what others can do, unless it polls or meets a `queue` bound. A loop yields at each turn.
    pub fn routine(&mut self, index: usize) -> String {
        let (program, routine) = (self.program, &self.program.routines[index]);
        let (mut is_atomic, mut loops) = (program.queue.is_none(), false);
        walk(&routine.body, true, &mut |step, _| {
            is_atomic &= !matches!(step, Step::Poll { .. });
            loops |= matches!(step, Step::Call(callee, _) if program.reached(*callee).contains(&index));
        });
        let (name, body) = (&routine.name, self.block(routine, &routine.body, true, 1));
        // Spin allows no jump into a `d_step`, so each label is on a `skip`.
        match (is_atomic, loops) {
            (false, _) => format!("{name}_start: skip;\n{body}"),
            (true, true) => format!("{name}_start: skip; atomic {{\n{body}}}\n"),
            (true, false) => format!("atomic {{ skip; {name}_start: skip;\n{body}}}\n"),
        }
    }

    /// Where the routine ends with the block, the block ends in a jump.
    pub fn block(&mut self, routine: &Routine, block: &[Step], is_last: bool, depth: usize) -> String {
        let indent = "  ".repeat(depth);
        let mut text = String::new();
        for (index, step) in block.iter().enumerate() {
            text += &format!("{indent}{};\n", self.step(routine, step, is_last && index + 1 == block.len(), depth));
        }
        if is_last && !matches!(block.last(), Some(Step::Call(..) | Step::If(..) | Step::Choice(_))) {
            text += &format!("{indent}{}; goto back;\n", atomically(self.clear(routine)));
        }
        text
    }

    /// The ints that make up the variables.
    pub fn cells(&self, routine: &Routine, variables: &[(Name, Sort)]) -> Vec<String> {
        variables.iter().flat_map(|(name, sort)| self.cells_of(exprs::local(routine, name), *sort)).collect()
    }

    fn cells_of(&self, variable: String, sort: Sort) -> Vec<String> {
        if sort != Sort::Sequence {
            return vec![variable];
        }
        let items = (0..self.program.capacity).map(|index| format!("{variable}.item[{index}]"));
        [format!("{variable}.length")].into_iter().chain(items).collect()
    }

    fn step(&mut self, routine: &Routine, step: &Step, is_last: bool, depth: usize) -> String {
        let program = self.program;
        let expr = |expr: &Expr| exprs::expr(program, routine, expr);
        let variable = |name: &Name| exprs::variable(program, routine, name);
        match step {
            Step::If(condition, then, otherwise) => {
                self.options(routine, [(expr(condition), then), ("else".to_owned(), otherwise)], is_last, depth)
            }
            Step::Choice(branches) if branches.is_empty() => "before_wait(true) false".to_owned(),
            Step::Choice(branches) => {
                let options = branches.iter().map(|(offer, block)| (expr(offer), block));
                format!("before_choice() {}", self.options(routine, options, is_last, depth))
            }
            Step::Pick { variable: name, low, high, filter } => {
                let name = variable(name);
                let pick = format!("{name} = {}; do :: {name} < ({}) -> {name}++ :: break od", expr(low), expr(high));
                let test = if filter.as_bool() == Some(true) {
                    "skip".to_owned()
                } else {
                    format!("if :: {} :: else -> halt() fi", expr(filter))
                };
                format!("atomic {{ before_choice() {pick}; {test} }}")
            }
            Step::Agree { site, proposal, variable: name } => {
                format!("share({site}, {}, {})", expr(proposal), variable(name))
            }
            Step::Call(callee, args) => self.call(routine, &program.routines[*callee], args, is_last),
            Step::Fork(threads) => {
                let name = |thread: &usize| &program.routines[program.threads[*thread]].name;
                let starts = threads.iter().map(|(thread, args)| {
                    let values = self.values(routine, args).into_iter().reduce(|all, next| format!("{all}, {next}"));
                    format!("start_{}[rank]!{}", name(thread), values.as_deref().unwrap_or("0"))
                });
                let ends = threads.iter().map(|(thread, _)| format!("end_{}[rank]?_", name(thread)));
                starts.chain(ends).collect::<Vec<_>>().join("; ")
            }
            Step::Check(condition, fault) => format!("assert(({}) || {})", expr(condition), fault.name()),
            Step::Stop => "halt()".to_owned(),
            Step::Observe(watch, holds) => {
                let name = &program.watches[*watch].name;
                match program.watches[*watch].demand {
                    Demand::Always => format!("assert(({}) || property_{name})", expr(holds)),
                    Demand::Exactly(count) => {
                        format!("d_step {{ count_{name}++; assert(count_{name} <= {count} || property_{name}) }}")
                    }
                    Demand::Eventually => format!(
                        "d_step {{ count_{name} = count_{name} + !seen_{name}[rank]; seen_{name}[rank] = true }}"
                    ),
                }
            }
            _ => self.communication(routine, step),
        }
    }

    fn communication(&self, routine: &Routine, step: &Step) -> String {
        let expr = |expr: &Expr| exprs::expr(self.program, routine, expr);
        let variable = |name: &Name| exprs::local(routine, name);
        let transfer =
            |verb: &str, Transfer { handle, comm, peer, tag, value, datatype, count }: &Transfer, last: &str| {
                format!("{verb}({}, {last})", [handle, comm, peer, tag, value, datatype, count].map(expr).join(", "))
            };
        let wait = |handle: &str, arrival: [Option<&Name>; 4]| {
            let parts = ["source", "tag", "value", "length"].into_iter().zip(arrival);
            let reads: String =
                parts.filter_map(|(part, name)| Some(format!("{} = {part}_of({handle}); ", variable(name?)))).collect();
            format!("wait({handle}, {reads}skip)")
        };
        match step {
            Step::Open { variable: name, avoided } => {
                let is_held: String =
                    avoided.iter().map(|held| format!(" || {} == {}", variable(name), expr(held))).collect();
                format!("open({}, false{is_held})", variable(name))
            }
            Step::Send(message, buffering) => transfer("send", message, buffering_name(*buffering)),
            Step::Fanout(message, buffering) => transfer("fanout", message, buffering_name(*buffering)),
            Step::Post { transfer: receive, peeks } => transfer("post", receive, &peeks.to_string()),
            Step::Wait { handle, arrival } => wait(&expr(handle), arrival.each_ref().map(Option::as_ref)),
            Step::Poll { handles, blocks, variable: name } => {
                let (name, handles): (_, Vec<String>) = (variable(name), handles.iter().map(expr).collect());
                let found = handles
                    .iter()
                    .enumerate()
                    .map(|(index, handle)| format!(":: is_complete({handle}) -> {name} = {index} "));
                let each = |term: fn(&String) -> String| handles.iter().map(term).collect::<String>();
                let is_active = each(|handle| format!(" || is_active({handle})"));
                let complete = each(|handle| format!(" + is_complete({handle})"));
                let (before, not_yet) = match blocks {
                    true => (
                        format!("before_wait(true{}) ", each(|handle| format!(" && !may_idle({handle})"))),
                        String::new(),
                    ),
                    false => (String::new(), format!(":: false{is_active} -> {name} = {NOT_YET} ")),
                };
                format!(
                    "{before}atomic {{ if {}{not_yet}:: !(false{is_active}) -> {name} = {NONE_ACTIVE} fi; \
                     after_poll({name}, 0{complete}, {blocks}) }}",
                    found.collect::<String>()
                )
            }
            Step::Collective { call, result } => {
                let rest = [&call.value, &call.key, &call.givers.0, &call.givers.1, &call.needs_all];
                let args: Vec<String> = [&call.comm].into_iter().chain(&call.signature).chain(rest).map(expr).collect();
                format!("enter({}); {}", args.join(", "), wait(OWN, [None, None, result.as_ref(), None]))
            }
            _ => "withdraw()".to_owned(),
        }
    }

    fn options<'b>(
        &mut self,
        routine: &Routine,
        options: impl IntoIterator<Item = (String, &'b Vec<Step>)>,
        is_last: bool,
        depth: usize,
    ) -> String {
        let indent = "  ".repeat(depth);
        let option = |(guard, block): (String, &Vec<Step>)| {
            let arrow = if block.is_empty() && !is_last { "" } else { " ->" };
            format!("{indent}:: {guard}{arrow}\n{}", self.block(routine, block, is_last, depth + 1))
        };
        format!("if\n{}{indent}fi", options.into_iter().map(option).collect::<String>())
    }

    /// The arguments pass through `staged`, because they may read the parameters that they replace.
    fn call(&mut self, caller: &Routine, callee: &Routine, args: &[Argument], is_last: bool) -> String {
        let staged = self.values(caller, args).into_iter().zip(0..);
        let mut before: Vec<String> = staged.map(|(value, cell)| format!("staged[{cell}] = {value}")).collect();
        let (mut after, saved) = (String::new(), self.cells(caller, &caller.variables));
        if !is_last {
            self.returns += 1;
            let (site, frame) = (self.returns, saved.len() + 1);
            before.push(format!("assert(depth + {frame} <= STACK || bound_exceeded)"));
            let pushed = saved.iter().cloned().chain([site.to_string()]).zip(0..);
            before.extend(pushed.map(|(value, cell)| format!("stack[depth + {cell}] = {value}")));
            before.push(format!("depth = depth + {frame}"));
            let restores = saved.iter().zip(0..).map(|(variable, cell)| format!("{variable} = stack[depth + {cell}]"));
            let wipes = (0..frame).map(|cell| format!("stack[depth + {cell}] = 0"));
            let restores = [format!("depth = depth - {frame}")].into_iter().chain(restores).chain(wipes);
            after = format!(";\nreturn_{site}: skip; {}", atomically(restores.collect()));
        }
        let parameters = self.cells(callee, callee.parameters());
        before.extend(saved.iter().filter(|cell| !parameters.contains(cell)).map(|cell| format!("{cell} = 0")));
        before.extend(parameters.iter().zip(0..).map(|(parameter, cell)| format!("{parameter} = staged[{cell}]")));
        format!("{}; goto {}_start{after}", atomically(before), callee.name)
    }

    /// One value for each cell of the parameters.
    fn values(&self, routine: &Routine, args: &[Argument]) -> Vec<String> {
        let expr = |expr: &Expr| exprs::expr(self.program, routine, expr);
        let values = |arg: &Argument| match arg {
            Argument::Scalar(value) => vec![expr(value)],
            Argument::Same(name) => self.cells_of(exprs::local(routine, name), Sort::Sequence),
            Argument::Sequence { length, elements } => {
                let cells = [length].into_iter().chain(elements).map(expr).chain(std::iter::repeat("0".to_owned()));
                cells.take(self.program.capacity + 1).collect()
            }
        };
        args.iter().flat_map(values).collect()
    }

    /// Dead values would tell equal states apart.
    fn clear(&self, routine: &Routine) -> Vec<String> {
        self.cells(routine, &routine.variables).iter().map(|cell| format!("{cell} = 0")).collect()
    }
}

/// Spin allows no jump into a `d_step`, so it stands inside an `atomic`.
fn atomically(statements: Vec<String>) -> String {
    if statements.is_empty() {
        "skip".to_owned()
    } else {
        format!("atomic {{ skip; d_step {{ {} }} }}", statements.join("; "))
    }
}

fn buffering_name(buffering: Buffering) -> &'static str {
    match buffering {
        Buffering::Always => "ALWAYS",
        Buffering::Never => "NEVER",
        Buffering::Either => "EITHER",
    }
}
