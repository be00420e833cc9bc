//! `model` blocks.

use std::collections::BTreeSet;

use super::action::Use;
use super::{Parser, TokenKind, is_reserved_for_variables};
use crate::{
    Ident, Input, Invariant, Library, Model, ModelBlock, Network, Pattern, Process, ProcessKind, Property,
    PropertyKind, Span,
};

/// The words that start a line of a `model` block.
pub const MODEL_KEYWORDS: [&str; 11] = [
    "sizes",
    "input",
    "run",
    "property",
    "invariant",
    "requires",
    "network",
    "broadcast",
    "queue",
    "nonterminating",
    "library",
];
const REPEATABLE: [&str; 4] = ["input", "property", "invariant", "requires"];

impl Parser {
    /// Reads what follows the keyword, which is at `start`.
    pub(super) fn model(&mut self, start: Span) {
        let name = self.new_name("the name of a model", is_reserved_for_variables);
        self.expect("{");
        let mut model = Model::new(name, Default::default(), Process::new(ProcessKind::Hole, start));
        let (mut is_broken, mut given) = (false, BTreeSet::new());
        while !self.at_model_end() {
            let first = self.position;
            let keyword = self.peek().clone();
            if !given.insert(keyword.text.clone())
                && MODEL_KEYWORDS.contains(&&*keyword.text)
                && !REPEATABLE.contains(&&*keyword.text)
            {
                self.fail(keyword.span, format!("a model has only one `{}`", keyword.text));
            }
            self.setting(&mut model);
            self.expect(";");
            if self.failed {
                is_broken = true;
                self.recover(first, |parser| {
                    parser.at_model_end() || (parser.peek().starts_line && parser.at_any(&MODEL_KEYWORDS))
                });
            }
        }
        self.expect("}");
        if !given.contains("run") && !is_broken {
            self.fail(model.name.span, "a model needs a `run`, which says what every rank does: `run Name(...);`");
        }
        if !model.name.name.is_empty() {
            self.parsed.models.push(ModelBlock { model, span: self.since(start), is_broken: is_broken || self.failed });
        }
    }

    fn at_model_end(&self) -> bool {
        self.at("}") || self.at_end() || (self.at_item_on_new_line() && !self.at_any(&MODEL_KEYWORDS))
    }

    fn setting(&mut self, model: &mut Model) {
        let start = self.here();
        match self.one_of(&MODEL_KEYWORDS.map(|keyword| (keyword, keyword))).unwrap_or_default() {
            "sizes" => model.sizes = Some(self.sizes()),
            "input" => model.inputs.push(self.input()),
            "run" => model.run = self.process(),
            "property" => model.properties.extend(self.property(start)),
            "invariant" => model.invariants.extend(self.invariant(start)),
            "requires" => model.requires.push(self.expr()),
            "network" => {
                let networks =
                    [("mpi", Network::Mpi), ("buffered", Network::Buffered), ("synchronous", Network::Synchronous)];
                model.network = self.one_of(&networks).unwrap_or_default();
            }
            "broadcast" => model.fanout = self.one_of(&[("fanout", true), ("collective", false)]).unwrap_or_default(),
            "library" => {
                let libraries = [("standard", Library::Standard), ("mpj", Library::Mpj), ("openmpi", Library::OpenMpi)];
                model.library = self.one_of(&libraries).unwrap_or_default();
            }
            "queue" => {
                model.queue = Some(self.natural("a number of messages"));
                if model.queue == Some(0) {
                    let message = "a queue holds at least 1 message; for none, write `network synchronous;`";
                    self.fail(self.previous(), message);
                }
            }
            "nonterminating" => model.nonterminating = true,
            _ => {}
        }
    }

    fn one_of<T: Copy>(&mut self, options: &[(&str, T)]) -> Option<T> {
        let found = options.iter().find(|(word, _)| self.eat(word));
        if found.is_none() {
            let words: Vec<&str> = options.iter().map(|(word, _)| *word).collect();
            match crate::spelling::closest(&self.peek().text, &words) {
                Some(meant) => self
                    .fail(self.here(), format!("`{}` means nothing here; did you mean `{meant}`?", self.peek().text)),
                None => self.expected(&format!("one of `{}`", words.join("`, `"))),
            }
        }
        found.map(|(_, option)| *option)
    }

    fn sizes(&mut self) -> (u32, u32) {
        let start = self.here();
        let low = self.natural("a number of ranks");
        let high = if self.eat("..") { self.natural("a number of ranks") } else { low };
        if low == 0 || low > high {
            self.fail(self.since(start), "sizes go upwards from at least 1, as in `sizes 2..5;`");
        }
        (low, high)
    }

    fn input(&mut self) -> Input {
        let shared = self.eat("shared");
        let (ty, name) = (self.ty(), self.new_variable());
        let range = self.eat("in").then(|| self.range());
        let distinct = self.eat("distinct");
        if shared && distinct {
            self.fail(self.previous(), "a shared input is one value for all ranks, so it cannot be `distinct`");
        }
        Input { name, ty, range, shared, distinct }
    }

    fn property(&mut self, start: Span) -> Option<Property> {
        let name = self.label();
        let word = self.one_of(&["always", "never", "exactly", "eventually"].map(|word| (word, word)))?;
        let count = (word == "exactly").then(|| self.expr());
        let pattern = self.pattern()?;
        let filter = self.eat("where").then(|| self.expr());
        let kind = match (word, count) {
            (_, Some(count)) => PropertyKind::Exactly(count),
            ("never", _) => PropertyKind::Never,
            ("eventually", _) => PropertyKind::Eventually { on: self.eat("on").then(|| self.expr()) },
            _ => {
                self.expect("implies");
                PropertyKind::Always { implies: self.expr() }
            }
        };
        Some(Property { name, kind, pattern, filter, span: self.since(start) })
    }

    fn invariant(&mut self, start: Span) -> Option<Invariant> {
        let name = self.label();
        let pattern_start = self.here();
        let Pattern::Call(process, args) = self.pattern()? else {
            let message = "an invariant holds at the calls of a process; for an action, use `always`";
            self.fail(self.since(pattern_start), message);
            return None;
        };
        self.expect("implies");
        Some(Invariant { name, process, args, holds: self.expr(), span: self.since(start) })
    }

    fn label(&mut self) -> Ident {
        let name = self.new_name("a name", |_| false);
        self.expect(":");
        name
    }

    fn pattern(&mut self) -> Option<Pattern> {
        if self.peek().kind != TokenKind::Word {
            self.expected("an action or a call of a process");
            return None;
        }
        let name = self.path();
        self.expect("(");
        Some(match self.surely_action(&name.name, Use::Pattern) {
            Some(signature) => Pattern::Action(self.action(signature, name.span, Use::Pattern)),
            None => Pattern::Call(name, self.list(")", Self::arg)),
        })
    }
}
