// expect: deadlock size=3
// The captured peers are the wrong way round.
import mpi.*;

public class CapturesFaulty {
    int tag = 3;

    void shift(int rank, int size) {
        var world = MPI.COMM_WORLD;
        int right = (rank + 1) % size, left = (rank + size - 1) % size;
        class Pass {
            void go(int[] data) {
                world.Sendrecv_replace(data, 0, 1, MPI.INT, right, tag, right, CapturesFaulty.this.tag);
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
        new CapturesFaulty().shift(MPI.COMM_WORLD.Rank(), MPI.COMM_WORLD.Size());
        MPI.Finalize();
    }
}
