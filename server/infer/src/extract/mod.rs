//! Java to a [`Skeleton`].
//!
//! Calls are inlined, so that each object is known by the place and the chain of calls that made it. What a variable
//! may point to is learnt while the code is translated, and the translation is repeated until a pass learns nothing.
//! Only that last pass is kept.

mod arrays;
mod calls;
mod casts;
mod classes;
mod contracts;
mod emit;
mod exceptions;
mod expressions;
mod heap;
mod jumps;
mod late_inputs;
mod library;
mod merged_sites;
mod mpi;
mod recency;
mod serialised;
mod sharing;
mod statements;
mod summary;
mod threads;
mod usage;
mod value;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use portent_futures::{Budget, Finding, Library, Related, Span, Undecided, terms};
use portent_java::{Body, ClassId, FieldId, JavaType, MethodId, Program};
use portent_slice::skeleton::{Skeleton, Stmt, StmtKind, Var, Variable};

use self::calls::{Activation, Frame};
use self::heap::{Kind, Object, ObjectId, Place};
use self::jumps::Scope;
pub use self::library::{DEVICE, on_known_texts};
use self::recency::Flow;
pub use self::summary::Summaries;
pub use self::threads::Demands;
use self::value::Targets;
use crate::thresholds::{HEAVY_PASS, MOST_PASSES, MOST_STATEMENTS};

pub struct Extraction {
    pub skeleton: Skeleton,
    /// The methods whose declared futures may stand for their bodies.
    pub relies_on: Vec<MethodId>,
    /// Code that may not mean what its author thinks, and so explains a fault if there is one.
    pub surprises: Vec<Related>,
    /// Notes on the handles that nothing frees.
    pub leaks: Vec<Finding>,
    pub inputs: library::Inputs,
    pub n_statements: usize,
    /// Set if the program is large, so that its silent methods are summarised unless they are asked for.
    pub summaries: Option<Summaries>,
    /// What could be made more exact about its threads.
    pub offers: Demands,
}

/// Where a skeleton says what Java can name. Each such place costs as much as there are names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Entry,
    /// Every call and loop, as annotations need.
    Everywhere,
    /// Nowhere. The skeleton is for trials: its inputs are variables, its `int`s overflow, and its exceptions are checked.
    Trial,
}

/// What inference does with the contracts and assertions that it meets. It always follows `assume` clauses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contracts {
    /// Preconditions and assertions are checked, and a declared future stands for its method's body.
    Used,
    Ignored,
}

/// Translates everything that `entry` runs. An entry other than a `main` gets untracked arguments and fields.
pub fn extract(
    program: &Program,
    entry: MethodId,
    naming: Naming,
    contracts: Contracts,
    (summaries, demands): (Summaries, &Demands),
    budget: &Budget,
) -> Result<Extraction, Undecided> {
    let span = program.method(entry).name_span;
    let undecided = |reason: &str| Undecided { span, reason: reason.to_owned() };
    let body = program.body(entry).ok_or_else(|| undecided("the method has no body"))?;
    let mut knowledge = Knowledge { summaries, ..Knowledge::default() };
    for _ in 0..MOST_PASSES {
        let mut extractor = Extractor::new(program, entry, body, naming, contracts, budget, knowledge);
        let body = extractor.entry(entry);
        if budget.check().is_err() {
            return Err(undecided("time ran out while its future was being inferred"));
        }
        tracing::debug!(
            statements = extractor.work,
            objects = extractor.knowledge.objects.len(),
            "a pass of inference"
        );
        if extractor.is_over_limit() {
            return Err(undecided(crate::OVER_LIMIT));
        }
        if let Some(economy) = extractor.next_economy() {
            // A summary may stand for a guard, without which a trial's fault would not be certain.
            if extractor.is_trial() {
                return Err(undecided("it is too large for trials"));
            }
            knowledge = Knowledge { summaries: extractor.knowledge.summaries.with(economy), ..Knowledge::default() };
            continue;
        }
        if extractor.work > HEAVY_PASS.get()
            && let Some(merged_sites) = extractor.knowledge.more_merged_sites(program)
        {
            extractor.knowledge.summaries.merged_sites = merged_sites;
            knowledge = Knowledge { summaries: extractor.knowledge.summaries, ..Knowledge::default() };
            continue;
        }
        if extractor.work > MOST_STATEMENTS {
            return Err(undecided(&format!(
                "the methods that communicate have over {MOST_STATEMENTS} statements, with their calls written out; give one that is called from many places a contract"
            )));
        }
        if !std::mem::take(&mut extractor.knowledge.changed)
            && let Some((mut body, offers)) = extractor.interleave(body, demands)
        {
            // A written future makes its shared choices at the start, where the prover can see that ranks are in step.
            if extractor.is_main && naming == Naming::Entry {
                late_inputs::delay(&mut body, extractor.arguments.variables().collect());
            }
            body.splice(0..0, extractor.inputs.guesses(span));
            let leaks = extractor.leaks();
            let skeleton = Skeleton { variables: extractor.variables, body, library: extractor.library };
            let surprises = extractor.arguments.surprise().into_iter().collect();
            let summaries = Some(extractor.knowledge.summaries).filter(Summaries::is_on_demand);
            let (relies_on, inputs) = (extractor.relies_on.into_iter().collect(), extractor.inputs);
            return Ok(Extraction {
                skeleton,
                relies_on,
                surprises,
                leaks,
                inputs,
                n_statements: extractor.work,
                summaries,
                offers,
            });
        }
        knowledge = extractor.knowledge;
    }
    Err(undecided("its objects refer to each other in too many ways to follow"))
}

/// One inlined call, or one loop, of the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Context(u32);

/// Tells apart the visits that one pass pays to one piece of source in one context.
type Site<T> = ((Context, Span, T), u32);

/// What the passes have learnt. It only grows.
#[derive(Default)]
struct Knowledge<'a> {
    changed: bool,
    targets: HashMap<Place, Targets>,
    objects: Vec<Object<'a>>,
    /// The classes of those objects.
    instantiated: BTreeSet<ClassId>,
    object_sites: HashMap<Site<Kind>, ObjectId>,
    contexts: HashMap<Site<Option<MethodId>>, Context>,
    /// What reaches the start of a loop or recursive method from inside it.
    reentries: HashMap<Context, Flow>,
    /// The objects that each recursive method makes.
    recursive: HashMap<Context, BTreeSet<ObjectId>>,
    /// Fields that some rank reads from an object that it received.
    received_fields: BTreeSet<FieldId>,
    /// The static types of the values that are compared with `null`.
    tested_for_null: HashSet<JavaType>,
    /// The classes of the objects that a trial sends.
    classes: Vec<JavaType>,
    /// What listeners may change at any time.
    listened: BTreeSet<Place>,
    mpi: mpi::Usage,
    threads: threads::Knowledge,
    summaries: Summaries,
    sharing: sharing::Sharing,
}

/// One pass over the program.
struct Extractor<'a> {
    program: &'a Program,
    budget: &'a Budget,
    naming: Naming,
    contracts: Contracts,
    library: Library,
    knowledge: Knowledge<'a>,

    variables: Vec<Variable>,
    places: BTreeMap<Place, Var>,
    places_of_variables: HashMap<Var, Place>,
    /// Runs before everything else.
    prologue: Vec<Stmt>,
    /// The statements of the innermost block so far.
    out: Vec<Stmt>,
    /// The statements written, and the cases of references told apart.
    work: usize,
    n_labels: u32,
    span: Span,

    frame: Frame<'a>,
    stack: Vec<Activation>,
    scopes: Vec<Scope<'a>>,
    flow: Flow,
    /// Whether a run may come here more than once.
    repeats: bool,
    /// Whether the innermost loop of the source counts up to a bound.
    is_in_counted_loop: bool,
    /// How many `catch` blocks the code being translated is in.
    n_handlers: usize,
    object_visits: Visits<Kind>,
    context_visits: Visits<Option<MethodId>>,
    /// The objects made in this pass, in order.
    allocated: Vec<ObjectId>,
    /// Where translations are shared: the fields and elements of references that this pass has used, in order.
    used_places: Vec<Place>,
    translations: HashMap<MethodId, Vec<sharing::Translation<'a>>>,

    is_main: bool,
    initialised_early: BTreeSet<ClassId>,
    entered_statics: BTreeSet<FieldId>,
    arguments: library::Arguments,
    inputs: library::Inputs,
    /// The code is an argument of a call that prints.
    is_printing: bool,
    /// The code is a call that reads on in some input.
    is_reading: bool,
    /// The expression of the statement being translated, whose value nothing uses.
    discarded: Span,
    lifecycle: mpi::Lifecycle,
    resources: mpi::Resources,
    questions: Vec<mpi::Question>,
    threads: threads::Threads,
    relies_on: BTreeSet<MethodId>,
}

impl<'a> Extractor<'a> {
    fn new(
        program: &'a Program,
        entry: MethodId,
        body: &'a Body,
        naming: Naming,
        contracts: Contracts,
        budget: &'a Budget,
        knowledge: Knowledge<'a>,
    ) -> Extractor<'a> {
        Extractor {
            program,
            budget,
            naming,
            contracts,
            library: program.library(entry),
            knowledge,
            variables: Vec::new(),
            places: BTreeMap::new(),
            places_of_variables: HashMap::new(),
            prologue: Vec::new(),
            out: Vec::new(),
            work: 0,
            n_labels: 0,
            span: program.method(entry).name_span,
            frame: Frame { context: Context(0), method: entry, body },
            stack: Vec::new(),
            scopes: Vec::new(),
            flow: Flow::start(),
            repeats: false,
            is_in_counted_loop: false,
            n_handlers: 0,
            object_visits: Visits::default(),
            context_visits: Visits::default(),
            allocated: Vec::new(),
            used_places: Vec::new(),
            translations: HashMap::new(),
            is_main: program.is_main(entry),
            initialised_early: BTreeSet::new(),
            entered_statics: BTreeSet::new(),
            arguments: library::Arguments::default(),
            inputs: library::Inputs::default(),
            is_printing: false,
            is_reading: false,
            discarded: Span::NONE,
            lifecycle: mpi::Lifecycle::default(),
            resources: mpi::Resources::default(),
            questions: Vec::new(),
            threads: threads::Threads::default(),
            relies_on: BTreeSet::new(),
        }
    }

    fn entry(&mut self, entry: MethodId) -> Vec<Stmt> {
        let method = self.program.method(entry);
        self.program.library_assumptions(entry).iter().for_each(|own| self.emit(StmtKind::Assume(own.clone())));
        self.initialise(method.class);
        let (receiver, args) = self.entry_arguments(entry);
        self.inline(entry, receiver, args);
        self.check_finalized();
        self.settle_questions(None);
        self.settle_resources();
        let mut body = self.defaults();
        body.append(&mut self.prologue);
        body.append(&mut self.out);
        body
    }

    fn new_context(&mut self, method: Option<MethodId>) -> Context {
        let site = next_site(&mut self.context_visits, (self.frame.context, self.span, method));
        let fresh = Context(self.knowledge.contexts.len() as u32 + 1);
        *self.knowledge.contexts.entry(site).or_insert(fresh)
    }

    fn is_trial(&self) -> bool {
        self.naming == Naming::Trial
    }

    fn is_exhausted(&self) -> bool {
        self.is_too_large() || self.is_over_limit() || self.work > MOST_STATEMENTS || self.budget.check().is_err()
    }

    /// A pass that is too large for its economy ends anyway, and the next may be far smaller.
    fn is_over_limit(&self) -> bool {
        self.knowledge.summaries.most_statements.is_some_and(|most| self.work > most) && !self.is_too_large()
    }

    /// As [`Self::quote`], with no braces that a report would take for one of its values.
    fn quote_in_report(&self, span: Span) -> String {
        self.quote(span).replace('{', "{ ")
    }

    /// The user's code at `span`, short enough for a message.
    fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 48;
        let mut text = String::with_capacity(2 * LONGEST);
        for word in self.program.text(span).split_whitespace() {
            text.push(if text.is_empty() { '`' } else { ' ' });
            text.push_str(word);
            if let Some((cut, _)) = (text.len() > LONGEST).then(|| text.char_indices().nth(1 + LONGEST)).flatten() {
                return format!("{}...`", &text[..cut]);
            }
        }
        text + "`"
    }
}

type Visits<T> = HashMap<(Context, Span, T), u32>;

fn next_site<T: Clone + Eq + Hash>(visits: &mut Visits<T>, key: (Context, Span, T)) -> Site<T> {
    let count = visits.entry(key.clone()).or_default();
    *count += 1;
    (key, *count)
}
