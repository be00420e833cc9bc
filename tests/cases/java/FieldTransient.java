// expect: clean
// A transient field is not sent, and arrives as null.
import java.io.Serializable;
import mpi.*;

public class FieldTransient {
    static class Point { double x; }
    static class Cluster implements Serializable { transient Point centre = new Point(); }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        Cluster[] box = {rank == 0 ? new Cluster() : null};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        if (rank == 1 && box[0].centre != null) world.Barrier();
        MPI.Finalize();
    }
}
