// expect: collective-mismatch uncertain
// The image is changed after its pixels were handed out, so the ranks no longer agree on the first one.
import java.awt.image.*;
import mpi.*;

public class PixelSetBehindItsArray {
    public static void main(String[] args) {
        MPI.Init(args);
        BufferedImage image = new BufferedImage(4, 4, BufferedImage.TYPE_INT_RGB);
        int[] pixels = ((DataBufferInt) image.getRaster().getDataBuffer()).getData();
        pixels[0] = 0;
        image.setRGB(0, 0, MPI.COMM_WORLD.Rank());
        if (pixels[0] == 0) MPI.COMM_WORLD.Barrier(); // <- here
        MPI.Finalize();
    }
}
