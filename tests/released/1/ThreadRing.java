// Each rank sends to its right in one thread while it receives from its left in another, so the ring cannot block.
// The two threads share the rank's future, half each, and each owns the field that it uses.
import mpi.*;

public class ThreadRing {
    static final int TOKEN = 0;
    static int outgoing, incoming;

    /*@
      process Give() = send((rank + 1) % size, TOKEN);
      process Take() = recv(mod(rank - 1, size), TOKEN);
    @*/

    //@ requires Future(1/2, Give() . F) ** Perm(outgoing, 1/2);
    //@ ensures Future(1/2, F) ** Perm(outgoing, 1/2);
    static void give() {
        int right = (MPI.COMM_WORLD.Rank() + 1) % MPI.COMM_WORLD.Size();
        MPI.COMM_WORLD.Send(new int[] {outgoing}, 0, 1, MPI.INT, right, TOKEN);
    }

    //@ requires Future(1/2, Take() . F) ** Perm(incoming, 1);
    //@ ensures Future(1/2, F) ** Perm(incoming, 1);
    static void take() {
        int size = MPI.COMM_WORLD.Size(), left = (MPI.COMM_WORLD.Rank() + size - 1) % size;
        int[] token = {0};
        MPI.COMM_WORLD.Recv(token, 0, 1, MPI.INT, left, TOKEN);
        incoming = token[0];
    }

    //@ future Give() || Take();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        outgoing = MPI.COMM_WORLD.Rank();
        Thread sender = new Thread(() -> give());
        sender.start();
        take();
        sender.join();
        System.out.println("rank " + outgoing + " heard " + incoming);
        MPI.Finalize();
    }
}
