// expect: clean assumes=no-side-effect
// a casting object loaded by its class name gives rank 0 the asking role and rank 1 the answering role
import mpi.*;

public class RoleLoadedByName {
    interface Role { void play() throws MPIException; }
    interface Casting { Role asker(); Role answerer(); }

    static class Asker implements Role {
        public void play() throws MPIException { MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, 1, 0); }
    }

    static class Answerer implements Role {
        public void play() throws MPIException { MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0); }
    }

    public static class Usual implements Casting {
        public Role asker() { return new Asker(); }
        public Role answerer() { return new Answerer(); }
    }

    public static class Unfinished implements Casting {
        public Role asker() { return null; }
        public Role answerer() { return null; }
    }

    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        String name = own.length > 0 ? own[0] : "RoleLoadedByName$Usual";
        Casting casting = (Casting) Class.forName(name).getDeclaredConstructor().newInstance();
        int me = MPI.COMM_WORLD.Rank();
        if (me < 2) (me == 0 ? casting.asker() : casting.answerer()).play();
        MPI.Finalize();
    }
}
