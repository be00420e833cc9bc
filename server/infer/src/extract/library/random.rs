//! Random numbers. They are untracked, except that a trial computes those of a `Random` that was given a seed.

use portent_futures::{BinaryOp, Builtin, Type};
use portent_java::{self as java, ExprKind as Java};

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::exceptions::Raised;
use crate::extract::heap::Member;
use crate::extract::terms::{
    Term, add, at_most, binary, builtin, conditional, differ, divide, equal, int, less, modulo, multiply, subtract,
};
use crate::extract::value::{Value, term_type};

/// The 48 bits of state of the linear congruential generator that the documentation of `java.util.Random` specifies.
const STATE: Member = Member::Number("seed");
const MULTIPLIER: i64 = 0x5_DEEC_E66D;
const INCREMENT: i64 = 11;

impl<'a> Extractor<'a> {
    /// `(int) (Math.random() * n)`, perhaps with `Math.floor` round it or an int added: one of `n` numbers.
    pub(in crate::extract) fn scaled_random(&mut self, operand: &'a java::Expr) -> Option<Term> {
        let as_int = |operand: &'a java::Expr| match &operand.kind {
            Java::Cast(number) if term_type(&number.ty) == Type::Int => Some(&**number),
            _ => None,
        };
        let is_random = |operand: &java::Expr| matches!(&operand.kind, Java::External(call) if call.class.ends_with("Math") && &*call.member == "random");
        match &operand.kind {
            Java::External(call) if &*call.member == "floor" => self.scaled_random(call.args.as_ref()?.first()?),
            Java::Binary(BinaryOp::Multiply, a, b) => {
                let count = [(a, b), (b, a)].into_iter().find_map(|(a, b)| as_int(b).filter(|_| is_random(a)))?;
                let last = builtin(Builtin::Max, &[&subtract(&self.scalar(count), &int(1)), &int(0)]);
                Some(self.untracked_in(Type::Int, None, Some((int(0), last))))
            }
            Java::Binary(BinaryOp::Add, a, b) => {
                let (scaled, start) =
                    as_int(b).map(|start| (a, start)).or_else(|| as_int(a).map(|start| (b, start)))?;
                Some(add(&self.scaled_random(scaled)?, &self.scalar(start)))
            }
            _ => None,
        }
    }

    /// `new Random(seed)`
    pub(super) fn new_generator(&mut self, call: &Invocation) -> Option<Value> {
        let [seed] = &call.args[..] else { return None };
        self.is_trial().then(|| {
            let generator = self.untracked_call(call);
            let scrambled = binary(BinaryOp::BitXor, &seed.term, &int(MULTIPLIER));
            self.set(&generator, STATE, Value::plain(low_bits(&scrambled, 48)));
            generator
        })
    }

    pub(super) fn random_method(&mut self, call: &Invocation) -> Option<Value> {
        if !matches!(call.class, "Random" | "SplittableRandom" | "ThreadLocalRandom" | "SecureRandom") {
            return None;
        }
        let generator = call.receiver.as_ref()?;
        let is_seeded = |id| self.object(id).members.contains(&STATE) && !self.object(id).span.is_none();
        let is_seeded = !generator.objects().is_empty() && generator.objects().into_iter().all(is_seeded);
        let bounds: Vec<Term> = call.args.iter().map(|arg| self.kept_scalar(arg)).collect();
        let (low, high) = match (call.name, &bounds[..]) {
            ("nextInt", [high]) => (int(0), high),
            ("nextInt", [low, high]) => (low.clone(), high),
            (name, []) if is_seeded => return self.draw(generator, name).map(Value::plain),
            _ => return None,
        };
        let cause = format!("{} has no number to choose from", self.quote_in_report(self.span));
        let raised =
            Raised { class: "IllegalArgumentException", cause, values: Vec::new(), remedy: "Test for that first." };
        self.raise_if(&at_most(high, &low), raised);
        if is_seeded && bounds.len() == 1 {
            return Some(Value::plain(self.draw_below(generator, high)));
        }
        let origin = self.origin(call);
        self.havoc(generator, origin.clone());
        self.stop_unless(&less(&low, high));
        Some(Value::plain(self.untracked_in(Type::Int, origin, Some((low, subtract(high, &int(1)))))))
    }

    fn draw(&mut self, generator: &Value, method: &str) -> Option<Term> {
        Some(match method {
            "nextInt" => builtin(Builtin::Wrap, &[&self.next_bits(generator, 32), &int(32)]),
            "nextBoolean" => differ(&self.next_bits(generator, 1), &int(0)),
            "nextDouble" => {
                let [high, low] = [26, 27].map(|count| self.next_bits(generator, count));
                let bits = builtin(Builtin::ToDouble, &[&add(&multiply(&high, &int(1 << 27)), &low)]);
                divide(&bits, &Term::double((1_i64 << 53) as f64))
            }
            _ => return None,
        })
    }

    /// Bits from the last, incomplete multiple of the bound are drawn again. That this happens twice in a row is left out.
    fn draw_below(&mut self, generator: &Value, bound: &Term) -> Term {
        let first = self.next_bits(generator, 31);
        let bits = self.variable_with("bits", Type::Int, first.clone());
        let is_incomplete = less(&int(1 << 31), &add(&subtract(&first, &modulo(&first, bound)), bound));
        self.when(&is_incomplete, |this| {
            let second = this.next_bits(generator, 31);
            this.assign(bits, second);
        });
        let is_power_of_two = equal(&builtin(Builtin::BitCount, &[bound]), &int(1));
        let scaled = divide(&multiply(bound, &bits.expr()), &int(1 << 31));
        conditional(&is_power_of_two, &scaled, &modulo(&bits.expr(), bound))
    }

    /// Steps the generator, and gives the highest bits of its state. Terms have 64 bits, so it multiplies by halves.
    fn next_bits(&mut self, generator: &Value, count: i64) -> Term {
        let state = self.get(generator, STATE).term;
        let [low, high] =
            [low_bits(&state, 24), divide(&state, &int(1 << 24))].map(|half| multiply(&half, &int(MULTIPLIER)));
        let next = add(&add(&multiply(&low_bits(&high, 24), &int(1 << 24)), &low), &int(INCREMENT));
        let next = self.keep(&low_bits(&next, 48));
        self.set(generator, STATE, Value::plain(next.clone()));
        divide(&next, &int(1 << (48 - count)))
    }
}

fn low_bits(number: &Term, count: u32) -> Term {
    modulo(number, &int(1 << count))
}
