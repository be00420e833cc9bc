// expect: clean proved sizes=4..5
// Union, intersection and difference keep the order of their first group.
import mpi.*;

public class GroupUnion {
    //@ requires \size >= 4;
    /*@ future create(without(concat(pick(ranks, [2, 1, 0]), without(pick(ranks, [1, 3]), pick(ranks, [2, 1, 0]))),
                              intersect(pick(ranks, [2, 1, 0]), pick(ranks, [1, 3]))), ?team); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Group world = MPI.COMM_WORLD.Group();
        Group a = world.Incl(new int[] {2, 1, 0}), b = world.Incl(new int[] {1, 3});
        Group team = Group.Difference(Group.Union(a, b), Group.Intersection(a, b));
        MPI.COMM_WORLD.Create(team);
        MPI.Finalize();
    }
}
