//! Where variables are dead. Most live within one list of statements, and need no symbol where paths meet outside it.

use std::collections::BTreeSet;

use super::{assigned, recursive_labels};
use crate::skeleton::{Label, Skeleton, Stmt, StmtKind, Var};

/// By variable: the depth of the list of statements outside which it is dead. A skeleton's body has depth 1, and so has
/// that of a subroutine.
pub(super) struct Lifetimes(Vec<usize>);

#[derive(Clone, Copy, Default)]
struct Occurrences {
    /// The outermost list gives it a value before anything else names it. That does not count as an occurrence.
    has_default: bool,
    /// The number of the first statement that names it, and that statement's depth if it only assigns it.
    first: Option<(usize, Option<usize>)>,
    /// Of the innermost list that has them all.
    depth: usize,
}

struct Scanner {
    variables: Vec<Occurrences>,
    /// For each list that is open, the number of its first statement.
    lists: Vec<usize>,
    n_statements: usize,
    recursive: BTreeSet<Label>,
    subroutines: BTreeSet<Label>,
    /// The variables whose values pass between calls.
    lasting: BTreeSet<Var>,
}

impl Lifetimes {
    pub fn of(skeleton: &Skeleton) -> Lifetimes {
        let variables = vec![Occurrences::default(); skeleton.variables.len()];
        let (lists, n_statements, subroutines, lasting) = Default::default();
        let recursive = recursive_labels(&skeleton.body);
        let mut scanner = Scanner { variables, lists, n_statements, recursive, subroutines, lasting };
        scanner.scan(&skeleton.body);
        // A variable with a default may be read before it is assigned, and then has what an earlier round left in it.
        let depth = |own: &Occurrences| match own.first {
            Some((_, assigned_at)) if !own.has_default || assigned_at == Some(own.depth) => own.depth,
            _ => 0,
        };
        let mut depths: Vec<_> = scanner.variables.iter().map(depth).collect();
        scanner.lasting.iter().for_each(|variable| depths[variable.0 as usize] = 0);
        Lifetimes(depths)
    }

    /// For a variable that a statement at this depth assigns: whether it is dead after that, and between its rounds.
    pub fn is_dead(&self, variable: Var, depth: usize) -> bool {
        self.0[variable.0 as usize] > depth
    }
}

impl Scanner {
    fn scan(&mut self, statements: &[Stmt]) {
        self.lists.push(self.n_statements);
        for statement in statements {
            statement.for_each_read(|variable| self.note(variable, false));
            statement.for_each_write(|variable| self.note(variable, true));
            self.n_statements += 1;
            match &statement.kind {
                StmtKind::Call(subroutine) if self.subroutines.insert(subroutine.label) => {
                    self.lasting.extend(subroutine.inputs.iter().chain(&subroutine.outputs));
                    self.recursive.extend(recursive_labels(&subroutine.body));
                    let outer = std::mem::take(&mut self.lists);
                    self.scan(&subroutine.body);
                    self.lists = outer;
                }
                StmtKind::Method(method) if self.recursive.contains(&method.label) => {
                    let is_shared = |variable: &Var| !method.locals.contains(variable);
                    self.lasting.extend(assigned(&method.body).into_iter().filter(is_shared));
                }
                _ => {}
            }
            statement.bodies().into_iter().for_each(|body| self.scan(body));
        }
        self.lists.pop();
    }

    fn note(&mut self, variable: Var, is_write: bool) {
        let (own, depth) = (&mut self.variables[variable.0 as usize], self.lists.len());
        match own.first {
            None if is_write && depth == 1 && !own.has_default => own.has_default = true,
            None => (own.first, own.depth) = (Some((self.n_statements, is_write.then_some(depth))), depth),
            Some((first, _)) => own.depth = own.depth.min(self.lists.partition_point(|&start| start <= first)),
        }
    }
}
