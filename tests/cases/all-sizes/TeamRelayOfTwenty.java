// expect: deadlock size=43
// The relay stops after twenty legs, so a longer team waits for ever.
import mpi.*;

public class TeamRelayOfTwenty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Intracomm team = MPI.COMM_WORLD.Split(rank % 2, rank);
        int[] token = {rank}, score = {0};
        if (team.Rank() > 0) team.Recv(token, 0, 1, MPI.INT, team.Rank() - 1, 0); // <- here
        if (team.Rank() < Math.min(team.Size() - 1, 20)) team.Send(token, 0, 1, MPI.INT, team.Rank() + 1, 0);
        team.Reduce(token, 0, score, 0, 1, MPI.INT, MPI.MAX, 0);
        MPI.Finalize();
    }
}
