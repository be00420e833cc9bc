package portent;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.stream.IntStream;

/** Describes the objects of either MPI library as numbers and texts. It uses reflection, so it compiles with both. */
final class Library {
    private final Wire wire;
    private final Class<?> mpi, comm, group, request, status, datatype, operation;
    private final Object source, tag, index;
    private final Map<Object, Integer> numbers = new WeakHashMap<>();
    private final Map<Object, int[]> members = new WeakHashMap<>();
    private final Map<Object, String> names = new WeakHashMap<>();
    /** 0 and 1 stand for `COMM_WORLD` and `COMM_SELF`. */
    private int nextNumber = 2;

    Library(Wire wire) throws ReflectiveOperationException {
        this.wire = wire;
        mpi = load("MPI");
        comm = load("Comm");
        group = load("Group");
        request = load("Request");
        status = load("Status");
        datatype = load("Datatype");
        operation = load("Op");
        source = accessor("getSource", "source");
        tag = accessor("getTag", "tag");
        index = accessor("getIndex", "index");
    }

    /** Null for whatever Portent has no use for. */
    synchronized Object describe(Object value) throws ReflectiveOperationException {
        if (value == null || value instanceof Integer || value instanceof int[]) {
            return value;
        } else if (comm.isInstance(value)) {
            return membersOf(value) == null ? null : numbers.get(value);
        } else if (datatype.isInstance(value) || operation.isInstance(value)) {
            return nameOf(value);
        } else if (status.isInstance(value)) {
            return new Object[] {read(source, value), read(tag, value), read(index, value)};
        } else if (request.isInstance(value)) {
            return numbers.computeIfAbsent(value, key -> nextNumber++);
        } else if (group.isInstance(value)) {
            return worldRanks(value);
        } else if (value instanceof Object[]) {
            Object[] items = new Object[((Object[]) value).length];
            for (int position = 0; position < items.length; position++) {
                items[position] = describe(((Object[]) value)[position]);
            }
            return items;
        }
        return null;
    }

    /** The world ranks of a communicator, or null if this rank is not among them. */
    synchronized int[] membersOf(Object communicator) {
        if (!members.containsKey(communicator)) {
            try {
                boolean isNull = Boolean.TRUE.equals(call(communicator, "isNull"));
                int[] ranks = isNull || (Integer) call(communicator, "Rank", "getRank") < 0 ? null : worldRanks(groupOf(communicator));
                members.put(communicator, ranks);
                int number = communicator == constant("COMM_WORLD") ? 0 : communicator == constant("COMM_SELF") ? 1 : nextNumber++;
                numbers.put(communicator, number);
                wire.send(Wire.COMMUNICATOR, number, ranks);
            } catch (ReflectiveOperationException | RuntimeException unusable) {
                // The program's own call on it will fail in the same way.
                return null;
            }
        }
        return members.get(communicator);
    }

    /** The position of the request that a status tells of. */
    int indexOf(Object completed) throws ReflectiveOperationException {
        return (Integer) read(index, completed);
    }

    Object constant(String name) throws ReflectiveOperationException {
        return mpi.getField(name).get(null);
    }

    /** Calls the first of these methods that the object has, if it has any. */
    static Object call(Object receiver, String... methods) throws ReflectiveOperationException {
        for (String name : methods) {
            try {
                return receiver.getClass().getMethod(name).invoke(receiver);
            } catch (NoSuchMethodException ofOtherLibrary) {
                continue;
            }
        }
        return null;
    }

    /** Has Open MPI throw at an error, which would otherwise end the job before it could be recorded. */
    void throwErrors() throws ReflectiveOperationException {
        Object handler = constant("ERRORS_RETURN");
        comm.getMethod("setErrhandler", handler.getClass()).invoke(constant("COMM_WORLD"), handler);
    }

    private int[] worldRanks(Object ranks) throws ReflectiveOperationException {
        int[] own = IntStream.range(0, (Integer) call(ranks, "Size", "getSize")).toArray();
        for (Method method : group.getMethods()) {
            if (method.getName().equals("Translate_ranks") || method.getName().equals("translateRanks")) {
                return (int[]) method.invoke(null, ranks, own, groupOf(constant("COMM_WORLD")));
            }
        }
        throw new NoSuchMethodException("mpi.Group cannot translate ranks");
    }

    private Object groupOf(Object communicator) throws ReflectiveOperationException {
        return call(communicator, "Group", "getGroup");
    }

    /** That of the field of `MPI` which holds it. */
    private String nameOf(Object value) throws ReflectiveOperationException {
        if (!names.containsKey(value)) {
            names.put(value, null);
            for (Field field : mpi.getFields()) {
                if (Modifier.isStatic(field.getModifiers()) && field.get(null) == value) {
                    names.putIfAbsent(value, field.getName());
                }
            }
        }
        return names.get(value);
    }

    private Object accessor(String method, String field) throws NoSuchFieldException {
        try {
            return status.getMethod(method);
        } catch (NoSuchMethodException ofOtherLibrary) {
            return status.getField(field);
        }
    }

    private static Object read(Object accessor, Object owner) throws ReflectiveOperationException {
        return accessor instanceof Field ? ((Field) accessor).get(owner) : ((Method) accessor).invoke(owner);
    }

    private static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName("mpi." + name, false, Library.class.getClassLoader());
    }
}
