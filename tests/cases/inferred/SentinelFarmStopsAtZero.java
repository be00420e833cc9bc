// expect: deadlock size=2
// A worker takes the first task for the order to stop.
import mpi.*;

public class SentinelFarmStopsAtZero {
    static boolean isPrime(int number) {
        for (int divisor = 2; divisor * divisor <= number; divisor++) {
            if (number % divisor == 0) return false;
        }
        return number > 1;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] task = new int[1], result = new int[1];
        if (rank == 0) {
            int next = 0, stopped = 0, primes = 0;
            while (stopped < size - 1) {
                Status status = world.Recv(result, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
                primes += result[0];
                task[0] = next < 12 ? next++ : -1;
                if (task[0] < 0) stopped++;
                world.Send(task, 0, 1, MPI.INT, status.source, 0);
            }
            System.out.println(primes);
        } else {
            while (true) {
                world.Send(result, 0, 1, MPI.INT, 0, 0);
                world.Recv(task, 0, 1, MPI.INT, 0, 0);
                if (task[0] <= 0) break;
                result[0] = 0;
                for (int i = task[0] * 100000; i < (task[0] + 1) * 100000; i++) {
                    if (isPrime(i)) result[0]++;
                }
            }
        }
        MPI.Finalize();
    }
}
