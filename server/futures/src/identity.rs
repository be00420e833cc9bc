//! Equality, hashing and fingerprints of terms. None of them sees a span, so moving a term in its file changes nothing.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::{
    Action, Definitions, Expr, ExprKind, Function, Ident, Invariant, Model, Name, Pattern, Process, ProcessDefinition,
    ProcessKind, Property, Report,
};

impl Model {
    /// Equal for two models that differ only in their spans, or in definitions that they do not reach.
    pub fn fingerprint(&self) -> u128 {
        let reached = self.reached_definitions();
        let hash = |salt: u8| {
            let mut state = DefaultHasher::new();
            (salt, &self.name, &self.run, self.sizes, &self.requires, &self.inputs).hash(&mut state);
            (&self.properties, &self.invariants, self.library, self.network).hash(&mut state);
            (self.fanout, self.queue, self.nonterminating, &reached.processes, &reached.functions).hash(&mut state);
            u128::from(state.finish())
        };
        hash(0) << 64 | hash(1)
    }

    /// The definitions that its run, inputs and properties use or name.
    pub fn reached_definitions(&self) -> Definitions {
        let mut names = self.run.references();
        names.extend(self.invariants.iter().map(|invariant| invariant.process.name.clone()));
        for property in &self.properties {
            if let Pattern::Call(process, _) = &property.pattern {
                names.insert(process.name.clone());
            }
        }
        names.extend(self.exprs().into_iter().flat_map(Expr::references));
        self.definitions.reachable(names)
    }
}

impl Definitions {
    /// The processes and functions with these names, and all that they call.
    pub fn reachable(&self, names: impl IntoIterator<Item = Name>) -> Definitions {
        let mut reached = Definitions::default();
        let mut pending: Vec<Name> = names.into_iter().collect();
        while let Some(name) = pending.pop() {
            if let Some(process) = self.processes.get(&name)
                && reached.processes.insert(name.clone(), process.clone()).is_none()
            {
                pending.extend(process.body.references());
            }
            if let Some(function) = self.functions.get(&name)
                && reached.functions.insert(name, function.clone()).is_none()
            {
                pending.extend(function.body.references());
            }
        }
        reached
    }
}

impl Process {
    /// The processes and functions that it calls directly.
    pub fn references(&self) -> BTreeSet<Name> {
        let mut names = BTreeSet::new();
        self.walk(&mut |process| {
            if let ProcessKind::Call(callee, _) = &*process.kind {
                names.insert(callee.name.clone());
            }
            names.extend(process.exprs().into_iter().flat_map(Expr::references));
        });
        names
    }
}

impl Expr {
    /// The functions that it calls directly.
    pub fn references(&self) -> BTreeSet<Name> {
        let mut names = BTreeSet::new();
        self.walk(&mut |expr| {
            if let ExprKind::Call(callee, _) = &*expr.kind {
                names.insert(callee.clone());
            }
        });
        names
    }
}

/// Implements `Eq` and `Hash` through a key.
macro_rules! identified_by {
    ($type:ty, |$term:ident| $key:expr) => {
        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                let $term = self;
                let own = $key;
                let $term = other;
                own == $key
            }
        }

        impl Eq for $type {}

        impl Hash for $type {
            fn hash<H: Hasher>(&self, state: &mut H) {
                let $term = self;
                $key.hash(state);
            }
        }
    };
}

// `Arc` compares addresses before contents, which keeps equality of shared terms cheap.
identified_by!(Expr, |expr| Arc::clone(&expr.kind));
identified_by!(Process, |process| Arc::clone(&process.kind));
identified_by!(Ident, |ident| (&*ident.name,));
identified_by!(Action, |action| (action.kind, action.sorted_args()));
identified_by!(Report, |report| (report.code, &report.message, &report.values, report.fatal, report.notes()));
identified_by!(ProcessDefinition, |process| (&process.name, &process.parameters, &process.body));
identified_by!(Function, |function| (&function.name, &function.parameters, &function.result, &function.body));
identified_by!(Property, |property| (&property.name, &property.kind, &property.pattern, &property.filter));
identified_by!(Invariant, |invariant| (&invariant.name, &invariant.process, &invariant.args, &invariant.holds));

impl Action {
    fn sorted_args(&self) -> Vec<&(crate::Slot, crate::Arg)> {
        let mut args: Vec<_> = self.args.iter().filter(|(_, arg)| *arg != crate::Arg::Ignore).collect();
        args.sort_by_key(|(slot, _)| *slot);
        args
    }
}

impl Report {
    fn notes(&self) -> Vec<&str> {
        self.related.iter().map(|related| related.message.as_str()).collect()
    }
}
