//! Random well-typed terms, over the ints `a` and `b`, the boolean `p` and the sequence `xs`.

use portent_futures::{
    Action, Arg, BinaryOp, Builtin, Datatype, Expr, ExprKind, Ident, Process, ProcessKind, Quantifier, ReduceOp,
    Signature, Slot, Span, Sum, Type, UnaryOp,
};

pub struct Generator(pub fastrand::Rng);

pub fn type_of(name: &str) -> Option<Type> {
    Some(match name {
        "p" => Type::Boolean,
        "xs" => Type::seq(Type::Int),
        _ => Type::Int,
    })
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator(fastrand::Rng::with_seed(seed))
    }

    pub fn int(&mut self, depth: u32) -> Expr {
        use BinaryOp::*;
        let below = depth.saturating_sub(1);
        match self.0.u32(..if depth == 0 { 6 } else { 17 }) {
            0..=2 => Expr::int(self.0.i64(-1..4)),
            3 | 4 => self.pick(&[Expr::var("a"), Expr::var("b"), ExprKind::Rank.into()]),
            5 => ExprKind::Size.into(),
            6 | 7 => Expr::binary(self.pick(&[Add, Subtract, Multiply]), self.int(below), self.int(below)),
            8 | 9 => Expr::binary(
                self.pick(&[Divide, Remainder, BitAnd, BitXor, ShiftRight]),
                self.int(below),
                self.int(below),
            ),
            10 => Expr::unary(self.pick(&[UnaryOp::Negate, UnaryOp::Complement]), self.int(below)),
            11 => Expr::builtin(
                self.pick(&[Builtin::Min, Builtin::Max, Builtin::Mod, Builtin::FloorDiv]),
                [self.int(below), self.int(below)],
            ),
            12 => Expr::conditional(self.boolean(below), self.int(below), self.int(below)),
            13 => Expr::builtin(Builtin::Length, [self.sequence(below)]),
            14 => Expr::builtin(Builtin::Get, [self.sequence(below), self.int(below / 2), self.int(0)]),
            _ => Expr::index(self.sequence(below), self.int(below / 2)),
        }
    }

    pub fn boolean(&mut self, depth: u32) -> Expr {
        use BinaryOp::*;
        let below = depth.saturating_sub(1);
        let comparison = self.pick(&[Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual]);
        match self.0.u32(..if depth == 0 { 4 } else { 13 }) {
            0 => Expr::bool(self.0.bool()),
            1 => Expr::var("p"),
            2 | 3 => Expr::binary(comparison, Expr::var("a"), Expr::int(self.0.i64(0..3))),
            4..=6 => Expr::binary(comparison, self.int(below), self.int(below)),
            7..=9 => Expr::binary(
                self.pick(&[And, And, Or, Or, Implies, Equal, BitOr]),
                self.boolean(below),
                self.boolean(below),
            ),
            10 => Expr::unary(UnaryOp::Not, self.boolean(below)),
            11 => Expr::conditional(self.boolean(below), self.boolean(below), self.boolean(below)),
            _ => {
                let (quantifier, range) = (
                    self.pick(&[Quantifier::Forall, Quantifier::Exists]),
                    Expr::builtin(Builtin::Contains, [Expr::var("xs"), Expr::var("b")]),
                );
                ExprKind::Quantified {
                    quantifier,
                    ty: Type::Int,
                    variable: "b".into(),
                    range,
                    body: self.boolean(below),
                }
                .into()
            }
        }
    }

    pub fn sequence(&mut self, depth: u32) -> Expr {
        let (below, small) = (depth.saturating_sub(1), depth / 3);
        match self.0.u32(..if depth == 0 { 4 } else { 13 }) {
            0 => Expr::var("xs"),
            1 => ExprKind::Seq((0..self.0.u32(..4)).map(|_| self.int(small)).collect()).into(),
            2 => Expr::builtin(Builtin::Fill, [self.int(small), self.int(small)]),
            3 => Expr::builtin(Builtin::Range, [self.int(small), self.int(small)]),
            4 | 5 => Expr::builtin(Builtin::Update, [self.sequence(below), self.int(small), self.int(small)]),
            6 | 7 => Expr::builtin(Builtin::Slice, [self.sequence(below), self.int(small), self.int(small)]),
            8 | 9 => Expr::builtin(Builtin::Splice, [self.sequence(below), self.int(small), self.sequence(below)]),
            10 => Expr::builtin(Builtin::Append, [self.sequence(below), self.int(small)]),
            11 => Expr::builtin(Builtin::Concat, [self.sequence(below), self.sequence(below)]),
            _ => Expr::conditional(self.boolean(small), self.sequence(below), self.sequence(below)),
        }
    }

    /// It may call `P(x)`. Each list has two or more parts, as in parsed terms.
    pub fn process(&mut self, depth: u32) -> Process {
        let below = depth.saturating_sub(1);
        let parts = |own: &mut Self| (0..own.0.u32(2..4)).map(|_| own.process(below)).collect();
        let kind = match self.0.u32(..if depth == 0 { 6 } else { 14 }) {
            0 => self.pick(&[
                ProcessKind::Skip,
                ProcessKind::Tau,
                ProcessKind::Stop,
                ProcessKind::Unknown("a \"*/\\u\n".into()),
            ]),
            1 => ProcessKind::Assert(self.boolean(2)),
            2 => ProcessKind::Call(Ident::new("P", Span::NONE), vec![self.sequence(2)]),
            3..=5 => ProcessKind::Action(self.action()),
            6 | 7 => ProcessKind::Sequence(parts(self)),
            8 => ProcessKind::Parallel(parts(self)),
            9 => ProcessKind::Choice(parts(self)),
            10 | 11 => ProcessKind::Condition {
                condition: self.boolean(2),
                then: self.process(below),
                otherwise: self.0.bool().then(|| self.process(below)),
            },
            _ => ProcessKind::Sum(Sum {
                shared: self.0.u32(..4) == 0,
                ty: Type::Int,
                variable: Ident::new("a", Span::NONE),
                range: self.0.bool().then(|| (self.int(1), self.int(1))),
                body: self.process(below),
                untracked: self.0.bool().then(|| "`Math.random()`".to_owned()),
            }),
        };
        kind.into()
    }

    fn action(&mut self) -> Action {
        let signature = match self.0.bool() {
            true => self.pick(&Signature::all().collect::<Vec<_>>()),
            false => Signature::named("recv").unwrap(),
        };
        let mut action = Action::new(signature.kind);
        for (position, slot) in signature.slots().enumerate() {
            if position >= signature.required && self.0.u32(..3) > 0 {
                continue;
            }
            let ty = signature.kind.slot_type(slot);
            let arg = match slot {
                Slot::Request if signature.kind.makes_request() => Arg::Bind(Ident::new("r", Span::NONE)),
                _ if signature.kind.can_bind(slot)
                    && ty == Type::Int
                    && action.binders().count() == 0
                    && self.0.bool() =>
                {
                    Arg::Bind(Ident::new("b", Span::NONE))
                }
                Slot::Source | Slot::RecvTag if self.0.u32(..4) == 0 => Arg::Any,
                _ => Arg::Value(self.of_type(&ty)),
            };
            action = action.with(slot, arg);
        }
        action
    }

    fn of_type(&mut self, ty: &Type) -> Expr {
        match ty {
            Type::Boolean => self.boolean(1),
            Type::Request => Expr::var("r"),
            Type::Comm => ExprKind::CommSelf.into(),
            Type::Datatype => ExprKind::Datatype(self.pick(Datatype::ALL)).into(),
            Type::Operation => ExprKind::Operation(self.pick(ReduceOp::ALL)).into(),
            Type::Seq(_) => Expr::var("xs"),
            _ if self.0.bool() => Expr::var("a"),
            _ => Expr::builtin(Builtin::Abs, [self.int(1)]),
        }
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())].clone()
    }
}
