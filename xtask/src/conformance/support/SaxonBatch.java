import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.*;
import net.sf.saxon.tree.util.FastStringBuffer;

/**
 * Runs a list of jobs on Saxon, and prints one line for each `xpath` and each `check`.
 *
 * Lines and fields are separated by U+001E and U+001F, which XML cannot hold.
 */
public class SaxonBatch {
    private static final String END_OF_RECORD = "\u001e";
    private static final String END_OF_FIELD = "\u001f";

    private final PrintStream out =
        new PrintStream(new BufferedOutputStream(System.out), false, StandardCharsets.UTF_8);
    private final Processor processor = new Processor(false);
    private final XPathCompiler xpath;
    /** The position of each node of `document` in document order, by its ID. */
    private final Map<String, Integer> numbers = new HashMap<>();
    private XdmNode document;
    private XsltExecutable translator;
    private XsltExecutable rules;

    public static void main(String[] arguments) throws Exception {
        SaxonBatch batch = new SaxonBatch();
        for (String line : Files.readString(Path.of(arguments[0])).split(END_OF_RECORD)) {
            batch.run(line);
        }
        batch.out.flush();
    }

    private SaxonBatch() {
        PrintStream silence = new PrintStream(OutputStream.nullOutputStream());
        processor.getUnderlyingConfiguration().setStandardErrorOutput(silence);

        xpath = processor.newXPathCompiler();
        xpath.declareNamespace("p", "urn:example:p");
        xpath.declareNamespace("math", "http://www.w3.org/2005/xpath-functions/math");
    }

    private void run(String line) throws SaxonApiException {
        String[] job = line.split(END_OF_FIELD, 2);
        String argument = job[1];

        switch (job[0]) {
            case "document" -> loadDocument(new File(argument));
            case "legacy" -> xpath.setBackwardsCompatible(Boolean.parseBoolean(argument));
            case "translator" -> loadTranslator(new File(argument));
            case "rules" -> loadRules(new File(argument));
            case "xpath" -> out.print(evaluate(argument) + END_OF_RECORD);
            case "check" -> out.print(check(new File(argument)) + END_OF_RECORD);
            default -> throw new IllegalArgumentException(line);
        }
    }

    private void loadDocument(File file) throws SaxonApiException {
        document = processor.newDocumentBuilder().build(file);
        numbers.clear();
        for (XdmItem node : xpath.evaluate("(/) | //node() | //@*", document)) {
            numbers.put(id(node), numbers.size());
        }
    }

    private void loadTranslator(File file) throws SaxonApiException {
        translator = processor.newXsltCompiler().compile(new StreamSource(file));
    }

    private void loadRules(File file) throws SaxonApiException {
        XdmDestination stylesheet = new XdmDestination();
        stylesheet.setBaseURI(file.toURI());
        translator.load30().applyTemplates(new StreamSource(file), stylesheet);
        rules = processor.newXsltCompiler().compile(stylesheet.getXdmNode().asSource());
    }

    private String evaluate(String expression) {
        try {
            StringBuilder answer = new StringBuilder("value");
            for (XdmItem item : xpath.evaluate(expression, document)) {
                String type = item instanceof XdmAtomicValue atom
                    ? "xs:" + atom.getTypeName().getLocalName()
                    : "node " + numbers.get(id(item));
                answer.append(END_OF_FIELD).append(type);
                answer.append(END_OF_FIELD).append(item.getStringValue());
            }
            return answer.toString();
        } catch (SaxonApiException | RuntimeException error) {
            return "error" + END_OF_FIELD + error.getMessage();
        } catch (OutOfMemoryError | AssertionError fault) {
            return "crash";
        }
    }

    private String check(File file) throws SaxonApiException {
        XdmNode checked = processor.newDocumentBuilder().build(file);
        Xslt30Transformer transformer = rules.load30();
        transformer.setGlobalContextItem(checked);

        StringBuilder answer = new StringBuilder("findings");
        for (XdmItem item : transformer.applyTemplates(checked)) {
            answer.append(END_OF_FIELD).append(item.getStringValue());
        }
        return answer.toString();
    }

    private static String id(XdmItem node) {
        FastStringBuffer id = new FastStringBuffer(16);
        ((XdmNode) node).getUnderlyingNode().generateId(id);
        return id.toString();
    }
}
