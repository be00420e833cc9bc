// expect: clean
// All ranks make the text of a list whose elements meet at a barrier in `toString`.
import java.util.*;
import mpi.*;

public class PrintedElementsOk {
    static class Total { public String toString() { MPI.COMM_WORLD.Barrier(); return "t"; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        List<Total> all = new ArrayList<>(List.of(new Total(), new Total()));
        String text = String.valueOf(all); if (me == 0) System.out.println(text);
        MPI.Finalize();
    }
}
