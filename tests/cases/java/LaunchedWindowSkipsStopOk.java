// expect: clean assumes=silent-library
// JavaFX runs `stop` after `start`, and that tells the workers to end.
import javafx.application.Application;
import javafx.stage.Stage;
import mpi.*;

public class LaunchedWindowSkipsStopOk extends Application {
    static void tell(int order) {
        for (int worker = 1; worker < MPI.COMM_WORLD.Size(); worker++) {
            MPI.COMM_WORLD.Send(new int[] {order}, 0, 1, MPI.INT, worker, 0);
        }
    }

    @Override
    public void start(Stage stage) {
        tell(1);
        stage.show();
    }

    @Override
    public void stop() {
        tell(0);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int[] order = {1};
        if (MPI.COMM_WORLD.Rank() == 0) launch(args);
        else while (order[0] != 0) MPI.COMM_WORLD.Recv(order, 0, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
