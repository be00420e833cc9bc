// expect: clean
// All of a deeply nested message is serialisable.
import java.io.*;
import mpi.*;

public class UnserialisableFiveDeepOk {
    static class Job implements Serializable { Area area = new Area(); }
    static class Area implements Serializable { Tile tile = new Tile(); }
    static class Tile implements Serializable { Row row = new Row(); }
    static class Row implements Serializable { Pair pair = new Pair(); }
    static class Pair implements Serializable { Cell cell = new Cell(); }
    static class Cell implements Serializable { int value; }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Object[] box = {new Job()};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        MPI.Finalize();
    }
}
