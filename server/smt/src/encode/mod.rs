//! Translation of a query into SMT-LIB.
//!
//! The translation over-approximates: the real meaning of every operation is one of those that the script allows, so
//! `unsat` is always a proof. Where it allows others too, `inexact` says so, and `sat` alone is no counterexample.

mod aggregates;
mod arithmetic;
mod collections;
mod grids;
mod script;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use portent_futures::{BinaryOp, Definitions, Expr, ExprKind, Function, Name, Quantifier, Type, UnaryOp};

pub use self::arithmetic::{EXACT_OPERATORS, LINEAR_OPERATORS, PRELUDE, double_from_ordinal};
use self::collections::Collection;
pub use self::script::{Script, Sort, Text, numeral};
use crate::recursion::Recursion;
use crate::thresholds::FUEL;
use crate::{Variable, Variables};

/// Datatypes, operations, communicators and requests are ints.
#[derive(Clone)]
pub enum Term {
    Int(Text),
    Bool(Text),
    /// Its place in the order of all doubles.
    Double(Text),
    Collection(Rc<Collection>),
    /// An element of an empty collection, whose type is not known.
    Missing,
}

impl Term {
    pub fn is_sequence(&self) -> bool {
        matches!(self, Term::Collection(collection) if collection.shape == collections::Shape::Seq)
    }
}

pub struct Encoder<'a> {
    definitions: &'a Definitions,
    variables: &'a Variables,
    recursion: &'a BTreeMap<Name, Recursion>,
    pub script: Script,
    /// Something that is not translated exactly.
    pub inexact: Option<String>,
    pub is_nonlinear: bool,
    /// The free variables, in the order of their first use.
    pub free: Vec<(Name, Term)>,
    globals: HashMap<Name, Term>,
    symbols: HashMap<Name, usize>,
    /// Quantified variables and the parameters of the function being expanded, the innermost last.
    scope: Vec<(Name, Term)>,
    calls: HashMap<(Name, Vec<Text>), Term>,
    unfoldings: usize,
    /// How many `\sum`s stand round the present term.
    open_sums: usize,
}

impl<'a> Encoder<'a> {
    pub fn new(
        definitions: &'a Definitions,
        variables: &'a Variables,
        recursion: &'a BTreeMap<Name, Recursion>,
    ) -> Self {
        Encoder {
            definitions,
            variables,
            recursion,
            script: Script::default(),
            inexact: None,
            is_nonlinear: false,
            free: Vec::new(),
            globals: HashMap::new(),
            symbols: HashMap::new(),
            scope: Vec::new(),
            calls: HashMap::new(),
            unfoldings: 0,
            open_sums: 0,
        }
    }

    pub fn assert(&mut self, fact: &Expr) {
        let fact = self.bool(fact);
        self.script.assert(&fact);
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        crate::with_stack(|| match &*expr.kind {
            ExprKind::Int(value) => Term::Int(numeral(*value)),
            ExprKind::Bool(value) => Term::Bool(value.to_string().into()),
            ExprKind::Double(bits) => Term::Double(numeral(arithmetic::ordinal(*bits))),
            ExprKind::Datatype(datatype) => Term::Int(numeral(*datatype as u8)),
            ExprKind::Operation(operation) => Term::Int(numeral(*operation as u8)),
            ExprKind::NoComm | ExprKind::NoRequest => Term::Int("0".into()),
            ExprKind::World => Term::Int("1".into()),
            ExprKind::CommSelf => Term::Int("2".into()),
            ExprKind::Rank => Term::Int("rank".into()),
            ExprKind::Size => Term::Int("size".into()),
            ExprKind::Var(name) => self.variable(name),
            ExprKind::Result | ExprKind::Old(_) | ExprKind::Hole => self.arbitrary("a term that has no value here"),
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let operand = self.bool(operand);
                Term::Bool(self.script.bool(format!("(not {operand})")))
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Conditional(condition, then, otherwise) => {
                let (condition, then, otherwise) = (self.bool(condition), self.term(then), self.term(otherwise));
                self.choose(&condition, then, otherwise)
            }
            ExprKind::Builtin(builtin, args) => {
                let args = self.terms(args);
                let known = self.collection_builtin(*builtin, &args).or_else(|| self.numeric_builtin(*builtin, &args));
                let known = known.or_else(|| self.grid_builtin(*builtin, &args));
                known.unwrap_or_else(|| self.unknown_builtin(*builtin, &args))
            }
            ExprKind::Call(name, args) => self.call(name, args),
            ExprKind::Opaque(name, args) => {
                let (symbol, ty, args) = (self.symbol(name), self.declared_type(name), self.terms(args));
                self.apply_unknown(&symbol, &args, &ty)
            }
            ExprKind::Index(collection, key) => {
                let (collection, key) = (self.term(collection), self.int(key));
                self.element(&collection, &key)
            }
            ExprKind::Seq(items) => Collection::sequence(self.terms(items)),
            ExprKind::Set(items) => Collection::set(self.terms(items)),
            ExprKind::Map(entries) => {
                Collection::map(entries.iter().map(|(key, value)| (self.term(key), self.term(value))).collect())
            }
            ExprKind::Quantified { quantifier, ty, variable, range, body } => {
                self.quantified(*quantifier, ty, variable, range, body)
            }
        })
    }

    fn terms(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn int(&mut self, expr: &Expr) -> Text {
        let term = self.term(expr);
        self.as_int(&term)
    }

    fn bool(&mut self, expr: &Expr) -> Text {
        let term = self.term(expr);
        self.as_bool(&term)
    }

    /// Any value as an int, which is how values of type `any` and the arguments of unknown functions are held.
    pub fn as_int(&mut self, term: &Term) -> Text {
        match term {
            Term::Int(text) | Term::Double(text) => text.clone(),
            Term::Bool(text) => self.script.int(format!("(ite {text} 1 0)")),
            Term::Collection(collection) => self.identity(collection),
            Term::Missing => self.script.arbitrary(Sort::Int),
        }
    }

    fn as_bool(&mut self, term: &Term) -> Text {
        if let Term::Bool(text) = term {
            return text.clone();
        }
        let number = self.as_int(term);
        self.script.bool(format!("(not (= {number} 0))"))
    }

    fn approximate(&mut self, what: impl Into<String>) {
        self.inexact.get_or_insert_with(|| what.into());
    }

    fn arbitrary(&mut self, what: &str) -> Term {
        self.approximate(what);
        Term::Int(self.script.arbitrary(Sort::Int))
    }

    /// Users' names may hold any character, so the script numbers them.
    fn symbol(&mut self, name: &Name) -> String {
        let next = self.symbols.len();
        format!("v{}", self.symbols.entry(name.clone()).or_insert(next))
    }

    fn declared_type(&self, name: &str) -> Type {
        match self.variables.get(name) {
            Some(Variable::Free(ty)) => ty.clone(),
            _ => Type::Int,
        }
    }

    fn variable(&mut self, name: &Name) -> Term {
        let bound = self.scope.iter().rev().find(|(own, _)| own == name).map(|(_, term)| term);
        if let Some(term) = bound.or_else(|| self.globals.get(name)) {
            return term.clone();
        }
        let term = if let Some(Variable::Defined(value)) = self.variables.get(name) {
            self.in_scope(Vec::new(), value)
        } else {
            let (symbol, ty) = (self.symbol(name), self.declared_type(name));
            let term = self.unknown(&symbol, Vec::new(), &ty);
            self.free.push((name.clone(), term.clone()));
            term
        };
        self.globals.insert(name.clone(), term.clone());
        term
    }

    fn in_scope(&mut self, scope: Vec<(Name, Term)>, expr: &Expr) -> Term {
        let outer = std::mem::replace(&mut self.scope, scope);
        let term = self.term(expr);
        self.scope = outer;
        term
    }

    fn apply_unknown(&mut self, function: &str, args: &[Term], ty: &Type) -> Term {
        let args = args.iter().map(|arg| self.as_int(arg)).collect();
        self.unknown(function, args, ty)
    }

    fn unknown(&mut self, function: &str, args: Vec<Text>, ty: &Type) -> Term {
        match ty {
            Type::Boolean => Term::Bool(self.script.uninterpreted(function, &args, Sort::Bool)),
            Type::Double => Term::Double(self.script.uninterpreted(function, &args, Sort::Int)),
            Type::Seq(_) | Type::Set(_) | Type::Map(..) => Collection::unknown(function.to_owned(), args, ty.clone()),
            _ => Term::Int(self.script.uninterpreted(function, &args, Sort::Int)),
        }
    }

    fn choose(&mut self, condition: &Text, then: Term, otherwise: Term) -> Term {
        match (&then, &otherwise) {
            (_, Term::Missing) => then,
            (Term::Missing, _) => otherwise,
            (Term::Collection(one), _) | (_, Term::Collection(one)) => {
                Collection::either(one.shape, condition.clone(), then.clone(), otherwise.clone())
            }
            (Term::Bool(a), Term::Bool(b)) => Term::Bool(self.script.bool(format!("(ite {condition} {a} {b})"))),
            _ => {
                let (a, b) = (self.as_int(&then), self.as_int(&otherwise));
                let chosen = self.script.int(format!("(ite {condition} {a} {b})"));
                let is_double = matches!(then, Term::Double(_)) || matches!(otherwise, Term::Double(_));
                if is_double { Term::Double(chosen) } else { Term::Int(chosen) }
            }
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Term {
        let (a, b) = (self.term(left), self.term(right));
        let on_booleans = matches!((&a, &b), (Term::Bool(_), _) | (_, Term::Bool(_)));
        let connective = match op {
            BinaryOp::And => "and",
            BinaryOp::Or => "or",
            BinaryOp::Implies => "=>",
            BinaryOp::BitAnd if on_booleans => "and",
            BinaryOp::BitOr if on_booleans => "or",
            BinaryOp::BitXor if on_booleans => "xor",
            _ if matches!((&a, &b), (Term::Double(_), _) | (_, Term::Double(_))) => return self.on_doubles(op, &a, &b),
            BinaryOp::Equal => return Term::Bool(self.same(&a, &b)),
            BinaryOp::NotEqual => {
                let same = self.same(&a, &b);
                return Term::Bool(self.script.bool(format!("(not {same})")));
            }
            _ => return self.on_ints(op, &a, &b),
        };
        let (a, b) = (self.as_bool(&a), self.as_bool(&b));
        Term::Bool(self.script.bool(format!("({connective} {a} {b})")))
    }

    fn same(&mut self, left: &Term, right: &Term) -> Text {
        let (a, b) = match (left, right) {
            (Term::Collection(one), _) | (_, Term::Collection(one)) => {
                return self.same_contents(one.shape, left, right);
            }
            (Term::Bool(_), _) | (_, Term::Bool(_)) => (self.as_bool(left), self.as_bool(right)),
            _ => (self.as_int(left), self.as_int(right)),
        };
        self.script.bool(format!("(= {a} {b})"))
    }

    fn quantified(&mut self, quantifier: Quantifier, ty: &Type, variable: &Name, range: &Expr, body: &Expr) -> Term {
        if matches!(ty, Type::Seq(_) | Type::Set(_) | Type::Map(..)) {
            return self.arbitrary("a quantifier over collections");
        }
        if !quantifier.is_logical() {
            return self.aggregate(quantifier, ty, variable, range, body);
        }
        let bound = self.script.open_quantifier();
        let bound = match ty {
            Type::Boolean => Term::Bool(self.as_bool(&Term::Int(bound))),
            Type::Double => Term::Double(bound),
            _ => Term::Int(bound),
        };
        self.scope.push((variable.clone(), bound));
        let (range, body) = (self.bool(range), self.bool(body));
        self.scope.pop();
        Term::Bool(match quantifier {
            Quantifier::Forall => self.script.close_quantifier("forall", &format!("(=> {range} {body})")),
            _ => self.script.close_quantifier("exists", &format!("(and {range} {body})")),
        })
    }

    fn call(&mut self, name: &Name, args: &[Expr]) -> Term {
        let Some(function) = self.definitions.functions.get(name) else {
            return self.arbitrary("a function that is not declared");
        };
        let args = self.terms(args);
        let key = (name.clone(), args.iter().map(|arg| self.memo_key(arg)).collect());
        if let Some(known) = self.calls.get(&key) {
            return known.clone();
        }
        let result = match self.recursion.get(name) {
            None => self.expand(function, args),
            Some(recursion) => self.recursive_call(name, function, args, *recursion),
        };
        self.calls.insert(key, result.clone());
        result
    }

    fn memo_key(&mut self, arg: &Term) -> Text {
        let inexact = self.inexact.clone();
        let key = self.as_int(arg);
        // Comparing the texts of two identities tells Z3 nothing about them.
        self.inexact = inexact;
        key
    }

    fn recursive_call(&mut self, name: &Name, function: &Function, args: Vec<Term>, recursion: Recursion) -> Term {
        self.approximate(format!("the recursive function `{name}`"));
        let symbol = format!("f{}", self.symbol(name));
        let result = self.apply_unknown(&symbol, &args, &function.result);
        if recursion == Recursion::Consistent && self.unfoldings < FUEL {
            self.unfoldings += 1;
            let body = self.expand(function, args);
            self.unfoldings -= 1;
            let equation = self.same(&result, &body);
            self.script.lemma(&equation);
        }
        result
    }

    fn expand(&mut self, function: &Function, args: Vec<Term>) -> Term {
        let parameters = function.parameters.iter().map(|parameter| parameter.name.name.clone());
        self.in_scope(parameters.zip(args).collect(), &function.body)
    }
}
