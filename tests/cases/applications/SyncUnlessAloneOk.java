// expect: clean
// the helper skips its broadcast only for a lone rank, so ranks agree on its result and on what they compute from it
import mpi.*;

public class SyncUnlessAloneOk {
    static double agreed(double value) {
        double[] box = {value};
        if (MPI.COMM_WORLD.Size() > 1) MPI.COMM_WORLD.Bcast(box, 0, 1, MPI.DOUBLE, 0);
        return box[0];
    }

    static double drift(double level) {
        double sum = 0;
        for (int i = 0; i < 100000; i++) sum += Math.sin(level * i) * Double.parseDouble(System.getProperty("gain", "1"));
        return sum;
    }

    public static void main(String[] args) {
        MPI.Init(args);
        double level = agreed(Math.random());
        if (drift(level) > 1) {
            MPI.COMM_WORLD.Barrier();
        }
        MPI.Finalize();
    }
}
