// expect: unknown
// A `PrintWriter` runs the `flush` of the writer that it wraps, which communicates.
import java.io.*;
import mpi.*;

public class WrappedWriterCommunicates {
    static class Meeting extends Writer {
        public void write(char[] text, int offset, int count) {}
        public void flush() { MPI.COMM_WORLD.Barrier(); }
        public void close() {}
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) new PrintWriter(new Meeting()).flush();
        MPI.Finalize();
    }
}
