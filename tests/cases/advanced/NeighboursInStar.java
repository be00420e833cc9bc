// expect: clean
// Rank 0 has an edge to every other rank, and each names it at both ends.
import mpi.*;

public class NeighboursInStar {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] sources = rank == 0 ? new int[0] : new int[] {0}, destinations = new int[rank == 0 ? size - 1 : 0];
        for (int k = 0; k < destinations.length; k++) destinations[k] = k + 1;
        GraphComm star = world.createDistGraphAdjacent(sources, destinations, MPI.INFO_NULL, false);
        int[] own = {rank + 5}, heard = new int[1];
        star.neighborAllGather(own, 1, MPI.INT, heard, 1, MPI.INT);
        if (star.getDistGraphNeighbors().getInDegree() == 1 && heard[0] != 5) star.barrier();
        star.free();
        MPI.Finalize();
    }
}
