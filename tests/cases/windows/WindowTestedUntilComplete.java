// expect: clean assumes=valid-arguments
// Rank 0 polls its window until all the others have written their element of it.
import java.nio.IntBuffer;
import mpi.*;

public class WindowTestedUntilComplete {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        IntBuffer exposed = MPI.newIntBuffer(size), own = MPI.newIntBuffer(1);
        Win window = new Win(exposed, size, 1, MPI.INFO_NULL, world);
        Group everyone = world.getGroup(), partners = rank == 0 ? everyone.excl(new int[] {0}) : everyone.incl(new int[] {0});
        if (rank == 0) {
            window.post(partners, 0);
            while (!window.test()) Thread.onSpinWait();
            System.out.println(exposed.get(1));
        } else {
            window.start(partners, 0);
            window.put(own, 1, MPI.INT, 0, rank, 1, MPI.INT);
            window.complete();
        }
        window.free();
        partners.free();
        everyone.free();
        MPI.Finalize();
    }
}
