// expect: collective-mismatch|deadlock size=2
// Both groups give 0 as the root, so each waits for the other.
import mpi.*;

public class BridgeBroadcastWithoutRoot {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int side = rank % 2;
        Intracomm half = world.split(side, rank);
        Intercomm bridge = world.createIntercomm(half, 0, 1 - side, 7);
        int[] rounds = {side == 0 ? 2 : 0}, answers = new int[size], answer = {rank};
        int root = 0;
        bridge.bcast(rounds, 1, MPI.INT, root);
        for (int round = 0; round < (side == 0 ? 2 : rounds[0]); round++) {
            bridge.gather(answer, 1, MPI.INT, answers, 1, MPI.INT, root);
        }
        int[] one = {1}, others = new int[1];
        bridge.allReduce(one, others, 1, MPI.INT, MPI.SUM);
        if (others[0] != bridge.getRemoteSize()) bridge.barrier();
        bridge.free();
        half.free();
        MPI.Finalize();
    }
}
