package portent;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;

/** Runs one rank of a program whose MPI calls have been redirected to {@link #call}, and reports them to Portent. */
public final class Recorder {
    /** What a step of the steering can ask for, apart from a source. */
    private static final int BUFFER = -1, MISS = -2;
    private static final String OWN_FRAMES = "(portent(launcher)?|(jdk\\.internal|java\\.lang|sun)\\.reflect)\\..*";

    private static Wire wire;
    private static Watcher watcher;
    private static Library library;
    private static Object[] siteFields;
    private static Site[] sites;
    private static boolean areErrorsFatal;
    /** Taking a stack is slow, so only the first calls get one. */
    private static final AtomicInteger nStacksLeft = new AtomicInteger();
    /** By row and position in the row. */
    private static final Map<Long, Integer> steering = new HashMap<>();
    private static final AtomicIntegerArray nMade = new AtomicIntegerArray(3);

    /** Open MPI starts each rank here. */
    public static void main(String[] arguments) throws Exception {
        runAs(Integer.parseInt(System.getenv("OMPI_COMM_WORLD_RANK")), arguments);
    }

    public static void runAs(int rank, String[] arguments) throws Exception {
        wire = new Wire(rank);
        Object[] setup = (Object[]) wire.read();
        siteFields = (Object[]) setup[1];
        sites = new Site[siteFields.length];
        areErrorsFatal = (Integer) setup[2] != 0;
        nStacksLeft.set((Integer) setup[3]);
        for (Object step : (Object[]) setup[4]) {
            Object[] fields = (Object[]) step;
            steering.put(key((Integer) fields[0], (Integer) fields[1]), (Integer) fields[2]);
        }
        library = new Library(wire);
        watcher = new Watcher(wire);
        Runtime.getRuntime().addShutdownHook(new Thread(wire::flush));
        Thread.setDefaultUncaughtExceptionHandler(Recorder::passToOwnRank);
        try {
            Class<?> program = Class.forName((String) setup[0], true, Recorder.class.getClassLoader());
            Method main = program.getDeclaredMethod("main", String[].class);
            main.setAccessible(true);
            main.invoke(null, (Object) arguments);
        } catch (InvocationTargetException | ExceptionInInitializerError thrown) {
            fail(thrown.getCause());
        }
        watcher.joinOthers();
        wire.send(Wire.END);
        wire.flush();
    }

    /** The operands are the receiver, if there is one, and the arguments. */
    public static Object call(int number, Object[] operands) throws Throwable {
        if (sites[number] == null) {
            sites[number] = new Site((Object[]) siteFields[number]);
        }
        Site site = sites[number];
        Object[] described = new Object[operands.length];
        for (Object position : site.recorded) {
            described[(Integer) position] = library.describe(operands[(Integer) position]);
        }
        Integer order = site.row < 0 || steering.isEmpty() ? null : steering.get(key(site.row, nMade.getAndIncrement(site.row)));
        if (order != null && order >= 0 && site.source >= 0) {
            nameSource(operands, site.source, order);
        }
        Object result = site.kind == Site.Kind.POLL
            ? poll(number, operands, described, order)
            : make(number, operands, described, order != null && order == BUFFER);
        return site.convert(result, library);
    }

    private static Object make(int number, Object[] operands, Object[] described, boolean isBuffered) throws Throwable {
        Site site = sites[number];
        Thread thread = Thread.currentThread();
        announce(number, described);
        if (site.kind == Site.Kind.EXIT) {
            wire.flush();
            Watcher.letOthersReport();
        }
        watcher.inCall.add(thread);
        try {
            if (site.barrier != null && operands[0] != null) {
                Library.call(operands[0], site.barrier);
            }
            Object result = invoke(site, operands, isBuffered);
            if (site.kind == Site.Kind.INIT && areErrorsFatal) {
                library.throwErrors();
            }
            wire.send(Wire.RETURN, numberOf(thread), library.describe(result));
            return result;
        } finally {
            watcher.inCall.remove(thread);
            watcher.hasMoved = true;
        }
    }

    /** A test or probe that finds nothing is not recorded, as a program may make millions of them while it waits. */
    private static Object poll(int number, Object[] operands, Object[] described, Integer order) throws Throwable {
        Site site = sites[number];
        Object result;
        try {
            result = order != null && order == MISS ? null : site.invoke(operands, false);
        } catch (Exception thrown) {
            announce(number, described);
            throw failed(thrown);
        }
        if (result == null || result instanceof Object[] && ((Object[]) result).length == 0) {
            watcher.missed = number;
            if (order != null && order != MISS) {
                // The steering wants this poll to find a message, so the next one takes its place.
                nMade.decrementAndGet(site.row);
            }
        } else {
            announce(number, described);
            wire.send(Wire.RETURN, numberOf(Thread.currentThread()), library.describe(result));
        }
        return result;
    }

    private static Object invoke(Site site, Object[] operands, boolean isBuffered) throws Throwable {
        try {
            return site.invoke(operands, isBuffered);
        } catch (Exception thrown) {
            throw failed(thrown);
        }
    }

    private static void announce(int number, Object[] described) {
        int thread = numberOf(Thread.currentThread());
        watcher.hasMoved = true;
        wire.send(Wire.CALL, thread, number, described);
        if (nStacksLeft.get() > 0 && nStacksLeft.getAndDecrement() > 0) {
            wire.send(Wire.STACK, thread, describe(new Throwable().getStackTrace()));
        }
    }

    /** Makes a wildcard take the message of this world rank. */
    private static void nameSource(Object[] operands, int position, int worldRank) throws ReflectiveOperationException {
        int[] members = library.membersOf(operands[0]);
        for (int rank = 0; members != null && rank < members.length; rank++) {
            if (members[rank] == worldRank && operands[position].equals(library.constant("ANY_SOURCE"))) {
                operands[position] = rank;
            }
        }
    }

    /** Reports that an MPI call threw, and gives the exception back for the program to catch. */
    private static Throwable failed(Throwable thrown) {
        hideRecorder(thrown);
        wire.send(Wire.FAIL, numberOf(Thread.currentThread()), thrown.toString(), describe(thrown.getStackTrace()));
        if (areErrorsFatal && thrown.getClass().getName().equals("mpi.MPIException")) {
            fail(thrown);
        }
        return thrown;
    }

    /** On MPJ Express all ranks share the one handler, while each has its own copy of this class. */
    private static void passToOwnRank(Thread thread, Throwable thrown) {
        try {
            thread.getContextClassLoader().loadClass(Recorder.class.getName()).getMethod("fail", Throwable.class).invoke(null, thrown);
        } catch (ReflectiveOperationException | RuntimeException ofNoRank) {
            thrown.printStackTrace();
        }
    }

    /** Reports an exception that nothing caught. Portent then ends the run. */
    public static void fail(Throwable thrown) {
        hideRecorder(thrown);
        System.out.flush();
        thrown.printStackTrace();
        Watcher.letOthersReport();
        wire.send(Wire.THROW, thrown.toString(), describe(thrown.getStackTrace()));
        wire.flush();
        while (true) {
            LockSupport.park();
        }
    }

    private static void hideRecorder(Throwable thrown) {
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable cause = thrown; cause != null && seen.add(cause); cause = cause.getCause()) {
            cause.setStackTrace(Arrays.stream(cause.getStackTrace())
                .filter(frame -> !frame.getClassName().matches(OWN_FRAMES)).toArray(StackTraceElement[]::new));
        }
    }

    static Object[] describe(StackTraceElement[] stack) {
        return Arrays.stream(stack).limit(100)
            .map(frame -> new Object[] {frame.getClassName(), frame.getMethodName(), frame.getLineNumber()}).toArray();
    }

    @SuppressWarnings("deprecation")
    static int numberOf(Thread thread) {
        return (int) thread.getId();
    }

    private static long key(int row, int position) {
        return (long) row << 32 | position;
    }
}
