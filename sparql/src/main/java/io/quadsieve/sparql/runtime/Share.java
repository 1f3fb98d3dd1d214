package io.quadsieve.sparql.runtime;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One worker's part in work that several divide. Each worker goes through the same sequence of
 * pieces, and does those that it takes. So a worker can join in late, and a slow one holds nobody
 * up.
 */
public final class Share {
  private final Team team;
  private final boolean leads;
  private long pieces;
  private long ticket = -1;
  private long decisions;

  Share(Team team, boolean leads) {
    this.team = team;
    this.leads = leads;
  }

  /** Moves on to the next piece, and returns whether it is this worker's. */
  public boolean take() {
    long piece = pieces++;
    if (piece > ticket) {
      ticket = team.nextTicket();
    }
    if (piece == ticket && leads) {
      team.attend(piece);
    }
    return piece == ticket;
  }

  /** Lets idle cores join in at the next piece, without waiting for the work to prove slow. */
  public void expectMuchWork() {
    if (leads) {
      team.hurry();
    }
  }

  /** Whether the next piece is this worker's, as all are without a share. */
  public static boolean isOwn(@Nullable Share share) {
    return share == null || share.take();
  }

  /**
   * Gives every worker the outcome that the first one got. Whatever decides on the pieces must go
   * through here: even a filter's answer can change while a query runs.
   */
  public static <T> T agree(@Nullable Share share, Class<T> type, Supplier<T> decision) {
    return share == null
        ? decision.get()
        : type.cast(share.team.decision(share.decisions++, decision));
  }
}
