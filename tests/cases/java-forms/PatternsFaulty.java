// expect: deadlock size=2
// The two steps come in the wrong order.
import java.util.List;
import mpi.*;

public class PatternsFaulty {
    sealed interface Step permits Give, Take {}
    record Give(int to) implements Step {}
    record Take(int from) implements Step {}

    public static void main(String[] args) {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Step give = new Give((rank + 1) % size), take = new Take((rank + size - 1) % size);
        steps:
        for (Step step : rank == -1 ? List.of(give, take) : List.of(take, give)) {
            if (step instanceof Give sending) {
                MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, sending.to(), 0);
                continue steps;
            }
            if (!(step instanceof Take taking)) break;
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, taking.from(), 0);
        }
        MPI.Finalize();
    }
}
