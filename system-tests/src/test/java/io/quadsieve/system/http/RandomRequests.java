package io.quadsieve.system.http;

import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Seeded update requests of several operations, over so few terms that they often meet. */
final class RandomRequests {
  private static final List<String> OPERATIONS =
      List.of(
          "INSERT DATA { GRAPH $g { $s :p $n . $s :q $n } GRAPH $g { $s :p $n } }",
          "INSERT DATA { GRAPH $g { $s :p $n , $n } $s :q $n }",
          "DELETE DATA { GRAPH $g { $s :p $n . $s :q $n } }",
          "DELETE WHERE { GRAPH $g { $s ?p ?o } }",
          "DELETE WHERE { GRAPH $g { ?s ?p ?o } }",
          "DELETE WHERE { GRAPH ?g { ?s ?p $n } }",
          "WITH $g DELETE { ?s :p ?o } INSERT { ?s :q ?o } WHERE { ?s :p ?o }",
          "DELETE { GRAPH ?g { ?s :q ?o } } INSERT { GRAPH ?g { ?s :p ?o } }"
              + " WHERE { GRAPH ?g { ?s :q ?o } }",
          "INSERT { GRAPH $g { ?s :q ?o } } WHERE { GRAPH $g { ?s :p ?o }"
              + " FILTER NOT EXISTS { GRAPH $g { ?s :q ?o } } }",
          "INSERT { GRAPH $g { $s :graphs ?n } } WHERE"
              + " { SELECT (COUNT(DISTINCT ?g) AS ?n) { GRAPH ?g { ?s ?p ?o } } }",
          "DELETE { GRAPH $g { ?s ?p ?o } } USING $g WHERE { ?s ?p ?o }",
          "DROP SILENT GRAPH $g",
          "ADD SILENT $g TO $g",
          "INSERT DATA { GRAPH :a { $s :p $n } } ; COPY :a TO $g",
          "INSERT DATA { GRAPH :b { $s :p $n } } ; MOVE :b TO $g",
          "ADD DEFAULT TO $g ; CLEAR DEFAULT",
          "DROP NAMED ; INSERT DATA { GRAPH $g { $s :p $n } }");

  private final Random random;

  RandomRequests(long seed) {
    random = new Random(seed);
  }

  String next() {
    String request =
        Stream.generate(() -> OPERATIONS.get(random.nextInt(OPERATIONS.size())))
            .limit(2 + random.nextInt(5))
            .collect(Collectors.joining(" ;\n", "PREFIX : <urn:x:>\n", ""));
    return Pattern.compile("\\$[gsn]")
        .matcher(request)
        .replaceAll(
            place ->
                switch (place.group()) {
                  case "$g" -> ":" + "abc".charAt(random.nextInt(3));
                  case "$s" -> ":s" + random.nextInt(2);
                  default -> "" + random.nextInt(3);
                });
  }
}
