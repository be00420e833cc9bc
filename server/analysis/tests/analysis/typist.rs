//! Seeded random edits.

use std::num::NonZeroU64;

use portent_analysis::Configuration;

use crate::support::*;

const SNIPPETS: [&str; 14] =
    ["\n", " ", "1", "-", ";", "}", "{", "(", "é", "/*", "//", "//@ ", " + 1", "MPI.COMM_WORLD.Barrier();"];
const DECLARED: &str = "import mpi.*;
class Meet {
    //@ import \"meet.future\";
    //@ future Meet(2);
    static void meet() { MPI.COMM_WORLD.Barrier(); MPI.COMM_WORLD.Barrier(); }
}
";
const MODEL: &str = "process Meet(int n) = (n > 0) -> barrier() . Meet(n - 1) <> skip;
model M { run Meet(2); property twice: exactly 2 * size barrier(); }
";

/// Makes random edits, and mostly undoes them soon, so that the files stay near to programs that can be checked.
pub struct Typist {
    random: fastrand::Rng,
    files: Vec<(&'static str, String)>,
    pub fixture: Fixture,
    configuration: Configuration,
}

impl Typist {
    pub fn new(seed: u64, configuration: Configuration, files: Vec<(&'static str, String)>) -> Typist {
        // An edit can make a model endless, and a limit on time would end it at no fixed point.
        let configuration = Configuration { max_states: NonZeroU64::new(500), ..configuration };
        let mut fixture = Fixture::new(configuration.clone(), &[]);
        files.iter().for_each(|(name, text)| fixture.set(name, text));
        Typist { random: fastrand::Rng::with_seed(seed), files, fixture, configuration }
    }

    pub fn edit(&mut self) {
        let (name, original) = &self.files[self.random.usize(..self.files.len())];
        let text = self.fixture.text(name);
        let at = self.random.usize(..=text.len());
        let next = |wanted: fn(char) -> bool| {
            text.char_indices()
                .find(|&(index, character)| index >= at && wanted(character))
                .map_or(0, |(index, _)| index)
        };
        let (digit, line_end) = (next(|character| character.is_ascii_digit()), next(|character| character == '\n'));
        match self.random.u8(..8) {
            0 | 1 => self.fixture.edit(name, 0..text.len(), original),
            2 | 3 if digit > 0 => self.fixture.edit(name, digit..digit + 1, &self.random.u8(..4).to_string()),
            4 | 5 => self.fixture.edit(name, line_end..line_end, "\n  "),
            6 => self.fixture.edit(name, at..at + self.random.usize(..12), ""),
            _ => self.fixture.edit(name, at..at, SNIPPETS[self.random.usize(..SNIPPETS.len())]),
        }
    }

    pub fn assert_is_as_fresh(&mut self) {
        let mut fresh = Fixture::new(self.configuration.clone(), &[]);
        // In another order, so that the files get other ids.
        let texts: Vec<_> = self.files.iter().rev().map(|(name, _)| (*name, self.fixture.text(name))).collect();
        texts.iter().for_each(|(name, text)| fresh.set(name, text));
        let (report, expected) = (self.fixture.check(), fresh.check());
        assert_eq!(self.fixture.seen(&report), fresh.seen(&expected), "{texts:#?}");
        assert!(
            !messages(&report).iter().any(|message| message.contains("bug of its own")),
            "{:?} {texts:#?}",
            messages(&report)
        );
    }
}

pub fn small_files() -> Vec<(&'static str, String)> {
    vec![
        (MAIN, program(&format!("Meet.meet(); {MEANT_FOR_TWO}"))),
        ("Meet.java", DECLARED.to_owned()),
        ("meet.future", MODEL.to_owned()),
    ]
}
