// expect: clean
// Each line names a node, and the file has at least 100. Another file is bad input, and no fault.
import java.io.*;
import java.util.*;
import mpi.*;

public class EdgeListSharesOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        List<Integer> targets = new ArrayList<>();
        BufferedReader file = new BufferedReader(new FileReader("edges.txt"));
        for (String line; (line = file.readLine()) != null; ) targets.add(Integer.parseInt(line));
        int n = targets.size(), share = (n + size - 1) / size;
        int[] degrees = new int[n];
        for (int i = rank * share; i < Math.min(n, (rank + 1) * share); i++) degrees[targets.get(i)]++;
        System.out.println(targets.get(99));
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
