// expect: clean
// All ranks match the same text against a pattern.
import java.util.regex.*;
import mpi.*;

public class MatchedGroupOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Matcher m = Pattern.compile("n(\\d+)").matcher("n12");
        if (m.matches() && m.group(1).startsWith("1")) world.Barrier();
        MPI.Finalize();
    }
}
