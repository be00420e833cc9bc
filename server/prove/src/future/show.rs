//! A future as text, for hovers and messages.

use portent_futures::{BinaryOp, ExprKind, Ident, Printer, Process, ProcessKind, Span};

use super::{Frame, Future};
use crate::logic::terms::{Term, is_false};
use crate::logic::{Bindings, Logic, Path};

const WIDTH: usize = 100;
const MOST_ITEMS: usize = 16;
const MOST_ALTERNATIVES: usize = 4;

/// Puts a term in the user's words.
type Display<'d> = &'d dyn Fn(&Term) -> Term;

struct Writer<'w, 'a> {
    logic: &'w mut Logic<'a>,
    path: Path,
    display: Display<'w>,
}

pub fn show(logic: &mut Logic, path: &Path, future: &Future, display: Display) -> String {
    let possible: Vec<_> = future.alternatives.iter().filter(|own| !is_false(&path.decide(&own.guard))).collect();
    let mut cases = Vec::new();
    for alternative in possible.iter().take(MOST_ALTERNATIVES) {
        let mut writer = Writer { logic, path: path.narrowed(&alternative.guard), display };
        let mut items = Vec::new();
        if !writer.collect(&alternative.stack, &mut items) {
            items.push(placeholder("more"));
        }
        let text = Printer::new(WIDTH).before_rest(&Process::sequence(items)).replace("more() . F", "... . F");
        let guard = path.decide(&alternative.guard);
        let is_plain = possible.len() == 1
            || guard.as_bool().is_some()
            || guard.any(|part| writer.logic.definition(part).is_some());
        cases.push((if is_plain { String::new() } else { format!("({}) -> ", display(&guard)) }, text));
    }
    if cases.len() == possible.len() && cases.windows(2).all(|pair| pair[0].1 == pair[1].1) {
        return cases.pop().map(|(_, text)| text).unwrap_or_default();
    }
    let mut texts: Vec<String> = cases.into_iter().map(|(guard, text)| guard + &text).collect();
    texts.extend((possible.len() > MOST_ALTERNATIVES).then(|| "...".to_owned()));
    texts.join("\n+ ")
}

pub fn instantiate(process: &Process, bindings: &Bindings, display: Display) -> Process {
    let used =
        process.free_variables().into_iter().filter_map(|name| Some((name.clone(), display(bindings.get(&name)?))));
    process.substitute(&used.collect())
}

fn placeholder(name: &str) -> Process {
    ProcessKind::Call(Ident::new(name, Span::NONE), Vec::new()).into()
}

impl Writer<'_, '_> {
    /// Whether all of the stack fitted into `items`.
    fn collect(&mut self, stack: &[Frame], items: &mut Vec<Process>) -> bool {
        for frame in stack.iter().rev() {
            match frame {
                Frame::Run { bindings, .. } => {
                    let mut bindings = (**bindings).clone();
                    for process in frame.processes() {
                        if items.len() >= MOST_ITEMS {
                            return false;
                        }
                        let decided = if items.is_empty() { self.decided(process, &bindings, true) } else { None };
                        let item = decided.unwrap_or_else(|| instantiate(process, &bindings, self.display));
                        items.extend(Some(item).filter(|item| !item.is_skip()));
                        process.binders().for_each(|binder| _ = bindings.remove(&binder.name));
                    }
                }
                Frame::Sides { sides, bindings } => {
                    items.push(instantiate(&ProcessKind::Parallel(sides.clone()).into(), bindings, self.display))
                }
                Frame::Join(_) => items.push(placeholder("join")),
                Frame::Resume { rest, .. } => {
                    return rest.alternatives.first().is_none_or(|first| self.collect(&first.stack, items));
                }
            }
        }
        true
    }

    /// The process past its first condition, if the path plainly decides that.
    fn decided(&mut self, process: &Process, bindings: &Bindings, may_unfold: bool) -> Option<Process> {
        match &*process.kind {
            ProcessKind::Condition { condition, then, otherwise } => {
                let holds = self.path.decide(&self.logic.evaluate(condition, bindings)).as_bool()?;
                let taken = if holds { then } else { otherwise.as_ref()? };
                Some(self.decided(taken, bindings, false).unwrap_or_else(|| instantiate(taken, bindings, self.display)))
            }
            ProcessKind::Sequence(items) => {
                let first = self.decided(items.first()?, bindings, may_unfold)?;
                let rest = instantiate(&Process::sequence(items[1..].to_vec()), bindings, self.display);
                Some(Process::sequence([first, rest]))
            }
            ProcessKind::Call(name, args) if may_unfold => {
                let args = args.iter().map(|arg| self.logic.evaluate(arg, bindings)).collect();
                let (body, inner) = self.logic.unfold(&name.name, args)?;
                let after_loop = |this: &mut Self| {
                    let ProcessKind::Condition { condition, otherwise: Some(after), .. } = &*body.kind else {
                        return None;
                    };
                    // Once paths have merged, only the solver still knows that a loop has ended on one of them.
                    let goes_on = this.logic.evaluate(condition, &inner);
                    let is_either = |known: &Term| matches!(*known.kind, ExprKind::Binary(BinaryOp::Or, ..));
                    let is_merged = this.path.conditions.iter().any(is_either);
                    (is_merged && !this.logic.may_hold(&this.path, &goes_on))
                        .then(|| instantiate(after, &inner, this.display))
                };
                self.decided(body, &inner, false).or_else(|| after_loop(self))
            }
            _ => None,
        }
    }
}
