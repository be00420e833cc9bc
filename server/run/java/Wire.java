package portent;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.stream.Stream;

/** A rank's connection to Portent. src/wire.rs describes what travels on it. */
final class Wire {
    static final int HELLO = 0, CALL = 1, RETURN = 2, FAIL = 3, STACK = 4, COMMUNICATOR = 5, STATE = 6, THROW = 7, END = 8;
    private static final byte NONE = 0, NUMBER = 1, LIST = 2, TEXT = 3;
    private static final int LONGEST_TEXT = 2000;

    private final DataInputStream input;
    private final OutputStream output;
    private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16);

    Wire(int rank) throws IOException {
        String[] portAndSecret = System.getenv("PORTENT_RECORDER").split(" ");
        Socket socket = new Socket(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), Integer.parseInt(portAndSecret[0]));
        socket.setTcpNoDelay(true);
        input = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
        output = socket.getOutputStream();
        send(HELLO, portAndSecret[1], rank);
        flush();
    }

    synchronized void send(int kind, Object... fields) {
        write(kind);
        write(fields);
    }

    synchronized void flush() {
        try {
            output.write(buffer.array(), 0, buffer.position());
            buffer.clear();
        } catch (IOException closed) {
            halt();
        }
    }

    private void write(Object datum) {
        if (buffer.remaining() < 5 + 4 * LONGEST_TEXT) {
            flush();
        }
        if (datum instanceof Integer) {
            buffer.put(NUMBER).putInt((Integer) datum);
        } else if (datum instanceof Object[]) {
            buffer.put(LIST).putInt(((Object[]) datum).length);
            for (Object item : (Object[]) datum) {
                write(item);
            }
        } else if (datum instanceof int[]) {
            write(Arrays.stream((int[]) datum).boxed().toArray());
        } else if (datum instanceof String) {
            String text = (String) datum;
            byte[] bytes = text.substring(0, Math.min(text.length(), LONGEST_TEXT)).getBytes(StandardCharsets.UTF_8);
            buffer.put(TEXT).putInt(bytes.length).put(bytes);
        } else {
            buffer.put(NONE);
        }
    }

    Object read() throws IOException {
        switch (input.readByte()) {
            case NUMBER:
                return input.readInt();
            case LIST:
                Object[] items = new Object[input.readInt()];
                for (int position = 0; position < items.length; position++) {
                    items[position] = read();
                }
                return items;
            case TEXT:
                byte[] bytes = new byte[input.readInt()];
                input.readFully(bytes);
                return new String(bytes, StandardCharsets.UTF_8);
            default:
                return null;
        }
    }

    /** Portent ends a run by closing the connection, which also happens if it is killed. */
    void haltWhenClosed() {
        try {
            read();
        } catch (IOException closed) {
            halt();
        }
    }

    private static void halt() {
        try {
            // By reflection, as Java 8 cannot list the processes that the program has started.
            Class<?> handle = Class.forName("java.lang.ProcessHandle");
            Object current = handle.getMethod("current").invoke(null);
            for (Object process : ((Stream<?>) handle.getMethod("descendants").invoke(current)).toArray()) {
                handle.getMethod("destroyForcibly").invoke(process);
            }
        } catch (ReflectiveOperationException | RuntimeException unsupported) {
            // The rank itself can still end.
        }
        Runtime.getRuntime().halt(1);
    }
}
