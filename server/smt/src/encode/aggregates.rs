//! `\sum`, `\num_of`, `\max` and `\min`, as unknown values together with what is true of them.

use portent_futures::eval::Domain;
use portent_futures::{Expr, Name, Quantifier, Type};

use super::{Encoder, Sort, Term, Text, numeral};

impl Encoder<'_> {
    pub(super) fn aggregate(
        &mut self,
        quantifier: Quantifier,
        ty: &Type,
        variable: &Name,
        range: &Expr,
        body: &Expr,
    ) -> Term {
        let what = format!("`{quantifier}` in full");
        self.approximate(&what);
        let domain = Domain::with_filter(ty, variable, range).filter(|_| !self.script.is_within_quantifier());
        // A constant stands for the variable, so that equal bodies are equal texts.
        let placeholder = self.script.uninterpreted(&format!("summed{}", self.open_sums), &[], Sort::Int);
        self.open_sums += 1;
        let result = match (self.at(variable, &placeholder, body), quantifier, domain) {
            (Term::Double(_), ..) => Term::Double(self.script.arbitrary(Sort::Int)),
            (_, Quantifier::Max | Quantifier::Min, Some(_)) if *ty == Type::Int => {
                Term::Int(self.extreme(quantifier, variable, range, body))
            }
            (_, _, Some((Domain::Interval(low, high), filter))) if *ty == Type::Int => {
                Term::Int(self.sum(variable, &placeholder, [&low, &high], &filter, body))
            }
            _ => self.arbitrary(&what),
        };
        self.open_sums -= 1;
        result
    }

    fn at(&mut self, variable: &Name, value: &Text, expr: &Expr) -> Term {
        self.scope.push((variable.clone(), Term::Int(value.clone())));
        let term = self.term(expr);
        self.scope.pop();
        term
    }

    /// That `value` satisfies all of `filter`, and the body there as a number.
    fn candidate(&mut self, variable: &Name, value: &Text, filter: &[&Expr], body: &Expr) -> (Text, Text) {
        let mut holds = "(and true".to_owned();
        for condition in filter {
            let condition = self.at(variable, value, condition);
            holds = format!("{holds} {}", self.as_bool(&condition));
        }
        let body = self.at(variable, value, body);
        (self.script.bool(holds + ")"), self.as_int(&body))
    }

    /// The difference of two prefix sums. Sums with one body share those, so they can be split and joined.
    fn sum(
        &mut self,
        variable: &Name,
        placeholder: &Text,
        [low, high]: [&Expr; 2],
        filter: &[&Expr],
        body: &Expr,
    ) -> Text {
        let (holds, summand) = self.candidate(variable, placeholder, filter, body);
        let function = format!("prefix{}", self.symbol(&format!("{placeholder} {holds} {summand}").into()));
        let (low, high) = (self.int(low), self.int(high));
        let mut ends = Vec::new();
        for point in [&low, &high] {
            let next = self.script.int(format!("(+ {point} 1)"));
            let [before, after] =
                [point.clone(), next].map(|end| self.script.uninterpreted(&function, &[end], Sort::Int));
            let (holds, summand) = self.candidate(variable, point, filter, body);
            self.script.lemma(&format!("(= {after} (+ {before} (ite {holds} {summand} 0)))"));
            ends.push((before, after));
        }
        self.script.int(format!("(ite (<= {low} {high}) (- {} {}) 0)", ends[1].1, ends[0].0))
    }

    /// The range must be finite, or there need be no largest value.
    fn extreme(&mut self, quantifier: Quantifier, variable: &Name, range: &Expr, body: &Expr) -> Text {
        let [result, witness] = [(); 2].map(|()| self.script.arbitrary(Sort::Int));
        let (is_attained, attained) = self.candidate(variable, &witness, &[range], body);
        let bound = self.script.open_quantifier();
        let (holds, value) = self.candidate(variable, &bound, &[range], body);
        let order = if quantifier == Quantifier::Max { "<=" } else { ">=" };
        let is_bound = format!("(=> {holds} (and {is_attained} ({order} {value} {result})))");
        let is_bound = self.script.close_quantifier("forall", &is_bound);
        let empty = numeral(quantifier.of_empty_range().as_int().unwrap_or(0));
        self.script.lemma(&format!("(and {is_bound} (= {result} (ite {is_attained} {attained} {empty})))"));
        result
    }
}
