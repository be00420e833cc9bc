// expect: clean assumes=ranks-agree,valid-arguments
// A defensive check on the type of an image that the rank has just made with that type never throws.
import java.awt.image.*;
import mpi.*;

public class GuardOnOwnCanvas {
    static int[] pixels(BufferedImage canvas) {
        if (!(canvas.getRaster().getDataBuffer() instanceof DataBufferInt)) {
            throw new IllegalStateException("not an int image");
        }
        return ((DataBufferInt) canvas.getRaster().getDataBuffer()).getData();
    }

    public static void main(String[] args) {
        try {
            MPI.Init(args);
            int rows = 4 + MPI.COMM_WORLD.Rank();
            int[] mine = pixels(new BufferedImage(4, rows, BufferedImage.TYPE_INT_RGB));
            MPI.COMM_WORLD.Allreduce(mine, 0, new int[16], 0, 16, MPI.INT, MPI.MAX);
            MPI.Finalize();
        } catch (Exception trouble) {
            trouble.printStackTrace();
        }
    }
}
