// expect: clean
// Every rank refuses a number of samples that does not fit.
import java.util.*;
import mpi.*;

public class PropertyPastCapacityOk {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int samples = Integer.getInteger("samples", 10);
        if (samples > 64) throw new IllegalArgumentException("at most 64 samples");
        double[] log = new double[64];
        for (int i = 0; i < samples; i++) log[i] = i;
        world.Barrier();
        MPI.Finalize();
    }
}
