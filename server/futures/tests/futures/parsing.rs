//! The grammar, and recovery from mistakes.

use portent_futures::{Definition, FileId, ProcessKind, parse_file, parse_model};

use crate::fixture::{check, expr, process};

#[test]
fn expressions_group_as_in_java() {
    for (text, bracketed) in [
        ("a + b * c << 2 < d == e & f", "((((a + (b * c)) << 2) < d) == e) & f"),
        ("a ==> b ==> c || d && e", "a ==> (b ==> (c || (d && e)))"),
        ("a ? b : c ? d : e", "a ? b : (c ? d : e)"),
        ("a - b - c >>> 1 >> 2", "(((a - b) - c) >>> 1) >> 2"),
        ("0 <= i < n", "0 <= i && i < n"),
        ("0x1F + 0b11 + 017 + 1_000L + 'a'", "31 + 3 + 15 + 1000 + 97"),
        ("(int) Math.max(x, 1.5e1)", "to_int(max(x, 15.0))"),
        ("(\\forall int i; 0 <= i && i < n ==> xs[i] > 0)", "(\\forall int i; 0 <= i && i < n; xs[i] > 0)"),
        ("(\\exists int i, j; i > 0 && j > i; p)", "(\\exists int i; i > 0; (\\exists int j; j > i; p))"),
        ("\\u0061 + 1", "a + 1"),
    ] {
        assert_eq!(expr(text), expr(bracketed), "{text}");
    }
}

#[test]
fn processes_group_as_the_manual_says() {
    for (text, bracketed) in [
        ("Q() . Q() || Q() + Q()", "((Q() . Q()) || Q()) + Q()"),
        ("(a) -> Q() . Q() <> Q() . Q() || Q()", "((a) -> (Q() . Q()) <> (Q() . Q())) || Q()"),
        ("(a) -> Q() <> (b) -> tau <> skip", "(a) -> Q() <> ((b) -> tau <> skip)"),
        ("sum int x in 0..n . P(x) || Q() + tau", "(sum int x in 0..n . (P(x) || Q())) + tau"),
        ("sum int x in 0..3.P(x).Q()", "sum int x in 0..3 . (P(x) . Q())"),
        ("sum int x in 0..n.P(x)", "sum int x in 0..n . P(x)"),
        ("sum int x in 0..xs.length . P(x)", "sum int x in 0..(xs.length) . P(x)"),
        ("sum int x in ranks . P(x)", "sum int x in 0..size-1 . P(x)"),
        ("tau . (a) -> Q() <> skip", "tau . ((a) -> Q() <> skip)"),
        ("send(1, 0, _)", "send(dest: 1, tag: 0)"),
    ] {
        assert_eq!(process(text), process(bracketed), "{text}");
    }
}

#[test]
fn broken_text_yields_what_was_read_a_hole_and_one_error() {
    let parsed = parse_file(FileId(0), "process A() = send(1, 0) . ;\nprocess B() = skip;");
    let Definition::Process(broken) = &parsed.declarations[0].definition else { panic!("A is a process") };
    let items: Vec<_> = broken.body.children().map(|item| &*item.kind).collect();
    assert!(matches!(items[..], [ProcessKind::Action(_), ProcessKind::Hole]));
    assert_eq!(parsed.findings.len(), 1);
    assert_eq!(parsed.declarations.iter().map(|declaration| declaration.is_broken).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn each_mistake_is_named_once() {
    for (body, expected) in [
        ("send(1)", "syntax@send(1): needs its `tag`: it is `send(dest, tag, value)`"),
        ("send(1, 0, 2, 3)", "syntax@3: takes no more"),
        ("send(1, 0, cont: 2)", "syntax@cont: did you mean `count`"),
        ("send(1, 0, tag: 2)", "syntax@tag: 2: given twice"),
        ("send(any, 0)", "syntax@any: source or tag of a receive"),
        ("send(1, 0, ?x)", "syntax@?x: binds what is received"),
        ("recv(_, 0)", "syntax@_: write `any`"),
        ("isend(1, 0, request: 3)", "syntax@request: 3: gives the new request a name"),
        ("barrier", "syntax@barrier: write `barrier()`"),
        ("rank == 0 -> skip", "syntax@rank: a condition stands in brackets"),
        ("skip . F", "syntax@F: can only end a `Future"),
        ("send(\\rnak, 0)", "syntax@\\rnak: did you mean `\\rank`"),
        ("send(99999999999999999999, 0)", "syntax@99999999999999999999: fits in 64 bits"),
        ("unknown(\"why)", "syntax@\"why);: not closed"),
        ("assert((\\forall int i; #; true))", "syntax@#: expected a value"),
    ] {
        check(&format!("process A() = {body};\nprocess B() = A() . A();"), &[expected]);
    }
}

#[test]
fn a_missing_semicolon_spares_the_next_declaration() {
    let checked = check("process A() = skip\nprocess B() = tau;", &["syntax@skip: cut short"]);
    assert_eq!(checked.linked.broken.iter().map(|name| &**name).collect::<Vec<_>>(), ["A"]);
}

#[test]
fn a_model_recovers_at_its_next_line() {
    let text = "model M {\n sizes 5..2;\n netwrok buffered;\n queue 0;\n run skip\n run tau;\n}\nmodel N { sizes 3; }";
    let checked = check(
        text,
        &[
            "syntax@5..2: sizes go upwards",
            "syntax@netwrok: did you mean `network`",
            "syntax@0: at least 1",
            "syntax@run: expected `;`",
            "syntax@run: only one `run`",
            "syntax@N: needs a `run`",
        ],
    );
    assert!(checked.models.iter().all(|model| model.block.is_broken));
}

#[test]
fn a_model_block_reads_back_as_it_was_printed() {
    let text = "\
function int left(int r) = mod(r - 1, size);

process Choose(int h, seq<seq<int>> w) = recv(left(rank), 2, ?j) . barrier();

model Election {
  library mpj;
  network buffered;
  broadcast fanout;
  nonterminating;
  queue 4;
  sizes 2..5;
  requires size % 2 == 0;
  input shared boolean loud;
  input int v in ranks distinct;
  run Choose(v, []);
  property knowsMax: always Choose(?h, _) implies (\\forall int r; 0 <= r && r < size; v[r] <= h);
  property oneLeader: exactly 1 Choose(?h, _) where h == 0;
  property quiet: never send(?to, _) where !loud;
  property allHear: eventually recv(_, 2, ?j) where v[j] == size - 1 on v != size - 1;
  invariant small: Choose(?h, _) implies h < size;
}";
    assert_eq!(parse_model(text).unwrap().to_string(), text);
}
