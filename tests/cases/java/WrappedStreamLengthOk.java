// expect: clean
// All ranks write the same text through a wrapper.
import java.io.*;
import mpi.*;

public class WrappedStreamLengthOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeUTF("same");
        out.flush();
        if (bytes.size() > 20) world.Barrier();
        MPI.Finalize();
    }
}
