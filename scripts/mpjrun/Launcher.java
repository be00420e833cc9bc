// Starts the ranks of an MPJ Express program for mpj-run. MPJ's own starter exits 0 when a rank throws.
package mpjrun;

import java.io.File;
import java.lang.management.ManagementFactory;
import java.lang.reflect.*;
import java.net.*;
import java.util.*;
import xdev.smpdev.SMPDevProcess;

public class Launcher {
    /** How often the ranks are looked at, and how many looks without a sign of life mean a hang. */
    static final int PERIOD_MS = 50, STILL_LOOKS = 10;

    static String work;

    // Arguments: work folder, seconds, ranks, per-rank class path, main class, program args.
    public static void main(String[] a) throws Exception {
        work = a[0];
        int seconds = Integer.parseInt(a[1]);
        Thread[] ranks = new Thread[Integer.parseInt(a[2])];
        List<URL> path = new ArrayList<>();
        for (String p : a[3].split(":")) path.add(new File(p).toURI().toURL());

        for (int r = 0; r < ranks.length; r++) {
            ClassLoader loader = new URLClassLoader(path.toArray(new URL[0]));
            Method main = findMain(loader, a[4]);
            List<String> args = new ArrayList<>(List.of("" + r, a[2], "smpdev"));
            args.addAll(Arrays.asList(a).subList(5, a.length));
            ranks[r] = new Thread(new SMPDevProcess("rank " + r), () -> invoke(main, args), "" + r);
            ranks[r].setContextClassLoader(loader);
        }
        Thread.setDefaultUncaughtExceptionHandler(Launcher::threw);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            if (Arrays.stream(ranks).anyMatch(Thread::isAlive))
                System.err.println("mpj-run: EXIT: System.exit ended all ranks");
        }));
        ThreadGroup[] groups = Arrays.stream(ranks).map(Thread::getThreadGroup).toArray(ThreadGroup[]::new);
        for (Thread rank : ranks) rank.start();
        watch(ranks, groups, seconds);
    }

    // Returns when every thread of every rank has ended. Ranks that spin are only caught by the time limit.
    static void watch(Thread[] ranks, ThreadGroup[] groups, int seconds) throws InterruptedException {
        long deadline = System.nanoTime() + seconds * 1_000_000_000L, lastCpu = -1;
        for (int still = 0; still < STILL_LOOKS; Thread.sleep(PERIOD_MS)) {
            if (System.nanoTime() > deadline) hung(ranks, "HUNG after " + seconds + " s");
            long cpu = 0;
            boolean anyAlive = false, allWait = true;
            for (Thread thread : threads(groups)) {
                anyAlive |= !thread.isDaemon();
                allWait &= thread.getState() == Thread.State.WAITING || thread.getState() == Thread.State.BLOCKED;
                cpu += ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId());
            }
            if (!anyAlive) return;
            still = allWait && cpu == lastCpu ? still + 1 : 0;
            lastCpu = cpu;
        }
        hung(ranks, "HUNG: every thread waits");
    }

    static List<Thread> threads(ThreadGroup[] groups) {
        List<Thread> all = new ArrayList<>();
        for (ThreadGroup group : groups) {
            Thread[] members = new Thread[2 * group.activeCount() + 1];
            all.addAll(Arrays.asList(members).subList(0, group.enumerate(members)));
        }
        return all;
    }

    static Method findMain(ClassLoader loader, String name) {
        try {
            Method main = Class.forName(name, false, loader).getMethod("main", String[].class);
            if (!Modifier.isStatic(main.getModifiers())) throw new NoSuchMethodException();
            main.setAccessible(true);
            return main;
        } catch (ReflectiveOperationException e) {
            stop("nomain", "no public static main in class " + name);
            return null;
        }
    }

    static void invoke(Method main, List<String> args) {
        try {
            main.invoke(null, (Object) args.toArray(new String[0]));
        } catch (InvocationTargetException e) {
            threw(Thread.currentThread(), e.getCause());
        } catch (IllegalAccessException e) {
            threw(Thread.currentThread(), e);
        }
    }

    static synchronized void threw(Thread thread, Throwable e) {
        e.printStackTrace();
        stop("threw", "THREW: " + thread.getThreadGroup().getName() + ": " + e);
    }

    static synchronized void hung(Thread[] ranks, String message) {
        for (Thread rank : ranks) System.err.println("mpj-run: rank " + rank.getName() + " " + where(rank));
        stop("hung", message);
    }

    // The innermost program frame, and the library call that it made.
    static String where(Thread rank) {
        if (!rank.isAlive()) return "returned from main";
        String call = "own code";
        for (StackTraceElement f : rank.getStackTrace()) {
            if (f.getModuleName() == null && !f.getClassName().matches("(mpi|mpjdev|mpjbuf|xdev)\\..*"))
                return rank.getState() + " in " + call + " at " + f.getFileName() + ":" + f.getLineNumber();
            call = f.getClassName() + "." + f.getMethodName();
        }
        return rank.getState().toString();
    }

    static void stop(String verdict, String message) {
        System.out.flush();
        System.err.println("mpj-run: " + message);
        new File(work, verdict).mkdir();
        Runtime.getRuntime().halt(1);
    }
}
