// expect: deadlock sizes=2..3
// The dealer clears the flag before it writes the last job, so its own rank may take the old one and ask again.
import mpi.*;

public class RootAnsweredTooSoon {
    static volatile boolean rootAsks;
    static volatile int rootJob;

    static void deal(int size) {
        for (int job = 1; job <= 3; job++) {
            if (rootAsks) {
                rootJob = job;
                rootAsks = false;
            } else {
                answer(job);
            }
        }
        for (int k = 1; k < size; k++) answer(0);
        while (!rootAsks) Thread.yield();
        rootAsks = false;
        rootJob = 0;
    }

    static void answer(int job) {
        Status asker = MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
        MPI.COMM_WORLD.Send(new int[] {job}, 0, 1, MPI.INT, asker.source, 1);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) new Thread(() -> deal(size)).start();
        int[] job = new int[1];
        do {
            if (rank == 0) {
                rootAsks = true;
                while (rootAsks) Thread.yield();
                job[0] = rootJob;
            } else {
                MPI.COMM_WORLD.Send(job, 0, 1, MPI.INT, 0, 0);
                MPI.COMM_WORLD.Recv(job, 0, 1, MPI.INT, 0, 1);
            }
        } while (job[0] != 0);
        MPI.Finalize();
    }
}
