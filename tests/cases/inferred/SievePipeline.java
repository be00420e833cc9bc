// expect: clean
// Each stage passes on the numbers that it cannot divide.
import mpi.*;

public class SievePipeline {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] number = new int[1];
        if (rank == 0) {
            for (number[0] = 3; number[0] < 60; number[0] += 2) world.Send(number, 0, 1, MPI.INT, 1, 0);
            world.Send(new int[] {-1}, 0, 1, MPI.INT, 1, 0);
        } else {
            int prime = 0;
            do {
                world.Recv(number, 0, 1, MPI.INT, rank - 1, 0);
                if (prime == 0) prime = number[0];
                boolean passes = number[0] == -1 || number[0] % prime != 0;
                if (passes && rank + 1 < size) world.Send(number, 0, 1, MPI.INT, rank + 1, 0);
            } while (number[0] != -1);
        }
        MPI.Finalize();
    }
}
