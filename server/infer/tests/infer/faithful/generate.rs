//! Small programs with every kind of jump, and their text.

use fastrand::Rng;

pub const N_METHODS: usize = 3;
pub const N_CELLS: i64 = 3;
pub const MODULUS: i64 = 7;
/// The first three are locals, of which `n` is the parameter; the others are static.
pub const VARIABLES: [&str; 5] = ["n", "x", "y", "g", "h"];
pub const N_LOCALS: usize = 3;

pub enum Expr {
    Constant(i64),
    Rank,
    Size,
    Variable(usize),
    /// Of the loop at this depth.
    Counter(usize),
    Cell(Box<Expr>),
    Sum(Box<[Expr; 2]>),
    Product(Box<[Expr; 2]>),
}

/// Whether the first is less than the second, or equal to it.
pub struct Test {
    pub is_equality: bool,
    pub sides: [Expr; 2],
}

pub enum Stmt {
    Assign(usize, Expr),
    Store(Expr, Expr),
    Send(Expr),
    /// Into this cell.
    Receive(i64),
    If(Test, Vec<Stmt>, Vec<Stmt>),
    /// Runs `bound % 4` rounds at most, with the bound read in each.
    Loop(Expr, Vec<Stmt>),
    Break(Test, usize),
    Continue(Test, usize),
    Return(Test, Expr),
    Throw(Test),
    Try(Vec<Stmt>, Vec<Stmt>),
    /// `if (n > 0) variable = method(n - 1)`
    Call(usize, usize),
}

pub fn program(seed: u64) -> Vec<Vec<Stmt>> {
    let mut generator =
        Generator { rng: Rng::with_seed(seed), method: 0, n_loops: 0, recurses: seed.is_multiple_of(3) };
    (0..N_METHODS).map(|method| generator.body(method)).collect()
}

struct Generator {
    rng: Rng,
    method: usize,
    n_loops: usize,
    /// A program either recurses or throws.
    recurses: bool,
}

impl Generator {
    fn body(&mut self, method: usize) -> Vec<Stmt> {
        self.method = method;
        let mut body = self.block(3);
        body.extend(self.block(2));
        body.extend((method == 0).then(|| Stmt::Send(self.expr(2))));
        body
    }

    fn block(&mut self, depth: u32) -> Vec<Stmt> {
        (0..self.rng.usize(1..4)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: u32) -> Stmt {
        let first_callee = if self.recurses { 0 } else { self.method + 1 };
        match self.rng.u32(0..if depth == 0 { 12 } else { 19 }) {
            0 | 1 => Stmt::Store(self.expr(1), self.expr(2)),
            2 | 3 => Stmt::Send(self.expr(1)),
            4 => Stmt::Receive(self.rng.i64(0..N_CELLS)),
            5 if self.n_loops > 0 => Stmt::Break(self.test(), self.rng.usize(0..self.n_loops)),
            6 if self.n_loops > 0 => Stmt::Continue(self.test(), self.rng.usize(0..self.n_loops)),
            7 if self.rng.bool() => Stmt::Return(self.test(), self.expr(1)),
            7 if !self.recurses => Stmt::Throw(self.test()),
            8 | 9 if first_callee < N_METHODS => Stmt::Call(self.target(), self.rng.usize(first_callee..N_METHODS)),
            12..=14 => Stmt::If(self.test(), self.block(depth - 1), self.block(depth - 1)),
            15..=17 => {
                let bound = self.expr(1);
                self.n_loops += 1;
                let body = self.block(depth - 1);
                self.n_loops -= 1;
                Stmt::Loop(bound, body)
            }
            18 => Stmt::Try(self.block(depth - 1), self.block(0)),
            _ => Stmt::Assign(self.target(), self.expr(2)),
        }
    }

    fn target(&mut self) -> usize {
        self.rng.usize(1..VARIABLES.len())
    }

    fn test(&mut self) -> Test {
        Test { is_equality: self.rng.bool(), sides: [self.expr(1), self.expr(0)] }
    }

    fn expr(&mut self, depth: u32) -> Expr {
        match self.rng.u32(0..if depth == 0 { 8 } else { 14 }) {
            0 | 1 => Expr::Constant(self.rng.i64(0..4)),
            2 => Expr::Rank,
            3 => Expr::Size,
            4 if self.n_loops > 0 => Expr::Counter(self.rng.usize(0..self.n_loops)),
            8 | 9 => Expr::Cell(Box::new(self.expr(0))),
            10..=12 => Expr::Sum(Box::new([self.expr(depth - 1), self.expr(depth - 1)])),
            13 => Expr::Product(Box::new([self.expr(depth - 1), self.expr(depth - 1)])),
            _ => Expr::Variable(self.rng.usize(0..VARIABLES.len())),
        }
    }
}

/// The members of a class.
pub fn java(methods: &[Vec<Stmt>]) -> String {
    let method = |(number, body): (usize, &Vec<Stmt>)| {
        format!("static int f{number}(int n) {{\nint x = 0, y = 1;\n{}return x;\n}}\n", block(body, 0))
    };
    let methods: String = methods.iter().enumerate().map(method).collect();
    format!("static int g, h;\nstatic int[] cells = new int[{N_CELLS}];\n{methods}")
}

fn block(statements: &[Stmt], n_loops: usize) -> String {
    statements.iter().map(|own| statement(own, n_loops) + "\n").collect()
}

fn statement(statement: &Stmt, n_loops: usize) -> String {
    let inner = |body| block(body, n_loops);
    match statement {
        Stmt::Assign(variable, value) => format!("{} = {};", VARIABLES[*variable], expr(value)),
        Stmt::Store(index, value) => format!("cells[{} % {N_CELLS}] = {};", expr(index), expr(value)),
        Stmt::Send(tag) => format!("MPI.COMM_WORLD.Send(cells, 0, 0, MPI.INT, 0, {});", expr(tag)),
        Stmt::Receive(cell) => format!("MPI.COMM_WORLD.Recv(cells, {cell}, 1, MPI.INT, 0, 0);"),
        Stmt::If(own, then, otherwise) => {
            format!("if ({}) {{\n{}}} else {{\n{}}}", test(own), inner(then), inner(otherwise))
        }
        Stmt::Loop(bound, body) => {
            let (counter, body) = (format!("i{n_loops}"), block(body, n_loops + 1));
            format!("l{n_loops}: for (int {counter} = 0; {counter} < {} % 4; {counter}++) {{\n{body}}}", expr(bound))
        }
        Stmt::Break(own, depth) => format!("if ({}) break l{depth};", test(own)),
        Stmt::Continue(own, depth) => format!("if ({}) continue l{depth};", test(own)),
        Stmt::Return(own, value) => format!("if ({}) return {};", test(own), expr(value)),
        Stmt::Throw(own) => format!("if ({}) throw new IllegalStateException();", test(own)),
        Stmt::Try(body, handler) => {
            format!("try {{\n{}}} catch (IllegalStateException e) {{\n{}}}", inner(body), inner(handler))
        }
        Stmt::Call(variable, method) => format!("if (n > 0) {} = f{method}(n - 1);", VARIABLES[*variable]),
    }
}

fn test(Test { is_equality, sides: [left, right] }: &Test) -> String {
    format!("{} {} {}", expr(left), if *is_equality { "==" } else { "<" }, expr(right))
}

fn expr(own: &Expr) -> String {
    match own {
        Expr::Constant(value) => value.to_string(),
        Expr::Rank => "MPI.COMM_WORLD.Rank()".to_owned(),
        Expr::Size => "MPI.COMM_WORLD.Size()".to_owned(),
        Expr::Variable(variable) => VARIABLES[*variable].to_owned(),
        Expr::Counter(depth) => format!("i{depth}"),
        Expr::Cell(index) => format!("cells[{} % {N_CELLS}]", expr(index)),
        Expr::Sum(sides) => format!("(({} + {}) % {MODULUS})", expr(&sides[0]), expr(&sides[1])),
        Expr::Product(sides) => format!("({} * {} % {MODULUS})", expr(&sides[0]), expr(&sides[1])),
    }
}
