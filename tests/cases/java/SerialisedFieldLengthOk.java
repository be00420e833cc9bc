// expect: clean
// All ranks serialise equal objects.
import java.io.*;
import mpi.*;

public class SerialisedFieldLengthOk {
    static class Job implements Serializable { String name; Job(String n) { name = n; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        ObjectOutputStream out = new ObjectOutputStream(bytes);
        out.writeObject(new Job("all"));
        out.close();
        if (bytes.toByteArray().length > 70) world.Barrier();
        MPI.Finalize();
    }
}
