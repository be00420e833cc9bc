// expect: clean
// The slot that nothing filled is `null`, so nobody waits.
import mpi.*;

public class ZeroInSlotTestedElsewhereOk {
    static boolean isFilled(Object[] slots, int position) {
        return slots[position] != null;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Object[] slots = new Object[2];
        slots[0] = 0;
        if (rank == 0 && isFilled(slots, 1)) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 1, 0);
        MPI.Finalize();
    }
}
