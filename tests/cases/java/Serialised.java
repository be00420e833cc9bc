// expect: clean
// Objects are serialised by hand, and a probe gives the length.
import java.io.*;
import mpi.*;

public class Serialised {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            for (int w = 1; w < size; w++) {
                Status status = world.Probe(MPI.ANY_SOURCE, 0);
                byte[] bytes = new byte[status.Get_count(MPI.BYTE)];
                world.Recv(bytes, 0, bytes.length, MPI.BYTE, status.source, 0);
                System.out.println(new ObjectInputStream(new ByteArrayInputStream(bytes)).readObject());
            }
        } else {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            try (ObjectOutputStream stream = new ObjectOutputStream(bytes)) {
                stream.writeObject("from " + rank);
            }
            byte[] data = bytes.toByteArray();
            world.Send(data, 0, data.length, MPI.BYTE, 0, 0);
        }
        MPI.Finalize();
    }
}
