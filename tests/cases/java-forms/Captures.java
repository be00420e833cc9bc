// expect: clean
// An anonymous class and a local one use captured variables and an outer field.
import mpi.*;

public class Captures {
    int tag = 3;

    void shift(int rank, int size) {
        var world = MPI.COMM_WORLD;
        int right = (rank + 1) % size, left = (rank + size - 1) % size;
        class Pass {
            void go(int[] data) {
                world.Sendrecv_replace(data, 0, 1, MPI.INT, right, tag, left, Captures.this.tag);
            }
        }
        new Runnable() {
            public void run() {
                new Pass() {}.go(new int[1]);
            }
        }.run();
    }

    public static void main(String[] args) {
        MPI.Init(args);
        new Captures().shift(MPI.COMM_WORLD.Rank(), MPI.COMM_WORLD.Size());
        MPI.Finalize();
    }
}
