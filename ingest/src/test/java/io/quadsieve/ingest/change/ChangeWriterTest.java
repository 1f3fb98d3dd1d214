package io.quadsieve.ingest.change;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Operation;
import io.quadsieve.schemas.Part;
import io.quadsieve.schemas.RdfTerm;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChangeWriterTest {
  @Test
  void aChangeGetsItsLastPartAlthoughNothingCameAfterRoomWasMade() {
    List<Part> parts = new ArrayList<>();
    ChangeWriter writer =
        new ChangeWriter(
            new GraphKey("urn:g"),
            Operation.ADD,
            true,
            record -> parts.add(GraphChangeCodec.decode(record.value()).part()));
    RdfTerm term = RdfTerm.iri("urn:a");
    writer.add(term, term, term);
    writer.makeRoom(10);
    assertThat(parts).isEmpty();
    writer.makeRoom(2_000_000);
    writer.finish();
    assertThat(parts).extracting(Part::last).containsExactly(false, true);
  }
}
