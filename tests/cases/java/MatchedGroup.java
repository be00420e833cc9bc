// expect: collective-mismatch uncertain
// Each rank matches its own number against a pattern.
import java.util.regex.*;
import mpi.*;

public class MatchedGroup {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Matcher m = Pattern.compile("n(\\d+)").matcher("n" + me);
        if (m.matches() && m.group(1).startsWith("1")) world.Barrier();
        MPI.Finalize();
    }
}
