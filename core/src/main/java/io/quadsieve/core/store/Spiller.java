package io.quadsieve.core.store;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.store.disk.GroupDirectories;
import io.quadsieve.core.store.run.RunFile;
import io.quadsieve.core.store.run.SavedRun;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;

/**
 * Writes the heap runs of groups to a run file in the background, one spill at a time. For the
 * shard's writer.
 */
final class Spiller {
  final FlushWorker<Runnable> worker = new FlushWorker<>(FlushWorker.newThread("quadsieve-spill"));
  private final GroupDirectories directories;
  private final OffHeap memory;
  private final FlushPolicy policy;
  private List<Group> sealed = List.of();

  Spiller(GroupDirectories directories, OffHeap memory, FlushPolicy policy) {
    this.policy = policy;
    this.directories = directories;
    this.memory = memory;
  }

  void start(List<Group> groups) {
    sealed = groups;
    worker.start("the changes that wait for their stores", seal(groups));
  }

  /** Waits for the spill, if there is one, and returns the groups that have got a new run. */
  List<Group> collect() {
    List<Group> groups = sealed;
    sealed = List.of();
    Runnable install =
        groups.isEmpty() ? null : worker.collect(() -> groups.forEach(Group::unseal));
    if (install == null) {
      return List.of();
    }
    install.run();
    return groups;
  }

  /** Spills a group that the calling thread has to itself. Any thread may call it. */
  void spillNow(Group group) throws IOException {
    IOSupplier<Runnable> write = seal(List.of(group));
    try {
      write.get().run();
    } catch (IOException | RuntimeException e) {
      group.unseal();
      throw e;
    }
  }

  /** Returns the work of writing the file, which returns the step that makes the groups use it. */
  private IOSupplier<Runnable> seal(List<Group> groups) {
    long number = directories.nextFlush();
    List<Group.Spill> spills =
        groups.stream().map(group -> group.sealForRun(policy.mergesRuns(group))).toList();
    return () -> {
      List<RunFile.Part> parts = spills.stream().map(Group.Spill::part).toList();
      RunFile file = RunFile.write(directories.runs(number), number, parts, memory);
      List<SavedRun> runs = new ArrayList<>();
      for (RunFile.Entry entry : file.entries) {
        runs.add(file.take(entry));
      }
      return () -> {
        for (int index = 0; index < runs.size(); index++) {
          groups.get(index).install(spills.get(index).kept(), runs.get(index));
        }
      };
    };
  }
}
