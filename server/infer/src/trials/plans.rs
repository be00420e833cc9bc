//! Which inputs to try. They are ordinary ones, chosen by what the program does with each input.

use std::collections::BTreeSet;

use portent_futures::Expr;
use portent_futures::eval::Environment;
use portent_slice::Usage;

use super::Source;
use crate::extract::DEVICE;
use crate::thresholds::{
    LARGEST_SMALL_TRIAL, LARGEST_TRIED_INPUT, LONGEST_TRIED_PERIOD, MOST_ARGUMENTS, MOST_TRIED_LIMITS,
};

/// The inputs of one trial, and the sizes for which they are ordinary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub reason: Reason,
    pub sizes: Vec<u32>,
    /// What a user has to supply.
    pub given: Vec<Given>,
    /// By input. One that has none is absent, or is left untracked if it is read from the keyboard or a file.
    pub(super) texts: Vec<Option<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Given {
    pub source: Source,
    pub text: String,
    /// It is a number that says how much there is to do.
    pub is_amount: bool,
}

/// Why the amounts of a trial were chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The program has no input.
    Only,
    /// Nothing is given, so the program's defaults apply.
    Defaults,
    /// They are a few times the size.
    Ordinary,
    /// They lie beyond this constant of the program.
    Beyond(i64),
    /// They are as large as a number of samples or the end of a range may well be, so that a product overflows.
    Huge,
    /// This input is at a bound that the program tests it against, where a test that is off by one shows.
    Edge(usize),
    /// They are smaller than the size. To crash at once is then a rough way to refuse them, but to hang is not.
    Tiny,
}

/// A multiple of every small size but 5, and of the number of workers beside a master.
const MULTIPLE: i64 = 12;
const HUGE: [i64; 3] = [1_000_000_000, 123_456_789, 100_003];

/// What a trial gives besides its amounts.
#[derive(Clone)]
struct Options {
    n_arguments: usize,
    /// An input, and the word that it is.
    word: Option<(usize, String)>,
}

struct Planner<'a> {
    inputs: &'a [(Source, Usage)],
    plans: Vec<Plan>,
}

/// `n_read` arguments are read at constant positions.
pub(super) fn plans(inputs: &[(Source, Usage)], n_read: usize, sizes: &[u32]) -> Vec<Plan> {
    let mut planner = Planner { inputs, plans: Vec::new() };
    let options = planner.options(n_read);
    let texts = inputs.iter().map(|(source, _)| (*source == Source::NArguments).then(|| "0".to_owned())).collect();
    let defaults = Plan { reason: Reason::Defaults, sizes: sizes.to_vec(), given: Vec::new(), texts };

    let (small, large): (Vec<u32>, Vec<u32>) = sizes.iter().partition(|&&size| size <= LARGEST_SMALL_TRIAL);
    let fewest = &sizes[..sizes.len().min(3)];
    for own in &options {
        planner.add(own, Reason::Ordinary, &small, |_| MULTIPLE + 1);
        planner.add(own, Reason::Ordinary, &small, |_| MULTIPLE);
    }
    // Numbers where words belong are turned away, so the first word stands for all of the program's modes.
    let usual = options.iter().find(|own| own.word.is_some()).into_iter().chain(&options[..1]);
    for own in usual.collect::<Vec<_>>() {
        let amounts: Vec<_> = (0..inputs.len()).filter(|&input| planner.is_amount(input, own)).collect();
        let n_later = |input| amounts.iter().filter(|&&other| other > input).count() as i64;
        // Amounts that differ show one that is used for another. A first one is usually the larger, if either must be.
        planner.add(own, Reason::Ordinary, &small, |input| MULTIPLE * (1 + n_later(input)));
        planner.add(own, Reason::Ordinary, &small, |input| MULTIPLE * (1 + n_later(input)) + 2);
        for limit in planner.limits() {
            for factor in [1, fewest.last().map_or(1, |&size| size.into())] {
                let beyond = ((limit + 1) * factor / MULTIPLE + 1) * MULTIPLE;
                let amount = |input: usize| if inputs[input].1.constants.contains(&limit) { beyond } else { MULTIPLE };
                planner.add(own, Reason::Beyond(limit), fewest, amount);
            }
        }
        planner.add(own, Reason::Tiny, fewest, |_| 1);
        let may_overflow = |input: usize| inputs[input].1.is_multiplied && !inputs[input].1.is_length;
        for huge in HUGE {
            planner.add(own, Reason::Huge, fewest, |input| if may_overflow(input) { huge } else { MULTIPLE });
        }
        for &size in fewest.iter().take(2) {
            for (input, bound) in planner.bounds(size) {
                let half = inputs[input].1.is_multiplied.then_some(bound / 2).filter(|half| *half > MULTIPLE);
                for edge in [bound, bound - 1].into_iter().chain(half) {
                    planner.add(
                        own,
                        Reason::Edge(input),
                        &[size],
                        |other| if other == input { edge } else { MULTIPLE },
                    );
                }
            }
        }
        // Something else may happen where a block or a period is just filled.
        for period in planner.constants().range(5..=LONGEST_TRIED_PERIOD).take(MOST_TRIED_LIMITS) {
            planner.add(own, Reason::Ordinary, fewest, |_| MULTIPLE * period);
        }
        planner.add(own, Reason::Ordinary, &large, |_| 3 * large.last().map_or(0, |&size| i64::from(size)) + 1);
        for &size in sizes.iter().filter(|&&size| size > 4 && MULTIPLE % i64::from(size) != 0).take(4) {
            planner.add(own, Reason::Ordinary, &[size], |_| 3 * i64::from(size));
        }
    }
    let reason = if planner.plans.is_empty() { Reason::Only } else { Reason::Defaults };
    [Plan { reason, ..defaults }].into_iter().chain(planner.plans).collect()
}

impl Planner<'_> {
    /// The first has every argument and no word.
    fn options(&self, n_read: usize) -> Vec<Options> {
        let used = self.inputs.iter().filter_map(|(source, usage)| match source {
            Source::Argument(position) if usage.is_used => Some(position + 1),
            _ => None,
        });
        let n_used = used.max().unwrap_or(0);
        // A loop over the arguments uses them all.
        let is_scanned = n_used == MOST_ARGUMENTS && n_read < MOST_ARGUMENTS;
        let n_arguments = if is_scanned { n_read.max(1) } else { n_read.max(n_used) }.min(MOST_ARGUMENTS);
        let mut options = vec![Options { n_arguments, word: None }];
        let mut scanned = BTreeSet::new();
        for (input, (source, usage)) in self.inputs.iter().enumerate() {
            for word in usage.words.iter().filter(|word| is_one_word(word) && *word != DEVICE) {
                let counts = match source {
                    Source::Argument(position) if is_scanned && scanned.insert(word) => {
                        vec![position + 2, position + 1]
                    }
                    Source::Argument(_) if is_scanned => Vec::new(),
                    _ => vec![n_arguments],
                };
                let with = |count: usize| Options {
                    n_arguments: count.min(MOST_ARGUMENTS),
                    word: Some((input, word.clone())),
                };
                options.extend(counts.into_iter().map(with));
            }
        }
        let others = if is_scanned { n_arguments + 1..n_arguments + 2 } else { 1..n_arguments };
        options.extend(others.rev().map(|count| Options { n_arguments: count.min(MOST_ARGUMENTS), word: None }));
        options
    }

    fn constants(&self) -> BTreeSet<i64> {
        self.inputs.iter().flat_map(|(_, usage)| &usage.constants).copied().collect()
    }

    /// The constants that ordinary amounts do not pass, the smallest first.
    fn limits(&self) -> Vec<i64> {
        self.constants().range(MULTIPLE..=LARGEST_TRIED_INPUT).copied().take(MOST_TRIED_LIMITS).collect()
    }

    /// For each input, the largest number that a test compares it with at this size, unless that is a tiny amount.
    fn bounds(&self, size: u32) -> Vec<(usize, i64)> {
        let value = |bound: &Expr| Environment::at(0, size.into()).evaluate(bound).ok()?.as_int().ok();
        let largest = |(input, (_, usage)): (usize, &(Source, Usage))| {
            let least = if usage.is_position { 2 } else { 2 * i64::from(size) + 1 };
            Some((
                input,
                usage.bounds.iter().filter_map(value).filter(|bound| (least..=HUGE[0]).contains(bound)).max()?,
            ))
        };
        self.inputs
            .iter()
            .enumerate()
            .filter(|(_, (source, _))| *source != Source::NArguments)
            .filter_map(largest)
            .collect()
    }

    fn is_supplied(&self, input: usize, options: &Options) -> bool {
        match &self.inputs[input] {
            (Source::NArguments, _) => false,
            (Source::Argument(position), _) => *position < options.n_arguments,
            (_, usage) => usage.is_used,
        }
    }

    fn is_amount(&self, input: usize, options: &Options) -> bool {
        let usage = &self.inputs[input].1;
        let is_word = options.word.as_ref().is_some_and(|(own, _)| *own == input);
        self.is_supplied(input, options) && usage.is_number && !usage.is_position && !is_word
    }

    fn add(&mut self, options: &Options, reason: Reason, sizes: &[u32], amount: impl Fn(usize) -> i64) {
        let (mut texts, mut given) = (Vec::new(), Vec::new());
        for (input, (source, usage)) in self.inputs.iter().enumerate() {
            let is_amount = self.is_amount(input, options);
            let text = self.is_supplied(input, options).then(|| match &options.word {
                Some((own, word)) if *own == input => word.clone(),
                _ if is_amount => amount(input).to_string(),
                _ if reason == Reason::Edge(input) => amount(input).to_string(),
                _ if usage.is_position => "1".to_owned(),
                _ if usage.is_length || matches!(reason, Reason::Beyond(limit) if usage.constants.contains(&limit)) => {
                    "x".repeat(amount(input).min(LARGEST_TRIED_INPUT) as usize)
                }
                _ if usage.is_used => "example".to_owned(),
                _ => "1".to_owned(),
            });
            given.extend(text.clone().map(|text| Given { source: source.clone(), text, is_amount }));
            texts.push(if *source == Source::NArguments { Some(options.n_arguments.to_string()) } else { text });
        }
        let is_tried = |size: &u32| self.plans.iter().any(|own| own.texts == texts && own.sizes.contains(size));
        let sizes: Vec<u32> = sizes.iter().copied().filter(|size| !is_tried(size)).collect();
        if !given.is_empty() && !sizes.is_empty() {
            self.plans.push(Plan { reason, sizes, given, texts });
        }
    }
}

/// Whether it can stand in a command line as it is.
fn is_one_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|sign| sign.is_alphanumeric() || "-_=.,:/+".contains(sign))
}
