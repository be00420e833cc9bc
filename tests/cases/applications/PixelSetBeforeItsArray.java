// expect: clean
// The program writes the pixel last, so all ranks agree on it.
import java.awt.image.*;
import mpi.*;

public class PixelSetBeforeItsArray {
    public static void main(String[] args) {
        MPI.Init(args);
        BufferedImage image = new BufferedImage(4, 4, BufferedImage.TYPE_INT_RGB);
        int[] pixels = ((DataBufferInt) image.getRaster().getDataBuffer()).getData();
        image.setRGB(0, 0, MPI.COMM_WORLD.Rank());
        pixels[0] = 0;
        if (pixels[0] == 0) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
