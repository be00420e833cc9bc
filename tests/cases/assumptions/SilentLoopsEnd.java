// expect: clean all-sizes
// Loops that read input to its end, or whose tests give a ranking function, need no assumption.
import java.io.*;
import java.util.*;
import mpi.*;

public class SilentLoopsEnd {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int total = 0;
        BufferedReader file = new BufferedReader(new FileReader("numbers.txt"));
        for (String line; (line = file.readLine()) != null; ) total += line.length();
        Scanner keyboard = new Scanner(System.in);
        while (keyboard.hasNextInt()) total += keyboard.nextInt();
        for (int divisor = 2; divisor * divisor <= total; divisor++) System.out.println(total % divisor);
        for (int left = 0, right = 0; left < total && right < total; ) {
            if (Math.random() < 0.5) left++;
            else right++;
        }
        world.Barrier();
        MPI.Finalize();
    }
}
