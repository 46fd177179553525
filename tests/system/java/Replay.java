import beamwright.client.ApiClient;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;

/** Makes the calls of calls.json through the generated client, and writes each reply to a file. */
public class Replay {
  public static void main(String[] arguments) throws Exception {
    ApiClient client = new ApiClient();
    client.updateBaseUri(arguments[0]);
    ObjectMapper mapper = client.getObjectMapper();
    for (JsonNode call : mapper.readTree(new File("calls.json"))) {
      Path reply = Path.of(call.get("reply").asText());
      try {
        Object result = send(client, call);
        if (result instanceof File file) Files.copy(file.toPath(), reply);
        else mapper.writeValue(reply.toFile(), result);
      } catch (InvocationTargetException error) {
        Files.writeString(reply, error.getCause().toString());
      }
    }
  }

  static Object send(ApiClient client, JsonNode call) throws Exception {
    Class<?> api = Class.forName("beamwright.client.api." + call.get("api").asText());
    // The longer overload also takes headers.
    Method method = Arrays.stream(api.getMethods())
        .filter(each -> each.getName().equals(call.get("method").asText()))
        .min(Comparator.comparing(Method::getParameterCount))
        .orElseThrow();
    Parameter[] parameters = method.getParameters();
    Object[] values = new Object[parameters.length];
    for (int place = 0; place < values.length; place++) {
      JsonNode value = place == 0 ? call.get("body") : call.get("query").get(parameters[place].getName());
      values[place] = client.getObjectMapper().convertValue(value, parameters[place].getType());
    }
    return method.invoke(api.getConstructor(ApiClient.class).newInstance(client), values);
  }
}
