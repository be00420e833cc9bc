// expect: collective-mismatch
// The root alone prints a list whose elements meet at a barrier in `toString`.
import java.util.*;
import mpi.*;

public class PrintedElements {
    static class Total { public String toString() { MPI.COMM_WORLD.Barrier(); return "t"; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        List<Total> all = new ArrayList<>(List.of(new Total(), new Total()));
        if (me == 0) System.out.println(all);
        MPI.Finalize();
    }
}
