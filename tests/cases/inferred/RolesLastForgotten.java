// expect: deadlock size=2
// The last rank is not on the list.
import java.util.*;
import mpi.*;

public class RolesLastForgotten {
    interface Role {
        void run();
    }

    static class Master implements Role {
        private final List<Integer> workers = new ArrayList<>();

        Master(int size) {
            for (int worker = 1; worker < size - 1; worker++) workers.add(worker);
        }

        public void run() {
            for (int worker : workers) MPI.COMM_WORLD.Send(new String[] {"hello"}, 0, 1, MPI.OBJECT, worker, 7);
            for (int i = 0; i < workers.size(); i++) MPI.COMM_WORLD.Recv(new Object[1], 0, 1, MPI.OBJECT, MPI.ANY_SOURCE, 8);
        }
    }

    static class Worker implements Role {
        public void run() {
            String[] message = new String[1];
            MPI.COMM_WORLD.Recv(message, 0, 1, MPI.OBJECT, 0, 7);
            MPI.COMM_WORLD.Send(new Object[] {message[0].toUpperCase()}, 0, 1, MPI.OBJECT, 0, 8);
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int size = MPI.COMM_WORLD.Size();
        Role role = rank == 0 ? new Master(size) : new Worker();
        role.run();
        MPI.Finalize();
    }
}
