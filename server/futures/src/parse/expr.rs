//! Expressions and types.

use std::sync::Arc;

use super::{Parser, TokenKind};
use crate::thresholds::MAX_NESTING;
use crate::{BinaryOp, Builtin, Expr, ExprKind, Ident, Quantifier, Span, Type, UnaryOp};

/// The values that are written as one word with a backslash.
pub(crate) const WORDS: [(&str, ExprKind); 7] = [
    ("\\rank", ExprKind::Rank),
    ("\\size", ExprKind::Size),
    ("\\world", ExprKind::World),
    ("\\self", ExprKind::CommSelf),
    ("\\nocomm", ExprKind::NoComm),
    ("\\norequest", ExprKind::NoRequest),
    ("\\result", ExprKind::Result),
];

impl BinaryOp {
    /// Java's order: a higher level binds tighter, and the conditional is level 0.
    pub(crate) fn level(self) -> u8 {
        match self {
            BinaryOp::Implies => 1,
            BinaryOp::Or => 2,
            BinaryOp::And => 3,
            BinaryOp::BitOr => 4,
            BinaryOp::BitXor => 5,
            BinaryOp::BitAnd => 6,
            BinaryOp::Equal | BinaryOp::NotEqual => 7,
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual => 8,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned => 9,
            BinaryOp::Add | BinaryOp::Subtract => 10,
            BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder => 11,
        }
    }
}

impl Parser {
    pub(crate) fn expr(&mut self) -> Expr {
        let mut expr = self.conditional();
        while self.resources.is_some() && self.eat("**") {
            let right = self.conditional();
            expr = self.join(BinaryOp::And, expr, right);
        }
        expr
    }

    /// `a..b`, or `ranks`. A `.` outside brackets ends it.
    pub(super) fn range(&mut self) -> (Expr, Expr) {
        if self.at("ranks") && !self.ahead(1).is("..") {
            let span = self.advance().span;
            let last = Expr::binary(BinaryOp::Subtract, Expr::new(ExprKind::Size, span), Expr::int(1).at(span));
            return (Expr::int(0).at(span), last.at(span));
        }
        self.in_range = true;
        let low = self.conditional();
        self.expect("..");
        let high = self.conditional();
        self.in_range = false;
        (low, high)
    }

    pub(super) fn ty(&mut self) -> Type {
        let argument = |parser: &mut Self, before: &str| {
            parser.expect(before);
            Arc::new(parser.nested(Self::ty))
        };
        let word = if self.peek().kind == TokenKind::Word { self.peek().text.clone() } else { String::new() };
        let mut ty = match word.as_str() {
            "int" | "long" | "short" | "byte" | "char" => Type::Int,
            "boolean" => Type::Boolean,
            "double" | "float" => Type::Double,
            "request" => Type::Request,
            "comm" => Type::Comm,
            "datatype" => Type::Datatype,
            "operation" => Type::Operation,
            "any" | "seq" | "set" | "map" => Type::Any,
            _ => {
                self.expected("a type, such as `int`, `boolean` or `seq<int>`");
                return Type::Any;
            }
        };
        self.advance();
        if matches!(word.as_str(), "seq" | "set" | "map") {
            let first = argument(self, "<");
            ty = match word.as_str() {
                "seq" => Type::Seq(first),
                "set" => Type::Set(first),
                _ => Type::Map(first, argument(self, ",")),
            };
            self.expect(">");
        }
        if self.eat("[") {
            self.expect("]");
            ty = Type::Seq(Arc::new(ty));
        }
        ty
    }

    /// `a.b.c`, with no space beside a dot.
    pub(super) fn path(&mut self) -> Ident {
        let first = self.advance();
        let mut name = first.text;
        for _ in 0..self.path_parts() {
            self.advance();
            name.push('.');
            name.push_str(&self.advance().text);
        }
        Ident::new(name, self.since(first.span))
    }

    /// How many `.word`s that follow continue a path. In a range they do so only if they cannot be a process.
    fn path_parts(&self) -> usize {
        let continues = |part: &usize| {
            let (dot, word) = (2 * part, 2 * part + 1);
            self.ahead(dot).is(".")
                && self.ahead(word).kind == TokenKind::Word
                && self.is_attached(dot)
                && self.is_attached(word)
        };
        let parts = (0..).take_while(continues).count();
        let is_process = |part: usize| {
            self.ahead(2 * part + 2).is("(")
                || ["skip", "tau", "stop", "sum", "F"].iter().any(|word| self.ahead(2 * part + 1).is(word))
        };
        if self.in_range && (0..parts).any(is_process) { 0 } else { parts }
    }

    fn conditional(&mut self) -> Expr {
        self.nested(|parser| {
            let mut condition = parser.operators(1);
            while parser.at("<==>") || parser.at("<=!=>") {
                let op = if parser.advance().is("<==>") { BinaryOp::Equal } else { BinaryOp::NotEqual };
                let right = parser.operators(1);
                condition = parser.join(op, condition, right);
            }
            if !parser.eat("?") {
                return condition;
            }
            let then = parser.conditional();
            parser.expect(":");
            let otherwise = parser.conditional();
            let span = parser.since(condition.span);
            parser.node(ExprKind::Conditional(condition, then, otherwise), span)
        })
    }

    fn operators(&mut self, lowest: u8) -> Expr {
        let mut left = self.prefixed();
        let mut last_compared: Option<Expr> = None;
        while let Some((op, tokens)) = self.operator().filter(|(op, _)| op.level() >= lowest) {
            self.position += tokens;
            let next_level = op.level() + u8::from(op != BinaryOp::Implies);
            let right = self.nested(|parser| parser.operators(next_level));
            let compares = op.level() == BinaryOp::Less.level();
            left = match last_compared.filter(|_| compares) {
                // JML's chains: `0 <= i < n`.
                Some(middle) => {
                    let link = self.join(op, middle, right.clone());
                    self.join(BinaryOp::And, left, link)
                }
                None => self.join(op, left, right.clone()),
            };
            last_compared = compares.then_some(right);
        }
        left
    }

    /// The next binary operator, and how many tokens it takes.
    fn operator(&self) -> Option<(BinaryOp, usize)> {
        let closes =
            |distance: &usize| self.ahead(*distance).is(">") && (*distance == 0 || self.is_attached(*distance));
        match (0..3).take_while(closes).count() {
            3 => Some((BinaryOp::ShiftRightUnsigned, 3)),
            2 => Some((BinaryOp::ShiftRight, 2)),
            _ => BinaryOp::from_name(&self.peek().text)
                .filter(|_| self.peek().kind == TokenKind::Symbol)
                .map(|op| (op, 1)),
        }
    }

    fn prefixed(&mut self) -> Expr {
        let start = self.here();
        if self.at("-") && self.ahead(1).kind == TokenKind::Number {
            self.advance();
            return self.number("-", start);
        }
        let casts_to = |ty| self.at("(") && self.ahead(1).is(ty) && self.ahead(2).is(")");
        let casts = [("int", Builtin::ToInt), ("long", Builtin::ToInt), ("double", Builtin::ToDouble)];
        let kind = if let Some((_, cast)) = casts.into_iter().find(|(ty, _)| casts_to(ty)) {
            self.position += 3;
            ExprKind::Builtin(cast, vec![self.nested(Self::prefixed)])
        } else if let Some(op) = UnaryOp::ALL.iter().find(|op| self.eat(op.name())) {
            ExprKind::Unary(*op, self.nested(Self::prefixed))
        } else {
            let primary = self.primary();
            return self.suffixed(primary, start);
        };
        self.node(kind, self.since(start))
    }

    fn suffixed(&mut self, mut expr: Expr, start: Span) -> Expr {
        loop {
            let kind = if self.at("[") && !self.ahead(1).is("*") {
                ExprKind::Index(expr, self.bracketed("]"))
            } else if self.at(".") && self.ahead(1).is("length") && self.is_attached(1) {
                self.position += 2;
                ExprKind::Builtin(Builtin::Length, vec![expr])
            } else {
                return expr;
            };
            expr = self.node(kind, self.since(start));
        }
    }

    /// The expression between the next token and `closer`.
    pub(super) fn bracketed(&mut self, closer: &str) -> Expr {
        self.advance();
        let in_range = std::mem::take(&mut self.in_range);
        let inner = self.expr();
        self.in_range = in_range;
        self.expect(closer);
        inner
    }

    fn primary(&mut self) -> Expr {
        let start = self.here();
        match self.peek().kind {
            TokenKind::Number => self.number("", start),
            TokenKind::Character | TokenKind::String => self.text_literal(),
            TokenKind::Word if !self.at_item_on_new_line() || self.ahead(1).kind == TokenKind::Symbol => self.word(),
            _ if self.at("(") && Quantifier::from_name(&self.ahead(1).text).is_some() => self.quantified(),
            _ if self.at("(") => match self.bracketed(")") {
                // The span of a name is the name alone, which is what rename replaces.
                named if matches!(*named.kind, ExprKind::Var(_) | ExprKind::Call(..)) => named,
                inner => inner.at(self.since(start)),
            },
            _ if self.at("[") || self.at("{") => self.collection(),
            _ => {
                self.expected("a value");
                Expr::new(ExprKind::Hole, self.since(start))
            }
        }
    }

    fn word(&mut self) -> Expr {
        let constant = match WORDS.into_iter().find(|(word, _)| self.at(word)) {
            Some((_, constant)) => constant,
            None if self.at_any(&["true", "false"]) => ExprKind::Bool(self.at("true")),
            None if self.at_any(&["Future", "Perm"]) && self.ahead(1).is("(") => return self.resource(),
            None => return self.name_or_call(),
        };
        Expr::new(constant, self.advance().span)
    }

    fn name_or_call(&mut self) -> Expr {
        let Ident { name, span } = self.path();
        let kind = match &*name {
            "\\old" if self.at("(") => ExprKind::Old(self.bracketed(")")),
            "opaque" if self.eat("(") => {
                let label = self.string("the name of a function");
                if !self.at(")") {
                    self.expect(",");
                }
                ExprKind::Opaque(label.into(), self.list(")", Self::expr))
            }
            // Java may have a variable of this name.
            "any" if self.place == super::Place::Comment => ExprKind::Var(name),
            _ if super::is_reserved_for_variables(&name) => {
                self.fail(span, misplaced_word(&name));
                ExprKind::Hole
            }
            _ if self.eat("(") => ExprKind::Call(name, self.list(")", Self::expr)),
            _ => ExprKind::Var(name),
        };
        self.node(kind, self.since(span))
    }

    fn collection(&mut self) -> Expr {
        let opener = self.advance();
        let kind = if opener.is("[") {
            ExprKind::Seq(self.list("]", Self::expr))
        } else if self.eat(":") {
            self.expect("}");
            ExprKind::Map(Vec::new())
        } else {
            let entries = self.list("}", |parser| (parser.expr(), parser.eat(":").then(|| parser.expr())));
            let pairs: Vec<_> = entries.iter().filter_map(|(key, value)| Some((key.clone(), value.clone()?))).collect();
            if !pairs.is_empty() && pairs.len() < entries.len() {
                self.fail(self.since(opener.span), "in a map, every key needs a value: `{key: value}`");
            }
            if pairs.is_empty() {
                ExprKind::Set(entries.into_iter().map(|(key, _)| key).collect())
            } else {
                ExprKind::Map(pairs)
            }
        };
        self.node(kind, self.since(opener.span))
    }

    fn quantified(&mut self) -> Expr {
        let start = self.advance().span;
        let mut quantifier = Quantifier::from_name(&self.advance().text).unwrap_or(Quantifier::Forall);
        let ty = self.ty();
        let variables = self.list(";", Self::new_variable);
        if variables.is_empty() {
            self.fail(self.previous(), "a quantifier needs a variable before this `;`");
        }
        let in_range = std::mem::take(&mut self.in_range);
        let first = self.expr();
        let (range, mut body) = match (self.eat(";"), quantifier, &*first.kind) {
            (true, ..) => (first, self.expr()),
            (_, Quantifier::Forall, ExprKind::Binary(BinaryOp::Implies, range, body)) => (range.clone(), body.clone()),
            (_, Quantifier::Forall, _) => (Expr::bool(true).at(first.span), first),
            (_, Quantifier::Exists | Quantifier::NumOf, _) => (first.clone(), Expr::bool(true).at(first.span)),
            _ => {
                self.fail(first.span, format!("write `({quantifier} int i; range; value)`, with a range and a value"));
                (first.clone(), first)
            }
        };
        self.in_range = in_range;
        self.expect(")");
        // Each conjunct of the range goes with the last variable that it mentions.
        let mut conjuncts: Vec<Expr> =
            if variables.len() == 1 { vec![range.clone()] } else { range.conjuncts().into_iter().cloned().collect() };
        for (index, variable) in variables.into_iter().enumerate().rev() {
            let own: Vec<Expr> =
                conjuncts.extract_if(.., |conjunct| index == 0 || conjunct.mentions(&variable.name)).collect();
            let own = own.into_iter().reduce(|all, next| self.join(BinaryOp::And, all, next));
            let range = own.unwrap_or_else(|| Expr::bool(true).at(range.span));
            let kind = ExprKind::Quantified { quantifier, ty: ty.clone(), variable: variable.name, range, body };
            body = self.node(kind, self.since(start));
            if quantifier == Quantifier::NumOf {
                quantifier = Quantifier::Sum;
            }
        }
        body
    }

    fn number(&mut self, sign: &str, start: Span) -> Expr {
        let text = self.advance().text;
        let digits = text.replace('_', "").to_ascii_lowercase();
        let whole = digits.strip_suffix('l').unwrap_or(&digits);
        let (radix, whole) = match (whole.strip_prefix("0x"), whole.strip_prefix("0b")) {
            (Some(hexadecimal), _) => (16, hexadecimal),
            (_, Some(binary)) => (2, binary),
            _ => (if whole.starts_with('0') { 8 } else { 10 }, whole),
        };
        let kind = if radix != 16 && digits.contains(['.', 'e', 'd', 'f']) {
            let value = format!("{sign}{}", digits.trim_end_matches(['d', 'f'])).parse::<f64>();
            value.ok().filter(|value| value.is_finite()).map(|value| ExprKind::Double(value.to_bits()))
        } else {
            i64::from_str_radix(&format!("{sign}{whole}"), radix).ok().map(ExprKind::Int)
        };
        if kind.is_none() {
            self.fail(self.since(start), format!("`{sign}{text}` is not a number that fits in 64 bits"));
        }
        Expr::new(kind.unwrap_or(ExprKind::Hole), self.since(start))
    }

    /// A character is its UTF-16 code, as in Java, and a string the sequence of those.
    fn text_literal(&mut self) -> Expr {
        let token = self.advance();
        let mut codes: Vec<Expr> =
            token.text.encode_utf16().map(|code| Expr::int(code.into()).at(token.span)).collect();
        if token.kind == TokenKind::Character {
            if codes.len() == 1 {
                return codes.remove(0);
            }
            self.fail(token.span, "single quotes hold exactly one character");
        }
        self.node(ExprKind::Seq(codes), token.span)
    }

    fn join(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        self.node(ExprKind::Binary(op, left, right), span)
    }

    fn node(&mut self, kind: ExprKind, span: Span) -> Expr {
        let expr = Expr::new(kind, span);
        let address = |expr: &Expr| Arc::as_ptr(&expr.kind).addr();
        let inner = expr.children().filter(|child| child.children().next().is_some());
        let height = 1 + inner.filter_map(|child| self.heights.get(&address(child))).max().unwrap_or(&0);
        if height > MAX_NESTING {
            self.too_deep(span);
            return Expr::new(ExprKind::Hole, span);
        }
        self.heights.insert(address(&expr), height);
        expr
    }
}

fn misplaced_word(word: &str) -> String {
    let known =
        WORDS.map(|(word, _)| word).into_iter().chain(["\\old"]).chain(Quantifier::ALL.iter().map(|own| own.name()));
    match word {
        "_" | "any" => format!("`{word}` can only be a whole argument of an action"),
        "\\old" => "write `\\old(e)`".to_owned(),
        _ if Quantifier::from_name(word).is_some() => {
            format!("a quantifier stands in brackets: `({word} int i; range; body)`")
        }
        _ => match crate::spelling::closest(word, known) {
            Some(meant) => format!("there is no `{word}`; did you mean `{meant}`?"),
            None => format!("there is no `{word}` in annotations"),
        },
    }
}
