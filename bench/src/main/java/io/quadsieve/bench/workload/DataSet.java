package io.quadsieve.bench.workload;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * N-Quads files, the one form that every system's bulk loader takes.
 *
 * @param quads the statements in the files, duplicates included
 * @param excerpts runs of adjacent lines, drawn evenly from all of the data
 */
public record DataSet(List<Path> files, long quads, List<String> excerpts) {
  private static final int EXCERPTS = 1000;
  private static final int EXCERPT_LINES = 64;

  /** Reads the files once, which also puts them in the page cache before any loader is timed. */
  public static DataSet survey(Path fileOrFolder) throws IOException {
    DataSet data = survey(filesIn(fileOrFolder));
    if (data.quads() == 0) {
      throw new IOException(fileOrFolder + " holds no quads in .nq or .nq.gz files");
    }
    return data;
  }

  /** The N-Quads files at or below a path, in the order of their names. */
  public static List<Path> filesIn(Path fileOrFolder) throws IOException {
    try (Stream<Path> paths = Files.walk(fileOrFolder.toRealPath())) {
      return paths.filter(path -> path.toString().matches(".*\\.nq(\\.gz)?")).sorted().toList();
    }
  }

  public static DataSet survey(List<Path> files) throws IOException {
    Random random = new Random(0);
    List<String> excerpts = new ArrayList<>();
    long quads = 0;
    List<String> run = new ArrayList<>();
    for (Path file : files) {
      try (BufferedReader reader = open(file)) {
        for (String line = next(reader); line != null; line = next(reader)) {
          run.add(line);
          if (++quads % EXCERPT_LINES == 0) {
            long slot = random.nextLong(quads / EXCERPT_LINES);
            if (excerpts.size() < EXCERPTS) {
              excerpts.add(String.join("\n", run));
            } else if (slot < EXCERPTS) {
              excerpts.set((int) slot, String.join("\n", run));
            }
            run.clear();
          }
        }
      }
    }
    return new DataSet(
        files, quads, excerpts.isEmpty() ? List.of(String.join("\n", run)) : excerpts);
  }

  /** Tells this data from other data, for the stores and results that are kept. */
  public String identity() {
    return quads + " quads of " + files;
  }

  /** The first tenth of the files or, of fewer than ten, the first tenth of the lines. */
  public DataSet tenth(Path scratch) throws IOException {
    if (files.size() >= 10) {
      return survey(files.subList(0, files.size() / 10));
    }
    Path tenth = scratch.resolve("tenth.nq").toAbsolutePath();
    long left = Math.max(1, quads / 10);
    try (Writer writer = Files.newBufferedWriter(tenth)) {
      for (Path file : files) {
        try (BufferedReader reader = open(file)) {
          for (String line = next(reader); line != null && left > 0; line = next(reader)) {
            writer.append(line).append('\n');
            left--;
          }
        }
      }
    }
    return survey(List.of(tenth));
  }

  private static @Nullable String next(BufferedReader reader) throws IOException {
    String line = reader.readLine();
    while (line != null && (line.isBlank() || line.stripLeading().startsWith("#"))) {
      line = reader.readLine();
    }
    return line;
  }

  private static BufferedReader open(Path file) throws IOException {
    InputStream in = Files.newInputStream(file);
    if (file.toString().endsWith(".gz")) {
      in = new GZIPInputStream(in, 65_536);
    }
    return new BufferedReader(new InputStreamReader(in, UTF_8), 65_536);
  }
}
