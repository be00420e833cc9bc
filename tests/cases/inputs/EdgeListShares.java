// expect: exception
// The share of the lines is rounded up, which fails whatever the lines say.
import java.io.*;
import java.util.*;
import mpi.*;

public class EdgeListShares {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        List<Integer> targets = new ArrayList<>();
        BufferedReader file = new BufferedReader(new FileReader("edges.txt"));
        for (String line; (line = file.readLine()) != null; ) targets.add(Integer.parseInt(line));
        int n = targets.size(), share = (n + size - 1) / size;
        int[] degrees = new int[n];
        for (int i = rank * share; i < (rank + 1) * share; i++) System.out.println(targets.get(i)); // <- here
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
