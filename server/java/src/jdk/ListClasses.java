import java.io.Serializable;
import java.lang.reflect.*;
import java.net.URI;
import java.nio.file.*;
import java.util.*;
import java.util.stream.*;

/** Writes classes.txt, results.txt and overridable.txt: run `java ListClasses.java` in this folder. */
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

    /** By the names that Portent has for them. */
    static final Map<String, Class<?>> CLASSES =
        new HashMap<>(Map.of("Base64.Encoder", Base64.Encoder.class, "Base64.Decoder", Base64.Decoder.class));

    /** Those that classes of two packages have. */
    static final Set<String> SHARED_NAMES = new HashSet<>();

    public static void main(String[] args) throws Exception {
        List<String> packages = new ArrayList<>();
        for (String name : WITH_SUPERTYPES) packages.add(list(name, true));
        for (String name : NAMES_ONLY) packages.add(list(name, false));
        Files.write(Path.of("classes.txt"), packages);
        Stream<String> described = Files.lines(Path.of("behaviour.txt")).filter(line -> line.startsWith("["))
            .flatMap(line -> Stream.of(line.substring(1, line.indexOf(']')).split(" ")));
        Files.write(Path.of("results.txt"), described.distinct().filter(CLASSES::containsKey).flatMap(ListClasses::results).toList());
        Files.write(Path.of("overridable.txt"), new TreeMap<>(CLASSES).values().stream().filter(ListClasses::isExtensible).map(ListClasses::overridable).toList());
    }

    /** Only the classes of windows and their listeners, whose subclasses often hold the rest of a program too. */
    static boolean isExtensible(Class<?> type) {
        return !Modifier.isFinal(type.getModifiers()) && !SHARED_NAMES.contains(type.getSimpleName())
            && List.of("java.awt", "java.awt.event", "javax.swing").contains(type.getPackageName());
    }

    /** `Name:Super:Super`, and the names of the methods that a subclass can override and those supertypes lack. */
    static String overridable(Class<?> type) {
        List<Class<?>> listed = supertypes(type).filter(ListClasses::isExtensible).toList();
        SortedSet<String> names = methodsOf(type).collect(Collectors.toCollection(TreeSet::new));
        listed.stream().flatMap(ListClasses::methodsOf).forEach(names::remove);
        String heading = type.getSimpleName() + listed.stream().map(parent -> ":" + parent.getSimpleName()).collect(Collectors.joining());
        return (heading + " " + String.join(" ", names)).strip();
    }

    static Stream<String> methodsOf(Class<?> type) {
        Stream<String> own = Stream.of(type.getDeclaredMethods())
            .filter(method -> (method.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0)
            .filter(method -> (method.getModifiers() & (Modifier.STATIC | Modifier.FINAL)) == 0).map(Method::getName);
        Stream<Class<?>> parents = Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()));
        return Stream.concat(own, parents.filter(parent -> parent != Object.class).flatMap(ListClasses::methodsOf));
    }

    /** In the notation of signatures.txt, the members of the class whose overloads agree on a type that it can write. */
    static Stream<String> results(String name) {
        Map<String, Map<Integer, Set<String>>> members = new TreeMap<>();
        for (Method method : CLASSES.get(name).getMethods()) {
            if (method.isBridge() && method.getReturnType() == Object.class || method.getDeclaringClass() == Object.class) continue;
            members.computeIfAbsent(method.getName(), key -> new TreeMap<>())
                .computeIfAbsent(method.getParameterCount(), key -> new HashSet<>()).add(written(method.getGenericReturnType()));
        }
        Map<String, List<String>> byType = new TreeMap<>();
        members.forEach((member, byArity) -> {
            boolean isAlike = byArity.values().stream().distinct().count() == 1;
            byArity.forEach((arity, types) -> {
                if (types.size() == 1) byType.computeIfAbsent(types.iterator().next(), key -> new ArrayList<>()).add(isAlike ? member : member + "/" + arity);
            });
        });
        for (Field field : CLASSES.get(name).getFields()) {
            byType.computeIfAbsent(written(field.getGenericType()), key -> new ArrayList<>()).add(field.getName());
        }
        byType.keySet().removeIf(type -> type.contains("?"));
        Stream<String> lines = byType.entrySet().stream()
            .map(line -> String.join(" ", new TreeSet<>(line.getValue())) + " = " + line.getKey());
        return byType.isEmpty() ? Stream.empty() : Stream.concat(Stream.of("[" + name + "]"), lines);
    }

    /** With a `?` for any part that has no name. */
    static String written(Type type) {
        if (type instanceof ParameterizedType generic) {
            return written(generic.getRawType()) + Stream.of(generic.getActualTypeArguments())
                .map(ListClasses::written).collect(Collectors.joining(",", "<", ">"));
        }
        if (!(type instanceof Class<?> own) || own == Object.class) return "?";
        if (own.isArray()) return written(own.getComponentType()) + "[]";
        String name = own.getName().substring(own.getName().lastIndexOf('.') + 1).replace('$', '.');
        return own.isPrimitive() || CLASSES.get(name) == own ? name : "?";
    }

    static String list(String name, boolean withSupertypes) throws Exception {
        Path modules = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/packages", name);
        SortedSet<String> entries = new TreeSet<>();
        for (Path module : Files.list(modules).toList()) {
            for (Path file : Files.list(module.resolve(name.replace('.', '/'))).toList()) {
                String simple = file.getFileName().toString();
                if (!simple.matches("\\w+\\.class")) continue;
                Class<?> type = Class.forName(name + "." + simple.replace(".class", ""), false, ClassLoader.getSystemClassLoader());
                if (!Modifier.isPublic(type.getModifiers())) continue;
                entries.add(describe(type, withSupertypes));
                if (CLASSES.putIfAbsent(type.getSimpleName(), type) != null) SHARED_NAMES.add(type.getSimpleName());
            }
        }
        return name + " " + String.join(" ", entries);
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
