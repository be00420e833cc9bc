// expect: clean
// A window that also holds the MPI code broadcasts a flag that its listener sets, and all ranks act on the copy.
import javax.swing.*;
import mpi.*;

public class PauseButtonRacesOk extends JFrame {
    private volatile boolean paused;

    public void compute() {
        if (MPI.COMM_WORLD.Rank() == 0) {
            JButton pause = new JButton("Pause");
            pause.addActionListener(press -> paused = true);
            add(pause);
            setVisible(true);
        }
        boolean[] shared = {paused};
        MPI.COMM_WORLD.Bcast(shared, 0, 1, MPI.BOOLEAN, 0);
        if (!shared[0]) MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) {
        MPI.Init(args);
        new PauseButtonRacesOk().compute();
        MPI.Finalize();
    }
}
