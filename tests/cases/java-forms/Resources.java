// expect: clean
// A resource starts and ends MPI, and an enum with bodies gives each rank its part.
import mpi.*;

public class Resources {
    record Session(int rank, int size) implements AutoCloseable {
        static Session open(String[] args) {
            MPI.Init(args);
            return new Session(MPI.COMM_WORLD.Rank(), MPI.COMM_WORLD.Size());
        }

        public void close() {
            MPI.Finalize();
        }
    }

    enum Part {
        MASTER {
            void play(Session session) {
                for (int peer = 1; peer < session.size(); peer++) {
                    MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, peer, ordinal());
                }
            }
        },
        WORKER {
            void play(Session session) {
                MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, MASTER.ordinal());
            }
        };

        abstract void play(Session session);
    }

    public static void main(String[] args) {
        try (var session = Session.open(args)) {
            var part = switch (session.rank()) {
                case 0 -> Part.MASTER;
                default -> Part.WORKER;
            };
            part.play(session);
        }
    }
}
