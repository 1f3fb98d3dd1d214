package io.quadsieve.system.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LoadTest {
  private static final String BLANK = "_:b0 <e:p> \"x\" <e:g> .\n";

  private final TestNode node = TestNode.shared();

  @TempDir Path directory;

  @Test
  void packedRenamedAndArchivedFilesAllLoad() throws IOException {
    write("a b.TTL.GZ", pack("gz", turtle("gzip")));
    write("deep/b.nt.bz2", pack("bzip2", turtle("bzip2")));
    write("c.ttl", pack("zstd", turtle("zstd")));
    write("d", turtle("bare"));
    write("e.tgz", pack("gz", tar(Map.of("./in/zoë.ttl", turtle("tar"), "LICENSE", bytes("Hi")))));
    write("f.zip", zip(Map.of("g#1.nt", turtle("zip"), "__MACOSX/._g.nt", bytes("junk"))));
    write(".git/h.nt", turtle("hidden"));

    Outcome load = load("--strict", "--graph-per-file", "e:/", directory.toString());

    assertThat(load.succeeded()).contains("Loaded 6 statements from 6 files", "skipped 3 files");
    assertThat(load.err()).contains("e.tgz!/LICENSE: skipped", "._g.nt: skipped", ".git: skipped");
    assertThat(Stored.literals(node))
        .containsExactlyInAnyOrder(
            "e:/a%20b.TTL gzip",
            "e:/deep/b.nt bzip2",
            "e:/c.ttl zstd",
            "e:/d bare",
            "e:/e.tgz/in/zoë.ttl tar",
            "e:/f.zip/g%231.nt zip");
  }

  @Test
  void blankNodesBelongToTheirFileAndItsContent() throws IOException {
    String first = write("first.nq", bytes(BLANK + BLANK.replace("e:g", "e:h")));
    load(first).succeeded();
    load(directory.resolve(".").resolve("first.nq").toString()).succeeded();
    assertThat(blankNodes()).isEqualTo(1);

    load(write("twin.nq", Files.readAllBytes(Path.of(first)))).succeeded();
    assertThat(blankNodes()).isEqualTo(2);
    load(write("first.nq", bytes(BLANK))).succeeded();
    assertThat(blankNodes()).isEqualTo(3);

    String archive = write("both.tar", tar(Map.of("a.nq", bytes(BLANK), "b.nq", bytes(BLANK))));
    load(archive, archive).succeeded();
    assertThat(blankNodes()).isEqualTo(5);
    load("--blank-scope", "dump", archive, first).succeeded();
    assertThat(blankNodes()).isEqualTo(6);
  }

  @Test
  void standardInputIsKnownByAllOfItsContent() {
    String start = BLANK + "# padding\n".repeat(1_000_000);
    InputStream original = System.in;
    try {
      for (String last : new String[] {"1", "1", "2"}) {
        System.setIn(new ByteArrayInputStream(bytes(start + BLANK.replace("x", last))));
        load("-").succeeded();
      }
    } finally {
      System.setIn(original);
    }
    assertThat(blankNodes()).isEqualTo(2);
    assertThat(Stored.quads(node)).isEqualTo(4);
  }

  @Test
  void aReplaceGathersAGraphFromEverywhere() throws IOException {
    node.add("<e:0> { <e:s> <e:p> 'old' } <e:1> { <e:s> <e:p> 'old' } <e:z> { <e:s> <e:p> 'z' }");
    String one = write("one.nq", lines(0, 25_000));
    String two = write("two.nq", lines(25_000, 25_010));

    load("--replace", one, two).succeeded();

    assertThat(Stored.quads(node)).isEqualTo(25_011);
    assertThat(node.ask("ASK { ?s ?p 'old' }")).isFalse();
    assertThat(node.ask("ASK { GRAPH <e:0> { ?s ?p '0', '24998', '25008' } }")).isTrue();
  }

  @Test
  void aBadReplaceLeavesTheOldGraph() throws IOException {
    node.add("<e:0> { <e:s> <e:p> 'old' } <e:g> { <e:s> <e:p> 'old' }");
    byte[] packed = pack("gz", lines(0, 20_000));
    String cut = write("cut.nq.gz", Arrays.copyOf(packed, packed.length / 2));
    String good = write("good.nq", bytes("<e:s> <e:p> \"a\" <e:0> .\n<e:s> <e:p> \"b\" <e:h> ."));

    assertThat(load("--replace", good, cut).err()).contains("truncated", "<e:0> is not replaced");
    for (String name : new String[] {"page.nt", "page.ttl"}) {
      String garbage = write(name, bytes("Bad Gateway"));
      assertThat(load("--replace", "--graph", "e:g", garbage).succeeded()).contains("1 file");
    }
    assertThat(Stored.literals(node)).containsExactlyInAnyOrder("e:0 old", "e:g old", "e:h b");

    load("--replace", "--graph", "e:g", write("empty.ttl", new byte[0])).succeeded();
    assertThat(Stored.literals(node)).containsExactlyInAnyOrder("e:0 old", "e:h b");
  }

  @Test
  void aFileThatCannotBeOpenedKeepsTheUnnamedGraphFromBeingReplaced() throws IOException {
    node.add("<e:s> <e:p> 'old' .");
    String cut = write("cut.ttl.gz", Arrays.copyOf(pack("gz", turtle("lost")), 5));

    Outcome load = load("--replace", write("good.ttl", turtle("new")), cut);

    assertThat(load.err()).contains("the unnamed graph is not replaced");
    assertThat(node.export()).hasLineCount(1).contains("old");
  }

  @Test
  void damagedArchivesAreNamedAndCostOnlyWhatFollows() throws IOException {
    Map<String, byte[]> entries = Map.of("a.nt", turtle("kept"), "b.nq", lines(0, 3000));
    byte[] zip = zip(entries);
    byte[] tar = pack("gz", tar(entries));
    Outcome load =
        load(
            "--replace",
            "--graph-per-file=e:",
            write("cut.zip", Arrays.copyOf(zip, zip.length / 2)),
            write("cut.tar.gz", Arrays.copyOf(tar, tar.length / 2)));

    assertThat(load.err()).contains("cut.zip!/b.nq", "cut.tar.gz!/b.nq", "truncated");
    assertThat(Stored.literals(node)).containsExactly("e:a.nt kept");

    byte[] nested = turtle("deep");
    for (int depth = 0; depth < 4; depth++) {
      nested = zip(Map.of("in", nested));
    }
    assertThat(load(write("nested.zip", nested)).err()).contains("nested 3 deep");
  }

  @Test
  void theLinesBeforeATruncationAreKept() throws IOException {
    byte[] packed = pack("gz", lines(0, 1000));
    Outcome load = load(write("cut.nq.gz", Arrays.copyOf(packed, packed.length - 4)));
    assertThat(load.err()).contains("cut.nq.gz:1001", "truncated", "the lines before are loaded");
    assertThat(Stored.quads(node)).isEqualTo(1000);
  }

  @Test
  void aStrictLoadStopsAtTheFirstFlaw() throws IOException {
    String good = write("good.nt", turtle("good"));
    String bad = write("bad.nq", bytes(BLANK + "<e:s> <e:p> <e:a\u001Bb> .\n"));

    assertThat(load("--strict", "--replace", "--graph=e:g", good, bad).status()).isEqualTo(1);
    assertThat(Stored.quads(node)).isZero();

    Outcome load = load("--strict", "--graph=e:g", good, bad, write("late.nt", turtle("late")));
    assertThat(load.status()).isEqualTo(1);
    assertThat(load.err()).contains("bad.nq:2:13: refused").doesNotContain("\u001B");
    assertThat(Stored.literals(node)).containsExactly("e:g good");
  }

  @Test
  void optionsSettleWhatAFileDoesNotSay() throws IOException {
    String file = write("data.txt", "<a> <e:p> \"Zoë\" .".getBytes(ISO_8859_1));
    load("--format=nt", "--encoding=latin1", "--base=http://e/", file).succeeded();
    assertThat(node.ask("ASK { <http://e/a> ?p 'Zoë' }")).isTrue();
  }

  @Test
  void aPatchAppliesAfterTheFilesBeforeIt() throws IOException {
    String patch = "D <e:s> <e:p> 'old' . A <e:s> <e:p> 'new' .";
    load("--graph=e:g", write("a.nt", turtle("old")), write("b.rdfp", bytes(patch))).succeeded();
    assertThat(Stored.literals(node)).containsExactly("e:g new");
  }

  @Test
  void aLiteralOfSeveralMegabytesComesBack() throws IOException {
    String text = "ü".repeat(3_000_000);
    load("--graph=e:g", write("long.nt", turtle(text))).succeeded();
    assertThat(Stored.literals(node).equals(List.of("e:g " + text))).isTrue();
  }

  @Test
  void mistakesGetOneLine() throws IOException {
    String file = write("a.nt", turtle("a"));
    assertThat(load(file, "absent.nq"))
        .isEqualTo(new Outcome(1, "", "quadsieve: absent.nq: no such file or directory\n"));
    assertThat(load("--graph=relative", file).status()).isEqualTo(2);
    assertThat(load("--graph=e:g", "--graph-per-file=e:", file).status()).isEqualTo(2);
    assertThat(load("--format=csv", file).status()).isEqualTo(2);
    Outcome away = Outcome.ofQuadsieve("load", "--url=127.0.0.1:" + Scratch.freePort(), file);
    assertThat(away.status()).isEqualTo(1);
    assertThat(away.err()).hasLineCount(1).contains("no node answers");
    assertThat(Stored.quads(node)).isZero();
  }

  private Outcome load(String... arguments) {
    return Outcome.ofQuadsieve(
        Stream.concat(Stream.of("load", "--url", node.url()), Stream.of(arguments))
            .toArray(String[]::new));
  }

  private int blankNodes() {
    return node.select("SELECT DISTINCT ?s { ?s ?p ?o FILTER isBlank(?s) }").size();
  }

  private String write(String name, byte[] content) throws IOException {
    Path file = directory.resolve(name);
    Files.createDirectories(file.getParent());
    return Files.write(file, content).toString();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  private static byte[] turtle(String literal) {
    return bytes("<e:s> <e:p> \"" + literal + "\" .\n");
  }

  /** Lines that take turns between two graphs. */
  private static byte[] lines(int from, int to) {
    return bytes(
        IntStream.range(from, to)
            .mapToObj(index -> "<e:s> <e:p> \"" + index + "\" <e:" + index % 2 + "> .\n")
            .collect(Collectors.joining()));
  }

  static byte[] pack(String format, byte[] content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        new CompressorStreamFactory().createCompressorOutputStream(format, bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }

  static byte[] tar(Map<String, byte[]> entries) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream out = new TarArchiveOutputStream(bytes, "UTF-8")) {
      for (Map.Entry<String, byte[]> entry : new TreeMap<>(entries).entrySet()) {
        TarArchiveEntry header = new TarArchiveEntry(entry.getKey());
        header.setSize(entry.getValue().length);
        out.putArchiveEntry(header);
        out.write(entry.getValue());
        out.closeArchiveEntry();
      }
    }
    return bytes.toByteArray();
  }

  static byte[] zip(Map<String, byte[]> entries) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream out = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> entry : new TreeMap<>(entries).entrySet()) {
        out.putNextEntry(new ZipEntry(entry.getKey()));
        out.write(entry.getValue());
      }
    }
    return bytes.toByteArray();
  }
}
