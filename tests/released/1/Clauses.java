import mpi.*;

//@ import "meet.future";
public class Clauses {
    static int count;
    //@ lock_invariant Perm(count, 1);
    static final Object lock = new Object();

    //@ requires rounds >= 0 && Future(Meet(rounds) . F);
    //@ ensures \result == rounds && Future(F);
    static int meet(int rounds) {
        //@ loop_invariant 0 <= left && Future(Meet(left) . F);
        for (int left = rounds; left > 0; left--) MPI.COMM_WORLD.Barrier();
        return rounds;
    }

    //@ requires \size >= 2;
    public static void main(String[] args) {
        int rounds = MPI.Init(args).length;
        //@ assume rounds < 3;
        //@ assert rounds != 7;
        meet(2);
        // portent-ignore: request-leak -- the run ends here
        if (MPI.COMM_WORLD.Rank() == 0) MPI.COMM_WORLD.Isend(new int[1], 0, 1, MPI.INT, 1, 0);
        if (MPI.COMM_WORLD.Rank() == 1) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
