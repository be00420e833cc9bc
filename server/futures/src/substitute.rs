//! Free variables, and substitution that avoids capture.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::{Action, Arg, Expr, ExprKind, Ident, Name, Parameter, Process, ProcessDefinition, ProcessKind, Sum};

/// What each variable is replaced by, all at once.
pub type Substitution = BTreeMap<Name, Expr>;

impl Expr {
    #[must_use]
    pub fn substitute(&self, substitution: &Substitution) -> Expr {
        if substitution.is_empty() { self.clone() } else { self.substitute_with(substitution, &mut HashMap::new()) }
    }

    pub fn free_variables(&self) -> BTreeSet<Name> {
        let mut free = BTreeSet::new();
        self.collect_free(&mut free, &mut HashSet::new());
        free
    }

    /// Whether `name` is free in it.
    pub fn mentions(&self, name: &str) -> bool {
        self.any(|expr| expr.as_var().is_some_and(|own| &**own == name)) && self.free_variables().contains(name)
    }

    fn collect_free(&self, free: &mut BTreeSet<Name>, seen: &mut HashSet<usize>) {
        if self.shared_address().is_some_and(|address| !seen.insert(address)) {
            return;
        }
        match &*self.kind {
            ExprKind::Var(name) => {
                free.insert(name.clone());
            }
            ExprKind::Quantified { variable, .. } => {
                free.extend(self.children().flat_map(Expr::free_variables).filter(|name| name != variable));
            }
            _ => self.children().for_each(|child| child.collect_free(free, seen)),
        }
    }

    fn substitute_with(&self, substitution: &Substitution, done: &mut HashMap<usize, Expr>) -> Expr {
        let address = self.shared_address();
        if let Some(known) = address.and_then(|address| done.get(&address)) {
            return known.clone().at(self.span);
        }
        let result = match &*self.kind {
            ExprKind::Var(name) => match substitution.get(name) {
                Some(value) if value.span.is_none() => value.clone().at(self.span),
                Some(value) => value.clone(),
                None => self.clone(),
            },
            ExprKind::Quantified { quantifier, ty, variable, range, body } => {
                let mut inner = substitution.clone();
                let scope = || self.children().flat_map(Expr::free_variables).collect();
                let variable = enter_binder(&mut inner, variable, scope);
                let (range, body) = (range.substitute(&inner), body.substitute(&inner));
                let kind = ExprKind::Quantified { quantifier: *quantifier, ty: ty.clone(), variable, range, body };
                Expr::new(kind, self.span)
            }
            _ => self.map_children(|child| child.substitute_with(substitution, done)),
        };
        done.extend(address.map(|address| (address, result.clone())));
        result
    }
}

impl Process {
    /// Binders that would capture a variable of a replacement are renamed.
    #[must_use]
    pub fn substitute(&self, substitution: &Substitution) -> Process {
        if substitution.is_empty() {
            return self.clone();
        }
        let kind = match &*self.kind {
            ProcessKind::Action(action) => {
                ProcessKind::Action(substitute_action(action, &mut substitution.clone(), &[]))
            }
            ProcessKind::Sequence(items) => {
                let mut inner = substitution.clone();
                let items = items.iter().enumerate().map(|(index, item)| match item.as_action() {
                    Some(action) => {
                        let action = substitute_action(action, &mut inner, &items[index + 1..]);
                        item.with_kind(ProcessKind::Action(action))
                    }
                    None => item.substitute(&inner),
                });
                ProcessKind::Sequence(items.collect())
            }
            ProcessKind::Sum(sum) => {
                let mut inner = substitution.clone();
                let name = enter_binder(&mut inner, &sum.variable.name, || sum.body.free_variables());
                let range =
                    sum.range.as_ref().map(|(low, high)| (low.substitute(substitution), high.substitute(substitution)));
                let variable = Ident::new(name, sum.variable.span);
                ProcessKind::Sum(Sum { variable, range, body: sum.body.substitute(&inner), ..sum.clone() })
            }
            _ => {
                return self
                    .map_exprs(|expr| expr.substitute(substitution))
                    .map_children(|child| child.substitute(substitution));
            }
        };
        self.with_kind(kind)
    }

    pub fn free_variables(&self) -> BTreeSet<Name> {
        match &*self.kind {
            ProcessKind::Action(action) => action.free_variables(),
            ProcessKind::Sequence(items) => free_in_sequence(items),
            _ => {
                let mut free: BTreeSet<Name> = self.children().flat_map(Process::free_variables).collect();
                if let ProcessKind::Sum(sum) = &*self.kind {
                    free.remove(&sum.variable.name);
                }
                free.extend(self.exprs().into_iter().flat_map(Expr::free_variables));
                free
            }
        }
    }

    /// Whether `name` is free in it.
    pub fn mentions(&self, name: &str) -> bool {
        self.free_variables().contains(name)
    }
}

impl Action {
    pub fn free_variables(&self) -> BTreeSet<Name> {
        let mut free = BTreeSet::new();
        for (slot, arg) in &self.args {
            let is_bound = |name: &Name| slot.is_output() && self.binders().any(|(_, binder)| binder.name == *name);
            free.extend(arg.as_value().into_iter().flat_map(Expr::free_variables).filter(|name| !is_bound(name)));
        }
        free
    }
}

impl ProcessDefinition {
    /// Its body, with `args` for its parameters.
    pub fn unfold(&self, args: &[Expr]) -> Process {
        self.body.substitute(&bind(&self.parameters, args))
    }
}

impl crate::Function {
    /// Its body, with `args` for its parameters.
    pub fn unfold(&self, args: &[Expr]) -> Expr {
        self.body.substitute(&bind(&self.parameters, args))
    }
}

/// `base` if it is free to use, else `base2`, `base3` and so on.
pub fn fresh_name(base: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    let (mut candidate, mut number) = (base.to_owned(), 1);
    while is_taken(&candidate) {
        number += 1;
        candidate = format!("{base}{number}");
    }
    candidate.into()
}

pub(crate) fn free_in_sequence(items: &[Process]) -> BTreeSet<Name> {
    let mut free = BTreeSet::new();
    for item in items.iter().rev() {
        for binder in item.binders() {
            free.remove(&binder.name);
        }
        free.extend(item.free_variables());
    }
    free
}

fn bind(parameters: &[Parameter], args: &[Expr]) -> Substitution {
    parameters.iter().map(|parameter| parameter.name.name.clone()).zip(args.iter().cloned()).collect()
}

/// Makes `substitution` fit for the scope of a binder, and gives the binder's name there.
fn enter_binder(substitution: &mut Substitution, binder: &Name, scope: impl FnOnce() -> BTreeSet<Name>) -> Name {
    substitution.remove(binder);
    if !substitution.values().any(|value| value.mentions(binder)) {
        return binder.clone();
    }
    let mut taken = scope();
    if !substitution.iter().any(|(name, value)| taken.contains(name) && value.mentions(binder)) {
        return binder.clone();
    }
    taken.extend(substitution.values().flat_map(Expr::free_variables));
    let renamed = fresh_name(binder, |name| taken.contains(name));
    substitution.insert(binder.clone(), Expr::var(renamed.clone()));
    renamed
}

/// Leaves `substitution` as it is to be for `rest`, the items after the action.
fn substitute_action(action: &Action, substitution: &mut Substitution, rest: &[Process]) -> Action {
    let mut result = action.clone();
    for (_, arg) in result.args.iter_mut().filter(|(slot, _)| !slot.is_output()) {
        *arg = arg.map_value(|value| value.substitute(substitution));
    }
    let scope = || {
        let mut names = free_in_sequence(rest);
        names.extend(action.values().flat_map(Expr::free_variables));
        names.extend(action.binders().map(|(_, binder)| binder.name.clone()));
        names
    };
    for (_, arg) in &mut result.args {
        if let Arg::Bind(binder) = arg {
            binder.name = enter_binder(substitution, &binder.name, scope);
        }
    }
    for (_, arg) in result.args.iter_mut().filter(|(slot, _)| slot.is_output()) {
        *arg = arg.map_value(|value| value.substitute(substitution));
    }
    result
}
