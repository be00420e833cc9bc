// expect: deadlock size=2
// The leader counts itself among its followers.
import mpi.*;

public class RolesCountsItself {
    static Intracomm world;

    abstract static class Role implements Runnable {
        abstract void step(int round);

        public void run() {
            for (int round = 0; round < 3; round++) step(round);
        }
    }

    static class Leader extends Role {
        private final int followers;

        Leader(int size) {
            followers = size;
        }

        @Override
        void step(int round) {
            for (int i = 0; i < followers; i++) world.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, round);
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        Role role = rank == 0 ? new Leader(size) : new Role() {
            @Override
            void step(int round) {
                world.Send(new int[] {rank}, 0, 1, MPI.INT, 0, round);
            }
        };
        role.run();
        MPI.Finalize();
    }
}
