// expect: clean
// Only the places that the gather has filled are used.
import mpi.*;

public class GatheredBodiesLeaveNullOk {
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
        for (int i = 0; i < share * size; i++) total += all[i].mass;
        System.out.println(total);
        MPI.Finalize();
    }
}
