// expect: clean assumes=no-side-effect
// The class that is loaded by name gives all ranks the same rounds, and the one that does not is never loaded.
import mpi.*;

public class PluginLoadedByNameOk {
    abstract static class Plan {
        int rounds;
    }

    public static class Even extends Plan {
        public Even() { rounds = 2; }
    }

    public static class Skewed extends Plan {
        public Skewed() { rounds = MPI.COMM_WORLD.Rank(); }
    }

    static Plan load(String name) throws Exception {
        Class<?> type = ClassLoader.getSystemClassLoader().loadClass("PluginLoadedByNameOk$" + name);
        return (Plan) type.getConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Plan plan = load("Even");
        for (int round = 0; round < plan.rounds; round++) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
