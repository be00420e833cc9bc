// expect: clean sizes=2..3
// A receiver thread fills a locked list and notifies `main`, which answers each rank that has written.
import java.util.LinkedList;
import mpi.*;

public class MailboxWithMonitor {
    static class Mailbox {
        private final LinkedList<Integer> senders = new LinkedList<>();

        synchronized void add(int sender) {
            senders.add(sender);
            notifyAll();
        }

        synchronized int next() throws InterruptedException {
            while (senders.isEmpty()) wait();
            return senders.removeFirst();
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            Mailbox mailbox = new Mailbox();
            Thread receiver = new Thread(() -> {
                for (int k = 1; k < size; k++) {
                    mailbox.add(MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source);
                }
            });
            receiver.start();
            for (int k = 1; k < size; k++) MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, mailbox.next(), 1);
            receiver.join();
        } else {
            MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, 0, 0);
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 1);
        }
        MPI.Finalize();
    }
}
