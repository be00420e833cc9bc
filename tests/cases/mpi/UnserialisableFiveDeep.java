// expect: invalid-argument
// A message holds, five fields down, an object that is not serialisable.
import java.io.*;
import mpi.*;

public class UnserialisableFiveDeep {
    static class Job implements Serializable { Area area = new Area(); }
    static class Area implements Serializable { Tile tile = new Tile(); }
    static class Tile implements Serializable { Row row = new Row(); }
    static class Row implements Serializable { Pair pair = new Pair(); }
    static class Pair implements Serializable { Cell cell = new Cell(); }
    static class Cell { int value; }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Object[] box = {new Job()};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0); // <- here
        MPI.Finalize();
    }
}
