import mpi.*;

/** Each rank passes its number to its right neighbour. */
public class Ring {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int right = (rank + 1) % size;
        int left = (rank + size - 1) % size;
        int[] mine = {rank}, theirs = {0};

        world.Send(mine, 0, 1, MPI.INT, right, 0);
        world.Recv(theirs, 0, 1, MPI.INT, left, 0);

        System.out.println(rank + " got " + theirs[0]);
        MPI.Finalize();
    }
}
