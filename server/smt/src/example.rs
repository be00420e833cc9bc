//! Reading a small counterexample out of Z3.

use portent_futures::{Budget, Expr, ExprKind, terms};

use crate::Counterexample;
use crate::child::Failure;
use crate::encode::{Encoder, Term, double_from_ordinal, numeral};
use crate::session::Session;
use crate::thresholds::LONGEST_SEQUENCE;

/// What the variables that are not shown are kept within, if they can be.
const SMALL: u8 = 8;

/// The terms whose values make up a counterexample.
pub struct Readout {
    /// Each with its position in `terms`: for a sequence, that of its length, which its elements follow.
    wanted: Vec<(Expr, Term, usize)>,
    /// The size, the rank, the shown terms, then the rest.
    terms: Vec<Term>,
    n_shown: usize,
}

impl Readout {
    pub fn new(encoder: &mut Encoder, show: &[Expr]) -> Readout {
        let terms = [ExprKind::Size, ExprKind::Rank].map(|kind| encoder.term(&kind.into())).into();
        let mut readout = Readout { wanted: Vec::new(), terms, n_shown: 0 };
        for shown in show {
            let term = encoder.term(shown);
            readout.add(encoder, shown.clone(), term);
        }
        readout.n_shown = readout.terms.len();
        for (name, term) in encoder.free.clone() {
            readout.add(encoder, Expr::var(name), term);
        }
        readout
    }

    fn add(&mut self, encoder: &mut Encoder, expr: Expr, term: Term) {
        let position = self.terms.len();
        if text(&term).is_some() {
            self.wanted.push((expr, term.clone(), position));
            self.terms.push(term);
        } else if term.is_sequence() {
            let elements: Vec<Term> =
                (0..LONGEST_SEQUENCE).map(|index| encoder.element(&term, &numeral(index))).collect();
            if elements.iter().all(|element| text(element).is_some()) {
                self.wanted.push((expr, term.clone(), position));
                self.terms.push(Term::Int(encoder.length(&term)));
                self.terms.extend(elements);
            }
        }
    }

    /// Makes the size, the rank and each shown term in turn as small as it can be. They then do not depend on Z3's version or
    /// on what it was asked before, so a message is the same after any history of edits.
    pub fn smallest(&self, session: &mut Session, budget: &Budget) -> Result<Option<Counterexample>, Failure> {
        let texts: Vec<&str> = self.terms.iter().filter_map(text).collect();
        let mut values = session.values(&texts, budget)?;
        let mut narrow = |fact: String, values: &mut Option<Vec<i64>>| {
            let found = session.narrow(&fact, &texts, budget)?;
            let is_possible = found.is_some();
            *values = found.or(values.take());
            Ok(is_possible)
        };
        narrow("(>= size 2)".into(), &mut values)?;
        for (position, term) in self.terms[..self.n_shown].iter().enumerate() {
            let own = texts[position];
            if let Term::Bool(_) = term {
                narrow(format!("(not {own})"), &mut values)?;
                continue;
            }
            let magnitude =
                |values: &Option<Vec<i64>>| values.as_ref().map_or(u64::MAX, |values| values[position].unsigned_abs());
            let mut least = 0;
            while least < magnitude(&values) {
                // Most answers are tiny, so the bound doubles before it bisects.
                let bound = (least + (magnitude(&values) - least) / 2).min(least.saturating_mul(2));
                if !narrow(format!("(<= (- {bound}) {own} {bound})"), &mut values)? || magnitude(&values) > bound {
                    least = bound + 1;
                }
            }
            if !narrow(format!("(= {own} {least})"), &mut values)? {
                narrow(format!("(= {own} (- {least}))"), &mut values)?;
            }
        }
        let ints = self.terms[self.n_shown..]
            .iter()
            .filter_map(|term| if let Term::Int(own) = term { Some(own) } else { None });
        let bounds: String = ints.map(|own| format!(" (<= (- {SMALL}) {own} {SMALL})")).collect();
        narrow(format!("(and true{bounds})"), &mut values)?;
        Ok(values.map(|values| self.example(&values)))
    }

    fn example(&self, values: &[i64]) -> Counterexample {
        let literal = |position: usize| match self.terms[position] {
            Term::Bool(_) => Expr::bool(values[position] != 0),
            Term::Double(_) => Expr::double(double_from_ordinal(values[position])),
            _ => Expr::int(values[position]),
        };
        let read = |term: &Term, position: usize| {
            if !term.is_sequence() {
                return Some(literal(position));
            }
            let length = u8::try_from(values[position]).ok().filter(|length| *length <= LONGEST_SEQUENCE)?;
            Some(terms::seq((1..=usize::from(length)).map(|offset| literal(position + offset))))
        };
        let known = self.wanted.iter().filter_map(|(expr, term, at)| Some((expr.clone(), read(term, *at)?)));
        Counterexample { size: values[0], rank: values[1], values: known.collect() }
    }
}

fn text(term: &Term) -> Option<&str> {
    match term {
        Term::Int(text) | Term::Bool(text) | Term::Double(text) => Some(text),
        Term::Collection(_) | Term::Missing => None,
    }
}
