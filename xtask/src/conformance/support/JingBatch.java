import com.thaiopensource.util.PropertyMapBuilder;
import com.thaiopensource.validate.SchemaReader;
import com.thaiopensource.validate.ValidateProperty;
import com.thaiopensource.validate.ValidationDriver;
import com.thaiopensource.validate.prop.rng.RngProperty;
import com.thaiopensource.validate.rng.CompactSchemaReader;
import com.thaiopensource.validate.rng.SAXSchemaReader;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.helpers.DefaultHandler;

/** Runs Jing on lines of "schema PATH" and "document PATH". jing.rs reads what it prints. */
public class JingBatch extends DefaultHandler {
    private final List<String> errors = new ArrayList<>();

    public static void main(String[] arguments) throws IOException {
        List<List<String>> jobs = new ArrayList<>();
        for (String line : Files.readAllLines(Path.of(arguments[0]))) {
            String[] cells = line.split("\t", 2);
            if (cells[0].equals("schema")) {
                jobs.add(new ArrayList<>());
            }
            jobs.get(jobs.size() - 1).add(cells[1]);
        }

        PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
        jobs.parallelStream().map(job -> new JingBatch().run(job)).toList().forEach(out::print);
        out.flush();
    }

    /** A job is the path of a schema, followed by those of its documents. */
    private String run(List<String> job) {
        StringBuilder out = new StringBuilder("schema\n");
        ValidationDriver driver = load(job.get(0), true);
        if (driver == null && errors.stream().anyMatch(error -> error.contains("ID-type"))) {
            out.append("without-ids\n");
            driver = load(job.get(0), false);
        }
        if (driver == null) {
            return out + "refused\t" + errors.get(0) + "\n";
        }

        for (String document : job.subList(1, job.size())) {
            errors.clear();
            try {
                driver.validate(ValidationDriver.fileInputSource(document));
            } catch (SAXException | IOException exception) {
                note(exception);
            }
            out.append("document\n");
            errors.forEach(error -> out.append("error\t").append(error).append('\n'));
        }
        return out.toString();
    }

    /** Returns null if Jing refuses the schema. The reasons are then in `errors`. */
    private ValidationDriver load(String schema, boolean checkIds) {
        errors.clear();
        PropertyMapBuilder properties = new PropertyMapBuilder();
        properties.put(ValidateProperty.ERROR_HANDLER, this);
        if (checkIds) {
            RngProperty.CHECK_ID_IDREF.add(properties);
        }

        SchemaReader reader = schema.endsWith(".rnc")
            ? CompactSchemaReader.getInstance()
            : SAXSchemaReader.getInstance();
        ValidationDriver driver = new ValidationDriver(properties.toPropertyMap(), reader);
        try {
            return driver.loadSchema(ValidationDriver.fileInputSource(schema)) ? driver : null;
        } catch (SAXException | IOException exception) {
            note(exception);
            return null;
        }
    }

    private void note(Exception exception) {
        int line = exception instanceof SAXParseException placed
            ? Math.max(placed.getLineNumber(), 0)
            : 0;
        String message = String.valueOf(exception.getMessage()).replaceAll("\\s", " ");
        errors.add(line + "\t" + message.substring(0, Math.min(message.length(), 300)));
    }

    @Override
    public void error(SAXParseException exception) {
        note(exception);
    }
}
