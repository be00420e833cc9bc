// expect: deadlock
// Lombok's constructor takes the fields in their order, so the tag and the peer are swapped at the receiver.
import lombok.Value;
import mpi.*;

public class GeneratedConstructorOrder {
    @Value
    static class Address {
        int peer;
        int tag;
    }

    public static void main(String[] args) {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Address to = new Address(1, 1), from = new Address(1, 0);
        if (rank == 0) MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, to.getPeer(), to.getTag());
        if (rank == 1) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, from.getPeer(), from.getTag());
        MPI.Finalize();
    }
}
