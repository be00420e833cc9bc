//! Runs a generated program as Java would.

use super::Calls;
use super::generate::{Expr, MODULUS, N_CELLS, N_LOCALS, Stmt, Test, VARIABLES};

pub fn run(methods: &[Vec<Stmt>], rank: i64, size: i64) -> Calls {
    let (variables, cells, counters, calls) = Default::default();
    let mut machine = Machine { methods, rank, size, variables, cells, counters, calls };
    // `main` catches what is thrown, and has no use for the result.
    machine.call(0, 2).ok();
    machine.calls
}

enum Jump {
    Break(usize),
    Continue(usize),
    Return(i64),
    Throw,
}

struct Machine<'a> {
    methods: &'a [Vec<Stmt>],
    rank: i64,
    size: i64,
    variables: [i64; VARIABLES.len()],
    cells: [i64; N_CELLS as usize],
    counters: Vec<i64>,
    calls: Calls,
}

impl Machine<'_> {
    fn call(&mut self, method: usize, argument: i64) -> Result<i64, Jump> {
        let (caller, counters) = (self.variables, std::mem::take(&mut self.counters));
        self.variables[..N_LOCALS].copy_from_slice(&[argument, 0, 1]);
        let result = match self.block(&self.methods[method]) {
            Ok(()) => Ok(self.variables[1]),
            Err(Jump::Return(value)) => Ok(value),
            Err(jump) => Err(jump),
        };
        self.variables[..N_LOCALS].copy_from_slice(&caller[..N_LOCALS]);
        self.counters = counters;
        result
    }

    fn block(&mut self, statements: &[Stmt]) -> Result<(), Jump> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Stmt) -> Result<(), Jump> {
        match statement {
            Stmt::Assign(variable, value) => self.variables[*variable] = self.value(value),
            Stmt::Store(index, value) => self.cells[self.position(index)] = self.value(value),
            Stmt::Send(tag) => self.calls.send(self.value(tag)),
            Stmt::Receive(cell) => self.cells[*cell as usize] = self.calls.receive(),
            Stmt::If(test, then, otherwise) => self.block(if self.holds(test) { then } else { otherwise })?,
            Stmt::Loop(bound, body) => {
                self.counters.push(0);
                let outcome = self.rounds(bound, body);
                self.counters.pop();
                outcome?;
            }
            Stmt::Break(test, depth) if self.holds(test) => return Err(Jump::Break(*depth)),
            Stmt::Continue(test, depth) if self.holds(test) => return Err(Jump::Continue(*depth)),
            Stmt::Return(test, value) if self.holds(test) => return Err(Jump::Return(self.value(value))),
            Stmt::Throw(test) if self.holds(test) => return Err(Jump::Throw),
            Stmt::Try(body, handler) => match self.block(body) {
                Err(Jump::Throw) => self.block(handler)?,
                other => other?,
            },
            Stmt::Call(variable, method) if self.variables[0] > 0 => {
                self.variables[*variable] = self.call(*method, self.variables[0] - 1)?
            }
            _ => {}
        }
        Ok(())
    }

    fn rounds(&mut self, bound: &Expr, body: &[Stmt]) -> Result<(), Jump> {
        let own = self.counters.len() - 1;
        while self.counters[own] < self.value(bound) % 4 {
            match self.block(body) {
                Err(Jump::Break(depth)) if depth == own => break,
                Err(Jump::Continue(depth)) if depth == own => {}
                other => other?,
            }
            self.counters[own] += 1;
        }
        Ok(())
    }

    fn holds(&self, Test { is_equality, sides: [left, right] }: &Test) -> bool {
        if *is_equality { self.value(left) == self.value(right) } else { self.value(left) < self.value(right) }
    }

    fn position(&self, index: &Expr) -> usize {
        (self.value(index) % N_CELLS) as usize
    }

    fn value(&self, expr: &Expr) -> i64 {
        match expr {
            Expr::Constant(value) => *value,
            Expr::Rank => self.rank,
            Expr::Size => self.size,
            Expr::Variable(variable) => self.variables[*variable],
            Expr::Counter(depth) => self.counters[*depth],
            Expr::Cell(index) => self.cells[self.position(index)],
            Expr::Sum(sides) => (self.value(&sides[0]) + self.value(&sides[1])) % MODULUS,
            Expr::Product(sides) => self.value(&sides[0]) * self.value(&sides[1]) % MODULUS,
        }
    }
}
