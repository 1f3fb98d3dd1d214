package io.quadsieve.cli.node;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.memory.MemoryBudget;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class InputMemoryTest {
  private final MemoryBudget budget = new MemoryBudget(600);

  @Test
  void theIndexerAndALargeRecordCountAgainstOtherWork() {
    InputMemory input = new InputMemory(budget, 100);
    List<Long> during = new ArrayList<>();

    input.lend(250, () -> during.add(budget.used()));

    assertThat(during).containsExactly(350L);
    assertThat(budget.used()).isEqualTo(100);
  }

  @Test
  void aHugeWriteBufferLeavesRoomForTheLargestRequest() {
    new InputMemory(budget, 10_000);

    assertThat(budget.tryReserve(budget.capacity() / 2)).isTrue();
  }
}
