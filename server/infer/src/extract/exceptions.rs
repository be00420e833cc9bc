//! The exceptions that Java and its library raise by themselves.
//!
//! A model for all inputs follows one only where a handler shows that the code expects it. A trial checks for each.

use portent_futures::{Code, ExprKind, Span, Type};
use portent_java::{self as java, JavaType};
use portent_mpi::RUNNING;

use super::Extractor;
use super::heap::{Kind, Place};
use super::jumps::Role;
use super::terms::{Term, add, any, at_most, equal, int, less, or};
use super::value::{Value, is_by_value, is_string, is_untyped, null_term, term_type};

/// An exception, with what a finding says of it.
pub(super) struct Raised {
    pub class: &'static str,
    /// A clause, in which `{1}` and so on stand for the values.
    pub cause: String,
    pub values: Vec<Term>,
    pub remedy: &'static str,
}

impl<'a> Extractor<'a> {
    /// Follows the exception to a handler that names its class.
    fn throw_if_expected(&mut self, condition: &Term, class: &str) {
        let names = |class: &str| self.is_caught_by_name(class);
        if names(class) || class == "ArrayIndexOutOfBoundsException" && names("IndexOutOfBoundsException") {
            self.throw_if(condition, class);
        }
    }

    fn throw_if(&mut self, condition: &Term, class: &str) {
        self.when(condition, |this| this.throw(&Value::nothing(), &JavaType::named(class)));
    }

    /// Whether the code being translated has its exceptions of this class followed or checked.
    fn minds(&self, class: &str) -> bool {
        self.is_trial() || self.is_caught_by_name(class)
    }

    /// An exception that shows a fault, unless a handler expects it.
    pub(super) fn raise_if(&mut self, condition: &Term, raised: Raised) {
        if !self.is_trial() {
            return self.throw_if_expected(condition, raised.class);
        }
        match self.handler_of(&JavaType::named(raised.class)).map(|position| self.role_at(position)) {
            Some(Role::Catch { is_last_resort: false, .. }) => self.throw_if(condition, raised.class),
            // Threads are not interleaved, so what one sees of another's work is not certain.
            _ if self.is_in_thread() => {}
            _ => {
                let Raised { class, cause, values, remedy } = raised;
                let message = format!("Rank {{0}} throws `{class}`: {cause}. {remedy}");
                let rank = ExprKind::Rank.into();
                let values: Vec<_> = [&rank].into_iter().chain(&values).collect();
                self.fail_if(condition.clone(), Code::Exception, message, &values);
            }
        }
    }

    /// An exception that shows missing or malformed input. It is no fault, but what its handler does may be one.
    pub(super) fn reject_input_if(&mut self, condition: &Term, class: &str) {
        let handler = self.handler_of(&JavaType::named(class)).map(|position| self.role_at(position));
        let is_followed = match handler {
            Some(Role::Catch { is_last_resort, .. }) => !(is_last_resort && self.is_trial()),
            _ => false,
        };
        if is_followed {
            self.when(condition, |this| {
                let turned_away = this.place(Place::TurnedAway);
                this.assign(turned_away, Term::bool(true));
                this.throw_if(&Term::bool(true), class);
            });
        } else if self.is_trial() {
            self.when(condition, Self::stop);
        }
    }

    /// Whether [`Self::reject_input_if`] has a use for its condition.
    pub(super) fn minds_bad_input(&self, class: &str) -> bool {
        self.is_trial() || self.handler_of(&JavaType::named(class)).is_some()
    }

    /// Ends the job at a `System.exit`, or at a `throw` that nothing catches.
    pub(super) fn end_job(&mut self, deed: &str) {
        if self.is_trial() && self.n_handlers == 0 && !self.is_in_thread() {
            self.inputs.excusable.insert(self.span);
            let is_running = self.in_phase(RUNNING);
            let message = format!(
                "Rank {{0}} {deed} before `MPI.Finalize()`, so any rank that is still at work is killed or left \
                 waiting. Have the ranks agree to stop, and let each of them call `MPI.Finalize()` first."
            );
            self.fail_if(is_running, Code::Exception, message, &[&ExprKind::Rank.into()]);
        }
        self.stop();
    }

    /// Of a reference whose field, element or method is used.
    pub(super) fn check_not_null(&mut self, value: &Value, written: &java::Expr) {
        // In a value of any other type, the term for `null` has a second meaning.
        let shows_null = match &written.ty {
            ty if term_type(ty) == Type::Request => !value.may_be_null_handle(),
            ty => !is_untyped(ty) && (!is_by_value(ty) || is_string(ty) || ty.unboxed().is_some()),
        };
        if self.is_trial() && value.may_be_null() && shows_null {
            let cause = format!("{} is `null` on this rank", self.quote_in_report(written.span));
            let remedy = "Each rank has its own variables, so give it a value on every rank that comes here.";
            let raised = Raised { class: "NullPointerException", cause, values: Vec::new(), remedy };
            self.raise_if(&equal(&value.term, &null_term(&written.ty)), raised);
        }
    }

    /// `array` is the place of the array's expression.
    pub(super) fn check_index(&mut self, (value, array): (&Value, Span), position: &Term) {
        const CLASS: &str = "ArrayIndexOutOfBoundsException";
        if !self.minds(CLASS) && !self.minds("IndexOutOfBoundsException") {
            return;
        }
        self.check_position(CLASS, (value, &self.quote_in_report(array)), position);
    }

    /// The slicer takes the last two values of this report for an index and a length.
    pub(super) fn check_position(&mut self, class: &'static str, (value, container): (&Value, &str), position: &Term) {
        let length = &self.length_of(value);
        if value.objects().into_iter().any(|id| self.object(id).holds_input) {
            return self.reject_input_if(&is_outside(position, length), class);
        }
        let cause = format!("{} uses index {{1}}, but {container} has length {{2}}", self.quote_in_report(self.span));
        let remedy = "Keep the index within that length on every rank.";
        let raised = Raised { class, cause, values: vec![position.clone(), length.clone()], remedy };
        self.raise_if(&is_outside(position, length), raised);
    }

    /// Of a call that uses `count` elements of the array from `start` on.
    pub(super) fn check_range(&mut self, (value, array): (&Value, &java::Expr), start: &Term, count: &Term) {
        if !self.is_trial() || !self.may_be(value, |kind| matches!(kind, Kind::Array(_))) {
            return;
        }
        self.check_not_null(value, array);
        let length = self.length_of(value);
        let is_outside = any([less(start, &int(0)), less(count, &int(0)), less(&length, &add(start, count))]);
        if value.objects().into_iter().any(|id| self.object(id).holds_input) {
            return self.reject_input_if(&is_outside, "ArrayIndexOutOfBoundsException");
        }
        let array = self.quote_in_report(array.span);
        let cause = format!("this call uses {{1}} elements from index {{2}} on, but {array} has length {{3}}");
        let (values, remedy) = (vec![count.clone(), start.clone(), length], "Keep the range within the array.");
        self.raise_if(&is_outside, Raised { class: "ArrayIndexOutOfBoundsException", cause, values, remedy });
    }

    /// The slicer takes the last value of this report for a length.
    pub(super) fn check_length(&mut self, length: &Term, written: Span) {
        if self.minds("NegativeArraySizeException") {
            let cause = format!("the length {} is {{1}}", self.quote_in_report(written));
            let (values, remedy) = (vec![length.clone()], "Give a rank that has no share a length of 0.");
            let raised = Raised { class: "NegativeArraySizeException", cause, values, remedy };
            self.raise_if(&less(length, &int(0)), raised);
        }
    }

    pub(super) fn check_divisor(&mut self, divisor: &Term, written: Span) {
        if self.minds("ArithmeticException") {
            let cause = format!("it divides by {}, which is 0 on this rank", self.quote_in_report(written));
            let raised =
                Raised { class: "ArithmeticException", cause, values: Vec::new(), remedy: "Test for 0 first." };
            self.raise_if(&equal(divisor, &int(0)), raised);
        }
    }

    pub(super) fn check_not_empty(&mut self, is_empty: &Term, class: &'static str) {
        let cause = format!("{} finds no element on this rank", self.quote_in_report(self.span));
        self.raise_if(is_empty, Raised { class, cause, values: Vec::new(), remedy: "Test for that first." });
    }
}

fn is_outside(position: &Term, length: &Term) -> Term {
    or(&less(position, &int(0)), &at_most(length, position))
}
