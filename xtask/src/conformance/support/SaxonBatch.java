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
    static String id(XdmItem node) {
        FastStringBuffer id = new FastStringBuffer(16);
        ((XdmNode) node).getUnderlyingNode().generateId(id);
        return id.toString();
    }

    public static void main(String[] arguments) throws Exception {
        PrintStream out = new PrintStream(new BufferedOutputStream(System.out), false, StandardCharsets.UTF_8);
        Processor processor = new Processor(false);
        processor.getUnderlyingConfiguration().setStandardErrorOutput(new PrintStream(OutputStream.nullOutputStream()));
        XPathCompiler xpath = processor.newXPathCompiler();
        xpath.declareNamespace("p", "urn:example:p");
        xpath.declareNamespace("math", "http://www.w3.org/2005/xpath-functions/math");
        XdmNode document = null;
        XsltExecutable translator = null, rules = null;
        Map<String, Integer> numbers = new HashMap<>();
        for (String line : Files.readString(Path.of(arguments[0])).split("\u001e")) {
            String[] job = line.split("\u001f", 2);
            switch (job[0]) {
                case "document" -> {
                    document = processor.newDocumentBuilder().build(new File(job[1]));
                    numbers.clear();
                    for (XdmItem node : xpath.evaluate("(/) | //node() | //@*", document)) numbers.put(id(node), numbers.size());
                }
                case "legacy" -> xpath.setBackwardsCompatible(Boolean.parseBoolean(job[1]));
                case "translator" -> translator = processor.newXsltCompiler().compile(new StreamSource(new File(job[1])));
                case "rules" -> {
                    XdmDestination stylesheet = new XdmDestination();
                    stylesheet.setBaseURI(new File(job[1]).toURI());
                    translator.load30().applyTemplates(new StreamSource(new File(job[1])), stylesheet);
                    rules = processor.newXsltCompiler().compile(stylesheet.getXdmNode().asSource());
                }
                case "xpath" -> {
                    try {
                        StringBuilder answer = new StringBuilder("value");
                        for (XdmItem item : xpath.evaluate(job[1], document)) {
                            String type = item instanceof XdmAtomicValue atom
                                ? "xs:" + atom.getTypeName().getLocalName()
                                : "node " + numbers.get(id(item));
                            answer.append("\u001f").append(type).append("\u001f").append(item.getStringValue());
                        }
                        out.print(answer + "\u001e");
                    } catch (SaxonApiException | RuntimeException error) {
                        out.print("error\u001f" + error.getMessage() + "\u001e");
                    } catch (OutOfMemoryError | AssertionError fault) {
                        out.print("crash\u001e");
                    }
                }
                case "check" -> {
                    XdmNode checked = processor.newDocumentBuilder().build(new File(job[1]));
                    Xslt30Transformer run = rules.load30();
                    run.setGlobalContextItem(checked);
                    out.print("findings");
                    for (XdmItem item : run.applyTemplates(checked)) out.print("\u001f" + item.getStringValue());
                    out.print("\u001e");
                }
                default -> throw new IllegalArgumentException(line);
            }
        }
        out.flush();
    }
}
