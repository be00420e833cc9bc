// expect: exception size=3
// The shares are rounded down, so the last places of the gathered array stay null.
import mpi.*;

public class GatheredBodiesLeaveNull {
    static class Body implements java.io.Serializable {
        double mass = 1;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int size = MPI.COMM_WORLD.Size(), share = 64 / size;
        Body[] own = new Body[share], all = new Body[64];
        for (int i = 0; i < share; i++) own[i] = new Body();
        MPI.COMM_WORLD.Allgather(own, 0, share, MPI.OBJECT, all, 0, share, MPI.OBJECT);
        double total = 0;
        for (int i = 0; i < all.length; i++) total += all[i].mass; // <- here
        System.out.println(total);
        MPI.Finalize();
    }
}
