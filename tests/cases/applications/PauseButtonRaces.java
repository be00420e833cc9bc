// expect: deadlock|collective-mismatch uncertain
// The root broadcasts a flag and then reads it again, but a listener may have changed it in between.
import javax.swing.*;
import mpi.*;

public class PauseButtonRaces extends JFrame {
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
        if (!shared[0] && !paused) MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) {
        MPI.Init(args);
        new PauseButtonRaces().compute();
        MPI.Finalize();
    }
}
