// expect: truncation size=2
// A letter is longer than the receive.
import mpi.*;

public class WrappersTooManyWords {
    static Intracomm world;

    record Letter(int from, int[] words) {}

    static class Mail {
        private final Comm comm;

        Mail(Comm comm) {
            this.comm = java.util.Objects.requireNonNull(comm);
        }

        void send(int to, int... words) {
            comm.Send(words, 0, words.length, MPI.INT, to, 0);
        }

        Letter receive(int from) {
            int[] words = new int[1];
            return new Letter(comm.Recv(words, 0, 1, MPI.INT, from, MPI.ANY_TAG).source, words);
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        var mail = new Mail(world);
        if (rank == 0) {
            for (int i = 1; i < size; i++) mail.send(mail.receive(MPI.ANY_SOURCE).from, 1);
        } else {
            mail.send(0, 1, 2);
            mail.receive(0);
        }
        MPI.Finalize();
    }
}
