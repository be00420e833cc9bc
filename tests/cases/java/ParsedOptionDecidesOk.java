// expect: clean assumes=silent-library,ranks-agree
// All ranks ask a library for one option, after the root has asked for another.
import mpi.*;
import org.apache.commons.cli.*;

public class ParsedOptionDecidesOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        CommandLine line = new DefaultParser().parse(new Options(), args);
        if (me == 0) System.out.println(line.getOptionValue("name"));
        if (line.hasOption("sync")) world.Barrier();
        MPI.Finalize();
    }
}
