import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.net.URI;
import java.nio.file.*;
import java.util.*;
import java.util.stream.*;

/** Prints classes.txt: `java ListClasses.java > classes.txt`. */
public class ListClasses {
    /** Where two packages share a simple name, the earlier one's class is meant. */
    static final List<String> WITH_SUPERTYPES = List.of("java.lang", "java.util", "java.io", "java.nio",
        "java.util.concurrent", "java.util.concurrent.atomic", "java.util.concurrent.locks", "java.util.function",
        "java.util.stream", "java.nio.file", "java.net");
    static final List<String> NAMES_ONLY = List.of("java.lang.reflect", "java.lang.management", "java.math",
        "java.nio.channels", "java.nio.charset", "java.security", "java.sql", "java.text", "java.time",
        "java.time.format", "java.time.temporal", "java.util.logging", "java.util.regex", "java.util.zip", "java.awt",
        "java.awt.event", "java.awt.geom", "java.awt.image", "javax.crypto", "javax.crypto.spec", "javax.imageio",
        "javax.swing");

    public static void main(String[] args) throws Exception {
        for (String name : WITH_SUPERTYPES) print(name, true);
        for (String name : NAMES_ONLY) print(name, false);
    }

    static void print(String name, boolean withSupertypes) throws Exception {
        Path modules = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/packages", name);
        SortedSet<String> entries = new TreeSet<>();
        for (Path module : Files.list(modules).toList()) {
            for (Path file : Files.list(module.resolve(name.replace('.', '/'))).toList()) {
                String simple = file.getFileName().toString();
                if (!simple.matches("\\w+\\.class")) continue;
                Class<?> type = Class.forName(name + "." + simple.replace(".class", ""), false, ClassLoader.getSystemClassLoader());
                if (Modifier.isPublic(type.getModifiers())) entries.add(describe(type, withSupertypes));
            }
        }
        System.out.println(name + " " + String.join(" ", entries));
    }

    /**
     * `Name:Super:Super`, after a `*` for an interface, or a `!` for a concrete class that is not serialisable.
     * `Serializable` is listed even where other supertypes are not.
     */
    static String describe(Class<?> type, boolean withSupertypes) {
        boolean isSerialisable = Serializable.class.isAssignableFrom(type);
        Stream<Class<?>> supertypes =
            withSupertypes ? supertypes(type) : Stream.ofNullable(isSerialisable ? Serializable.class : null);
        boolean isRefused = !isSerialisable && !Modifier.isAbstract(type.getModifiers());
        return (type.isInterface() ? "*" : isRefused ? "!" : "") + type.getSimpleName()
            + supertypes.map(parent -> ":" + parent.getSimpleName()).distinct().collect(Collectors.joining());
    }

    static Stream<Class<?>> supertypes(Class<?> type) {
        return Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
            .filter(parent -> parent != Object.class)
            .flatMap(parent -> Modifier.isPublic(parent.getModifiers()) ? Stream.of(parent) : supertypes(parent));
    }
}
