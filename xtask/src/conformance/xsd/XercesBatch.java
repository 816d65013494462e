import com.thaiopensource.relaxng.translate.Driver;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.SchemaFactory;
import javax.xml.validation.Validator;
import org.apache.xerces.jaxp.validation.XMLSchemaFactory;
import org.xml.sax.SAXException;

/**
 * Runs Trang on lines of "trang RNG XSD", and Xerces on lines of "schema PATH CHECKING" and
 * "document PATH". For each of the last two it prints a line: the first error, or nothing.
 */
public class XercesBatch {
    private static final String FULL_CHECKING =
        "http://apache.org/xml/features/validation/schema-full-checking";

    private Validator validator;

    public static void main(String[] arguments) throws IOException {
        PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
        XercesBatch batch = new XercesBatch();

        for (String line : Files.readAllLines(Path.of(arguments[0]))) {
            String[] cells = line.split("\t");
            if (cells[0].equals("trang")) {
                new Driver().run(new String[] {cells[1], cells[2]});
                continue;
            }

            try {
                batch.run(cells);
                out.println();
            } catch (SAXException | IOException | RuntimeException exception) {
                out.println(exception.toString().replaceAll("\\s", " "));
            }
        }
        out.flush();
    }

    private void run(String[] cells) throws SAXException, IOException {
        StreamSource source = new StreamSource(new File(cells[1]));
        if (cells[0].equals("document")) {
            validator.validate(source);
            return;
        }

        validator = null;
        SchemaFactory factory = new XMLSchemaFactory();
        factory.setFeature(FULL_CHECKING, cells[2].equals("full"));
        validator = factory.newSchema(source).newValidator();
    }
}
