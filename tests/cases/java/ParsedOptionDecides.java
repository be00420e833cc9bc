// expect: collective-mismatch uncertain
// Each rank asks a library for an option of its own.
import mpi.*;
import org.apache.commons.cli.*;

public class ParsedOptionDecides {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        CommandLine line = new DefaultParser().parse(new Options(), args);
        if (me == 0) System.out.println(line.getOptionValue("name"));
        if (line.hasOption("sync" + me)) world.Barrier();
        MPI.Finalize();
    }
}
