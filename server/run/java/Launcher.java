package portentlauncher;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Starts the ranks of MPJ Express's multicore mode: one thread each, with a class loader of its own, so that each has its
 * own static fields. MPJ's own starter cannot be told where to record, and is not installed everywhere.
 */
public final class Launcher {
    /** The arguments are the number of ranks, each rank's class path, and those for the program. */
    public static void main(String[] arguments) throws Exception {
        List<URL> path = new ArrayList<>();
        for (String entry : arguments[1].split(File.pathSeparator)) {
            path.add(new File(entry).toURI().toURL());
        }
        Class<?> process = Class.forName("xdev.smpdev.SMPDevProcess");
        for (int rank = 0; rank < Integer.parseInt(arguments[0]); rank++) {
            List<String> own = new ArrayList<>(Arrays.asList(String.valueOf(rank), arguments[0], "smpdev"));
            own.addAll(Arrays.asList(arguments).subList(2, arguments.length));
            ClassLoader loader = new URLClassLoader(path.toArray(new URL[0]));
            ThreadGroup group = (ThreadGroup) process.getConstructor(String.class).newInstance("rank " + rank);
            Thread thread = new Thread(group, () -> run(loader, own), own.get(0));
            thread.setContextClassLoader(loader);
            thread.start();
        }
    }

    private static void run(ClassLoader loader, List<String> arguments) {
        try {
            loader.loadClass("portent.Recorder").getMethod("runAs", int.class, String[].class)
                .invoke(null, Integer.parseInt(arguments.get(0)), arguments.toArray(new String[0]));
        } catch (ReflectiveOperationException problem) {
            problem.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }
}
