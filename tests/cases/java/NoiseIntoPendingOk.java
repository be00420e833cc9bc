// expect: clean
// `nextBytes` fills a buffer after the wait for its receive.
import java.util.*;
import mpi.*;

public class NoiseIntoPendingOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), size = world.Size();
        byte[] noise = new byte[8], got = new byte[8];
        Request r = world.Irecv(got, 0, 8, MPI.BYTE, (me + size - 1) % size, 0);
        world.Send(noise, 0, 8, MPI.BYTE, (me + 1) % size, 0);
        r.Wait(); new Random().nextBytes(got);
        System.out.write(got, 0, 4); System.out.println(new String(got, 0, 2));
        MPI.Finalize();
    }
}
