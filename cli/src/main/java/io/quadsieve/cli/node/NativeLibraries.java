package io.quadsieve.cli.node;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.file.PathUtils;

/**
 * Where RocksDB and the compression codecs unpack their native libraries. They remove them only at
 * a clean exit, so in the system's temporary folder each {@code kill -9} would leave 15 MB.
 */
final class NativeLibraries {
  private NativeLibraries() {}

  /**
   * Empties a folder that only this process uses, and sends the libraries there. Java reads {@code
   * java.io.tmpdir} when the first temporary file is made, so this must come before that.
   */
  static void unpackInto(Path folder) throws IOException {
    if (Files.exists(folder)) {
      PathUtils.deleteDirectory(folder);
    }
    Path probe = Files.createFile(Files.createDirectories(folder).resolve("probe"));
    // A file system that is mounted noexec loads no library.
    boolean loads = probe.toFile().setExecutable(true) && Files.isExecutable(probe);
    Files.delete(probe);
    if (loads) {
      for (String name : List.of("java.io.tmpdir", "ZstdTempFolder", "org.xerial.snappy.tempdir")) {
        System.setProperty(name, folder.toAbsolutePath().toString());
      }
    }
  }
}
