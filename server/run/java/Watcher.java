package portent;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Watches the threads of one rank, and tells Portent whether any of them could still act by itself. */
final class Watcher {
    private static final int ACTIVE = 0, BLOCKED = 1, POLLING = 2;
    private static final int PERIOD_MILLISECONDS = 25;

    final Set<Thread> inCall = ConcurrentHashMap.newKeySet();
    /** Whether a call was recorded since the last look. */
    volatile boolean hasMoved;
    /** The site of a test or probe that found nothing since the last look, or -1. */
    volatile int missed = -1;

    private final Wire wire;
    private final ThreadGroup group = Thread.currentThread().getThreadGroup();
    private final List<Thread> own;

    Watcher(Wire wire) {
        this.wire = wire;
        own = Arrays.asList(new Thread(this::watch, "Portent's watcher"), new Thread(wire::haltWhenClosed, "Portent's line"));
        for (Thread thread : own) {
            thread.setDaemon(true);
            thread.start();
        }
    }

    /** Waits, as the JVM would after `main`, until the rank has only daemons left. */
    void joinOthers() throws InterruptedException {
        for (Thread thread : threads()) {
            if (thread != Thread.currentThread() && !thread.isDaemon()) {
                thread.join();
                joinOthers();
                return;
            }
        }
    }

    private void watch() {
        for (int last = ACTIVE; ; ) {
            pause(PERIOD_MILLISECONDS);
            int site = missed;
            int state = hasMoved ? ACTIVE : site >= 0 ? POLLING : isBlocked() ? BLOCKED : ACTIVE;
            hasMoved = false;
            missed = -1;
            if (state == BLOCKED && last != BLOCKED) {
                for (Thread thread : inCall) {
                    wire.send(Wire.STACK, Recorder.numberOf(thread), Recorder.describe(thread.getStackTrace()));
                }
            }
            wire.send(Wire.STATE, state, site);
            wire.flush();
            last = state;
        }
    }

    /** Whether some threads are in MPI calls, and the others wait for a thread of the rank. */
    private boolean isBlocked() {
        return !inCall.isEmpty() && threads().stream().allMatch(thread -> inCall.contains(thread) || isPassive(thread));
    }

    private static boolean isPassive(Thread thread) {
        Thread.State state = thread.getState();
        return (state == Thread.State.WAITING || state == Thread.State.BLOCKED)
            && Arrays.stream(thread.getStackTrace()).noneMatch(Watcher::waitsForOutside);
    }

    /** A wait for another process, or for the user, ends without any thread of the rank. */
    private static boolean waitsForOutside(StackTraceElement frame) {
        return frame.getClassName().matches("java\\.lang\\.\\w*Process\\w*|java\\.awt\\.EventQueue");
    }

    private List<Thread> threads() {
        Thread[] all = new Thread[2 * group.activeCount() + 8];
        List<Thread> threads = new ArrayList<>(Arrays.asList(all).subList(0, group.enumerate(all)));
        threads.removeAll(own);
        return threads;
    }

    /** Gives the watchers of all ranks the time to send what they have. */
    static void letOthersReport() {
        pause(3 * PERIOD_MILLISECONDS);
    }

    private static void pause(int milliseconds) {
        try {
            Thread.sleep(milliseconds);
        } catch (InterruptedException early) {
            // Only a program that interrupts every thread comes here, and an early look does no harm.
        }
    }
}
