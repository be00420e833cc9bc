import mpi.*;

public class Relay {
    //@ requires \size >= 3;
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] job = {0};
        int any = MPI.ANY_SOURCE;

        world.Bcast(job, 0, 1, MPI.INT, 0);
        if (rank == 1) {
            world.Recv(job, 0, 1, MPI.INT, 0, 1);
            world.Send(job, 0, 1, MPI.INT, 0, 2);
        } else if (rank == 2) {
            world.Send(job, 0, 1, MPI.INT, 0, 2);
        } else if (rank == 0) {
            world.Send(job, 0, 1, MPI.INT, 1, 1);
            world.Recv(job, 0, 1, MPI.INT, any, 2);
            world.Recv(job, 0, 1, MPI.INT, 2, 2);
        }
        MPI.Finalize();
    }
}
