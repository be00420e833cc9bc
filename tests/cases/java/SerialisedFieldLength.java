// expect: collective-mismatch uncertain
// The length of a serialised object depends on a field that differs by rank.
import java.io.*;
import mpi.*;

public class SerialisedFieldLength {
    static class Job implements Serializable { String name; Job(String n) { name = n; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        ObjectOutputStream out = new ObjectOutputStream(bytes);
        out.writeObject(new Job(me == 0 ? "a" : "a much longer name than that"));
        out.close();
        if (bytes.toByteArray().length > 70) world.Barrier();
        MPI.Finalize();
    }
}
