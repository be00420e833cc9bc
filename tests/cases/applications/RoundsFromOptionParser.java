// expect: clean assumes=silent-library,ranks-agree,bounded-search
// every rank reads the number of rounds from the same command line with Commons CLI, so all make the same calls
import mpi.*;
import org.apache.commons.cli.*;

public class RoundsFromOptionParser {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Options known = new Options();
        known.addOption("r", true, "rounds");
        CommandLine line = new DefaultParser().parse(known, own);
        int rounds = Integer.parseInt(line.getOptionValue("r", "3"));
        double[] part = {1}, whole = new double[1];
        for (int round = 0; round < rounds; round++)
            MPI.COMM_WORLD.Allreduce(part, 0, whole, 0, 1, MPI.DOUBLE, MPI.SUM);
        MPI.Finalize();
    }
}
