// expect: exception size=2
// A worker replies with an Integer, which the root casts to Long.
import java.util.*;
import mpi.*;

public class ReplyCastToLong {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Object[] reply = {rank * rank};
        if (rank == 1) world.Send(reply, 0, 1, MPI.OBJECT, 0, 0);
        if (rank == 0) {
            world.Recv(reply, 0, 1, MPI.OBJECT, 1, 0);
            System.out.println((Long) reply[0]); // <- here
        }
        MPI.Finalize();
    }
}
