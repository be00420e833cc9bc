// expect: future-mismatch sizes=4..5
// The union's operands are swapped, which changes the order of the ranks.
import mpi.*;

public class GroupUnionFaulty {
    //@ requires \size >= 4;
    /*@ future create(without(concat(pick(ranks, [2, 1, 0]), without(pick(ranks, [1, 3]), pick(ranks, [2, 1, 0]))),
                              intersect(pick(ranks, [2, 1, 0]), pick(ranks, [1, 3]))), ?team); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Group world = MPI.COMM_WORLD.Group();
        Group a = world.Incl(new int[] {2, 1, 0}), b = world.Incl(new int[] {1, 3});
        Group team = Group.Difference(Group.Union(b, a), Group.Intersection(a, b));
        MPI.COMM_WORLD.Create(team); // <- here
        MPI.Finalize();
    }
}
