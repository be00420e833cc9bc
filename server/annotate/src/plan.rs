//! The processes, contracts and invariants to write, as terms.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use portent_futures::{
    Budget, Definitions, Expr, Ident, Name, Parameter, Process, ProcessDefinition, ProcessKind, Span, Substitution,
    Undecided, fresh_name,
};
use portent_infer::{declared_names, infer_for_annotating, key_of, method_of, request};
use portent_java::{MethodId, Part, Program, StmtKind};
use portent_slice::{Distilled, Purpose, Wanted, names};

use crate::calls;
use crate::thresholds::LONGEST_INLINE_FUTURE;

#[derive(Clone)]
pub(crate) struct Plan {
    /// The future of each method, over its parameters and fields.
    pub futures: BTreeMap<MethodId, Process>,
    /// Each is declared before its method, in this order.
    pub processes: Vec<(MethodId, Arc<ProcessDefinition>)>,
    /// By loop; `None` where no one invariant serves every use of the loop.
    pub invariants: BTreeMap<Span, Option<Process>>,
    /// Methods that an earlier root reads through, and that must therefore stay without a contract.
    read_through: BTreeSet<MethodId>,
    pub taken: BTreeSet<Name>,
}

pub(crate) struct Planner<'a> {
    pub program: &'a Program,
    pub root: MethodId,
    pub omits_guesses: bool,
    budget: &'a Budget,
    /// A method alone does not show which of its messages steer their receivers; the whole program does.
    payloads: BTreeMap<Span, Wanted>,
}

impl Plan {
    pub fn new(program: &Program) -> Plan {
        let (futures, processes, invariants, read_through) = Default::default();
        Plan { futures, processes, invariants, read_through, taken: declared_names(program) }
    }

    /// The futures, processes and invariants that it has and `before` lacks.
    pub fn terms_since(&mut self, before: &Plan) -> Vec<&mut Process> {
        let futures = self.futures.iter_mut().filter(|(method, _)| !before.futures.contains_key(method));
        let bodies = self.processes[before.processes.len()..].iter_mut().map(|(_, own)| &mut Arc::make_mut(own).body);
        let invariants = self.invariants.iter_mut().filter(|(span, _)| !before.invariants.contains_key(span));
        futures.map(|(_, future)| future).chain(bodies).chain(invariants.filter_map(|(_, own)| own.as_mut())).collect()
    }

    pub fn has_settled(&self, method: MethodId) -> bool {
        self.futures.contains_key(&method) || self.read_through.contains(&method)
    }
}

impl<'a> Planner<'a> {
    pub fn new(program: &'a Program, root: MethodId, budget: &'a Budget) -> Result<Planner<'a>, Undecided> {
        let mut planner = Planner { program, root, omits_guesses: false, budget, payloads: BTreeMap::new() };
        let reaches_root =
            |main: &MethodId| !program.mains().contains(&root) && calls::reached(program, *main).contains(&root);
        for entry in program.mains().iter().copied().filter(reaches_root).chain([root]) {
            for (call, wanted) in planner.distil(entry, &Plan::new(program))?.payloads {
                planner.payloads.entry(call).or_default().add(wanted);
            }
        }
        Ok(planner)
    }

    /// The same planner for another version of the program, which has the same methods.
    pub fn on<'b>(&'b self, program: &'b Program) -> Result<Planner<'b>, Undecided> {
        Ok(Planner { omits_guesses: self.omits_guesses, ..Planner::new(program, self.root, self.budget)? })
    }

    /// `before`, with futures for the root and `callees`. Those whose futures cannot stand for them are taken off the list.
    pub fn extend(&self, before: &Plan, callees: &mut Vec<MethodId>) -> Result<Plan, Undecided> {
        loop {
            let (mut plan, mut unfit) = (before.clone(), BTreeSet::new());
            for &callee in callees.iter() {
                match self.add(callee, &mut plan) {
                    Ok(read_through) => unfit.extend(read_through),
                    Err(_) => unfit.extend([callee]),
                }
            }
            unfit.extend(self.add(self.root, &mut plan)?);
            if !callees.iter().any(|callee| unfit.contains(callee)) {
                plan.read_through.extend(calls::reached(self.program, self.root));
                return Ok(plan);
            }
            callees.retain(|callee| !unfit.contains(callee));
        }
    }

    /// Gives the methods whose futures could not stand for them.
    fn add(&self, method: MethodId, plan: &mut Plan) -> Result<BTreeSet<MethodId>, Undecided> {
        let Distilled { future, inputs, definitions, remaining, read_through, .. } = self.distil(method, plan)?;
        if let Some(gap) = first_gap(&future, &definitions) {
            return Err(gap);
        }
        plan.taken.extend(definitions.processes.keys().cloned());
        let is_short = match &*future.kind {
            ProcessKind::Call(_, args) if method != self.root => args.iter().all(|arg| arg.as_var().is_some()),
            _ => future.to_string().len() <= LONGEST_INLINE_FUTURE,
        };
        let future = if is_short { future } else { self.declare(method, &future, &inputs, plan) };
        plan.futures.insert(method, future);
        let mut processes: Vec<_> = definitions.processes.into_values().collect();
        processes.sort_by_key(|process| process.span);
        plan.processes.extend(processes.into_iter().map(|process| (method, process)));
        for (span, invariant) in remaining.into_iter().filter(|(span, _)| !self.has_invariant(*span)) {
            let invariant = invariant.ok();
            let known = plan.invariants.entry(span).or_insert_with(|| invariant.clone());
            known.take_if(|old| Some(&*old) != invariant.as_ref());
        }
        Ok(read_through.into_iter().map(method_of).collect())
    }

    fn distil(&self, method: MethodId, plan: &Plan) -> Result<Distilled, Undecided> {
        let summaries = plan.futures.iter().map(|(&method, future)| (key_of(method), future.clone())).collect();
        let mut request = request(self.program, method, Purpose::Annotating, &plan.taken);
        request.summaries = Some(&summaries);
        request.payloads = Some(&self.payloads);
        request.omits_guesses = self.omits_guesses;
        infer_for_annotating(self.program, &request, self.budget)
    }

    /// Declares `future` as a process named after the method, and gives the call of it.
    fn declare(&self, method: MethodId, future: &Process, inputs: &[Parameter], plan: &mut Plan) -> Process {
        let name =
            fresh_name(&names::of_method(&self.program.qualified_name(method)), |name| plan.taken.contains(name));
        plan.taken.insert(name.clone());
        let (mut parameters, mut renaming) = (Vec::<Parameter>::new(), Substitution::new());
        for input in inputs {
            let own =
                names::of_variable(&input.name.name, |name| parameters.iter().any(|other| *other.name.name == *name));
            renaming.insert(input.name.name.clone(), Expr::var(own.clone()));
            parameters.push(Parameter { name: Ident::new(own, Span::NONE), ty: input.ty.clone() });
        }
        let (name, body) = (Ident::new(name, Span::NONE), future.substitute(&renaming));
        plan.processes
            .push((method, Arc::new(ProcessDefinition { name: name.clone(), parameters, body, span: Span::NONE })));
        ProcessKind::Call(name, inputs.iter().map(|input| Expr::var(input.name.name.clone())).collect()).into()
    }

    /// Whether the user has given the loop an invariant of their own.
    fn has_invariant(&self, span: Span) -> bool {
        let mut found = false;
        if let Some(body) = self.program.method_at(span.file, span.start).and_then(|method| self.program.body(method)) {
            Part::Stmt(&body.block).walk(&mut |part| {
                if let Part::Stmt(statement) = part
                    && let StmtKind::Loop(own) = &statement.kind
                {
                    found |= statement.span == span && !own.invariants.is_empty();
                }
                !found
            });
        }
        found
    }
}

/// Code that is not modelled has no future to write down.
fn first_gap(future: &Process, definitions: &Definitions) -> Option<Undecided> {
    let mut gap = None;
    for term in definitions.processes.values().map(|process| &process.body).chain([future]) {
        term.walk(&mut |part| {
            if let ProcessKind::Unknown(reason) = &*part.kind {
                gap.get_or_insert_with(|| Undecided { span: part.span, reason: reason.clone() });
            }
        });
    }
    gap
}
