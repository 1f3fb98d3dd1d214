package io.quadsieve.core.store.view;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import org.junit.jupiter.api.Test;

class SubjectClusterTest {
  @Test
  void aClusterEndsAtAGapOrAtTheLimit() {
    BitSet ids = new BitSet();
    ids.set(10, 300);
    ids.set(1000);
    SharedSubjects marks = new SharedSubjects(ids, new BitSet(), false);

    for (int first = 10; first < 300; first += 9) {
      for (int limit = first + 1; limit < 1100; limit++) {
        assertThat(marks.endOfCluster(first, limit)).isEqualTo(Math.min(300, limit));
      }
    }
    assertThat(marks.endOfCluster(1000, ColumnCursor.END)).isEqualTo(1001);
  }
}
