// expect: deadlock|collective-mismatch
// The class that is loaded by name sets its rounds by the rank, so the ranks meet at different numbers of barriers.
import mpi.*;

public class PluginLoadedByName {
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
        Class<?> type = ClassLoader.getSystemClassLoader().loadClass("PluginLoadedByName$" + name);
        return (Plan) type.getConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Plan plan = load("Skewed");
        for (int round = 0; round < plan.rounds; round++) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
