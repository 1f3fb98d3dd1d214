package io.quadsieve.bench.scale;

import io.quadsieve.bench.report.Markdown;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The cost of a loaded quad against the size of the store, as two line charts in SVG. */
final class CostChart {
  private static final int PANEL = 380;
  private static final int LEFT = 50;
  private static final int PLOT_WIDTH = 300;
  private static final int BOTTOM = 190;
  private static final int PLOT_HEIGHT = 150;
  private static final int GRID_LINES = 4;

  private final StringBuilder svg = new StringBuilder();
  private final Map<Long, Cost> loads;

  private CostChart(Map<Long, Cost> loads) {
    this.loads = loads;
  }

  static String draw(Map<Long, Cost> loads) {
    CostChart chart = new CostChart(loads);
    chart.panel(LEFT, "Processor time for a loaded quad, µs", Cost::microsEach);
    chart.panel(LEFT + PANEL, "Bytes written for a loaded quad", Cost::bytesEach);
    return """
        <svg xmlns='http://www.w3.org/2000/svg' width='760' height='236' viewBox='0 0 760 236' \
        role='img' font-family='sans-serif' font-size='11' fill='#1d2733'>
        <title>The cost of a loaded quad against the size of the store</title>
        <rect width='100%' height='100%' fill='#fff'/>
        """
        + chart.svg
        + "</svg>\n";
  }

  private void panel(int left, String title, ToDoubleFunction<Cost> measure) {
    double highest = loads.values().stream().mapToDouble(measure).max().orElse(1);
    double unit = Math.pow(10, Math.floor(Math.log10(highest / GRID_LINES)));
    double step = Math.ceil(highest / GRID_LINES / unit) * unit;
    long largest = loads.keySet().stream().mapToLong(Long::longValue).max().orElse(1);
    text(left, 22, "start", title);
    for (int line = 0; line <= GRID_LINES; line++) {
      int y = BOTTOM - PLOT_HEIGHT * line / GRID_LINES;
      svg.append("<path d='M%d %dh%d' stroke='#dde3e8'/>\n".formatted(left, y, PLOT_WIDTH));
      text(left - 6, y + 4, "end", Markdown.figure(line * step));
      double millions = largest / 1e6 * line / GRID_LINES;
      text(left + PLOT_WIDTH * line / GRID_LINES, BOTTOM + 16, "middle", Markdown.figure(millions));
    }
    text(left + PLOT_WIDTH / 2, BOTTOM + 34, "middle", "million quads stored");
    StringBuilder points = new StringBuilder();
    loads.forEach(
        (quads, cost) -> {
          long x = left + PLOT_WIDTH * quads / largest;
          long y =
              BOTTOM - Math.round(PLOT_HEIGHT * measure.applyAsDouble(cost) / step / GRID_LINES);
          points.append(x).append(',').append(y).append(' ');
          svg.append("<circle cx='%d' cy='%d' r='3' fill='#0b7a75'/>\n".formatted(x, y));
        });
    svg.append(
        "<polyline points='%s' fill='none' stroke='#0b7a75' stroke-width='2'/>\n"
            .formatted(points));
  }

  private void text(int x, int y, String anchor, String text) {
    svg.append("<text x='%d' y='%d' text-anchor='%s'>%s</text>\n".formatted(x, y, anchor, text));
  }
}
