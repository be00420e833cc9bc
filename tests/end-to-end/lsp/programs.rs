//! The programs that the tests edit.

/// The walkthrough's example. Every rank sends first.
pub const RING: &str = include_str!("../../../editors/vscode/walkthrough/Ring.java");

/// Correct, and proved.
pub const PAIR: &str = r"import mpi.*;

class Pair {
    //@ process Swap(int peer) = (rank < peer) -> send(peer, 7) . recv(peer, 7) <> recv(peer, 7) . send(peer, 7);

    //@ future Swap(peer);
    static void swap(int peer) {
        int[] data = {1};
        if (MPI.COMM_WORLD.Rank() < peer) {
            MPI.COMM_WORLD.Send(data, 0, 1, MPI.INT, peer, 7); // first
            MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, peer, 7);
        } else {
            MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, peer, 7); // second
            MPI.COMM_WORLD.Send(data, 0, 1, MPI.INT, peer, 7);
        }
    }

    //@ future barrier();
    static void meet() {
        int unused = 0;
        MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        if (rank < 2) swap(1 - rank);
        meet();
        MPI.Finalize();
    }
}
";

pub const ENDLESS: &str = include_str!("endless.future");

pub fn main_with(class: &str, body: &str) -> String {
    format!(
        "import mpi.*;
class {class} {{
    public static void main(String[] args) {{
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] data = {{0}};
        {body}
        MPI.Finalize();
    }}
}}
"
    )
}

/// Hangs.
pub fn lonely_receive(class: &str) -> String {
    main_with(class, "if (rank == 0) MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, 1, 0);")
}

/// Hangs only with 9 ranks.
pub fn hangs_at_nine() -> String {
    main_with("Rare", "if (rank == 0 && size == 9) MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, 1, 0);")
}
