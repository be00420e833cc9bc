// expect: deadlock sizes=2..3
// The master joins its threads before the barrier, and the workers answer them only after it.
import mpi.*;

public class ThreadPerWorkerJoinedEarly {
    static class Handler extends Thread {
        private final int worker;

        Handler(int worker) {
            this.worker = worker;
        }

        @Override
        public void run() {
            MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, worker, 0);
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, worker, 1);
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            Handler[] handlers = new Handler[size];
            for (int worker = 1; worker < size; worker++) {
                handlers[worker] = new Handler(worker);
                handlers[worker].start();
            }
            for (int worker = 1; worker < size; worker++) handlers[worker].join();
            MPI.COMM_WORLD.Barrier();
        } else {
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
            MPI.COMM_WORLD.Barrier();
            MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, 0, 1);
        }
        MPI.Finalize();
    }
}
