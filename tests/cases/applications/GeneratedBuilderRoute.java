// expect: clean assumes=silent-library
// A route comes from Lombok's builder, with a default tag, and both ends of each message read it through generated members.
import lombok.*;
import lombok.experimental.Accessors;
import lombok.extern.slf4j.Slf4j;
import mpi.*;

@Slf4j
public class GeneratedBuilderRoute {
    @Value
    @Builder(toBuilder = true)
    static class Route {
        int from, to;
        @Builder.Default int tag = 7;
    }

    @Data
    @Accessors(chain = true)
    static class Parcel<T> {
        private final T label;
        private boolean isUrgent;
    }

    @Getter
    @RequiredArgsConstructor
    enum Lane {
        SLOW(1), FAST(7);
        private final int tag;
    }

    public static void main(String[] args) {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        val route = Route.builder().from(0).to(1).build();
        Parcel<String> parcel = new Parcel<>("box");
        boolean isUrgent = parcel.setUrgent(true).isUrgent() && route.equals(route.toBuilder().build());
        Lane lane = isUrgent ? Lane.FAST : Lane.SLOW;
        log.info("{} takes {}", parcel, route);
        if (rank == route.getFrom()) MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, route.getTo(), route.getTag());
        if (rank == route.getTo()) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, route.getFrom(), lane.getTag());
        MPI.Finalize();
    }
}
