//! The table of both APIs.

use std::collections::HashSet;

use expect_test::{expect, expect_file};
use portent_futures::Library;
use portent_java::{MpiSignature, mpi_signatures};
use portent_mpi::MpiOp;

use crate::{check, check_code};

#[test]
fn mpj_arguments_get_their_roles() {
    check_code(
        "int[] a = {n}; Status s = world.Sendrecv(a, 0, 1, MPI.INT, 2, 3, o, 4, 5, MPI.OBJECT, MPI.ANY_SOURCE, 6);
        world.Reduce(a, 0, o, 1, 2, MPI.INT2, MPI.MAXLOC, s.source); s.tag = 1;
        var grid = world.Create_cart(a, null, false); grid.Rank(); grid.Rank(a); world.Group().Rank(); n = grid.Shift(0, 1).rank_dest;
        Request r = world.Irecv(a, 0, 1, MPI.INT, 2, 3); r.wait(); r.Waitall(null); r.toString();",
        expect![[r#"
            int[] a = int[]{n};
            mpi.Status s = Action(SendRecv)(Receiver: world, SendBuffer: a, SendOffset: 0, SendCount: 1, SendType: Datatype(Int), Dest: 2, SendTag: 3, RecvBuffer: o, RecvOffset: 4, RecvCount: 5, RecvType: Datatype(Object), Source: AnySource, RecvTag: 6);
            Action(Collective(Reduce, Blocking))(Receiver: world, SendBuffer: a, SendOffset: 0, RecvBuffer: o, RecvOffset: 1, Count: 2, Type: Pair(Int), Op: Operation(MaxLoc), Root: StatusSource(Receiver: s));
            s.<Status::tag> = 1;
            mpi.Cartcomm grid = CartCreate(Receiver: world, Dims: a, Periods: null, Other: false);
            Rank(Receiver: grid);
            CartRank(Receiver: grid, Coords: a);
            GroupRank(Receiver: Group(Receiver: world));
            n = ShiftDest(Receiver: CartShift(Receiver: grid, Direction: 0, Displacement: 1));
            mpi.Request r = Action(Recv(Immediate))(Receiver: world, RecvBuffer: a, RecvOffset: 0, RecvCount: 1, RecvType: Datatype(Int), Source: 2, RecvTag: 3);
            ObjectWait(Receiver: r);
            Action(Wait(All))(Other: r, Requests: null);
            r.<Request::toString>();
        "#]],
    );
}

#[test]
fn open_mpi_overloads_differ_by_arity() {
    check_code(
        "var b = MPI.newIntBuffer(4); world.allReduce(b, 1, MPI.INT, MPI.SUM); world.iAllReduce(MPI.slice(b, 2), o, 1, MPI.INT, MPI.SUM).waitFor();
        world.gatherv(b, 1, MPI.INT, 0); world.gatherv(b, null, null, MPI.INT, 0); world.dup().free();
        new Win(b, 1, 1, null, world).fence(0); world.neighborAllGather(b); new Info().set(\"a\", \"b\");",
        expect![[r#"
            IntBuffer b = NewBuffer(Count: 4);
            Action(Collective(Allreduce, Blocking))(Receiver: world, Buffer: b, Count: 1, Type: Datatype(Int), Op: Operation(Sum));
            Action(Wait(One))(Receiver: Action(Collective(Allreduce, Immediate))(Receiver: world, SendBuffer: Slice(Buffer: b, Offset: 2), RecvBuffer: o, Count: 1, Type: Datatype(Int), Op: Operation(Sum)));
            Action(Collective(Gatherv, Blocking))(Receiver: world, SendBuffer: b, SendCount: 1, SendType: Datatype(Int), Root: 0);
            Action(Collective(Gatherv, Blocking))(Receiver: world, Buffer: b, Counts: null, Displacements: null, Type: Datatype(Int), Root: 0);
            FreeCommunicator(Receiver: Action(Dup)(Receiver: world));
            Action(Window(Fence))(Receiver: Action(Window(Create))(Buffer: b, Count: 1, Stride: 1, Other: null, Receiver: world), Assertion: 0);
            Unmodelled(Receiver: world, Other: b);
            Local(Receiver: Local(), Other: "a", Other: "b");
        "#]],
    );
}

#[test]
fn calls_are_known_by_the_receivers_type() {
    let own = "import mpi.*; class Own { void Barrier() {} static class Comm { void Barrier() {} }
        void run(Comm c, Object o) { Barrier(); c.Barrier(); ((mpi.Intracomm) o).Barrier(); java.util.Objects.requireNonNullElse(o, o).Wait(); } }";
    let inside = "package mpi; class Inside { void run() { MPI.COMM_WORLD.Barrier(); } } class MPI { static Object COMM_WORLD; }";
    check(
        &[("Own.java", own), ("mpi/Inside.java", inside)],
        "Own.run Inside.run",
        expect![[r#"
        Own.run:
        this.<virtual Own.Barrier>();
        c.<virtual Own.Comm.Barrier>();
        Action(Collective(Barrier, Blocking))(Receiver: (mpi.Intracomm) o);
        Action(Wait(One))(Receiver: <Objects::requireNonNullElse>(o, o));
        Inside.run:
        Action(Collective(Barrier, Blocking))(Receiver: CommWorld);
    "#]],
    );
}

#[test]
fn no_two_rows_claim_one_call() {
    let mut seen = HashSet::new();
    for row in mpi_signatures() {
        assert!(seen.insert((row.family, &row.name, row.parameters.as_ref().map(Vec::len))), "{row:?}");
    }
}

#[test]
fn the_manual_lists_the_modelled_calls() {
    const HEADING: &str = "## Calls that perform an action";
    let introduction = include_str!("../../../../docs/reference/calls.md").split(HEADING).next().unwrap();
    let mut sections = [
        format!("{HEADING}\n\n| MPJ Express | Open MPI | Action |\n|---|---|---|\n"),
        "\n## Other calls that are followed\n\n| MPJ Express | Open MPI | Class |\n|---|---|---|\n".to_owned(),
        "\n## Calls that do not communicate, and whose results are not tracked\n\n| MPJ Express | Open MPI | Class |\n|---|---|---|\n".to_owned(),
    ];
    let mut seen = HashSet::new();
    for row in mpi_signatures().iter().filter(|row| seen.insert((row.family, row.op))) {
        let (section, last) = match row.op {
            MpiOp::Unmodelled | MpiOp::ObjectWait => continue,
            MpiOp::Action(action) => (0, action.name()),
            MpiOp::Local | MpiOp::Query => (2, row.family),
            _ => (1, row.family),
        };
        let [mpj, open_mpi] = [Library::Mpj, Library::OpenMpi].map(|library| spellings(row, library));
        sections[section] += &format!("| {mpj} | {open_mpi} | `{last}` |\n");
    }
    expect_file!["../../../../docs/reference/calls.md"].assert_eq(&format!("{introduction}{}", sections.concat()));
}

fn spellings(like: &MpiSignature, library: Library) -> String {
    let rows = mpi_signatures().iter().filter(|row| (row.family, row.op) == (like.family, like.op));
    let spelling = |row: &MpiSignature| match (&*row.name, &row.parameters) {
        ("<init>", _) => format!("`new {}()`", row.family),
        (name, Some(_)) => format!("`{name}()`"),
        (name, None) => format!("`{name}`"),
    };
    let mut names: Vec<String> =
        rows.filter(|row| row.library.is_none_or(|own| own == library)).map(spelling).collect();
    names.dedup();
    names.join(", ")
}

#[test]
fn a_wrong_call_is_told_from_one_that_is_not_modelled() {
    for (call, reason) in [
        ("world.Send(b, 1, MPI.INT, 1, 0)", "but takes 6: send buffer, offset, count, datatype, destination, tag"),
        ("world.send(b, 0, 1, MPI.INT, 1, 0)", "tag; MPJ Express spells it `Send`"),
        ("world.Barrier(1)", "is given 1 argument, but takes none"),
        ("world.ISend(b, 0, 1, MPI.INT, 1, 0)", "did you mean `Isend`?"),
        ("world.Barier()", "did you mean `Barrier`?"),
        ("MPI.MPI_Finalize()", "did you mean `Finalize`?"),
        ("world.spawn(b)", "`spawn` is not modelled"),
    ] {
        let program = crate::program(&format!("void run(Intracomm world, int[] b) {{ {call}; }}"));
        let mut reasons = String::new();
        let body = program.body(crate::method(&program, "A.run")).unwrap();
        portent_java::Part::Stmt(&body.block).for_each_expr(|expression| {
            if let portent_java::ExprKind::Mpi(call) = &expression.kind {
                reasons += &call.why_unmodelled();
            }
        });
        assert!(reasons.contains(reason), "{call}: {reasons}");
    }
}
