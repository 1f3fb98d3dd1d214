package io.quadsieve.ingest.parse;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;

/** An outside suite. A test that needs one skips where it is absent. */
final class SharedArchive {
  private SharedArchive() {}

  /** Returns the files under a folder of the archive, with a prefix in place of that folder. */
  static Map<String, byte[]> files(String name, String folder, String prefix) throws IOException {
    Path archive = Path.of(System.getProperty("quadsieve.shared", ""), "data", name);
    assumeTrue(Files.exists(archive), "needs " + archive);
    Map<String, byte[]> files = new TreeMap<>();
    try (var tar = new TarArchiveInputStream(new GZIPInputStream(Files.newInputStream(archive)))) {
      for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
        if (entry.isFile() && entry.getName().startsWith(folder)) {
          files.put(prefix + entry.getName().substring(folder.length()), tar.readAllBytes());
        }
      }
    }
    return files;
  }
}
