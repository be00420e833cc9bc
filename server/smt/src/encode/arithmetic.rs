//! Java's operators over unbounded integers, and what can be said exactly about doubles: their order.

use portent_futures::{BinaryOp, Builtin, Expr, Type, UnaryOp};

use super::{Encoder, Sort, Term, Text, numeral};

pub const PRELUDE: &str = "\
(declare-const rank Int)(declare-const size Int)(assert (<= 0 rank))(assert (< rank size))
(declare-fun some-mod (Int Int) Int)(declare-fun some-div (Int Int) Int)(declare-fun some-mul (Int Int) Int)
(define-fun least ((x Int) (y Int)) Int (ite (<= x y) x y))
(define-fun most ((x Int) (y Int)) Int (ite (<= x y) y x))
";

/// Stand-ins that keep a query linear. They know signs and bounds only, which is enough for most proofs.
pub const LINEAR_OPERATORS: &str = "\
(define-fun modulo ((x Int) (y Int)) Int (ite (> y 0) (most 0 (least (some-mod x y) (- y 1))) (some-mod x y)))
(define-fun over ((x Int) (y Int)) Int (ite (and (>= x 0) (> y 0)) (most 0 (least (some-div x y) x)) (some-div x y)))
(define-fun times ((x Int) (y Int)) Int (let ((p (some-mul (least x y) (most x y))))
 (ite (or (= x 0) (= y 0)) 0 (ite (= x 1) y (ite (= y 1) x (ite (and (> x 0) (> y 0)) (most p (+ x y)) p))))))
";

pub const EXACT_OPERATORS: &str = "\
(define-fun modulo ((x Int) (y Int)) Int (mod x y))
(define-fun over ((x Int) (y Int)) Int (div x y))
(define-fun times ((x Int) (y Int)) Int (* x y))
";

/// The ordinal of positive infinity. Beyond it, on either side, lie the NaNs.
const INFINITY: i64 = 0x7FF0 << 48;
/// Java shifts an `int` by its count modulo 32, so only smaller counts mean what they say.
const WIDEST_SHIFT: u32 = 31;

/// Numbers the doubles in order, with -0.0 at -1.
pub fn ordinal(bits: u64) -> i64 {
    let signed = bits.cast_signed();
    if signed < 0 { signed ^ i64::MAX } else { signed }
}

pub fn double_from_ordinal(place: i64) -> f64 {
    f64::from_bits(ordinal(place.cast_unsigned()).cast_unsigned())
}

fn constant(text: &str) -> Option<i64> {
    match text.strip_prefix("(- ") {
        Some(negated) => negated.strip_suffix(')')?.parse::<i64>().ok().map(|value| -value),
        None => text.parse().ok(),
    }
}

impl Encoder<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: &Expr) -> Term {
        let operand = self.term(operand);
        let x = self.as_int(&operand);
        match (op, operand) {
            (_, Term::Double(_)) => Term::Double(self.script.int(format!("(- (- 1) {x})"))),
            (UnaryOp::Complement, _) => Term::Int(self.script.int(format!("(- (- 1) {x})"))),
            _ => Term::Int(self.script.int(format!("(- {x})"))),
        }
    }

    pub(super) fn on_ints(&mut self, op: BinaryOp, left: &Term, right: &Term) -> Term {
        let (x, y) = (self.as_int(left), self.as_int(right));
        let text = match op {
            BinaryOp::Multiply => return Term::Int(self.product(&x, &y)),
            BinaryOp::Divide => return Term::Int(self.truncating(Self::quotient, &x, &y)),
            BinaryOp::Remainder => return Term::Int(self.truncating(Self::modulus, &x, &y)),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned => {
                return Term::Int(self.shift(op, &x, &y));
            }
            BinaryOp::BitAnd => return Term::Int(self.bit_and(&x, &y)),
            BinaryOp::BitOr => format!("(- (+ {x} {y}) {})", self.bit_and(&x, &y)),
            BinaryOp::BitXor => return Term::Int(self.bit_xor(&x, &y)),
            BinaryOp::Add | BinaryOp::Subtract => format!("({op} {x} {y})"),
            _ => return Term::Bool(self.script.bool(format!("({op} {x} {y})"))),
        };
        Term::Int(self.script.int(text))
    }

    fn product(&mut self, x: &Text, y: &Text) -> Text {
        if constant(x).or(constant(y)).is_some() {
            return self.script.int(format!("(* {x} {y})"));
        }
        self.is_nonlinear = true;
        self.script.int(format!("(times {x} {y})"))
    }

    /// Java rounds towards zero, and SMT-LIB so that the remainder is not negative. They agree from zero up.
    fn truncating(&mut self, operation: fn(&mut Self, &Text, &Text) -> Text, x: &Text, y: &Text) -> Text {
        let negated = self.script.int(format!("(- {x})"));
        let (upper, lower) = (operation(self, x, y), operation(self, &negated, y));
        self.script.int(format!("(ite (>= {x} 0) {upper} (- {lower}))"))
    }

    fn modulus(&mut self, x: &Text, y: &Text) -> Text {
        if constant(y).is_some() {
            return self.script.int(format!("(mod {x} {y})"));
        }
        let results = [format!("(+ {x} {y})"), x.to_string(), format!("(- {x} {y})"), format!("(- {x} {y} {y})")];
        self.by_lap(x, y, results, "modulo")
    }

    fn quotient(&mut self, x: &Text, y: &Text) -> Text {
        if constant(y).is_some() {
            return self.script.int(format!("(div {x} {y})"));
        }
        self.by_lap(x, y, ["(- 1)", "0", "1", "2"].map(String::from), "over")
    }

    /// Ranks rarely go round a ring more than twice, and within each lap division is linear.
    fn by_lap(&mut self, x: &Text, y: &Text, results: [String; 4], general: &str) -> Text {
        self.is_nonlinear = true;
        let [before, first, second, third] = results;
        self.script.int(format!(
            "(ite (and (<= (- {y}) {x}) (< {x} (* 3 {y})) (> {y} 0)) \
             (ite (< {x} 0) {before} (ite (< {x} {y}) {first} (ite (< {x} (* 2 {y})) {second} {third}))) \
             ({general} {x} {y}))"
        ))
    }

    fn shift(&mut self, op: BinaryOp, x: &Text, count: &Text) -> Text {
        let shifted = |by: u32| match op {
            BinaryOp::ShiftLeft => format!("(* {x} {})", 1_u64 << by),
            _ => format!("(div {x} {})", 1_u64 << by),
        };
        let mut other = || {
            self.inexact.get_or_insert_with(|| format!("every use of `{op}`"));
            self.script.uninterpreted(&format!("shift{}", op as u8), &[x.clone(), count.clone()], Sort::Int)
        };
        let mut text = match constant(count).and_then(|by| u32::try_from(by).ok()) {
            Some(by) if by <= WIDEST_SHIFT => shifted(by),
            _ => (0..=WIDEST_SHIFT)
                .fold(other().to_string(), |rest, by| format!("(ite (= {count} {by}) {} {rest})", shifted(by))),
        };
        if op == BinaryOp::ShiftRightUnsigned {
            text = format!("(ite (>= {x} 0) {text} {})", other());
        }
        self.script.int(text)
    }

    fn bit_and(&mut self, x: &Text, y: &Text) -> Text {
        match (constant(x), constant(y)) {
            (_, Some(mask)) => self.masked(x, mask),
            (Some(mask), _) => self.masked(y, mask),
            _ => {
                let both = self.unknown_and(x, y);
                self.script.lemma(&format!(
                    "(and (=> (>= {x} 0) (<= 0 {both} {x})) (=> (>= {y} 0) (<= 0 {both} {y})) (=> (= {x} {y}) (= {both} {x})) \
                     (=> (and (= {both} {x}) (= {both} {y})) (= {x} {y})) (= (mod {both} 2) (least (mod {x} 2) (mod {y} 2))))"
                ));
                both
            }
        }
    }

    fn unknown_and(&mut self, x: &Text, y: &Text) -> Text {
        self.approximate("bit operations on two variables");
        let ordered = [self.script.int(format!("(least {x} {y})")), self.script.int(format!("(most {x} {y})"))];
        self.script.uninterpreted("bit-and", &ordered, Sort::Int)
    }

    fn bit_xor(&mut self, x: &Text, y: &Text) -> Text {
        let both = self.bit_and(x, y);
        let result = self.script.int(format!("(- (+ {x} {y}) (* 2 {both}))"));
        if constant(x).or(constant(y)).is_none() {
            // This makes `^` its own inverse, which is what pairs partners in a hypercube.
            let (with_x, with_y) = (self.unknown_and(&result, x), self.unknown_and(&result, y));
            self.script.lemma(&format!("(and (= {with_x} (- {x} {both})) (= {with_y} (- {y} {both})))"));
        }
        result
    }

    /// Each run of ones in the mask selects the difference of two remainders.
    fn masked(&mut self, x: &Text, mask: i64) -> Text {
        if mask < 0 {
            let dropped = self.masked(x, !mask);
            return self.script.int(format!("(- {x} {dropped})"));
        }
        let (mut rest, mut sum) = (mask.cast_unsigned(), String::from("(+ 0"));
        while rest != 0 {
            let low = rest.trailing_zeros();
            let high = low + (rest >> low).trailing_ones();
            sum += &format!(" (- (mod {x} {}) (mod {x} {}))", 1_u64 << high, 1_u64 << low);
            rest &= u64::MAX << high;
        }
        self.script.int(sum + " 0)")
    }

    pub(super) fn on_doubles(&mut self, op: BinaryOp, left: &Term, right: &Term) -> Term {
        let relation = match op {
            BinaryOp::Equal | BinaryOp::NotEqual => "=",
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual => op.name(),
            _ => {
                self.approximate("floating-point arithmetic");
                let function = format!("double{}", op as u8);
                return self.apply_unknown(&function, &[left.clone(), right.clone()], &Type::Double);
            }
        };
        let (x, y) = (self.as_int(left), self.as_int(right));
        let [x_is_number, y_is_number] = [&x, &y].map(|x| format!("(<= {} {x} {INFINITY})", numeral(-INFINITY - 1)));
        // The two zeros are equal.
        let [x, y] = [x, y].map(|x| format!("(ite (= {x} (- 1)) 0 {x})"));
        let holds = format!("(and {x_is_number} {y_is_number} ({relation} {x} {y}))");
        Term::Bool(self.script.bool(if op == BinaryOp::NotEqual { format!("(not {holds})") } else { holds }))
    }

    pub(super) fn numeric_builtin(&mut self, builtin: Builtin, args: &[Term]) -> Option<Term> {
        let ints = args.iter().map(|arg| if let Term::Int(text) = arg { Some(text) } else { None });
        let text = match (builtin, &ints.collect::<Option<Vec<_>>>()?[..]) {
            (Builtin::Min, [x, y]) => format!("(least {x} {y})"),
            (Builtin::Max, [x, y]) => format!("(most {x} {y})"),
            (Builtin::Abs, [x]) => format!("(abs {x})"),
            (Builtin::Mod, [x, y]) => return Some(Term::Int(self.modulus(x, y))),
            (Builtin::FloorDiv, [x, y]) => {
                let (quotient, modulus) = (self.quotient(x, y), self.modulus(x, y));
                format!("(ite (or (> {y} 0) (= {modulus} 0)) {quotient} (- {quotient} 1))")
            }
            (Builtin::Wrap, [x, bits]) => {
                let half = 1_u128 << (constant(bits).filter(|bits| (1..=64).contains(bits))? - 1);
                format!("(- (mod (+ {x} {half}) {}) {half})", 2 * half)
            }
            (Builtin::SizeOf, [comm]) => return Some(Term::Int(self.size_of(comm))),
            (Builtin::RankIn, [comm]) => {
                let (size, some) =
                    (self.size_of(comm), self.script.uninterpreted("rank-in", &[(*comm).clone()], Sort::Int));
                format!("(ite (= {comm} 1) rank (least (most 0 {some}) (- {size} 1)))")
            }
            _ => return None,
        };
        Some(Term::Int(self.script.int(text)))
    }

    fn size_of(&mut self, comm: &Text) -> Text {
        let some = self.script.uninterpreted("size-of", std::slice::from_ref(comm), Sort::Int);
        self.script.int(format!(
            "(ite (= {comm} 0) 0 (ite (= {comm} 1) size (ite (= {comm} 2) 1 (most 1 (least {some} size)))))"
        ))
    }

    pub(super) fn unknown_builtin(&mut self, builtin: Builtin, args: &[Term]) -> Term {
        use Builtin::*;
        self.approximate(format!("`{builtin}`"));
        let on_doubles = args.iter().any(|arg| matches!(arg, Term::Double(_)));
        let ty = match builtin {
            ToDouble | Pow | Sqrt | Cbrt | Log | Log10 | Ceil | Floor => Type::Double,
            Min | Max | Abs if on_doubles => Type::Double,
            Contains => Type::Boolean,
            Fill | Range | Update | Append | Concat | Slice | Splice | Remove | Sorted | Intersect | Without | Pick
            | Members | GridDims | GridCoords => Type::Seq(Type::Int.into()),
            SplitText => Type::seq(Type::seq(Type::Int)),
            _ => Type::Int,
        };
        let on = if on_doubles { "-doubles" } else { "" };
        self.apply_unknown(&format!("builtin-{builtin}{on}"), args, &ty)
    }
}
