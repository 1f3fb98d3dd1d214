package io.quadsieve.sparql.expression;

import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.TextValue;
import io.quadsieve.sparql.value.Value;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/** A regular expression of XPath, run by Java's matcher within the query's time limit. */
final class XpathRegex {
  /** Java's matcher recurses for each repeat of a group, so a long text needs a deep stack. */
  private static final long DEEP_STACK_BYTES = 128L << 20;

  private static final int STEPS_BETWEEN_CHECKS = 1 << 12;

  private final Pattern pattern;
  private final List<Integer> groups;
  private final boolean quoted;
  private final boolean matchesEmptyString;
  private final @Nullable LiteralSearch shortcut;

  private XpathRegex(String text, String flags) {
    RegexTranslator translator = new RegexTranslator(text, flags);
    pattern = translator.compile();
    groups = translator.groups();
    quoted = flags.contains("q");
    matchesEmptyString = pattern.matcher("").find();
    shortcut = LiteralSearch.of(text, flags);
  }

  /** Null if the pattern or the flags are not valid. */
  static @Nullable XpathRegex compile(String text, String flags) {
    try {
      return flags.chars().allMatch(flag -> "smixq".indexOf(flag) >= 0)
          ? new XpathRegex(text, flags)
          : null;
    } catch (PatternSyntaxException | StackOverflowError e) {
      return null;
    }
  }

  boolean matchesEmptyString() {
    return matchesEmptyString;
  }

  boolean takesReplacement(String replacement) {
    return Replacement.parse(replacement, quoted, groups) != null;
  }

  @Nullable Value isFoundIn(TextValue text, Bindings row) {
    BooleanValue quick = shortcut == null ? null : shortcut.isFoundIn(text);
    return quick != null
        ? quick
        : withEnoughStack(() -> BooleanValue.of(matcher(text.text(), row).find()), row::checkTime);
  }

  /** Null if the replacement is not valid, or if the pattern matches the empty string. */
  @Nullable Value replace(TextValue text, String replacement, Bindings row) {
    return withEnoughStack(() -> replaceAll(text, replacement, row), row::checkTime);
  }

  @Nullable List<String> split(String text, Runnable checkTime) {
    return withEnoughStack(
        () -> List.of(pattern.split(new WatchedText(text, checkTime), 0)), checkTime);
  }

  private @Nullable Value replaceAll(TextValue text, String replacement, Bindings row) {
    Replacement template = Replacement.parse(replacement, quoted, groups);
    if (template == null || matchesEmptyString) {
      return null;
    }
    String input = text.text();
    Matcher matcher = matcher(input, row);
    StringBuilder result = new StringBuilder();
    int copied = 0;
    while (matcher.find()) {
      result.append(input, copied, matcher.start());
      copied = matcher.end();
      if (!template.appendTo(result, matcher, row)) {
        return null;
      }
    }
    return TextValue.of(result.append(input, copied, input.length()).toString(), text.language());
  }

  private Matcher matcher(String text, Bindings row) {
    return pattern.matcher(new WatchedText(text, row::checkTime));
  }

  private static <T> @Nullable T withEnoughStack(Supplier<@Nullable T> match, Runnable checkTime) {
    try {
      return match.get();
    } catch (StackOverflowError e) {
      checkTime.run();
      return onDeepStack(match);
    }
  }

  /** The caller waits, so the row is still used by one thread at a time. */
  private static <T> @Nullable T onDeepStack(Supplier<@Nullable T> match) {
    try {
      return CompletableFuture.supplyAsync(
              match, task -> new Thread(null, task, "deep-regex", DEEP_STACK_BYTES).start())
          .join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof StackOverflowError) {
        return null;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** Counts the matcher's steps, since a pattern that backtracks could run for years. */
  private static final class WatchedText implements CharSequence {
    private final String text;
    private final Runnable checkTime;
    private int steps;

    WatchedText(String text, Runnable checkTime) {
      this.text = text;
      this.checkTime = checkTime;
    }

    @Override
    public char charAt(int index) {
      step();
      return text.charAt(index);
    }

    @Override
    public int length() {
      return text.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return text.subSequence(start, end);
    }

    @Override
    public String toString() {
      return text;
    }

    private void step() {
      if (++steps % STEPS_BETWEEN_CHECKS == 0) {
        checkTime.run();
      }
    }
  }
}
