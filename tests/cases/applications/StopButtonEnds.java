// expect: clean assumes=wait-ends
// The root spins until a button's listener sets a volatile flag, and then releases the other ranks.
import javax.swing.*;
import mpi.*;

public class StopButtonEnds {
    private volatile boolean stopped;

    void show() {
        JButton stop = new JButton("Stop");
        stop.addActionListener(new java.awt.event.ActionListener() {
            public void actionPerformed(java.awt.event.ActionEvent press) { stopped = true; }
        });
        JFrame window = new JFrame();
        window.add(stop);
        window.setVisible(true);
    }

    public static void main(String[] args) {
        MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) {
            StopButtonEnds desk = new StopButtonEnds();
            desk.show();
            while (!desk.stopped) {
                Thread.onSpinWait();
            }
        }
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
