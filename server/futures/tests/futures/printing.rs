//! The printer, whose text the parser must read back.

use portent_futures::{Printer, parse_definitions, parse_expr, parse_process};

use crate::fixture::{expr, process};
use crate::generate::Generator;

#[test]
fn random_expressions_read_back_at_any_width() {
    for seed in 0..1500 {
        let mut generator = Generator::new(seed);
        let original = generator.boolean(5);
        let text = Printer::new(generator.0.usize(10..120)).expr(&original);
        assert_eq!(parse_expr(&text).as_ref(), Ok(&original), "seed {seed}: {text}");
    }
}

#[test]
fn random_processes_read_back_at_any_width() {
    for seed in 0..1000 {
        let mut generator = Generator::new(seed);
        let original = generator.process(4);
        let text = Printer::new(generator.0.usize(10..120)).process(&original);
        let read = parse_process(&text, "process P(any x) = skip;")
            .unwrap_or_else(|errors| panic!("seed {seed}: {text}\n{errors:?}"));
        assert!(read == original, "seed {seed}:\n{original}\n{read}");
        assert!(!text.contains("*/") && text.lines().all(|line| !line.trim().starts_with('*')), "seed {seed}: {text}");
    }
}

#[test]
fn long_processes_wrap_by_their_structure() {
    let text = "\
process Elect(int h, int v, int n) =
  (n < size)
    -> sendrecv((rank + 1) % size, 1, h, mod(rank - 1, size), 1,
           ?g)
       . Elect(max(h, g), v, n + 1)
    <> Step(h)
       . ((h == v)
            -> bcast(rank, rank, tag: 2, type: INT, count: 1)
            <> recv(any, 2, ?leader));

process Step(int h) =
  (rank == 0) -> send(1, 0, h) . recv(size - 1, 0)
  <> (rank == size - 1) -> recv(rank - 1, 0) . send(0, 0)
  <> recv(rank - 1, 0) . send(rank + 1, 0);

";
    assert_eq!(Printer::new(66).definitions(&parse_definitions(text).unwrap()), text);
}

#[test]
fn rank_gets_a_backslash_where_a_variable_hides_it() {
    assert_eq!(process("recv(?rank, 0) . send(rank, \\rank)").to_string(), "recv(?rank, 0) . send(rank, \\rank)");
    assert_eq!(Printer { backslashes: true, width: 80 }.expr(&expr("rank < size")), "\\rank < \\size");
}

#[test]
fn the_callers_future_follows_the_whole_process() {
    let before_rest = |text| Printer::ONE_LINE.before_rest(&process(text));
    assert_eq!(
        [before_rest("skip"), before_rest("tau . Q()"), before_rest("tau + Q()")],
        ["F", "tau . Q() . F", "(tau + Q()) . F"]
    );
}
