// expect: clean
// Each of these loops and recursions has a ranking function, or reads new input in each round.
import java.io.*;
import java.util.*;
import mpi.*;

public class RankedLoopsOk {
    static int fibonacci(int n) {
        if (n == 0) return 0;
        if (n == 1) return 1;
        return fibonacci(n - 1) + fibonacci(n - 2);
    }

    static double power(double x, int n) {
        return n <= 0 ? 1 : power(x * x, n / 2) * (n % 2 == 0 ? 1 : x);
    }

    static int gcd(int a, int b) {
        if (b == 0) return a;
        else return gcd(b, a % b);
    }

    static double total(double[] values, int low, int high) {
        if (low >= high) return values[low];
        int middle = (low + high) / 2;
        return total(values, low, middle) + total(values, middle + 1, high);
    }

    static int find(double[] values, double wanted) {
        int low = 0, high = values.length - 1;
        while (low <= high) {
            int middle = low + (high - low) / 2;
            if (values[middle] == wanted) return middle;
            if (values[middle] < wanted) low = middle + 1;
            else high = middle - 1;
        }
        return -1;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int n = Integer.parseInt(args[3]), count = 0;
        double[] values = new double[n];
        for (int i = 0; i < n; i++) values[i] = Math.random();
        for (int rest = n; rest != 0; rest /= 10) count++;
        for (int rest = n; rest > 0; rest >>>= 1) count++;
        for (int mask = 1; mask < n; mask <<= 1) count++;
        for (int i = 2; i * i <= n; i++) count++;
        for (int i = 2; i <= Math.sqrt(n); i++) count++;
        for (int i = 0; i != n; i++) count++;
        for (double x = 0; x < values[0]; x += 0.125) count++;
        for (int i = 0; i < args[4].trim().length(); i++) count++;
        Scanner in = new Scanner(args[4]);
        while (in.hasNext()) System.out.println(in.next());
        BufferedReader lines = new BufferedReader(new FileReader(args[5]));
        for (String line = lines.readLine(); line != null; line = lines.readLine()) count++;
        Random random = new Random(7);
        while (random.nextInt(6) != 0) count++;
        System.out.println(fibonacci(n) + power(2, n) + gcd(n, rank) + count);
        System.out.println(total(values, 0, n - 1) + find(values, 0.5));
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
