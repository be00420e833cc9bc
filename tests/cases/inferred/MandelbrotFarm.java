// expect: clean sizes=2..6
// A thousand rows are handed out, and each result says which row it is.
import mpi.*;

public class MandelbrotFarm {
    static final int HEIGHT = 1000, WIDTH = 800, ROW = 0, DONE = 1;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] row = new int[WIDTH + 1], order = new int[1];
        if (rank == 0) {
            int[][] image = new int[HEIGHT][WIDTH];
            int sent = 0;
            for (int w = 1; w < size; w++) world.Send(new int[] {sent++}, 0, 1, MPI.INT, w, ROW);
            for (int received = 0; received < HEIGHT; received++) {
                Status status = world.Recv(row, 0, WIDTH + 1, MPI.INT, MPI.ANY_SOURCE, ROW);
                System.arraycopy(row, 1, image[row[0]], 0, WIDTH);
                order[0] = sent;
                world.Send(order, 0, 1, MPI.INT, status.source, sent < HEIGHT ? ROW : DONE);
                sent++;
            }
        } else {
            while (world.Recv(order, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag == ROW) {
                row[0] = order[0];
                for (int x = 0; x < WIDTH; x++) {
                    double re = 0, im = 0;
                    int n = 0;
                    for (; n < 255 && re * re + im * im < 4; n++) {
                        double next = re * re - im * im + x / 400.0 - 1.5;
                        im = 2 * re * im + order[0] / 500.0 - 1;
                        re = next;
                    }
                    row[x + 1] = n;
                }
                world.Send(row, 0, WIDTH + 1, MPI.INT, 0, ROW);
            }
        }
        MPI.Finalize();
    }
}
