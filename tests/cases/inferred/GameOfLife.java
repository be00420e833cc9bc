// expect: clean assumes=free-buffer
// Rows of a matrix are exchanged while the interior is computed.
import mpi.*;

public class GameOfLife {
    static final int ROWS = 50, COLUMNS = 80;

    static void update(int[][] board, int[][] next, int from, int to) {
        for (int i = from; i <= to; i++) {
            for (int j = 1; j < COLUMNS - 1; j++) next[i][j] = board[i - 1][j] + board[i + 1][j] == 1 ? 1 : 0;
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int up = (rank + size - 1) % size, down = (rank + 1) % size;
        int[][] board = new int[ROWS + 2][COLUMNS], next = new int[ROWS + 2][COLUMNS];
        for (int generation = 0; generation < 20; generation++) {
            Request[] requests = new Request[4];
            requests[0] = world.Irecv(board[0], 0, COLUMNS, MPI.INT, up, 1);
            requests[1] = world.Irecv(board[ROWS + 1], 0, COLUMNS, MPI.INT, down, 0);
            requests[2] = world.Isend(board[1], 0, COLUMNS, MPI.INT, up, 0);
            requests[3] = world.Isend(board[ROWS], 0, COLUMNS, MPI.INT, down, 1);
            update(board, next, 2, ROWS - 1);
            Request.Waitall(requests);
            update(board, next, 1, 1);
            update(board, next, ROWS, ROWS);
            int[][] swap = board;
            board = next;
            next = swap;
        }
        MPI.Finalize();
    }
}
