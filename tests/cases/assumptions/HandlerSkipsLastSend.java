// expect: deadlock size=2
// A rank whose text is no number skips its last call, and leaves rank 0 waiting.
import java.io.*;
import java.util.*;
import mpi.*;

public class HandlerSkipsLastSend {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int[] value = {0};
        if (world.Rank() == 0) world.Recv(value, 0, 1, MPI.INT, 1, 0);
        if (world.Rank() == 1) {
            try {
                value[0] = Integer.parseInt(System.getenv("SHARE"));
                world.Send(value, 0, 1, MPI.INT, 0, 0);
            } catch (NumberFormatException e) {
                System.err.println("no share");
            }
        }
        MPI.Finalize();
    }
}
