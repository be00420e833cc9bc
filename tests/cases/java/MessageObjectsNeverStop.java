// expect: deadlock
// The last order is more work.
import mpi.*;

public class MessageObjectsNeverStop {
    static Intracomm world;

    enum Kind { WORK, STOP }

    static class Order implements java.io.Serializable {
        final Kind kind;
        final double[] data;

        Order(Kind kind, double[] data) {
            this.kind = kind;
            this.data = data;
        }
    }

    static void post(Order order, int to) {
        world.Send(new Object[] {order}, 0, 1, MPI.OBJECT, to, 0);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            for (int w = 1; w < size; w++) {
                post(new Order(Kind.WORK, new double[8]), w);
                world.Recv(new Object[1], 0, 1, MPI.OBJECT, w, 0);
                post(new Order(Kind.WORK, null), w);
            }
        } else {
            Object[] inbox = new Object[1];
            while (true) {
                world.Recv(inbox, 0, 1, MPI.OBJECT, 0, 0);
                Order order = (Order) inbox[0];
                if (order.kind == Kind.STOP) break;
                world.Send(new Object[] {order.data}, 0, 1, MPI.OBJECT, 0, 0);
            }
        }
        MPI.Finalize();
    }
}
