// expect: clean sizes=2..3
// A thread that communicates is also an `Observable`, whose observer only prints.
import java.util.Observable;
import mpi.*;

public class ObservedDealer {
    static class Dealer extends Observable implements Runnable {
        public void run() {
            for (int to = 1; to < MPI.COMM_WORLD.Size(); to++) {
                MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, to, 0);
                setChanged();
                notifyObservers();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            Dealer dealer = new Dealer();
            dealer.addObserver((source, news) -> System.out.println("dealt"));
            Thread thread = new Thread(dealer);
            thread.start();
            thread.join();
        } else {
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
