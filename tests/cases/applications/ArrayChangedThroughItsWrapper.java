// expect: collective-mismatch uncertain
// A library object keeps the array that it was made from, and a later call changes it.
import java.awt.image.DataBufferInt;
import mpi.*;

public class ArrayChangedThroughItsWrapper {
    public static void main(String[] args) {
        MPI.Init(args);
        int[] cells = new int[4];
        DataBufferInt wrapper = new DataBufferInt(cells, 4);
        cells[0] = 0;
        wrapper.setElem(0, MPI.COMM_WORLD.Rank());
        if (cells[0] == 0) MPI.COMM_WORLD.Barrier(); // <- here
        MPI.Finalize();
    }
}
