// expect: clean sizes=2..3
// A sender thread empties a blocking queue of letters, until it meets the one that stops it.
import java.util.concurrent.*;
import mpi.*;

public class OutboxWithPoisonPill {
    static class Letter {
        final int to, tag;

        Letter(int to, int tag) {
            this.to = to;
            this.tag = tag;
        }
    }

    static class Outbox extends Thread {
        final BlockingQueue<Letter> letters = new LinkedBlockingQueue<>();

        @Override
        public void run() {
            try {
                for (Letter next = letters.take(); next.to >= 0; next = letters.take()) {
                    MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, next.to, next.tag);
                }
            } catch (InterruptedException e) {
                return;
            }
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Outbox outbox = new Outbox();
        outbox.start();
        for (int tag = 0; tag < 2; tag++) outbox.letters.put(new Letter((rank + 1) % size, tag));
        outbox.letters.put(new Letter(-1, 0));
        for (int tag = 0; tag < 2; tag++) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, tag);
        outbox.join();
        MPI.Finalize();
    }
}
