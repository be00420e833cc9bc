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

/// A `Main` and a `Helper` for each student, with their paths. One in ten hangs, and one in a hundred times out.
pub fn course(n_students: usize) -> Vec<(String, String)> {
    let files = |number: usize| {
        let exchange = match number % 10 {
            _ if number % 100 == 50 => format!(
                "for (int n = {number}; n != 7; n = (5 * n + 1) % 100000007) world.Bcast(data, 0, 1, MPI.INT, n % size);"
            ),
            0 => format!("world.Recv(got, 0, 1, MPI.INT, left, {number});"),
            1..=3 => format!(
                "world.Sendrecv(data, 0, 1, MPI.INT, (rank + 1) % size, {number}, got, 0, 1, MPI.INT, left, {number});"
            ),
            4..=6 => format!(
                "if (rank > 0) world.Send(data, 0, 1, MPI.INT, 0, {number});
        else for (int i = 1; i < size; i++) world.Recv(got, 0, 1, MPI.INT, MPI.ANY_SOURCE, {number});"
            ),
            _ => format!("for (int i = 0; i < {number}; i++) world.Allreduce(data, 0, got, 0, 1, MPI.INT, MPI.SUM);"),
        };
        let method = format!(
            "
    static void exchange(Intracomm world, int[] data) {{
        int rank = world.Rank(), size = world.Size(), left = (rank + size - 1) % size;
        int[] got = {{work0(data, new java.util.ArrayList<>())}};
        {exchange}
    }}
"
        );
        let helper = class(number, "import mpi.*;", &method);
        let helper = helper[helper.find("import").unwrap()..].replace(&format!("class C{number}"), "class Helper");
        let main = "import mpi.*;

public class Main {
    public static void main(String[] args) {
        MPI.Init(args);
        Helper.exchange(MPI.COMM_WORLD, new int[] {MPI.COMM_WORLD.Rank()});
        MPI.Finalize();
    }
}
";
        [(format!("s{number:03}/Helper.java"), helper), (format!("s{number:03}/Main.java"), main.to_owned())]
    };
    let own = ("teacher/Main.java".to_owned(), ring(n_students).replace(&format!("class C{n_students}"), "class Main"));
    (0..n_students).flat_map(files).chain([own]).collect()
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
