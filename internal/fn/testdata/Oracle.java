import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.StringJoiner;
import net.sf.saxon.lib.StandardErrorListener;
import net.sf.saxon.lib.StandardLogger;
import net.sf.saxon.s9api.*;
import org.basex.core.Context;
import org.basex.query.QueryException;
import org.basex.query.QueryProcessor;

/**
 * Runs each line of standard input as a query, and prints its result or its error code. Saxon answers, unless the
 * query has higher-order functions: its free edition lacks them, so BaseX does. With any argument, BaseX
 * answers all.
 */
public class Oracle {
    public static void main(String[] args) throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        PrintStream out = new PrintStream(System.out, false, "UTF-8");
        StandardErrorListener quiet = new StandardErrorListener();
        quiet.setLogger(new StandardLogger(new PrintStream(PrintStream.nullOutputStream())));
        Processor processor = new Processor(false);
        processor.getUnderlyingConfiguration().setErrorListener(quiet);
        processor.setConfigurationProperty(net.sf.saxon.lib.Feature.XSD_VERSION, "1.1");
        for (String query; (query = in.readLine()) != null; ) {
            if (args.length > 0) {
                out.println(askBaseX(query));
                continue;
            }
            try {
                for (XdmItem item : processor.newXQueryCompiler().compile(query).load().evaluate()) {
                    out.println(item.getStringValue());
                }
            } catch (SaxonApiException e) {
                boolean refused = e.getMessage().matches("(?si).*(Saxon-PE|higher.order).*");
                out.println(refused ? askBaseX(query) : "error " + e.getErrorCode().getLocalName());
            }
        }
        out.flush();
    }

    static String askBaseX(String query) throws Exception {
        try (QueryProcessor processor = new QueryProcessor(query, new Context(false))) {
            StringJoiner lines = new StringJoiner("\n");
            for (org.basex.query.value.item.Item item : processor.value()) {
                lines.add((String) item.toJava());
            }
            return lines.toString();
        } catch (QueryException e) {
            return "error " + new String(e.qname().local(), "UTF-8");
        }
    }
}
