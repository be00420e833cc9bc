// expect: clean
// Objects with ordinary `toString`, `equals` and `hashCode` are printed, hashed and sorted.
import java.io.*;
import java.text.*;
import java.time.*;
import java.util.*;
import java.util.logging.*;
import mpi.*;

public class PrintsOwnObjects {
    static class P implements Comparable<P>, Serializable {
        int x;
        int[] d = new int[3];

        P(int x) { this.x = x; }

        public String toString() {
            StringBuilder b = new StringBuilder("P");
            for (int v : d) b.append(v).append(' ');
            return b + Arrays.toString(d) + String.format("%d", x);
        }

        public boolean equals(Object o) { return o != null && getClass() == o.getClass() && ((P) o).x == x; }

        public int hashCode() { return Objects.hash(x); }

        public int compareTo(P o) { return Integer.compare(x, o.x); }
    }

    record R(P p, int n) {}

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Map<P, Integer> m = new HashMap<>();
        m.put(new P(me), 1);
        List<P> l = new ArrayList<>(m.keySet());
        Collections.sort(l);
        if (me == 0) System.out.println(m + " " + l + new R(l.get(0), 2) + Arrays.toString(l.toArray()));
        Object[] box = {new P(me)};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        System.out.println(box[0]);
        Logger.getLogger("x").info("done " + box[0]);
        System.out.println(new DecimalFormat("0.00").format(1.5) + new SimpleDateFormat("HH").format(new Date()) + LocalDate.now().getYear());
        MPI.Finalize();
    }
}
