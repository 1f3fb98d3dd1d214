package io.quadsieve.cli.node;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.kafka.KafkaCalls;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.TimeoutException;

/** A node's first contact with Kafka, where a wrong address or password becomes one line. */
final class KafkaContact {
  private static final int TIMEOUT_MILLIS = 20_000;

  private KafkaContact() {}

  /** Returns a client that the cluster has answered. */
  static Admin connect(Map<String, Object> properties) {
    Admin admin = create(properties);
    try {
      admin.describeCluster(new DescribeClusterOptions().timeoutMs(TIMEOUT_MILLIS)).nodes().get();
      return admin;
    } catch (ExecutionException e) {
      admin.close(Duration.ZERO);
      if (e.getCause() instanceof TimeoutException) {
        throw new QuadsieveException(
            Fault.UNAVAILABLE,
            "no Kafka broker answers at "
                + properties.get(KafkaOptions.BOOTSTRAP_SERVERS)
                + "; check --kafka, and the security.protocol that it expects",
            e);
      }
      throw KafkaCalls.failure(e);
    } catch (InterruptedException e) {
      admin.close(Duration.ZERO);
      throw KafkaCalls.interrupted(e);
    }
  }

  private static Admin create(Map<String, Object> properties) {
    try {
      return Admin.create(properties);
    } catch (KafkaException e) {
      Throwable root = e;
      while (root.getCause() != null) {
        root = root.getCause();
      }
      // Kafka quotes the word at which a JAAS line goes wrong, and that may be the password.
      boolean inJaas =
          Arrays.stream(root.getStackTrace())
              .anyMatch(frame -> frame.getClassName().endsWith(".JaasConfig"));
      throw new QuadsieveException(
          Fault.BAD_INPUT,
          "the Kafka settings do not work: "
              + (inJaas
                  ? "sasl.jaas.config is malformed"
                  : root.toString().replaceFirst("^[\\w.]*\\.", "")));
    }
  }
}
