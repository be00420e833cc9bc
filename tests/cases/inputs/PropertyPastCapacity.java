// expect: exception size=2
// A property sets how many samples go into an array of a fixed length.
import java.util.*;
import mpi.*;

public class PropertyPastCapacity {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int samples = Integer.getInteger("samples", 10);
        double[] log = new double[64];
        for (int i = 0; i < samples; i++) log[i] = i; // <- here
        world.Barrier();
        MPI.Finalize();
    }
}
