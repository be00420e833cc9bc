// expect: clean all-sizes
// A tree reduction by doubling strides.
import mpi.*;

public class StrideReduction {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] sum = {rank}, other = {0};
        for (int stride = 1; stride < size; stride *= 2) {
            if (rank % (2 * stride) == 0) {
                if (rank + stride < size) {
                    world.Recv(other, 0, 1, MPI.INT, rank + stride, 0);
                    sum[0] += other[0];
                }
            } else {
                world.Send(sum, 0, 1, MPI.INT, rank - stride, 0);
                break;
            }
        }
        MPI.Finalize();
    }
}
