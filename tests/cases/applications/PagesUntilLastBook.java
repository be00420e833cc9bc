// expect: clean assumes=bounded-search
// rank 0 counts pages up to one argument and books up to another, and tells the others when to stop
import mpi.*;

public class PagesUntilLastBook {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), n = world.Size();
        int[] stop = new int[1];
        if (me == 0) {
            double pages = Double.parseDouble(own[0]);
            int books = Integer.parseInt(own[1]), page = 0, book = 0;
            while (stop[0] == 0) {
                if (++page >= pages) {
                    page = 0;
                    if (++book >= books) stop[0] = 1;
                }
                for (int to = 1; to < n; to++) world.Send(stop, 0, 1, MPI.INT, to, 0);
            }
        } else {
            while (stop[0] == 0) world.Recv(stop, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
