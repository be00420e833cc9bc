// expect: collective-mismatch uncertain
// What each rank writes through a wrapper makes the stream below it differ in length.
import java.io.*;
import mpi.*;

public class WrappedStreamLength {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeUTF("x".repeat(me * 40));
        out.flush();
        if (bytes.size() > 20) world.Barrier();
        MPI.Finalize();
    }
}
