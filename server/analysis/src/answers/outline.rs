//! A future as a reader wants it: an action a line, with calls opened and loops in place, and without the branches that
//! this rank cannot take.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{
    Action, Arg, BinaryOp, Builtin, Callers, Definitions, Expr, ExprKind, Name, Process, ProcessDefinition,
    ProcessKind, Slot, Span, Sum, Type, UnaryOp, simplify,
};

use crate::Snapshot;

/// Conditions on the rank and the size alone, which stay true once they are.
pub(super) type Facts = Vec<Expr>;

/// The finding that says why is on the code itself.
const NOT_FOLLOWED: &str = "(code that Portent cannot follow)";
/// Items of a sequence that are written out.
const MOST_ITEMS: usize = 3;

struct Writer<'a> {
    snapshot: &'a Snapshot,
    definitions: &'a Definitions,
    lines: Vec<String>,
    most_lines: usize,
    /// Otherwise its expressions are the user's own.
    is_inferred: bool,
    /// Calls that are opened may write no line, so they are counted too.
    n_opened: usize,
}

/// Where a part of the future stands.
#[derive(Clone, Default)]
struct Place<'a> {
    depth: usize,
    facts: Facts,
    /// The loops around it, the outermost first.
    loops: Vec<&'a ProcessDefinition>,
    /// How many of these have more to do after it, so that a call of them is no repetition.
    n_continued: usize,
}

/// It stops soon after `most_lines`. Only an inferred future comes with `facts`.
pub(super) fn outline(
    snapshot: &Snapshot,
    future: &Process,
    definitions: &Definitions,
    facts: Option<Facts>,
    most_lines: usize,
) -> Vec<String> {
    let (is_inferred, facts) = (facts.is_some(), facts.unwrap_or_default());
    let mut writer = Writer { snapshot, definitions, lines: Vec::new(), most_lines, is_inferred, n_opened: 0 };
    writer.process(future, &Place { facts, ..Place::default() });
    writer.lines
}

/// The MPI call at `cursor`, and what holds wherever the future performs it.
pub(super) fn facts_at(cursor: Span, future: &Process, definitions: &Definitions) -> Option<(Span, Facts)> {
    let mut pending: Vec<(&Process, Facts)> = vec![(future, Facts::new())];
    let mut on_entry: BTreeMap<&Name, Facts> = BTreeMap::new();
    let mut common: Option<(Span, Facts)> = None;
    while let Some((process, mut facts)) = pending.pop() {
        match &*process.kind {
            ProcessKind::Action(action) if let Some(&call) = action.calls.iter().find(|call| call.contains(cursor)) => {
                common.get_or_insert_with(|| (call, facts.clone())).1.retain(|fact| facts.contains(fact));
            }
            ProcessKind::Call(callee, _) if let Some(definition) = definitions.processes.get(&callee.name) => {
                let known = on_entry.get(&callee.name);
                facts.retain(|fact| known.is_none_or(|known| known.contains(fact)));
                if known.is_none_or(|known| facts.len() < known.len()) {
                    on_entry.insert(&callee.name, facts.clone());
                    pending.push((&definition.body, facts));
                }
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                pending.extend(otherwise.iter().map(|otherwise| (otherwise, assuming(&facts, &negated(condition)))));
                pending.push((then, assuming(&facts, condition)));
            }
            _ => pending.extend(process.children().map(|child| (child, facts.clone()))),
        }
    }
    common
}

fn assuming(facts: &Facts, condition: &Expr) -> Facts {
    let lasting = condition.conjuncts().into_iter().filter(|part| part.free_variables().is_empty());
    facts.iter().cloned().chain(lasting.map(simplify).filter(|fact| !facts.contains(fact))).collect()
}

fn negated(condition: &Expr) -> Expr {
    simplify(&Expr::unary(UnaryOp::Not, condition.clone()))
}

fn decide(condition: &Expr, facts: &Facts) -> Option<bool> {
    let known = |part: Expr| {
        let value = |fact: &Expr| match &*fact.kind {
            _ if *fact == part => Some(Expr::bool(true)),
            _ if negated(fact) == part => Some(Expr::bool(false)),
            ExprKind::Binary(BinaryOp::Equal, left, right) if *left == part => right.as_int().map(Expr::int),
            _ => None,
        };
        facts.iter().find_map(value).unwrap_or(part)
    };
    simplify(&simplify(condition).rewrite(&mut { known })).as_bool()
}

impl<'a> Writer<'a> {
    fn process(&mut self, process: &Process, place: &Place<'a>) {
        if self.lines.len() > self.most_lines {
            return;
        }
        match &*process.kind {
            ProcessKind::Skip | ProcessKind::Tau => {}
            ProcessKind::Action(action) => self.line(place, self.action(action, &process.callers)),
            ProcessKind::Sequence(items) => {
                let continued = Place { n_continued: place.loops.len(), ..place.clone() };
                for (index, item) in items.iter().enumerate() {
                    self.process(item, if index + 1 < items.len() { &continued } else { place });
                }
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                self.condition("if", condition, then, otherwise.as_ref(), place);
            }
            ProcessKind::Choice(parts) => self.parts(["either", "or"], parts, place),
            ProcessKind::Parallel(parts) => {
                self.parts(
                    ["in one thread", "in another"],
                    parts,
                    &Place { n_continued: place.loops.len(), ..place.clone() },
                );
            }
            ProcessKind::Sum(Sum { variable, range, untracked, body, .. }) => {
                let range = range.iter().map(|(low, high)| format!(" in {}..{}", self.expr(low), self.expr(high)));
                let source = untracked.iter().map(|what| format!(", from {}", what.replace('`', "")));
                self.line(place, format!("some {}{}", variable.name, range.chain(source).collect::<String>()));
                self.process(body, place);
            }
            ProcessKind::Call(name, args) => match self.definition(&name.name) {
                Some(definition) => self.call(process, definition, args, place),
                None => self.line(place, process.to_string()),
            },
            ProcessKind::Unknown(_) => {
                self.lines.pop_if(|last| *last == indent(place.depth) + NOT_FOLLOWED);
                self.line(place, NOT_FOLLOWED.to_owned());
            }
            _ => self.line(place, process.to_string()),
        }
    }

    fn condition(
        &mut self,
        word: &str,
        condition: &Expr,
        then: &Process,
        otherwise: Option<&Process>,
        place: &Place<'a>,
    ) {
        match (decide(condition, &place.facts), otherwise) {
            (Some(true), _) => return self.process(then, place),
            (Some(false), Some(otherwise)) => return self.process(otherwise, place),
            (None, Some(otherwise)) if then.is_skip() && !otherwise.is_skip() => {
                return self.condition(word, &negated(condition), otherwise, Some(then), place);
            }
            _ => {}
        }
        let word = if otherwise.is_some() { word } else { "only if" };
        let taken = Place { facts: assuming(&place.facts, condition), ..place.clone() };
        self.block(format!("{word} {}:", self.expr(condition)), then, &taken);
        let place = &Place { facts: assuming(&place.facts, &negated(condition)), ..place.clone() };
        match otherwise.map(|otherwise| (otherwise, &*otherwise.kind)) {
            None | Some((_, ProcessKind::Skip)) => {}
            Some((_, ProcessKind::Condition { condition, then, otherwise: Some(last) }))
                if decide(condition, &place.facts).is_none() =>
            {
                self.condition("else if", condition, then, Some(last), place);
            }
            Some((otherwise, _)) => self.block("else:".to_owned(), otherwise, place),
        }
    }

    fn parts(&mut self, words: [&str; 2], parts: &[Process], place: &Place<'a>) {
        for (index, part) in parts.iter().enumerate() {
            self.block(format!("{}:", words[index.min(1)]), part, place);
        }
    }

    fn call(&mut self, call: &Process, definition: &'a ProcessDefinition, args: &[Expr], place: &Place<'a>) {
        let name = &definition.name.name;
        let values = self.assignments(definition, args);
        let open = place.loops.iter().position(|open| std::ptr::eq(*open, definition));
        self.n_opened += 1;
        if open.is_some_and(|open| open < place.n_continued) || self.n_opened > 4 * self.most_lines {
            return self.line(place, call.to_string());
        }
        if let Some(open) = open {
            let which = match place.loops.len() - 1 - open {
                0 => String::new(),
                1 => " the outer loop".to_owned(),
                n_levels => format!(" the loop {n_levels} levels out"),
            };
            return self.line(place, format!("repeat{which}{values}"));
        }
        if !self.comes_back(definition, &place.loops) {
            return self.process(&definition.unfold(args), place);
        }
        let inside = Place { loops: [&place.loops[..], &[definition]].concat(), ..place.clone() };
        match &*definition.body.kind {
            ProcessKind::Condition { condition, then, otherwise: Some(after) }
                if always_repeats(then, name) && !self.reaches(after, definition, &place.loops) =>
            {
                self.block(
                    format!("while {}{}:", self.expr(condition), values.replacen(" with", ", from", 1)),
                    then,
                    &inside,
                );
                self.lines.pop_if(|last| *last == format!("{}repeat", indent(place.depth + 1)));
                self.process(after, place);
            }
            _ => self.block(format!("loop{values}:"), &definition.body, &inside),
        }
    }

    /// " with i = i + 1", for the parameters that change. Those that stand for arrays are left out.
    fn assignments(&self, definition: &ProcessDefinition, args: &[Expr]) -> String {
        let pairs =
            definition.parameters.iter().zip(args).filter(|(parameter, _)| !matches!(parameter.ty, Type::Seq(_)));
        let changed: Vec<_> = pairs
            .map(|(parameter, arg)| (&parameter.name.name, arg))
            .filter(|(name, arg)| arg.as_var() != Some(name))
            .map(|(name, arg)| format!("{name} = {}", self.expr(arg)))
            .collect();
        if changed.is_empty() { String::new() } else { format!(" with {}", changed.join(", ")) }
    }

    fn comes_back(&self, definition: &ProcessDefinition, loops: &[&ProcessDefinition]) -> bool {
        self.reaches(&definition.body, definition, loops)
    }

    /// Whether `from` may call `goal` other than by repeating one of `loops`.
    fn reaches(&self, from: &Process, goal: &ProcessDefinition, loops: &[&ProcessDefinition]) -> bool {
        let (mut pending, mut seen): (Vec<Name>, _) = (from.references().into_iter().collect(), BTreeSet::new());
        while let Some(name) = pending.pop() {
            let Some(next) = self.definition(&name).filter(|_| seen.insert(name.clone())) else {
                continue;
            };
            if std::ptr::eq(next, goal) {
                return true;
            }
            if loops.iter().all(|open| !std::ptr::eq(*open, next)) {
                pending.extend(next.body.references());
            }
        }
        false
    }

    fn definition(&self, name: &str) -> Option<&'a ProcessDefinition> {
        self.definitions.processes.get(name).map(|definition| &**definition)
    }

    fn block(&mut self, head: String, body: &Process, place: &Place<'a>) {
        self.line(place, head);
        let (n_lines, inside) = (self.lines.len(), Place { depth: place.depth + 1, ..place.clone() });
        self.process(body, &inside);
        if self.lines.len() == n_lines {
            self.line(&inside, "nothing".to_owned());
        }
    }

    fn line(&mut self, place: &Place, text: String) {
        self.lines.push(indent(place.depth) + &text);
    }

    /// Types, counts and data are left to the call itself.
    fn action(&self, action: &Action, callers: &Callers) -> String {
        let callers = callers.iter().flat_map(|callers| callers.iter());
        let stack: Vec<Span> = action.calls.iter().take(1).chain(callers).copied().collect();
        let mut shown = action.map_values(|value| self.named(value));
        let is_detail = |slot| {
            use Slot::{Count, Counts, RecvCount, RecvCounts, RecvType, Type};
            matches!(slot, Type | Count | Counts | RecvType | RecvCount | RecvCounts)
        };
        shown.args.retain(|(slot, _)| !is_detail(*slot) || action.kind.signature().positional.contains(slot));
        for (_, tag) in shown.args.iter_mut().filter(|(slot, _)| matches!(slot, Slot::Tag | Slot::RecvTag)) {
            let value = tag.as_value().and_then(Expr::as_int);
            if let Some(name) = value.and_then(|value| self.snapshot.tag_name(&stack, value)) {
                *tag = Arg::Value(Expr::var(name));
            }
        }
        shown.to_string()
    }

    fn expr(&self, expr: &Expr) -> String {
        self.named(expr).to_string()
    }

    /// With the names of the constants that the user wrote in place of their values.
    fn named(&self, expr: &Expr) -> Expr {
        let name = |part: Expr| match part.as_int().and_then(|value| self.snapshot.constant_name(part.span, value)) {
            Some(name) => Expr::var(name),
            None => part,
        };
        let named = expr.rewrite(&mut { name });
        let named = if named == *expr { simplify(expr) } else { named };
        if self.is_inferred { named.rewrite(&mut plain) } else { named }
    }
}

/// Without the bookkeeping by which a future follows arrays and library calls, which the user did not write.
fn plain(part: Expr) -> Expr {
    match &*part.kind {
        ExprKind::Builtin(Builtin::Update | Builtin::Splice, args) if !args.is_empty() => args[0].clone(),
        ExprKind::Builtin(Builtin::Slice, args) if args.get(1).and_then(Expr::as_int) == Some(0) => args[0].clone(),
        ExprKind::Builtin(Builtin::Concat, args)
            if let [array, padding] = &args[..]
                && matches!(*padding.kind, ExprKind::Builtin(Builtin::Fill, _)) =>
        {
            array.clone()
        }
        ExprKind::Builtin(Builtin::Get, args) if args.len() > 1 => Expr::index(args[0].clone(), args[1].clone()),
        ExprKind::Seq(items) if items.len() > MOST_ITEMS => {
            ExprKind::Seq(vec![items[0].clone(), Expr::var("…"), items[items.len() - 1].clone()]).into()
        }
        ExprKind::Opaque(name, _) => Expr::var(format!("({})", name.replace('`', ""))),
        _ => part,
    }
}

fn indent(depth: usize) -> String {
    "  ".repeat(depth)
}

/// Whether every path through `body` ends with a call of `name`.
fn always_repeats(body: &Process, name: &str) -> bool {
    match &*body.kind {
        ProcessKind::Call(callee, _) => &*callee.name == name,
        ProcessKind::Sequence(items) => items.last().is_some_and(|last| always_repeats(last, name)),
        ProcessKind::Condition { .. } | ProcessKind::Choice(_) | ProcessKind::Sum(_) => {
            body.children().all(|child| always_repeats(child, name))
        }
        _ => false,
    }
}
