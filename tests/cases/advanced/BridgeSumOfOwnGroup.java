// expect: collective-mismatch|deadlock size=3
// A reduction on an intercommunicator gives the sum of the other group, and not that of all ranks.
import mpi.*;

public class BridgeSumOfOwnGroup {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int side = rank % 2;
        Intracomm half = world.split(side, rank);
        Intercomm bridge = world.createIntercomm(half, 0, 1 - side, 7);
        int[] rounds = {side == 0 ? 2 : 0}, answers = new int[size], answer = {rank};
        int root = side == 1 ? 0 : half.getRank() == 0 ? MPI.ROOT : MPI.PROC_NULL;
        bridge.bcast(rounds, 1, MPI.INT, root);
        for (int round = 0; round < (side == 0 ? 2 : rounds[0]); round++) {
            bridge.gather(answer, 1, MPI.INT, answers, 1, MPI.INT, root);
        }
        int[] one = {1}, others = new int[1];
        bridge.allReduce(one, others, 1, MPI.INT, MPI.SUM);
        if (others[0] < size - 1) bridge.barrier();
        bridge.free();
        half.free();
        MPI.Finalize();
    }
}
