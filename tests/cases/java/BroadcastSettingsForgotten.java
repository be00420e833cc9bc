// expect: deadlock|collective-mismatch|buffering-deadlock
// Only rank 0 has the real settings.
import mpi.*;

public class BroadcastSettingsForgotten {
    static Intracomm world;

    static class Settings implements java.io.Serializable {
        int rounds;

        Settings(int rounds) {
            this.rounds = rounds;
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        Settings[] box = {rank == 0 ? new Settings(3) : new Settings(2)};

        for (int round = 0; round < box[0].rounds; round++) world.Bcast(new int[1], 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
