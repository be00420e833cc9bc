//! The value of each variable at one point.

use std::rc::Rc;
use std::sync::Arc;

use portent_futures::Expr;

use crate::skeleton::Var;

const PAGE: usize = 32;

type Page = [Option<Expr>; PAGE];
type Book = [Rc<Page>; PAGE];

/// Copies share what neither has changed, so a branch costs what it assigns, however many variables there are.
#[derive(Clone)]
pub(super) struct Environment {
    books: Vec<Rc<Book>>,
}

impl Environment {
    pub fn new(n_variables: usize) -> Environment {
        let page: Rc<Page> = Rc::default();
        let book = Rc::new(std::array::from_fn(|_| page.clone()));
        Environment { books: vec![book; n_variables.div_ceil(PAGE * PAGE)] }
    }

    pub fn get(&self, variable: Var) -> Option<&Expr> {
        let (book, page, line) = place(variable);
        self.books[book][page][line].as_ref()
    }

    pub fn set(&mut self, variable: Var, value: Option<Expr>) {
        let (book, page, line) = place(variable);
        Rc::make_mut(&mut Rc::make_mut(&mut self.books[book])[page])[line] = value;
    }

    /// The variables that may have another value in `other`, in order.
    pub fn differences(&self, other: &Environment) -> Vec<Var> {
        let mut found = Vec::new();
        for (book, own, others) in unshared(&self.books, &other.books) {
            for (page, own, others) in unshared(own, others) {
                let changed = (0..PAGE).filter(|&line| match (&own[line], &others[line]) {
                    (Some(own), Some(other)) => !Arc::ptr_eq(&own.kind, &other.kind),
                    (own, other) => own.is_some() || other.is_some(),
                });
                found.extend(changed.map(|line| Var(((book * PAGE + page) * PAGE + line) as u32)));
            }
        }
        found
    }
}

fn place(variable: Var) -> (usize, usize, usize) {
    let index = variable.0 as usize;
    (index / (PAGE * PAGE), index / PAGE % PAGE, index % PAGE)
}

fn unshared<'a, T>(own: &'a [Rc<T>], others: &'a [Rc<T>]) -> impl Iterator<Item = (usize, &'a T, &'a T)> {
    let pairs = own.iter().zip(others).enumerate();
    pairs.filter(|(_, (own, other))| !Rc::ptr_eq(own, other)).map(|(index, (own, other))| (index, &**own, &**other))
}
