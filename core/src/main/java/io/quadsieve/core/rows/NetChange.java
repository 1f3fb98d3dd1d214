package io.quadsieve.core.rows;

/** A net change against what lies below it: quads that were absent, and quads that were present. */
public interface NetChange {
  QuadTable added();

  QuadTable removed();

  default int size() {
    return added().size() + removed().size();
  }
}
