//! Searching every assignment of a model's inputs, on several threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use portent_futures::{Type, Value};

use super::{Findings, Gap, Search};
use crate::data::{Evaluator, Frame};
use crate::program::{Input, Program};
use crate::{Limit, Options, Progress};

/// Assignments that a thread takes at a time.
const CHUNK: u64 = 128;

pub fn search_all_inputs(program: &Arc<Program>, size: u32, options: &Options) -> Findings {
    let mut findings = Findings::default();
    let mut evaluator = Evaluator::new(program, size, &options.budget);
    let domains = program.text.inputs.iter().map(|input| Domain::of(input, size, &mut evaluator));
    let domains = match domains.collect::<Result<Vec<Domain>, String>>() {
        Ok(domains) => domains,
        Err(reason) => {
            findings.add_gap(0, Gap { reason, is_excusable: false });
            return findings;
        }
    };
    let count = domains.iter().flat_map(Domain::radices).fold(1, u64::saturating_mul);
    if count == 1 {
        let mut search = Search::new(program, size, options, options.threads);
        search.run(assignment(&domains, 0), &mut findings);
        search.coverage().for_each(|coverage| findings.coverage.merge(coverage));
        return findings;
    }
    let [next, states, end] = [0, 0, count].map(AtomicU64::new);
    let job = Job { program, size, options, domains, count, next, states, end };
    let helpers = (options.threads.max(1) as u64).min(count.div_ceil(CHUNK)) - 1;
    let mut chunks = std::thread::scope(|scope| {
        let helpers: Vec<_> = (0..helpers).map(|_| scope.spawn(|| job.work())).collect();
        let mut chunks = job.work();
        for helper in helpers {
            chunks.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        chunks
    });
    chunks.sort_by_key(|(first, _)| *first);
    for (_, chunk) in chunks {
        findings.merge(chunk);
        if findings.states > options.max_states || findings.coverage.steps > options.max_steps {
            findings.limit.get_or_insert(Limit::States);
        }
        if findings.is_final() {
            break;
        }
    }
    findings
}

struct Job<'a> {
    program: &'a Arc<Program>,
    size: u32,
    options: &'a Options,
    domains: Vec<Domain>,
    count: u64,
    /// The first assignment that no thread has taken.
    next: AtomicU64,
    states: AtomicU64,
    /// No chunk from here on can change the result.
    end: AtomicU64,
}

impl Job<'_> {
    /// The findings of each chunk that it took, after the chunk's first assignment.
    fn work(&self) -> Vec<(u64, Findings)> {
        let options = Options {
            progress: None,
            max_memory: self.options.max_memory / self.options.threads.max(1),
            ..self.options.clone()
        };
        let mut chunks = Vec::new();
        while self.states.load(Ordering::Relaxed) <= options.max_states {
            let first = self.next.fetch_add(CHUNK, Ordering::Relaxed);
            if first >= self.end.load(Ordering::Relaxed) {
                break;
            }
            let (mut search, mut findings) = (Search::new(self.program, self.size, &options, 1), Findings::default());
            for number in first..self.count.min(first + CHUNK) {
                findings.limit = options.budget.check().err().map(Limit::Interrupted);
                if findings.limit.is_none() {
                    search.run(assignment(&self.domains, number), &mut findings);
                }
                if findings.is_final() {
                    self.end.fetch_min(first, Ordering::Relaxed);
                    break;
                }
            }
            search.coverage().for_each(|coverage| findings.coverage.merge(coverage));
            let states = self.states.fetch_add(findings.states, Ordering::Relaxed);
            if let Some(progress) = &self.options.progress {
                progress(Progress { size: self.size, states, steps: 0, inputs_done: first, inputs: self.count });
            }
            // Only the first trace of each kind is shown, and a thread's chunks are ascending.
            let is_known = |concern: &_, is_certain: bool| {
                chunks.iter().any(|(_, earlier): &(u64, Findings)| {
                    earlier.faults.get(concern).is_some_and(|known| known.is_certain() || !is_certain)
                })
            };
            findings.faults.retain(|concern, fault| !is_known(concern, fault.is_certain()));
            findings.sample.take_if(|_| first > 0);
            chunks.push((first, findings));
        }
        chunks
    }
}

/// The values of one input.
struct Domain {
    /// The lowest, and how many there are. `None` if any value is possible, which is then not tracked.
    range: Option<(i64, u64)>,
    is_boolean: bool,
    /// `None` if it is shared.
    ranks: Option<u64>,
    is_distinct: bool,
}

impl Domain {
    fn of(input: &Input, size: u32, evaluator: &mut Evaluator) -> Result<Domain, String> {
        let (name, is_boolean) = (&input.name, input.ty == Type::Boolean);
        let range = match &input.range {
            _ if is_boolean => Some((0, 2)),
            Some(ends) => match ends.each_ref().map(|end| evaluator.value(end, &Frame::new(&[], 0))) {
                [Ok(Value::Int(low)), Ok(Value::Int(high))] => {
                    Some((low, if high < low { 0 } else { high.abs_diff(low).saturating_add(1) }))
                }
                _ => return Err(format!("the range of the input `{name}` must depend on nothing but the size")),
            },
            None if input.distinct => return Err(format!("the input `{name}` needs a range to be `distinct`")),
            None => None,
        };
        let domain =
            Domain { range, is_boolean, ranks: (!input.shared).then_some(size.into()), is_distinct: input.distinct };
        if domain.radices().any(|radix| radix == 0) {
            return Err(format!("the input `{name}` has too few values for {size} ranks"));
        }
        Ok(domain)
    }

    /// How many values are left for each rank in turn.
    fn radices(&self) -> impl Iterator<Item = u64> {
        let count = self.range.map_or(1, |(_, count)| count);
        (0..self.ranks.unwrap_or(1)).map(move |rank| count.saturating_sub(if self.is_distinct { rank } else { 0 }))
    }
}

fn assignment(domains: &[Domain], mut number: u64) -> Vec<Value> {
    let assign = |domain: &Domain| {
        let mut taken: Vec<u64> = Vec::new();
        let mut values = domain.radices().map(|radix| {
            let mut offset = number % radix;
            number /= radix;
            if domain.is_distinct {
                let below = taken.iter().zip(0..).take_while(|(taken, position)| **taken <= offset + position).count();
                offset += below as u64;
                taken.insert(below, offset);
            }
            match domain.range {
                Some(_) if domain.is_boolean => Value::Bool(offset == 1),
                Some((low, _)) => Value::Int(low.wrapping_add_unsigned(offset)),
                None => Value::Unknown(0),
            }
        });
        if domain.ranks.is_some() { Value::seq(values) } else { values.next().unwrap_or(Value::Unknown(0)) }
    };
    domains.iter().map(assign).collect()
}
