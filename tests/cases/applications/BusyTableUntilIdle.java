// expect: clean assumes=bounded-search
// a server hands out as many jobs as an argument says, and stops when a scan of its table finds no client at work
import mpi.*;

public class BusyTableUntilIdle {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), n = world.Size();
        int[] job = new int[1];
        if (me == 0) {
            int left = Integer.parseInt(own[0]), nBusy = n - 1;
            int[] busy = new int[n];
            for (int r = 1; r < n; r++) busy[r] = 1;
            while (nBusy > 0) {
                int who = world.Recv(job, 0, 1, MPI.INT, MPI.ANY_SOURCE, 1).source;
                if (left > 0) {
                    left--;
                    world.Send(job, 0, 1, MPI.INT, who, 2);
                } else {
                    busy[who] = 0;
                    world.Send(job, 0, 1, MPI.INT, who, 3);
                }
                nBusy = 0;
                for (int r = 1; r < n; r++) nBusy += busy[r];
            }
        } else {
            do world.Send(job, 0, 1, MPI.INT, 0, 1);
            while (world.Recv(job, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag == 2);
        }
        MPI.Finalize();
    }
}
