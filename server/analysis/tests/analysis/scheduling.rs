//! An edit runs only the jobs that read what it changed, and the edited file's first.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use portent_analysis::{Cause, Configuration, Counters, Editing, Event, Language, Report, Request, Status, Workspace};
use portent_futures::Budget;

use crate::support::*;

const HELPER: &str = "import mpi.*;
class Helper {
    static final int ROOT = 0;
    static void meet() { MPI.COMM_WORLD.Barrier(); }
    static void share(int[] data) { MPI.COMM_WORLD.Bcast(data, 0, 1, MPI.INT, ROOT); }
}";
const ENDLESS: &str = include_str!("../../../../tests/end-to-end/lsp/endless.future");

fn named(class: &str, body: &str) -> String {
    program(body).replace("class Main", &format!("class {class}"))
}

fn course() -> Fixture {
    let [meets, shares, hangs] =
        [("Meets", "Helper.meet();"), ("Shares", "Helper.share(out);"), ("Hangs", MEANT_FOR_TWO)]
            .map(|own| named(own.0, own.1));
    let files = [("Helper.java", HELPER), ("Meets.java", &meets), ("Shares.java", &shares), ("Hangs.java", &hangs)];
    let mut fixture = Fixture::new(bounded(), &files);
    assert_eq!(jobs(&mut fixture), 3);
    fixture
}

/// How many jobs the next check runs. Its results must be those of a fresh start.
fn jobs(fixture: &mut Fixture) -> usize {
    let before = fixture.workspace.snapshot().counters().jobs;
    let report = fixture.check();
    let n_jobs = fixture.workspace.snapshot().counters().jobs - before;
    let fresh = Request { is_only_check: true, ..Request::default() };
    let expected = fixture.workspace.snapshot().check(&fresh, &Budget::default());
    assert_eq!(fixture.seen(&report), fixture.seen(&expected));
    n_jobs
}

fn jobs_after(fixture: &mut Fixture, name: &str, old: &str, new: &str) -> usize {
    fixture.replace(name, old, new);
    jobs(fixture)
}

#[test]
fn an_edit_of_a_method_runs_the_jobs_that_may_call_it() {
    let fixture = &mut course();
    assert_eq!(jobs_after(fixture, "Meets.java", "Helper.meet();", "if (rank > 0) Helper.meet();"), 1);
    assert_eq!(jobs_after(fixture, "Helper.java", "MPI.COMM_WORLD.Barrier();", "\n\n"), 1);
    assert_eq!(jobs_after(fixture, "Helper.java", "0, 1, MPI.INT", "0, 2, MPI.INT"), 1);
}

#[test]
fn a_comment_between_methods_runs_nothing_and_moves_the_results() {
    let fixture = &mut course();
    assert_eq!(jobs_after(fixture, "Hangs.java", "public class", "// é\n\npublic class"), 0);
    assert_eq!(
        jobs_after(fixture, "Helper.java", "    static void share", "    /** From the root. */\n    static void share"),
        0
    );
}

#[test]
fn an_edit_of_a_declaration_runs_the_jobs_that_can_name_it() {
    let fixture = &mut course();
    assert_eq!(jobs_after(fixture, "Helper.java", "ROOT = 0", "ROOT = 7"), 2);
    assert_eq!(jobs_after(fixture, "Hangs.java", "    public static", "    int unused;\n    public static"), 1);
}

#[test]
fn a_new_file_runs_the_jobs_for_which_it_gives_a_name_a_meaning() {
    let mut fixture = course();
    fixture.set("two/Meets.java", &named("Meets", "Helper.meet();"));
    assert_eq!(jobs(&mut fixture), 1);
    fixture.set(
        "two/Helper.java",
        &HELPER.replace("{ MPI.COMM_WORLD.Barrier", "{ if (MPI.COMM_WORLD.Rank() > 0) MPI.COMM_WORLD.Barrier"),
    );
    assert_eq!(jobs(&mut fixture), 1);
    assert_eq!(fixture.check().models[3].status, Status::Failed);
}

#[test]
fn an_edit_of_a_process_runs_the_jobs_of_the_files_that_use_it() {
    let mut fixture = course();
    fixture.set("steps.future", "process Step() = barrier();");
    fixture.set("walk.future", "import \"steps.future\"; model Walk { run Step(); }");
    fixture.set("Election.java", ELECTION);
    assert_eq!(jobs(&mut fixture), 5);
    assert_eq!(jobs_after(&mut fixture, "steps.future", "barrier()", "recv(0, 0)"), 1);
    assert_eq!(fixture.check().models.pop().unwrap().status, Status::Failed);
}

#[test]
fn a_time_out_is_remembered_until_the_future_changes_or_the_user_asks() {
    let configuration = Configuration { timeout: Some(Duration::from_millis(300)), ..bounded() };
    let mut fixture = Fixture::new(configuration, &[("endless.future", ENDLESS)]);
    let explorations = |fixture: &mut Fixture, cause| {
        let before = fixture.workspace.snapshot().counters().explorations;
        assert_eq!(fixture.check_in_editor("endless.future", cause).models[0].status, Status::Unknown);
        fixture.workspace.snapshot().counters().explorations - before
    };
    assert!(explorations(&mut fixture, Cause::Saved) > 0);
    fixture.replace("endless.future", "model", "// A comment.\nmodel");
    assert_eq!(explorations(&mut fixture, Cause::Typed), 0);
    fixture.replace("endless.future", "Mix(0)", "Mix(1)");
    assert!(explorations(&mut fixture, Cause::Typed) > 0);
    assert!(explorations(&mut fixture, Cause::Asked) > 0);
}

#[test]
fn the_edited_file_goes_first_and_is_reported_before_the_others_start() {
    let configuration = Configuration { threads: NonZeroUsize::new(1), ..bounded() };
    let mut fixture =
        Fixture::new(configuration, &[("A.java", &named("A", RING)), ("B.java", &named("B", MEANT_FOR_TWO))]);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let sink = seen.clone();
    let observer = move |event: Event<'_>| match event {
        Event::Working { doing, .. } if doing.starts_with("the future") => sink.lock().unwrap().push(doing.to_owned()),
        Event::Interim(report) if !problems(&report).is_empty() => sink.lock().unwrap().push("a problem".to_owned()),
        _ => {}
    };
    let request = Request { observer: Some(Arc::new(observer)), ..fixture.editors_request("B.java", Cause::Typed) };
    fixture.workspace.snapshot().check(&request, &Budget::default());
    let mut seen = seen.lock().unwrap();
    seen.dedup();
    assert_eq!(seen[..3], ["the future of B.main", "a problem", "the future of A.main"]);
}

fn stale(report: &Report) -> Vec<&str> {
    report.models.iter().filter(|model| model.is_stale).map(|model| model.name.as_str()).collect()
}

#[test]
fn a_helper_that_does_not_parse_keeps_the_results_of_its_callers() {
    let mut fixture = course();
    fixture.replace("Helper.java", "Barrier();", "Barrier(");
    let report = fixture.check_in_editor("Helper.java", Cause::Typed);
    assert_eq!((stale(&report), messages(&report).len()), (vec!["Meets.main"], 1));
    assert_eq!(report.models[1].status, Status::Checked);

    let report = fixture.check_in_editor("Helper.java", Cause::Asked);
    assert_eq!((stale(&report), report.models[1].status), (vec![], Status::Unknown));
    assert!(report.is_undecided());
}

#[test]
fn a_finding_stays_on_its_call_while_the_braces_do_not_balance() {
    let mut fixture = course();
    fixture.replace("Hangs.java", "if (rank == 0)", "while (true) {\n        if (rank == 0)");
    let report = fixture.check_in_editor("Hangs.java", Cause::Typed);
    assert_eq!((stale(&report), messages(&report).len()), (vec!["Hangs.main"], 1));
    let hang = only_problem(&report);
    assert!(hang.is_stale && fixture.text_at(hang.finding.span).starts_with("world.Recv("));

    fixture.replace("Hangs.java", "while (true) {", "");
    assert!(fixture.check_in_editor("Hangs.java", Cause::Typed).is_complete());
}

const STUDENTS_MAIN: &str = "Helper.meet(); new Base().act();";

/// Ten students with four files each, and the one that is open.
struct Students {
    workspace: Workspace,
    open: PathBuf,
    _folder: tempfile::TempDir,
}

impl Students {
    fn new() -> Students {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: String, text: &str| {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        for student in 0..10 {
            write(format!("s{student}/Main.java"), &program(STUDENTS_MAIN));
            write(format!("s{student}/Helper.java"), HELPER);
            write(format!("s{student}/Base.java"), "class Base { void act() {} }");
            write(format!("s{student}/Heir.java"), "class Heir extends Base { void act() {} }");
        }
        let mut workspace = Workspace::new(Configuration { threads: NonZeroUsize::new(1), ..bounded() });
        workspace.add_root(folder.path());
        Students { workspace, open: folder.path().join("s3/Main.java"), _folder: folder }
    }

    /// Checks the open file with this text until `is_enough` accepts an interim report, and then cancels, as the next
    /// edit would. Gives that report, and the work that had been done for it.
    fn check_until(&mut self, text: &str, cause: Cause, is_enough: fn(&Report) -> bool) -> (Report, Work) {
        let focus = Some(self.workspace.open(&self.open, Language::Java, text));
        let (snapshot, budget, seen) = (self.workspace.snapshot(), Budget::default(), Arc::new(OnceLock::new()));
        let before = snapshot.counters();
        let (sink, source, running) = (seen.clone(), snapshot.clone(), budget.clone());
        let observer = move |event: Event| {
            if let Event::Interim(report) = event
                && is_enough(&report)
            {
                sink.get_or_init(|| (report, source.counters()));
                running.cancel();
            }
        };
        let editing = Editing { cause, focus, asked: Vec::new(), models: budget.clone() };
        let request = Request { editing: Some(editing), observer: Some(Arc::new(observer)), ..Request::default() };
        snapshot.check(&request, &budget);
        let (report, after) = seen.get().expect("such a report comes").clone();
        let added = |count: fn(&Counters) -> usize| count(&after) - count(&before);
        let (parses, scans) = (added(|own| own.parses), added(|own| own.scans));
        (report, Work { parses, scans, links: added(|own| own.links), jobs: added(|own| own.jobs) })
    }

    fn check_all(&mut self) {
        self.workspace.snapshot().check(&Request::default(), &Budget::default());
    }
}

#[derive(Debug, PartialEq)]
struct Work {
    parses: usize,
    scans: usize,
    links: usize,
    jobs: usize,
}

const ONE_OF_EACH: Work = Work { parses: 1, scans: 1, links: 1, jobs: 1 };

fn n_checked(report: &Report) -> usize {
    report.models.iter().filter(|own| own.status == Status::Checked).count()
}

fn has_problem(report: &Report) -> bool {
    problems(report).iter().any(|own| !own.is_stale)
}

fn hanging() -> String {
    program(&format!("{STUDENTS_MAIN} world.Recv(in, 0, 1, MPI.INT, 0, 0);"))
}

#[test]
fn in_a_large_workspace_the_edited_file_does_not_wait_for_the_others_to_be_parsed() {
    let mut students = Students::new();
    let (_, work) = students.check_until(&program(STUDENTS_MAIN), Cause::Saved, |report| n_checked(report) == 1);
    assert_eq!(work, Work { parses: 4, scans: 4, links: 1, jobs: 1 });
}

#[test]
fn the_whole_workspace_confirms_what_its_part_gave() {
    let mut students = Students::new();
    let focus = Some(students.workspace.open(&students.open, Language::Java, &program(STUDENTS_MAIN)));
    let editing = Editing { cause: Cause::Saved, focus, asked: Vec::new(), models: Budget::default() };
    let snapshot = students.workspace.snapshot();
    snapshot.check(&Request { editing: Some(editing), ..Request::default() }, &Budget::default());
    students.check_all();
    assert_eq!(snapshot.counters().jobs, 10);
}

#[test]
fn in_a_large_workspace_an_edit_reads_and_reports_only_its_own_file() {
    let mut students = Students::new();
    students.check_until(&program(STUDENTS_MAIN), Cause::Saved, |report| n_checked(report) == 1);
    students.check_all();
    for text in [hanging(), hanging() + "class Added {}"] {
        let (report, work) = students.check_until(&text, Cause::Typed, has_problem);
        assert_eq!(work, ONE_OF_EACH);
        // On a very slow machine, the pause in the typing is over before the result comes.
        assert_eq!(report.models.len(), if report.is_partial { 1 } else { 10 });
    }
}

#[test]
fn jobs_that_an_edit_cut_short_do_not_join_those_of_the_edited_file() {
    let mut students = Students::new();
    let focus = Some(students.workspace.open(&students.open, Language::Java, &program(STUDENTS_MAIN)));
    let budget = Budget::default();
    let running = budget.clone();
    // By then every model has a verdict for its small sizes.
    let observer = move |event: Event| {
        if matches!(event, Event::Working { doing, done, .. } if doing.ends_with("more ranks") && done > 50) {
            running.cancel();
        }
    };
    let editing = Editing { cause: Cause::Saved, focus, asked: Vec::new(), models: budget.clone() };
    let request = Request { editing: Some(editing), observer: Some(Arc::new(observer)), ..Request::default() };
    students.workspace.snapshot().check(&request, &budget);
    assert!(budget.is_cancelled());
    assert_eq!(students.check_until(&hanging(), Cause::Typed, has_problem).1, ONE_OF_EACH);
}

#[test]
fn a_slow_search_in_a_closed_file_does_not_keep_the_other_verdicts_back() {
    let mut students = Students::new();
    let endless = students.open.ancestors().nth(2).unwrap().join("endless.future");
    std::fs::write(&endless, ENDLESS).unwrap();
    students.workspace.refresh(&endless);
    let (report, _) = students.check_until(&program(STUDENTS_MAIN), Cause::Saved, |report| n_checked(report) == 10);
    assert_eq!(report.models[0].status, Status::Pending);
}

#[test]
fn a_program_that_needs_much_memory_waits_until_a_file_that_it_runs_is_open() {
    let mut students = Students::new();
    let folder = students.open.with_file_name("");
    let greedy = "import mpi.*;
        class Greedy { static void mix() { for (int n = 0; n != 2000000000; n = (5 * n + (Math.random() < 0.5 ? 1 : 2)) % 100000007) {
            MPI.COMM_WORLD.Barrier();
        } } }";
    std::fs::write(folder.join("Greedy.java"), greedy).unwrap();
    std::fs::write(folder.join("Large.java"), named("Large", "Greedy.mix();")).unwrap();
    let timeout = Some(Duration::from_secs(3600));
    students.workspace.configure(Configuration { timeout, max_memory: NonZeroU32::new(25), ..sizes("2") });
    let mut verdict_after_opening = |name: &str| {
        let path = folder.join(name);
        let focus = Some(students.workspace.open(&path, Language::Java, &std::fs::read_to_string(&path).unwrap()));
        let editing = Editing { cause: Cause::Saved, focus, asked: Vec::new(), models: Budget::default() };
        let request = Request { editing: Some(editing), ..Request::default() };
        let report = students.workspace.snapshot().check(&request, &Budget::default());
        let large = report.models.into_iter().find(|own| own.name == "Large.main").unwrap();
        (large.status, large.summary, students.workspace.snapshot().counters().jobs)
    };
    let (status, summary, n_jobs) = verdict_after_opening("Main.java");
    assert!(status == Status::Pending && summary.contains("needs much memory"), "{summary}");
    assert_eq!(verdict_after_opening("Helper.java"), (status, summary, n_jobs));
    let (status, _, n_later_jobs) = verdict_after_opening("Greedy.java");
    assert_eq!((status == Status::Pending, n_later_jobs), (false, n_jobs + 1));
}

#[test]
fn inference_says_when_it_has_passed_a_limit_on_its_size() {
    let program = portent_java::Program::from_sources(&[(MAIN, &program(RING))]);
    let reason = |most| {
        let (main, contracts) = (program.mains()[0], portent_infer::Contracts::Used);
        portent_infer::infer_model_within(&program, main, contracts, Some(most), &Budget::default()).err()
    };
    assert_eq!(reason(5).unwrap().reason, portent_infer::OVER_LIMIT);
    assert!(reason(5_000).is_none());
}
