// expect: clean
// The counts are asked for in the datatype of the messages.
import mpi.*;

public class CountInOtherTypeOk {
    static void receive() throws MPIException {
        Status status = MPI.COMM_WORLD.Probe(0, 0);
        double[] values = new double[4];
        System.out.println(status.Get_count(MPI.DOUBLE));
        MPI.COMM_WORLD.Recv(values, 0, 4, MPI.DOUBLE, 0, 0);
        Request request = MPI.COMM_WORLD.Irecv(values, 0, 4, MPI.DOUBLE, 0, 0);
        System.out.println(request.Wait().Get_count(MPI.DOUBLE));
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        if (rank == 1) receive();
        for (int i = 0; rank == 0 && i < 2; i++) MPI.COMM_WORLD.Send(new double[4], 0, 4, MPI.DOUBLE, 1, 0);
        MPI.Finalize();
    }
}
