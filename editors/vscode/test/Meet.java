import mpi.*;

public class Meet {
    //@ process Greet(int peer) = send(peer, 7) . recv(peer, 7);

    //@ ensures peer * peer >= peer;
    //@ future Greet(peer);
    static void greet(int peer) {
        int[] data = {1};
        MPI.COMM_WORLD.Send(data, 0, 1, MPI.INT, peer, 7);
        MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, peer, 7);
    }
}
