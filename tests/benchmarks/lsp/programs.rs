//! The programs that are measured.

/// One class whose `main` calls each of its annotated methods. Each has a loop, and ring arithmetic for the solver.
pub fn annotated(n_methods: usize) -> String {
    let method = |number| {
        format!(
            "
    //@ requires 0 <= steps;
    //@ future Shift(0, steps, {number}) . barrier();
    static void stage{number}(int steps) {{
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int right = (rank + 1) % size, left = (rank + size - 1) % size;
        int tag{number} = {number};
        int[] data = {{rank}}, got = {{0}};
        //@ loop_invariant 0 <= k && k <= steps && Future(Shift(k, steps, {number}) . barrier() . F);
        for (int k = 0; k < steps; k++) {{
            MPI.COMM_WORLD.Sendrecv(data, 0, 1, MPI.INT, right, tag{number}, got, 0, 1, MPI.INT, left, tag{number});
            data[0] += got[0];
        }}
        MPI.COMM_WORLD.Barrier();
    }}
"
        )
    };
    let methods: String = (0..n_methods).map(method).collect();
    let calls: String = (0..n_methods).map(|number| format!("        stage{number}(2);\n")).collect();
    format!(
        "import mpi.*;

class Stages {{
    /*@ process Shift(int k, int steps, int tag) =
          (k < steps) -> sendrecv(mod(rank + 1, size), tag, _, mod(rank - 1, size), tag, _) . Shift(k + 1, steps, tag) <> skip;
    @*/
{methods}
    public static void main(String[] args) {{
        MPI.Init(args);
{calls}        MPI.Finalize();
    }}
}}
"
    )
}

/// An MPI program without annotations, unlike any other in its tag.
pub fn ring(number: usize) -> String {
    let main = format!(
        "
    public static void main(String[] args) {{
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] data = {{rank}}, got = {{0}};
        MPI.COMM_WORLD.Bcast(data, 0, 1, MPI.INT, 0);
        data[0] = work0(data, new java.util.ArrayList<>());
        MPI.COMM_WORLD.Sendrecv(data, 0, 1, MPI.INT, (rank + 1) % size, {number}, got, 0, 1, MPI.INT, (rank + size - 1) % size, {number});
        MPI.Finalize();
    }}
"
    );
    class(number, "import mpi.*;", &main)
}

/// About 130 lines without MPI.
pub fn plain(number: usize) -> String {
    class(number, "", "")
}

fn class(number: usize, import: &str, main: &str) -> String {
    let method = |index| {
        format!(
            "
    /** Sums the values that are large enough, and notes the others. */
    static int work{index}(int[] values, List<String> notes) {{
        int total = {number};
        for (int i = 0; i < values.length; i++) {{
            if (values[i] > {index}) {{
                total += values[i] * (i + 1);
            }} else {{
                notes.add(\"skipped \" + values[i]);
            }}
        }}
        return total;
    }}
"
        )
    };
    let methods: String = (0..10).map(method).collect();
    format!(
        "package p{};\n\nimport java.util.List;\n{import}\n\npublic class C{number} {{{methods}{main}}}\n",
        number % 50
    )
}
