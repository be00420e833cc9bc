// expect: deadlock|buffering-deadlock|unreceived-message size=10 sizes=default
// The root takes eight results at most.
import mpi.*;

public class GatherByStatusAtMostTwelve {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        double[] part = {Math.random()}, parts = new double[size];
        if (rank == size - 1) {
            int missing = Math.min(size - 1, 8);
            while (missing > 0) {
                Status status = world.Recv(part, 0, 1, MPI.DOUBLE, MPI.ANY_SOURCE, MPI.ANY_TAG);
                parts[status.source] = part[0];
                missing--;
            }
        } else {
            world.Send(part, 0, 1, MPI.DOUBLE, size - 1, rank);
        }
        MPI.Finalize();
    }
}
