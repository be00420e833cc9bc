package portent;

import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;

/** One MPI call in the program's code, and how to make it. `Site::setup` in src/site.rs fills in the fields. */
final class Site {
    enum Kind { PLAIN, INIT, POLL, EXIT }

    final Kind kind;
    /** Which of the operands, counting a receiver, are recorded. */
    final Object[] recorded;
    /** The row of calls in which the steering counts it, or -1. */
    final int row;
    /** The position of its source among the operands, or -1. */
    final int source;
    /** The method that makes all ranks meet before the call, or null. */
    final String barrier;
    private final MethodType type;
    private final Method method, bufferingMethod;

    Site(Object[] fields) throws ReflectiveOperationException {
        ClassLoader loader = Site.class.getClassLoader();
        Class<?> owner = Class.forName((String) fields[0], false, loader);
        type = MethodType.fromMethodDescriptorString((String) fields[1], loader);
        method = owner.getMethod((String) fields[2], type.parameterArray());
        bufferingMethod = fields[3] == null ? method : owner.getMethod((String) fields[3], type.parameterArray());
        kind = Kind.valueOf((String) fields[4]);
        recorded = (Object[]) fields[5];
        row = (Integer) fields[6];
        source = (Integer) fields[7];
        barrier = (String) fields[8];
    }

    Object invoke(Object[] operands, boolean isBuffered) throws Throwable {
        Method chosen = isBuffered ? bufferingMethod : method;
        try {
            if (Modifier.isStatic(chosen.getModifiers())) {
                return chosen.invoke(null, operands);
            } else if (operands[0] == null) {
                throw new NullPointerException("`" + chosen.getName() + "` was called on `null`");
            }
            return chosen.invoke(operands[0], Arrays.copyOfRange(operands, 1, operands.length));
        } catch (InvocationTargetException thrown) {
            throw thrown.getCause();
        }
    }

    /** What the program's own call gives, where a form that gives statuses was called in its place. */
    Object convert(Object result, Library library) throws ReflectiveOperationException {
        Class<?> wanted = type.returnType();
        if (wanted == method.getReturnType() || wanted == void.class) {
            return result;
        } else if (wanted == boolean.class) {
            return result != null;
        } else if (wanted == int.class) {
            return result == null ? library.constant("UNDEFINED") : library.indexOf(result);
        } else if (result == null) {
            return null;
        }
        int[] indices = new int[((Object[]) result).length];
        for (int position = 0; position < indices.length; position++) {
            indices[position] = library.indexOf(((Object[]) result)[position]);
        }
        return indices;
    }
}
