// expect: collective-mismatch uncertain
// A digest of the rank's number decides a barrier.
import java.nio.charset.*;
import java.util.*;
import java.security.*;
import mpi.*;

public class DigestDecides {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        MessageDigest md = MessageDigest.getInstance("SHA-256");
        md.update(("seed" + me).getBytes(StandardCharsets.UTF_8));
        byte[] h = md.digest();
        if (Base64.getEncoder().encodeToString(h).startsWith("A")) world.Barrier();
        MPI.Finalize();
    }
}
