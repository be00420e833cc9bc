// expect: clean
// The class of a message says what to do.
import mpi.*;

public class MessageClasses {
    static Intracomm world;

    record Job(int id) implements java.io.Serializable {}

    record Quit() implements java.io.Serializable {}

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        Object[] box = new Object[1];
        if (rank == 0) {
            for (int w = 1; w < size; w++) {
                world.Send(new Object[] {new Job(w)}, 0, 1, MPI.OBJECT, w, 0);
                world.Send(new Object[] {new Quit()}, 0, 1, MPI.OBJECT, w, 0);
            }
        } else {
            do {
                world.Recv(box, 0, 1, MPI.OBJECT, 0, 0);
                if (box[0] instanceof Job job) System.out.println(job.id());
            } while (!(box[0] instanceof Quit));
        }
        MPI.Finalize();
    }
}
