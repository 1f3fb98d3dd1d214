package io.quadsieve.sparql.operator;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Forecast;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Joins its seeds with a nested pattern, and chooses the method for the whole input. It starts with
 * look-ups and counts the work that they waste. Once that would pay for it, it evaluates the
 * pattern by itself and hashes the result. An evaluation that proves dearer than thought is given
 * up, and is tried again only after far more waste. So the join costs a small multiple of the
 * better method, however wrong the estimates are.
 */
public final class AdaptiveJoin extends Operator {
  /** Less wasted work than this is not worth an estimate. */
  static final long LEAST_WASTE = 512;

  /** The work of reading and hashing one row. */
  private static final long BUILD_WORK = 6;

  /** The work for each seed and each row that a hash join would have too. */
  private static final long PROBE_WORK = 3;

  /** An evaluation is given up when it has taken this many times its price. */
  private static final long OVERRUN = 3;

  private static final int FEW_SEEDS = 16;
  private static final long MOST_KEPT_ROWS = 1 << 18;

  /** How seeds may reach the pattern. */
  public enum Access {
    /** It takes seeds as any operator does. */
    BY_SEEDS,
    /** It groups its rows, so it takes only distinct terms for its keys. */
    BY_KEYS,
    /** It must be evaluated by itself. */
    WHOLE
  }

  private final Operator pattern;
  private final Slots variables;
  private final Surroundings surroundings;
  private final Access access;
  private final Slots keys;

  /** The table for one set of surroundings. Workers share it if the pattern has none. */
  private static final class Built {
    final Lock building = new ReentrantLock();
    volatile @Nullable JoinTable table;
  }

  /** What one worker has learnt for one set of surroundings. */
  private static final class Account {
    final Built built;
    long waste;
    long seeds;
    long price = -1;

    Account(Built built) {
      this.built = built;
    }
  }

  private final class Accounts implements Worker.HasTables {
    final Map<LongArrayList, Account> bySurroundings = new HashMap<>();
    long rows;

    @Override
    public void close() {
      // Without surroundings, all workers of the query share the table.
      if (!surroundings.isEmpty()) {
        for (Account each : bySurroundings.values()) {
          JoinTable table = each.built.table;
          if (table != null) {
            table.close();
          }
        }
      }
      bySurroundings.clear();
      rows = 0;
    }
  }

  /**
   * @param variables those that the pattern may bind
   * @param keys those of them by which it can be looked up
   */
  public AdaptiveJoin(
      Operator pattern, Slots variables, Surroundings surroundings, Access access, Slots keys) {
    this.pattern = pattern;
    this.variables = variables;
    this.surroundings = surroundings;
    this.access = access;
    this.keys = keys;
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    if (seeds.share() != null) {
      return pattern.run(worker, seeds, demand, sink);
    }
    for (int from = 0, to; from < seeds.size(); from = to) {
      to = surroundings.endOfRun(seeds, from);
      if (!join(worker, seeds, from, to, demand, sink)) {
        return false;
      }
    }
    return true;
  }

  private boolean join(Worker worker, Batch seeds, int start, int to, Demand demand, Sink sink) {
    Account account = account(worker, seeds, start);
    for (int from = start; from < to; ) {
      Slots known =
          takesKeysAlone(seeds, from, to) ? bound(seeds, from, to, keys, true) : Slots.NONE;
      boolean must = access == Access.WHOLE || (access == Access.BY_KEYS && known.isEmpty());
      double expected =
          worker.outlook()
              * (double) account.waste
              * (1 + (to - from) / Math.max(1.0, (double) account.seeds));
      if (must
          || account.built.table != null
          || (expected > LEAST_WASTE && expected > (double) price(worker, account, seeds, from))) {
        Demand columns =
            new Demand(
                variables.and(demand.needed()).plus(bound(seeds, from, to, variables, false)),
                demand.asSet());
        JoinTable table =
            table(
                worker, account, seeds, from, columns, must ? Long.MAX_VALUE : allowance(account));
        if (table != null) {
          return probe(worker, table, seeds, from, to, demand, sink);
        }
      }
      // The first look-ups are few, in case each of them reads everything.
      int end =
          from
              + (int)
                  Math.min(
                      to - from, pattern instanceof ExchangeOperator ? to : 1 + 16 * account.seeds);
      Batch some = end - from == seeds.size() ? seeds : seeds.slice(from, end);
      if (!lookUp(worker, account, some, known, demand, sink)) {
        return false;
      }
      from = end;
    }
    return true;
  }

  /**
   * A look-up by seeds would give all rows for a seed's keys, and then test what is computed. Seeds
   * that share their keys would each go through the same rows.
   */
  private boolean takesKeysAlone(Batch seeds, int from, int to) {
    return access == Access.BY_KEYS
        || (access == Access.BY_SEEDS
            && to - from >= FEW_SEEDS
            && !bound(seeds, from, to, variables.minus(keys), false).isEmpty());
  }

  private static long allowance(Account account) {
    return Math.min(
        Long.MAX_VALUE - 1,
        Batch.times(
            OVERRUN, LEAST_WASTE + Math.min(Long.MAX_VALUE / 2, Math.max(0, account.price))));
  }

  /**
   * The exact size of one seed's join, if so many other rows are at stake that the table is worth
   * building to find out. Otherwise infinity. No index knows this for a key that is computed.
   */
  double hashedSize(Worker worker, Batch seeds, int row, boolean asSet, double rowsAtStake) {
    Account account = account(worker, seeds, row);
    JoinTable table =
        access == Access.BY_SEEDS
                && BUILD_WORK * rowsAtStake
                    > (double) Math.max(LEAST_WASTE, price(worker, account, seeds, row))
            ? table(worker, account, seeds, row, new Demand(variables, asSet), allowance(account))
            : null;
    return table == null ? Double.POSITIVE_INFINITY : (double) table.count(worker, seeds, row);
  }

  private boolean lookUp(
      Worker worker, Account account, Batch seeds, Slots known, Demand demand, Sink sink) {
    long before = worker.work() - worker.invested();
    long[] useful = {PROBE_WORK * seeds.size()};
    // Where the rows are only counted, a table gives one for each seed.
    boolean counted =
        !variables.minus(bound(seeds, 0, seeds.size(), variables, true)).meets(demand.needed());
    long[] usefulRows = {counted ? seeds.size() : Long.MAX_VALUE};
    Sink metered =
        rows -> {
          long left = worker.work() - worker.invested();
          useful[0] += PROBE_WORK * Math.min(usefulRows[0], rows.size());
          usefulRows[0] -= Math.min(usefulRows[0], rows.size());
          boolean more = sink.accept(rows);
          useful[0] += worker.work() - worker.invested() - left;
          return more;
        };
    boolean more =
        known.isEmpty()
            ? pattern.run(worker, seeds, demand, metered)
            : byKeys(worker, seeds, known, demand, metered);
    account.seeds += seeds.size();
    account.waste += Math.max(0, worker.work() - worker.invested() - before - useful[0]);
    return more;
  }

  private boolean byKeys(Worker worker, Batch seeds, Slots known, Demand demand, Sink sink) {
    int[] slots = known.toArray();
    long[] key = new long[slots.length];
    Batch distinct = new Batch(seeds.width());
    Slots columns =
        variables.and(demand.needed()).plus(bound(seeds, 0, seeds.size(), variables, false));
    try (RowTable seen = new RowTable(worker.budget(), "for a join", slots.length, 0);
        JoinTable table = new JoinTable(worker.budget(), columns)) {
      for (int row = 0; row < seeds.size(); row++) {
        seeds.read(row, slots, key);
        if (seen.isNew(worker.terms(), key)) {
          int added = surroundings.addSeed(seeds, row, distinct);
          for (int i = 0; i < slots.length; i++) {
            distinct.set(added, slots[i], key[i]);
          }
        }
      }
      pattern.run(worker, distinct, new Demand(columns, demand.asSet()), table::add);
      return probe(worker, table, seeds, 0, seeds.size(), demand, sink);
    }
  }

  private static boolean probe(
      Worker worker, JoinTable table, Batch seeds, int from, int to, Demand demand, Sink sink) {
    Output output = new Output(worker, sink);
    return output.finish(table.probe(worker, seeds, from, to, demand, output));
  }

  private long price(Worker worker, Account account, Batch seeds, int row) {
    if (account.price < 0) {
      account.price =
          (long) (BUILD_WORK * pattern.effort(worker, surroundings.seed(seeds, row), 0));
    }
    return account.price;
  }

  /** All solutions in the surroundings of a seed, with at least these columns. */
  JoinTable whole(Worker worker, Batch seeds, int row, Slots columns) {
    return Objects.requireNonNull(
        table(
            worker,
            account(worker, seeds, row),
            seeds,
            row,
            new Demand(columns, true),
            Long.MAX_VALUE));
  }

  /**
   * Null if the table takes more work than allowed or more room than there is, or if another worker
   * is at it and this one can go on with look-ups.
   */
  private @Nullable JoinTable table(
      Worker worker, Account account, Batch seeds, int row, Demand columns, long allowance) {
    Built built = account.built;
    JoinTable ready = built.table;
    if (ready != null && columns.needed().within(ready.columns())) {
      return ready;
    }
    if (allowance == Long.MAX_VALUE) {
      built.building.lock();
    } else if (!built.building.tryLock()) {
      return null;
    }
    try {
      return build(worker, account, seeds, row, columns, allowance);
    } finally {
      built.building.unlock();
    }
  }

  private @Nullable JoinTable build(
      Worker worker, Account account, Batch seeds, int row, Demand columns, long allowance) {
    Built built = account.built;
    JoinTable old = built.table;
    if (old != null && columns.needed().within(old.columns())) {
      return old;
    }
    // What must be evaluated by itself may differ each time, so it gets all columns at once.
    Demand wider =
        access == Access.WHOLE
            ? columns.plus(variables)
            : old == null ? columns : columns.plus(old.columns());
    JoinTable table = new JoinTable(worker.budget(), wider.needed());
    boolean done = false;
    try {
      done =
          worker.attempt(
              old == null ? allowance : Long.MAX_VALUE,
              () -> {
                pattern.run(
                    worker,
                    surroundings.seed(seeds, row),
                    wider,
                    rows -> {
                      worker.tick(BUILD_WORK / 2 * rows.size());
                      return table.add(rows);
                    });
                table.count(worker, seeds, row);
              });
      account.price = done ? account.price : Batch.times(2, allowance);
    } catch (QuadsieveException e) {
      if (e.fault() != Fault.LIMIT || allowance == Long.MAX_VALUE || old != null) {
        throw e;
      }
      account.price = Long.MAX_VALUE;
    } finally {
      if (!done) {
        table.close();
      }
    }
    if (done) {
      built.table = table;
      accounts(worker).rows += table.size();
    }
    return built.table;
  }

  private Accounts accounts(Worker worker) {
    return worker.state(this, Accounts.class, Accounts::new);
  }

  private Account account(Worker worker, Batch seeds, int row) {
    Accounts accounts = accounts(worker);
    LongArrayList key = surroundings.key(seeds, row);
    Account account = accounts.bySurroundings.get(key);
    if (account == null) {
      if (accounts.rows > MOST_KEPT_ROWS || accounts.bySurroundings.size() >= Output.MOST_ROWS) {
        accounts.close();
      }
      account =
          new Account(
              surroundings.isEmpty()
                  ? worker.query().shared(this, Built.class, Built::new)
                  : new Built());
      accounts.bySurroundings.put(key, account);
    }
    return account;
  }

  /** Those of the slots that all of the rows bind, or that any does. */
  private static Slots bound(Batch rows, int from, int to, Slots slots, boolean byAll) {
    return slots.where(
        slot -> {
          for (int row = from; row < to; row++) {
            if ((rows.get(row, slot) == Ids.UNBOUND) == byAll) {
              return !byAll;
            }
          }
          return byAll;
        });
  }

  @Override
  public double estimate(Worker worker, Batch seeds, int row) {
    if (access == Access.BY_SEEDS) {
      return pattern.estimate(worker, seeds, row);
    }
    return seeds.bound(row, variables).isEmpty()
        ? pattern.estimate(worker, surroundings.seed(seeds, row), 0)
        : 1;
  }

  @Override
  public double effort(Worker worker, Batch seeds, int row) {
    return access == Access.BY_SEEDS
        ? pattern.effort(worker, seeds, row)
        : estimate(worker, seeds, row);
  }

  @Override
  public @Nullable Batch sample(Worker worker, Batch seeds, int row, int count) {
    return access == Access.BY_SEEDS ? pattern.sample(worker, seeds, row, count) : null;
  }

  @Override
  public int subjectSlot() {
    return pattern.subjectSlot();
  }

  @Override
  public boolean spreads() {
    return access == Access.BY_SEEDS && pattern.spreads();
  }

  @Override
  public List<Operator> children() {
    return List.of(pattern);
  }

  @Override
  public String describe(Variables names) {
    return access == Access.WHOLE ? "evaluate once and hash" : "look up or hash";
  }

  @Override
  public void foresee(Worker worker, Batch seeds, Forecast forecast) {
    pattern.foresee(
        worker, access == Access.BY_SEEDS ? seeds : Batch.unit(seeds.width()), forecast);
  }

  @Override
  public Batch foreseen(Worker worker, Batch seeds) {
    return pattern.foreseen(worker, seeds);
  }
}
