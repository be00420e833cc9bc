// expect: clean assumes=silent-library
// a flag of a library whose package starts with gnu is read and printed; the library is never given a communicator
import gnu.gettext.GettextResource;
import mpi.*;

public class LibraryOutsideUsualDomains {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        boolean chatty = GettextResource.verbose;
        int[] one = {1}, total = new int[1];
        MPI.COMM_WORLD.Allreduce(one, 0, total, 0, 1, MPI.INT, MPI.SUM);
        if (chatty) System.out.println(total[0]);
        MPI.Finalize();
    }
}
